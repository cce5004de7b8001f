//! What a filter records its passes through.

use std::sync::Arc;

use ash::vk;
use glam::{IVec2, UVec2, Vec2, Vec4};

use super::settings::{BlurSettings, Conventions, Inputs, VelocityUnit};
use crate::error::Result;
use crate::gpu::commands::{Commands, Load, Target};
use crate::gpu::descriptors::{Descriptors, Resource};
use crate::gpu::device::Device;
use crate::gpu::memory::{Image, rect};
use crate::gpu::pipeline::Specialization;
use crate::gpu::screen::{ScreenDraw, ScreenPasses};
use crate::gpu::shaders::{Shader, shader_struct};
use crate::shared::SPEC_OWN;

shader_struct! {
    struct BlurConstants in CAMERA_FRAG {
        /// Its rows for x, y and w.
        previous_clip_from_clip: [Vec4; 3],
        side_ends_frames: Vec2,
        uv_from_px: Vec2,
        size_px: IVec2,
        tile_count: UVec2,
        px_from_velocity: Vec2,
        margin_px: u32,
        /// How much of the margin has been drawn and may be read.
        guard_px: u32,
        tile_px: u32,
        samples: u32,
        shutter_frames: f32,
        /// In frames of motion for `camera`; in pixels for the tiled filters.
        tap_spacing: f32,
        /// The bits of depth to invert, so that nearer is larger.
        depth_flip: u32,
        /// The furthest that a tiled filter moves anything, each way.
        reach_px: f32,
        has_history: u32,
        guard_tiles: u32,
    }
}

impl BlurConstants {
    pub fn new(
        size: UVec2,
        inputs: &Inputs,
        settings: &BlurSettings,
        conventions: Conventions,
        has_history: bool,
    ) -> Self {
        let sign = |negative: bool| if negative { -1.0 } else { 1.0 };
        let unit_px = match conventions.velocity_unit {
            VelocityUnit::Pixels => Vec2::ONE,
            VelocityUnit::Uv => size.as_vec2(),
            VelocityUnit::Ndc => size.as_vec2() / 2.0,
        };
        Self {
            size_px: size.as_ivec2(),
            px_from_velocity: unit_px
                * Vec2::new(1.0, sign(conventions.velocity_y_up))
                * sign(conventions.velocity_points_back),
            margin_px: inputs.margin,
            samples: settings.samples(),
            side_ends_frames: settings.side_ends_frames(),
            uv_from_px: (size + 2 * inputs.margin).as_vec2().recip(),
            shutter_frames: settings.shutter_degrees / 360.0,
            depth_flip: if conventions.reversed_depth { 0 } else { u32::MAX >> 2 },
            has_history: has_history.into(),
            ..Self::default()
        }
    }
}

pub struct Passes<'a> {
    pub device: &'a Arc<Device>,
    pub commands: Commands<'a>,
    pub screen: &'a mut ScreenPasses,
    pub descriptors: &'a mut Descriptors,
    pub mark: &'a mut dyn FnMut(&'static str),
    pub constants: BlurConstants,
    /// The specialization constants that all of this frame's shaders share.
    pub switches: Specialization,
    pub output: vk::ImageView,
    pub output_format: vk::Format,
}

impl Passes<'_> {
    pub fn size(&self) -> UVec2 {
        self.constants.size_px.as_uvec2()
    }

    pub fn output_target(&self) -> Target {
        Target::foreign(self.output, self.output_format, Load::Discard)
    }

    pub fn set(&mut self, resources: &[(u32, Resource)]) -> Result<vk::DescriptorSet> {
        self.descriptors.set(&self.screen.set_layout, resources)
    }

    pub fn is_on(&self, switch: u32) -> bool {
        self.switches[switch as usize] != 0
    }

    pub fn specialization(&self, own: u32) -> Specialization {
        let mut values = self.switches;
        values[SPEC_OWN as usize] = own;
        values
    }

    pub fn draw_output(
        &mut self,
        name: &'static str,
        shader: &'static Shader,
        resources: &[(u32, Resource)],
    ) -> Result<()> {
        self.draw(name, shader, resources, &[self.output_target()], self.size())
    }

    /// The images are all of one size.
    pub fn draw_images(
        &mut self,
        name: &'static str,
        shader: &'static Shader,
        resources: &[(u32, Resource)],
        images: &[&Image],
    ) -> Result<()> {
        let targets: Vec<Target> = images.iter().map(|image| Target::new(image, Load::Discard)).collect();
        self.draw(name, shader, resources, &targets, images[0].size)
    }

    /// An image as large as the inputs, made the first time that it is needed.
    pub fn input_sized<'i>(&self, stored: &'i mut Option<Image>, name: &str, format: vk::Format) -> Result<&'i Image> {
        let size = self.size() + 2 * self.constants.margin_px;
        let image = stored.take().map_or_else(|| Image::target(self.device, name, size, format), Ok)?;
        Ok(stored.insert(image))
    }

    fn draw(
        &mut self,
        name: &'static str,
        shader: &'static Shader,
        resources: &[(u32, Resource)],
        targets: &[Target],
        size: UVec2,
    ) -> Result<()> {
        (self.mark)(name);
        let (inputs, area, specialization) = (self.set(resources)?, rect(UVec2::ZERO, size), self.specialization(0));
        let constants = &self.constants;
        self.screen.draw(self.commands, &ScreenDraw { shader, specialization, inputs, constants, targets, area })
    }
}
