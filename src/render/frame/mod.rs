//! The frame function: the order of passes, for each method.

mod compose;
mod inspect;
mod layered;
mod passes;
#[cfg(test)]
mod sprite_tests;
mod sprites;
mod velocity_blur;

use glam::DVec2;

pub(crate) use self::compose::{AccumulateConstants, accumulate, average};
pub use self::inspect::{depth_terms, inspect};
pub use self::passes::FramePasses;
use super::settings::Method;
use crate::error::Result;

/// Draws and blurs one of `parts` equal slices of the exposure. Only `layered` and `reference` use more than one.
pub fn draw_part(passes: &mut FramePasses<'_, '_>, part: u32, parts: u32) -> Result<()> {
    let length = passes.shutter_frames / f64::from(parts);
    let middle = (f64::from(part) + 0.5) * length - passes.shutter_frames / 2.0 + passes.middle_of_exposure();
    match passes.settings.method {
        Method::Object | Method::Reconstruct => velocity_blur::draw(passes),
        Method::Off | Method::Camera => {
            let draws = passes.list_draws(&[0.0])?;
            passes.draw_colour(&draws)?;
            let mut inputs = passes.colour_and_depth();
            inputs.previous_clip_from_clip = Some(passes.previous_clip_from_clip());
            passes.blur(passes.settings.method.filter(), inputs)
        }
        Method::Stretch => sprites::draw(passes),
        Method::Layered => layered::draw(passes, middle, length),
        Method::Reference => {
            let jitter_px = if passes.settings.antialias { jitter_px(part, parts) } else { DVec2::ZERO };
            let draws = passes.list_jittered_draws(&[middle], jitter_px)?;
            passes.draw_colour(&draws)
        }
    }
}

/// A sub-pixel offset from Roberts' R2 sequence. For any number of parts, the offsets cover the pixel evenly and are
/// centred on it.
fn jitter_px(part: u32, parts: u32) -> DVec2 {
    const STEP: DVec2 = DVec2::new(0.754_877_666_246_692_7, 0.569_840_290_998_053_2);
    let place = STEP * (f64::from(part) - f64::from(parts - 1) / 2.0);
    place - place.round()
}
