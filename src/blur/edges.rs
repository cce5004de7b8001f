//! Anti-aliased edges. A pixel that holds some of a nearer surface's colour is given that surface's motion and depth,
//! so that the colour leaves with it instead of staying behind as an outline.

use ash::vk;

use super::pass::Passes;
use crate::error::Result;
use crate::gpu::descriptors::Resource;
use crate::gpu::memory::Image;
use crate::gpu::shaders::Shader;
use crate::shared::BIND_DEPTH;

#[derive(Default)]
pub struct Edges {
    motion: Option<Image>,
    /// For a filter that looks back.
    previous_motion: Option<Image>,
    depth: Option<Image>,
}

impl Edges {
    /// Returns the motion that was widened last, and keeps it from being drawn over.
    pub fn turn_over(&mut self) -> Option<vk::ImageView> {
        std::mem::swap(&mut self.motion, &mut self.previous_motion);
        self.previous_motion.as_ref().map(Image::view)
    }

    /// Puts widened motion and depth in the place of those in `resources`.
    pub fn widen(
        &mut self,
        passes: &mut Passes<'_>,
        shader: &'static Shader,
        (motion_binding, motion_format): (u32, vk::Format),
        resources: &mut Vec<(u32, Resource)>,
    ) -> Result<()> {
        let images = [
            passes.input_sized(&mut self.motion, "widened motion", motion_format)?,
            passes.input_sized(&mut self.depth, "widened depth", vk::Format::R32_SFLOAT)?,
        ];
        passes.draw_images("edges", shader, resources, &images)?;
        for (binding, image) in [motion_binding, BIND_DEPTH].into_iter().zip(images) {
            resources.retain(|resource| resource.0 != binding);
            resources.push((binding, passes.screen.nearest(image.view())));
        }
        Ok(())
    }
}
