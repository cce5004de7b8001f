//! Pipelines that share one layout, each made the first time that it is asked for.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::thread;

use ash::vk;
pub use vblur_plan::steps::Specialization;

use super::constants::SPEC_COUNT;
use super::device::{Device, Owned};
use super::shaders::Shader;
use crate::error::Result;

/// The size that Vulkan guarantees on every device.
const PUSH_CONSTANT_BYTES: u32 = 128;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Blend {
    Replace,
    /// Premultiplied "over".
    Over,
    /// Multiplies colour; alpha is as for `Over`.
    Tint,
    /// Leaves the attachment as it is.
    Keep,
    Sum,
    /// Adds colours, and keeps the larger alpha.
    SumAndMax,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Depth {
    Unused,
    Test,
    TestAndWrite,
    /// As `TestAndWrite`, but a fragment at the stored depth fails.
    OncePerValue,
}

/// The stride of the one vertex buffer, and each attribute's format and offset.
pub type VertexLayout = (u32, &'static [(vk::Format, u32)]);

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Graphics {
    pub vertex: &'static Shader,
    pub fragment: &'static Shader,
    pub specialization: Specialization,
    pub targets: Vec<(vk::Format, Blend)>,
    pub depth: Depth,
    pub vertex_layout: Option<VertexLayout>,
    pub topology: vk::PrimitiveTopology,
    pub cull: vk::CullModeFlags,
    pub front_face: vk::FrontFace,
    pub samples: vk::SampleCountFlags,
}

impl Graphics {
    /// A pipeline with no vertex buffer, depth or culling, whose vertex shader generates its triangles.
    pub fn new(vertex: &'static Shader, fragment: &'static Shader, targets: Vec<(vk::Format, Blend)>) -> Self {
        Self {
            vertex,
            fragment,
            specialization: Specialization::default(),
            targets,
            depth: Depth::Unused,
            vertex_layout: None,
            topology: vk::PrimitiveTopology::TRIANGLE_LIST,
            cull: vk::CullModeFlags::NONE,
            front_face: vk::FrontFace::COUNTER_CLOCKWISE,
            samples: vk::SampleCountFlags::TYPE_1,
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Recipe {
    Graphics(Graphics),
    Compute(&'static Shader, Specialization),
}

pub struct Pipelines {
    device: Arc<Device>,
    pub layout: Owned<vk::PipelineLayout>,
    built: HashMap<Recipe, Owned<vk::Pipeline>>,
}

impl Pipelines {
    pub fn new(device: &Arc<Device>, name: &str, sets: &[vk::DescriptorSetLayout]) -> Result<Self> {
        let push = [vk::PushConstantRange::default().stage_flags(vk::ShaderStageFlags::ALL).size(PUSH_CONSTANT_BYTES)];
        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(sets).push_constant_ranges(&push);
        // SAFETY: the set layouts are live.
        let layout = device.own(name, unsafe { device.raw.create_pipeline_layout(&info, None) })?;
        Ok(Self { device: device.clone(), layout, built: HashMap::new() })
    }

    pub fn graphics(&mut self, desc: &Graphics) -> Result<vk::Pipeline> {
        self.get(&Recipe::Graphics(desc.clone()))
    }

    pub fn get(&mut self, recipe: &Recipe) -> Result<vk::Pipeline> {
        if !self.built.contains_key(recipe) {
            self.built.insert(recipe.clone(), self.build(recipe)?);
        }
        Ok(self.built[recipe].raw)
    }

    /// Builds the missing pipelines in parallel, which shortens the stall on a filter's first frame.
    pub fn build_all<'a>(&mut self, recipes: impl IntoIterator<Item = &'a Recipe>) -> Result<()> {
        let missing: HashSet<&Recipe> = recipes.into_iter().filter(|recipe| !self.built.contains_key(recipe)).collect();
        let this = &*self;
        let built: Vec<Result<(Recipe, Owned<vk::Pipeline>)>> = thread::scope(|scope| {
            let start = |&recipe: &&'a Recipe| {
                thread::Builder::new().spawn_scoped(scope, move || Ok((recipe.clone(), this.build(recipe)?)))
            };
            // If a thread cannot be started, its pipeline is built on first use instead.
            let threads: Vec<_> = missing.iter().flat_map(start).collect();
            threads.into_iter().flat_map(thread::ScopedJoinHandle::join).collect()
        });
        self.built.extend(built.into_iter().collect::<Result<Vec<_>>>()?);
        Ok(())
    }

    #[cfg(all(test, feature = "scenes"))]
    pub fn count(&self) -> usize {
        self.built.len()
    }

    fn build(&self, recipe: &Recipe) -> Result<Owned<vk::Pipeline>> {
        match recipe {
            Recipe::Graphics(desc) => self.new_graphics(desc),
            Recipe::Compute(shader, specialization) => self.new_compute(shader, specialization),
        }
    }

    fn new_compute(&self, shader: &Shader, specialization: &Specialization) -> Result<Owned<vk::Pipeline>> {
        let (module, constants) = (self.module(shader)?, specialization_info(specialization));
        let stage = stage(vk::ShaderStageFlags::COMPUTE, &module, &constants);
        let info = vk::ComputePipelineCreateInfo::default().stage(stage).layout(self.layout.raw);
        // SAFETY: the module and the layout are live, and a cache may be used from any thread.
        let made = unsafe { self.device.raw.create_compute_pipelines(self.device.pipeline_cache, &[info], None) };
        self.device.own(shader.name, made.map(|all| all[0]).map_err(|(_, code)| code))
    }

    fn module(&self, shader: &Shader) -> Result<Owned<vk::ShaderModule>> {
        let words = shader.words();
        let info = vk::ShaderModuleCreateInfo::default().code(&words);
        // SAFETY: the words are shaderc's output.
        self.device.own(shader.name, unsafe { self.device.raw.create_shader_module(&info, None) })
    }

    fn new_graphics(&self, desc: &Graphics) -> Result<Owned<vk::Pipeline>> {
        let (vertex, fragment) = (self.module(desc.vertex)?, self.module(desc.fragment)?);
        let constants = specialization_info(&desc.specialization);
        let stages = [
            stage(vk::ShaderStageFlags::VERTEX, &vertex, &constants),
            stage(vk::ShaderStageFlags::FRAGMENT, &fragment, &constants),
        ];
        let (mut bindings, mut attributes) = (Vec::new(), Vec::new());
        if let Some((stride, fields)) = desc.vertex_layout {
            bindings.push(vk::VertexInputBindingDescription::default().stride(stride));
            for (location, &(format, offset)) in (0..).zip(fields) {
                attributes.push(vk::VertexInputAttributeDescription { location, binding: 0, format, offset });
            }
        }
        let input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(&bindings)
            .vertex_attribute_descriptions(&attributes);
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default().topology(desc.topology);
        let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let raster = vk::PipelineRasterizationStateCreateInfo::default()
            .cull_mode(desc.cull)
            .front_face(desc.front_face)
            .line_width(1.0);
        let samples = vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(desc.samples);
        // Depth is reversed: 1 is near, and the sky lies at 0.
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(desc.depth != Depth::Unused)
            .depth_write_enable(matches!(desc.depth, Depth::TestAndWrite | Depth::OncePerValue))
            .depth_compare_op(if desc.depth == Depth::OncePerValue {
                vk::CompareOp::GREATER
            } else {
                vk::CompareOp::GREATER_OR_EQUAL
            });
        let (formats, blends): (Vec<_>, Vec<_>) =
            desc.targets.iter().map(|&(format, blend)| (format, blend_state(blend))).unzip();
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&blends);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default()
            .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
        let depth_format = if desc.depth == Depth::Unused { vk::Format::UNDEFINED } else { vk::Format::D32_SFLOAT };
        let mut rendering = vk::PipelineRenderingCreateInfo::default()
            .color_attachment_formats(&formats)
            .depth_attachment_format(depth_format);
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&raster)
            .multisample_state(&samples)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .layout(self.layout.raw)
            .push_next(&mut rendering);
        // SAFETY: `info` borrows only the locals above.
        let made = unsafe { self.device.raw.create_graphics_pipelines(self.device.pipeline_cache, &[info], None) };
        self.device.own(desc.fragment.name, made.map(|all| all[0]).map_err(|(_, code)| code))
    }
}

fn specialization_info(values: &Specialization) -> vk::SpecializationInfo<'_> {
    const fn entry(constant_id: u32) -> vk::SpecializationMapEntry {
        vk::SpecializationMapEntry { constant_id, offset: 4 * constant_id, size: 4 }
    }
    static ENTRIES: [vk::SpecializationMapEntry; SPEC_COUNT as usize] =
        [entry(0), entry(1), entry(2), entry(3), entry(4), entry(5), entry(6)];
    vk::SpecializationInfo::default().map_entries(&ENTRIES).data(bytemuck::bytes_of(values))
}

fn stage<'a>(
    kind: vk::ShaderStageFlags,
    module: &Owned<vk::ShaderModule>,
    constants: &'a vk::SpecializationInfo<'a>,
) -> vk::PipelineShaderStageCreateInfo<'a> {
    vk::PipelineShaderStageCreateInfo::default()
        .stage(kind)
        .module(module.raw)
        .name(c"main")
        .specialization_info(constants)
}

fn blend_state(blend: Blend) -> vk::PipelineColorBlendAttachmentState {
    let state = vk::PipelineColorBlendAttachmentState::default().color_write_mask(vk::ColorComponentFlags::RGBA);
    let (one, rest) = (vk::BlendFactor::ONE, vk::BlendFactor::ONE_MINUS_SRC_ALPHA);
    let (source, destination) = match blend {
        Blend::Replace => return state,
        Blend::Keep => return state.color_write_mask(vk::ColorComponentFlags::empty()),
        Blend::Sum | Blend::SumAndMax => (one, one),
        Blend::Over => (one, rest),
        Blend::Tint => (vk::BlendFactor::ZERO, vk::BlendFactor::SRC_COLOR),
    };
    state
        .blend_enable(true)
        .src_color_blend_factor(source)
        .src_alpha_blend_factor(one)
        .dst_color_blend_factor(destination)
        .dst_alpha_blend_factor(if blend == Blend::Sum { one } else { rest })
        .alpha_blend_op(if blend == Blend::SumAndMax { vk::BlendOp::MAX } else { vk::BlendOp::ADD })
}
