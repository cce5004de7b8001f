//! What all passes over whole pictures have in common: one layout, two samplers, a covering triangle.

use std::sync::Arc;

use ash::vk;

use super::commands::{Commands, Target};
use super::descriptors::{self, IMAGE, Resource, STORAGE, SetLayout};
use super::device::{Device, Owned};
use super::pipeline::{Blend, Graphics, Pipelines};
use super::shaders::{FULLSCREEN_VERT, Shader};
use crate::error::Result;
use crate::shared::BIND_TILES;

pub struct ScreenPasses {
    pub pipelines: Pipelines,
    pub set_layout: SetLayout,
    nearest: Owned<vk::Sampler>,
    linear: Owned<vk::Sampler>,
}

/// One fragment shader run over an area of one target.
pub struct ScreenDraw<'a, Constants> {
    pub shader: &'static Shader,
    pub inputs: vk::DescriptorSet,
    pub constants: &'a Constants,
    pub target: Target,
    pub area: vk::Rect2D,
    pub blend: Blend,
}

impl ScreenPasses {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let bindings = (0..BIND_TILES).map(|binding| (binding, IMAGE)).chain([(BIND_TILES, STORAGE)]);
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
        Resource::Image(view, self.nearest.raw)
    }

    pub fn linear(&self, view: vk::ImageView) -> Resource {
        Resource::Image(view, self.linear.raw)
    }

    pub fn draw<C: bytemuck::Pod>(&mut self, commands: Commands<'_>, draw: &ScreenDraw<'_, C>) -> Result<()> {
        let desc = Graphics::new(&FULLSCREEN_VERT, draw.shader, vec![(draw.target.format, draw.blend)]);
        let pipeline = self.pipelines.graphics(&desc)?;
        commands.render(&[draw.target], draw.area, || {
            commands.bind_pipeline(vk::PipelineBindPoint::GRAPHICS, pipeline);
            commands.bind_set(vk::PipelineBindPoint::GRAPHICS, &self.pipelines, 0, draw.inputs);
            commands.push(&self.pipelines, draw.constants);
            commands.draw(3);
            Ok(())
        })
    }
}
