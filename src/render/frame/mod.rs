//! The frame function: the order of passes, for each method.

mod compose;
mod inspect;
mod layered;
mod passes;
#[cfg(test)]
mod sprite_tests;
mod sprites;
pub mod velocity_blur;

use ash::vk;
use glam::{DVec2, UVec2};

pub(crate) use self::compose::{AccumulateConstants, Weights, accumulate, average};
pub use self::inspect::{depth_terms, inspect};
pub use self::passes::FramePasses;
use super::geometry::PassKind;
use super::schedule::Schedule;
use super::settings::Method;
use crate::error::Result;
use crate::gpu::memory::rect;

/// Draws and blurs one part of the exposure. Only `layered` and `reference` have more than one, and only their
/// sub-frames keep to `area`.
pub fn draw_part(passes: &mut FramePasses<'_, '_>, schedule: &Schedule, part: u32, area: vk::Rect2D) -> Result<()> {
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
        Method::Layered if !passes.settings.draws_sub_frames() => layered::draw(passes, schedule.shares(part)),
        Method::Layered | Method::Reference => draw_sub_frame(passes, schedule, part, area),
    }
}

/// Draws the middle of the exposure, sharp, into the whole picture.
pub fn draw_base(passes: &mut FramePasses<'_, '_>) -> Result<()> {
    let (draws, whole) = (passes.list_draws(&[passes.shutter.middle])?, rect(UVec2::ZERO, passes.settings.size.into()));
    passes.draw_colour(&draws)?;
    accumulate(passes, whole, Weights::default(), false)?;
    average(passes, whole, 1)
}

fn draw_sub_frame(passes: &mut FramePasses<'_, '_>, schedule: &Schedule, part: u32, area: vk::Rect2D) -> Result<()> {
    // Under a rolling shutter a row may see only one sub-frame, so jitter cannot anti-alias it.
    let jitters = passes.settings.antialias && passes.shutter.readout == 0.0;
    let jitter_px = if jitters { schedule.jitter.offset_px(part) } else { DVec2::ZERO };
    let mut draws = passes.list_draws_with(&[schedule.time_of(part)], jitter_px, None)?;
    draws.area = passes.targets.size.area_for(area, passes.settings.supersample);
    let targets = if jitters { passes.targets.front_targets() } else { passes.targets.colour_targets() };
    passes.geometry(PassKind::Colour, &draws, &targets, &[])
}
