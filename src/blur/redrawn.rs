//! Motion and depth that the blur has drawn again, to take the place of its inputs'.

use ash::vk;

use super::pass::{OwnImage, Pass, Passes};
use crate::error::Result;
use crate::gpu::commands::Target;

#[derive(Default)]
pub struct Redrawn {
    motion: Option<OwnImage>,
    /// For a filter that looks back.
    previous_motion: Option<OwnImage>,
    depth: Option<OwnImage>,
}

impl Redrawn {
    /// Returns the motion that was drawn last, and keeps it from being drawn over.
    pub fn turn_over(&mut self) -> Option<vk::ImageView> {
        std::mem::swap(&mut self.motion, &mut self.previous_motion);
        self.previous_motion.as_ref().map(|image| image.target.view)
    }

    /// Returns the new motion and depth.
    pub fn draw(
        &mut self,
        passes: &mut Passes<'_>,
        pass: &Pass<'_>,
        constants: &impl bytemuck::Pod,
        motion_format: vk::Format,
    ) -> Result<[vk::ImageView; 2]> {
        let targets = self.targets(passes, motion_format)?;
        passes.draw_own(pass, constants, &targets).map(|()| targets.map(|target| target.view))
    }

    pub fn targets(&mut self, passes: &mut Passes<'_>, motion_format: vk::Format) -> Result<[Target; 2]> {
        Ok([
            passes.own_image(&mut self.motion, "redrawn motion", motion_format)?,
            passes.own_image(&mut self.depth, "redrawn depth", vk::Format::R32_SFLOAT)?,
        ])
    }
}
