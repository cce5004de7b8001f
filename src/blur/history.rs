//! The previous frame's inputs: the caller's own, or copies kept for a caller who has none.

use ash::vk;
use glam::{Vec2, Vec4};

use super::inputs::Area;
use super::pass::{OwnImage, Pass, Passes};
use crate::error::Result;
use crate::gpu::commands::Target;
use crate::gpu::shaders::{KEEP_FRAG, shader_struct};
use crate::shared::BIND_COLOUR;

shader_struct! {
    struct KeepConstants in KEEP_FRAG {
        factor: Vec4,
        source_scale: Vec2,
        source_shift_px: Vec2,
    }
}

/// How a frame's inputs are to be read.
#[derive(Clone, Copy)]
pub struct Reading {
    pub picture: Area,
    pub px_from_velocity: Vec2,
}

#[derive(Clone, Copy)]
pub enum Kept {
    Colour,
    Velocity,
}

pub struct History {
    kept: Kept,
    copy: Option<OwnImage>,
    is_fresh: bool,
    /// The previous frame, fitted to a picture that has changed its rectangle or its velocity scale.
    fitted: Option<OwnImage>,
}

impl History {
    pub fn new(kept: Kept) -> Self {
        Self { kept, copy: None, is_fresh: false, fitted: None }
    }

    fn name_and_format(&self) -> (&'static str, vk::Format) {
        match self.kept {
            Kept::Colour => ("keep colour", vk::Format::R16G16B16A16_SFLOAT),
            Kept::Velocity => ("keep velocity", vk::Format::R16G16_SFLOAT),
        }
    }

    /// The view to read as the previous frame's. With none to be had, shaders are told to ignore history, and
    /// get `current` to fill the binding.
    pub fn previous(
        &mut self,
        passes: &mut Passes<'_>,
        before: Option<Reading>,
        given: Option<vk::ImageView>,
        current: vk::ImageView,
    ) -> Result<vk::ImageView> {
        let (name, format) = self.name_and_format();
        if passes.given.picture_rect.is_some() {
            // Now, so that the rectangle's first change allocates nothing.
            passes.own_image(&mut self.fitted, name, format)?;
        }
        let kept = self.copy.as_ref().filter(|_| self.is_fresh).map(|copy| copy.target.view);
        let Some((previous, before)) = given.or(kept).zip(before) else {
            passes.constants.has_history = 0;
            return Ok(current);
        };
        let keeps_unit =
            matches!(self.kept, Kept::Colour) || before.px_from_velocity == passes.constants.px_from_velocity;
        if before.picture == passes.picture && keeps_unit {
            return Ok(previous);
        }

        let source_scale = before.picture.size.as_vec2() / passes.picture.size.as_vec2();
        let source_shift_px = before.picture.corner.as_vec2() - passes.picture.corner.as_vec2() * source_scale;
        let factor = match self.kept {
            Kept::Colour => Vec4::ONE,
            Kept::Velocity => {
                (before.px_from_velocity / source_scale / passes.constants.px_from_velocity).extend(1.0).extend(1.0)
            }
        };
        let fitted = passes.own_image(&mut self.fitted, name, format)?;
        copy(passes, "fit history", previous, &KeepConstants { factor, source_scale, source_shift_px }, fitted)?;
        Ok(fitted.view)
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
        let (name, format) = self.name_and_format();
        let target = passes.own_image(&mut self.copy, name, format)?;
        let unchanged = KeepConstants { factor: Vec4::ONE, source_scale: Vec2::ONE, source_shift_px: Vec2::ZERO };
        copy(passes, name, current, &unchanged, target)
    }
}

fn copy(
    passes: &mut Passes<'_>,
    name: &'static str,
    from: vk::ImageView,
    constants: &KeepConstants,
    to: Target,
) -> Result<()> {
    let resources = &[(BIND_COLOUR, passes.screen.nearest(from))];
    passes.draw_own(&Pass { name, shader: &KEEP_FRAG, resources }, constants, &[to])
}
