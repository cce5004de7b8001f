//! The frame function: the order of passes, for each method.

mod compose;
mod inspect;
mod layered;
mod passes;
#[cfg(test)]
mod sprite_tests;
mod sprites;
mod velocity_blur;

pub(crate) use self::compose::{AccumulateConstants, accumulate, average};
pub use self::inspect::{depth_terms, inspect};
pub use self::passes::Passes;
use super::geometry::PassKind;
use super::settings::Method;
use crate::error::Result;

/// One of the equal parts of the exposure, from geometry to blur. Only `layered` and `reference` have more than one.
pub fn draw_part(passes: &mut Passes<'_, '_>, part: u32, parts: u32) -> Result<()> {
    let length = passes.shutter_frames / f64::from(parts);
    let middle = (f64::from(part) + 0.5) * length - passes.shutter_frames / 2.0 + passes.middle_of_exposure();
    match passes.settings.method {
        Method::Object | Method::Reconstruct => velocity_blur::draw(passes),
        Method::Off | Method::Camera => {
            passes.draw_colour(PassKind::Colour, 0.0)?;
            let mut inputs = passes.colour_and_depth();
            inputs.previous_clip_from_clip = Some(passes.previous_clip_from_clip());
            passes.blur(passes.settings.method.filter(), inputs)
        }
        Method::Stretch => sprites::draw(passes),
        Method::Layered => layered::draw(passes, middle, length),
        Method::Reference => passes.draw_colour(PassKind::Colour, middle),
    }
}
