//! What all full-screen passes share: one pipeline layout, two samplers and a full-screen triangle.

use std::sync::Arc;

use ash::vk;

use super::commands::{Commands, Target};
use super::constants::{BIND_LINEAR_SAMPLER, BIND_TILES};
use super::descriptors::{self, Descriptors, IMAGE, Resource, SAMPLER, STORAGE, SetLayout};
use super::device::{Device, Owned};
use super::pipeline::{Graphics, Pipelines, Specialization};
use super::shaders::{FULLSCREEN_VERT, Shader};
use crate::error::Result;

pub struct ScreenPasses {
    pub pipelines: Pipelines,
    set_layout: SetLayout,
    nearest: Owned<vk::Sampler>,
    linear: Owned<vk::Sampler>,
}

/// One fragment shader run over an area of its targets.
pub struct ScreenDraw<'a, Constants> {
    pub shader: &'static Shader,
    pub specialization: Specialization,
    pub inputs: vk::DescriptorSet,
    pub constants: &'a Constants,
    pub targets: &'a [Target],
    pub area: vk::Rect2D,
}

pub fn covering_pipeline(shader: &'static Shader, specialization: Specialization, targets: &[Target]) -> Graphics {
    let targets = targets.iter().map(|target| (target.format, target.blend)).collect();
    Graphics { specialization, ..Graphics::new(&FULLSCREEN_VERT, shader, targets) }
}

impl ScreenPasses {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let bindings = (0..BIND_TILES)
            .map(|binding| (binding, IMAGE))
            .chain([(BIND_TILES, STORAGE), (BIND_LINEAR_SAMPLER, SAMPLER)]);
        let set_layout = descriptors::set_layout(device, "screen pass", bindings)?;
        let sampler = |name: &str, filter: vk::Filter| {
            let info = vk::SamplerCreateInfo::default()
                .mag_filter(filter)
                .min_filter(filter)
                .address_mode_u(vk::SamplerAddressMode::CLAMP_TO_EDGE)
                .address_mode_v(vk::SamplerAddressMode::CLAMP_TO_EDGE);
            // SAFETY: `info` is plain data that needs no feature.
            device.own(name, unsafe { device.raw.create_sampler(&info, None) })
        };
        Ok(Self {
            pipelines: Pipelines::new(device, "screen pass", &[set_layout.handle.raw])?,
            set_layout,
            nearest: sampler("nearest", vk::Filter::NEAREST)?,
            linear: sampler("linear", vk::Filter::LINEAR)?,
        })
    }

    pub fn nearest(&self, view: vk::ImageView) -> Resource {
        Resource::image(view, self.nearest.raw)
    }

    pub fn linear(&self, view: vk::ImageView) -> Resource {
        Resource::image(view, self.linear.raw)
    }

    /// A set with these resources, and the linear sampler that the blur's shaders pair with their images.
    pub fn set(&self, descriptors: &mut Descriptors, resources: &[(u32, Resource)]) -> Result<vk::DescriptorSet> {
        let sampler = (BIND_LINEAR_SAMPLER, Resource::Sampler(self.linear.raw));
        descriptors.set(&self.set_layout, &[resources, &[sampler]].concat())
    }

    /// Draws over the whole of `output`.
    #[cfg(feature = "own-device")]
    pub fn draw_whole(
        &mut self,
        frame: &mut super::frames::Frame<'_>,
        shader: &'static Shader,
        images: &[(u32, vk::ImageView)],
        constants: &impl bytemuck::Pod,
        output: &super::memory::Image,
    ) -> Result<()> {
        let target = Target::new(output, super::commands::Load::Discard);
        self.draw_onto(frame, shader, images, constants, (target, super::memory::rect(glam::UVec2::ZERO, output.size)))
    }

    #[cfg(feature = "own-device")]
    pub fn draw_onto(
        &mut self,
        frame: &mut super::frames::Frame<'_>,
        shader: &'static Shader,
        images: &[(u32, vk::ImageView)],
        constants: &impl bytemuck::Pod,
        (target, area): (Target, vk::Rect2D),
    ) -> Result<()> {
        let resources: Vec<_> = images.iter().map(|&(binding, view)| (binding, self.nearest(view))).collect();
        let (inputs, specialization) = (self.set(frame.descriptors, &resources)?, Specialization::default());
        let targets = &[target];
        self.draw(frame.commands, &ScreenDraw { shader, specialization, inputs, constants, targets, area })
    }

    /// Draws in a render pass of its own.
    pub fn draw<C: bytemuck::Pod>(&mut self, commands: Commands<'_>, draw: &ScreenDraw<'_, C>) -> Result<()> {
        commands.render(draw.targets, draw.area, || self.draw_within_pass(commands, draw))
    }

    pub fn draw_within_pass<C: bytemuck::Pod>(
        &mut self,
        commands: Commands<'_>,
        draw: &ScreenDraw<'_, C>,
    ) -> Result<()> {
        let desc = covering_pipeline(draw.shader, draw.specialization, draw.targets);
        commands.bind_pipeline(vk::PipelineBindPoint::GRAPHICS, self.pipelines.graphics(&desc)?);
        commands.viewport(draw.area);
        commands.bind_set(vk::PipelineBindPoint::GRAPHICS, &self.pipelines, 0, draw.inputs);
        commands.push(&self.pipelines, draw.constants);
        commands.draw(3);
        Ok(())
    }
}
