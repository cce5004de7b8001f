//! The previous frame's inputs: the caller's own, or copies kept for a caller who has none.

use ash::vk;

use super::pass::Passes;
use crate::error::Result;
use crate::gpu::memory::Image;
use crate::gpu::shaders::KEEP_FRAG;
use crate::shared::BIND_COLOUR;

pub struct History {
    name: &'static str,
    format: vk::Format,
    copy: Option<Image>,
    is_fresh: bool,
}

impl History {
    pub fn new(name: &'static str, format: vk::Format) -> Self {
        Self { name, format, copy: None, is_fresh: false }
    }

    /// The view to read as the previous frame's. With none to be had, shaders are told to ignore history, and
    /// get `current` to fill the binding.
    pub fn previous(
        &self,
        passes: &mut Passes<'_>,
        given: Option<vk::ImageView>,
        current: vk::ImageView,
    ) -> vk::ImageView {
        let kept = self.copy.as_ref().filter(|_| self.is_fresh).map(Image::view);
        let previous = given.or(kept).filter(|_| passes.constants.has_history != 0);
        passes.constants.has_history &= u32::from(previous.is_some());
        previous.unwrap_or(current)
    }

    /// Copies this frame's input, unless the caller keeps it.
    pub fn keep(
        &mut self,
        passes: &mut Passes<'_>,
        given: Option<vk::ImageView>,
        current: vk::ImageView,
    ) -> Result<()> {
        self.is_fresh = given.is_none();
        if given.is_some() {
            return Ok(());
        }
        let copy = passes.input_sized(&mut self.copy, self.name, self.format)?;
        passes.draw_images(self.name, &KEEP_FRAG, &[(BIND_COLOUR, passes.screen.nearest(current))], &[copy])
    }
}
