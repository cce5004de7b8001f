//! The previous frame's inputs: the caller's own, or copies kept for a caller who has none.

use glam::{Vec2, Vec4};

use crate::block::block;
use crate::constants::BIND_COLOUR;
use crate::given::Area;
use crate::pass::{Pass, Passes, Sources};
use crate::shaders::Shader;
use crate::steps::{Format, Image, OwnImage};

block! {
    struct KeepConstants in KeepFrag {
        factor: Vec4,
        source_scale: Vec2,
        source_shift_px: Vec2,
    }
}

const UNCHANGED: KeepConstants =
    KeepConstants { factor: Vec4::ONE, source_scale: Vec2::ONE, source_shift_px: Vec2::ZERO };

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

impl Kept {
    /// The names of its copy and of its fitted copy, and their format.
    fn images(self) -> (&'static str, &'static str, Format) {
        match self {
            Self::Colour => ("keep colour", "fitted colour", Format::Rgba16Float),
            Self::Velocity => ("keep velocity", "fitted velocity", Format::Rg16Float),
        }
    }
}

#[derive(Default)]
pub struct History {
    /// `None` when there is no previous frame to look back at.
    pub before: Option<Reading>,
    /// The copies that the previous frame made, of each `Kept`.
    copies: [Option<OwnImage>; 2],
}

impl History {
    /// The image to read as the previous frame's. With none to be had, shaders are told to ignore history, and
    /// get `current` to fill the binding.
    pub fn previous(&mut self, passes: &mut Passes<'_>, kept: Kept, given: Option<Image>, current: Image) -> Image {
        let (_, fitted_name, format) = kept.images();
        if passes.given.picture_rect.is_some() {
            // Now, so that the rectangle's first change allocates nothing.
            passes.own_image(fitted_name, format);
        }
        let copy = self.copies[kept as usize].take().map(Image::Own);
        let Some((previous, before)) = given.or(copy).zip(self.before) else {
            passes.constants.has_history = 0;
            return current;
        };
        let keeps_unit = matches!(kept, Kept::Colour) || before.px_from_velocity == passes.constants.px_from_velocity;
        if before.picture == passes.picture && keeps_unit {
            return previous;
        }

        // The picture has changed its rectangle or its velocity scale, and the previous frame is fitted to it.
        let source_scale = before.picture.size.as_vec2() / passes.picture.size.as_vec2();
        let source_shift_px = before.picture.corner.as_vec2() - passes.picture.corner.as_vec2() * source_scale;
        let factor = match kept {
            Kept::Colour => Vec4::ONE,
            Kept::Velocity => {
                (before.px_from_velocity / source_scale / passes.constants.px_from_velocity).extend(1.0).extend(1.0)
            }
        };
        let fitted = passes.own_image(fitted_name, format);
        draw_copy(passes, "fit history", previous, &KeepConstants { factor, source_scale, source_shift_px }, fitted);
        Image::Own(fitted)
    }

    /// A copy that this frame did not renew is too old for the next, and its image may be gone.
    pub fn end_frame(&mut self, passes: &Passes<'_>) {
        self.before = Some(Reading { picture: passes.picture, px_from_velocity: passes.constants.px_from_velocity });
        self.copies = self.copies.map(|copy| copy.filter(|image| passes.plan.images.contains(image)));
    }

    /// Copies this frame's input, unless the caller keeps it.
    pub fn keep(&mut self, passes: &mut Passes<'_>, kept: Kept, given: Option<Image>, current: Image) {
        if given.is_none() {
            let (name, _, format) = kept.images();
            let copy = *self.copies[kept as usize].insert(passes.own_image(name, format));
            draw_copy(passes, name, current, &UNCHANGED, copy);
        }
    }
}

/// A blur in place cannot read the image that it draws to. It reads a copy, which is also the next frame's history.
pub fn copy_colour_first(passes: &mut Passes<'_>, sources: &mut Sources) {
    let copy = passes.own_image("copied colour", Format::Rgba16Float);
    sources.previous_colour = Some(passes.set_aside(copy, "previous colour"));
    draw_copy(passes, "copy colour", sources.colour, &UNCHANGED, copy);
    sources.colour = Image::Own(copy);
}

fn draw_copy(passes: &mut Passes<'_>, name: &'static str, from: Image, constants: &KeepConstants, to: OwnImage) {
    passes.draw_own(&Pass { name, shader: Shader::KeepFrag, images: &[(BIND_COLOUR, from)], own: 0 }, constants, &[to]);
}
