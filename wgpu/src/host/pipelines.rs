//! Pipelines, each made the first time that it is asked for, with a layout of just what its shaders use.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::storage::texture_format;
use super::wgpu::{self, ErrorFilter, ShaderStages, TextureFormat};
use crate::shaders::{Binding, wgsl};
use crate::{Error, Result};
use vblur_plan::Shader;
use vblur_plan::steps::{ComputePipeline, DrawPipeline, Image, Plan, Render, Specialization, Step};

pub struct Built<Pipeline> {
    pub pipeline: Pipeline,
    pub layout: Layout,
}

pub struct Layout {
    pub group: wgpu::BindGroupLayout,
    pub bindings: Vec<(u32, Binding)>,
}

type DrawKey = (DrawPipeline, Vec<TextureFormat>);

#[derive(Default)]
pub struct Pipelines {
    computing: HashMap<ComputePipeline, Built<wgpu::ComputePipeline>>,
    drawing: HashMap<DrawKey, Built<wgpu::RenderPipeline>>,
}

/// The pipelines of one or more views. It is never locked while any are built.
#[derive(Clone)]
pub struct Shared {
    device: wgpu::Device,
    pipelines: Arc<Mutex<Pipelines>>,
}

/// Pipelines that a [`Blur`](super::Blur) lacks. They can be built on another thread while it goes on recording.
#[must_use]
pub struct MissingPipelines {
    shared: Shared,
    computing: HashSet<ComputePipeline>,
    drawing: HashSet<DrawKey>,
}

struct Builder<'a> {
    device: &'a wgpu::Device,
    modules: HashMap<Shader, wgpu::ShaderModule>,
}

fn target_formats(pass: &Render, output_format: TextureFormat) -> Vec<TextureFormat> {
    let format =
        |target: &Image| if let Image::Own(image) = target { texture_format(image.format) } else { output_format };
    pass.targets.iter().map(format).collect()
}

fn binding_type(binding: Binding) -> wgpu::BindingType {
    use wgpu::{BufferBindingType, TextureSampleType};
    let texture = |sample_type: TextureSampleType| wgpu::BindingType::Texture {
        sample_type,
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled: binding == Binding::Multisampled,
    };
    let buffer =
        |ty: BufferBindingType| wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
    match binding {
        // WebGPU lets a depth texture be bound as floats that are not filtered.
        Binding::Texels | Binding::Multisampled => texture(TextureSampleType::Float { filterable: false }),
        Binding::Filtered => texture(TextureSampleType::Float { filterable: true }),
        Binding::Integers => texture(TextureSampleType::Uint),
        Binding::Sampler => wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
        Binding::ReadBuffer => buffer(BufferBindingType::Storage { read_only: true }),
        Binding::WrittenBuffer => buffer(BufferBindingType::Storage { read_only: false }),
        Binding::Constants => buffer(BufferBindingType::Uniform),
    }
}

fn overrides(shader: Shader, values: Specialization) -> Vec<(&'static str, f64)> {
    const IDS: [&str; size_of::<Specialization>() / 4] = ["0", "1", "2", "3", "4", "5", "6"];
    wgsl(shader).overrides.iter().map(|&id| (IDS[usize::from(id)], values[usize::from(id)].into())).collect()
}

/// The one shader with workgroup memory zeroes that itself.
fn options<'a>(constants: &'a [(&'a str, f64)]) -> wgpu::PipelineCompilationOptions<'a> {
    wgpu::PipelineCompilationOptions { constants, zero_initialize_workgroup_memory: false }
}

impl Pipelines {
    /// For a plan that has none missing.
    pub fn compute(&self, pipeline: &ComputePipeline) -> &Built<wgpu::ComputePipeline> {
        &self.computing[pipeline]
    }

    /// For a plan that has none missing.
    pub fn draw(
        &self,
        pass: &Render,
        pipeline: DrawPipeline,
        output_format: TextureFormat,
    ) -> &Built<wgpu::RenderPipeline> {
        &self.drawing[&(pipeline, target_formats(pass, output_format))]
    }
}

impl Shared {
    pub fn new(device: &wgpu::Device) -> Self {
        Self { device: device.clone(), pipelines: Arc::default() }
    }

    pub fn lock(&self) -> MutexGuard<'_, Pipelines> {
        self.pipelines.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn missing(&self, plans: &[Plan], output_format: TextureFormat) -> Option<MissingPipelines> {
        let (known, mut computing, mut drawing) = (self.lock(), HashSet::new(), HashSet::new());
        for step in plans.iter().flat_map(|plan| &plan.steps) {
            match step {
                Step::Swap(..) => {}
                Step::Compute(pass) => {
                    let keys = pass.dispatches.iter().map(|(pipeline, _)| *pipeline);
                    computing.extend(keys.filter(|key| !known.computing.contains_key(key)));
                }
                Step::Render(pass) => {
                    let keys = pass.draws.iter().map(|(pipeline, _)| (*pipeline, target_formats(pass, output_format)));
                    drawing.extend(keys.filter(|key| !known.drawing.contains_key(key)));
                }
            }
        }
        (computing.len() + drawing.len() > 0).then(|| MissingPipelines { shared: self.clone(), computing, drawing })
    }

    /// A failure goes to the caller's error scope or handler.
    pub fn build_missing(&self, plans: &[Plan], output_format: TextureFormat) {
        if let Some(missing) = self.missing(plans, output_format) {
            self.add(missing.create());
        }
    }

    fn add(&self, new: Pipelines) {
        let mut known = self.lock();
        known.computing.extend(new.computing);
        known.drawing.extend(new.drawing);
    }
}

impl std::fmt::Debug for MissingPipelines {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("MissingPipelines").finish_non_exhaustive()
    }
}

impl MissingPipelines {
    /// Builds them for the blur, and for those that share its pipelines. Natively, this blocks the thread that first polls
    /// it. If the device cannot make one, the error is returned here, and does not reach the device's handler.
    pub async fn build(self) -> Result<()> {
        let [outer, middle, inner] = [ErrorFilter::OutOfMemory, ErrorFilter::Internal, ErrorFilter::Validation]
            .map(|filter| self.shared.device.push_error_scope(filter));
        let new = self.create();
        for outcome in [inner, middle, outer].map(|scope| scope.pop()) {
            if let Some(error) = outcome.await {
                return Err(Error::Unsupported(format!("the device cannot make the blur's pipelines: {error}")));
            }
        }
        self.shared.add(new);
        Ok(())
    }

    fn create(&self) -> Pipelines {
        let mut builder = Builder { device: &self.shared.device, modules: HashMap::new() };
        Pipelines {
            computing: self.computing.iter().map(|&key| (key, builder.compute(key))).collect(),
            drawing: self.drawing.iter().map(|key| (key.clone(), builder.draw(key))).collect(),
        }
    }
}

impl Builder<'_> {
    fn module(&mut self, shader: Shader) -> wgpu::ShaderModule {
        let source = wgpu::ShaderSource::Wgsl(wgsl(shader).source.into());
        let create =
            || self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(&shader.name()), source });
        self.modules.entry(shader).or_insert_with(create).clone()
    }

    fn layout(&self, shaders: &[Shader], visibility: ShaderStages) -> (Layout, wgpu::PipelineLayout) {
        let mut bindings = BTreeMap::new();
        for &(place, binding) in shaders.iter().flat_map(|&shader| wgsl(shader).bindings) {
            // One stage may filter a texture whose texels the other reads.
            if bindings.get(&place) != Some(&Binding::Filtered) {
                bindings.insert(place, binding);
            }
        }
        let entry = |(&binding, &kind): (&u32, &Binding)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility,
            ty: binding_type(kind),
            count: None,
        };
        let (label, entries) = (Some("vblur"), &bindings.iter().map(entry).collect::<Vec<_>>());
        let group = self.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label, entries });
        let desc = wgpu::PipelineLayoutDescriptor { label, bind_group_layouts: &[Some(&group)], immediate_size: 0 };
        let whole = self.device.create_pipeline_layout(&desc);
        (Layout { group, bindings: bindings.into_iter().collect() }, whole)
    }

    fn compute(&mut self, key: ComputePipeline) -> Built<wgpu::ComputePipeline> {
        let (module, (layout, whole)) = (self.module(key.shader), self.layout(&[key.shader], ShaderStages::COMPUTE));
        let pipeline = self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(&key.shader.name()),
            layout: Some(&whole),
            module: &module,
            entry_point: None,
            compilation_options: options(&overrides(key.shader, key.specialization)),
            cache: None,
        });
        Built { pipeline, layout }
    }

    fn draw(&mut self, key: &DrawKey) -> Built<wgpu::RenderPipeline> {
        let DrawPipeline { vertex, fragment, specialization, blends } = key.0;
        let modules = [vertex, fragment].map(|shader| self.module(shader));
        let (layout, whole) = self.layout(&[vertex, fragment], ShaderStages::VERTEX_FRAGMENT);
        let blend = blends.then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        let targets: Vec<_> =
            key.1.iter().map(|&format| Some(wgpu::ColorTargetState { blend, ..format.into() })).collect();
        let pipeline = self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(&fragment.name()),
            layout: Some(&whole),
            vertex: wgpu::VertexState {
                module: &modules[0],
                entry_point: None,
                compilation_options: options(&overrides(vertex, specialization)),
                buffers: &[],
            },
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            fragment: Some(wgpu::FragmentState {
                module: &modules[1],
                entry_point: None,
                compilation_options: options(&overrides(fragment, specialization)),
                targets: &targets,
            }),
            multiview_mask: None,
            cache: None,
        });
        Built { pipeline, layout }
    }
}
