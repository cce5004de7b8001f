//! The passes after the blur: laying veils on, summing parts into a picture, and showing a buffer in its place.

use glam::Vec4;

use super::film::Film;
use super::settings::{RenderSettings, Shot, View};
use super::studio::Rig;
use super::targets::Targets;
use crate::error::Result;
use crate::gpu::commands::{Load, Target};
use crate::gpu::frames::Frame;
use crate::gpu::inspect::{InspectConstants, full_speed_px};
use crate::gpu::memory::Image;
use crate::gpu::pipeline::Blend;
use crate::gpu::screen::ScreenPasses;
use crate::gpu::shaders::{ACCUMULATE_FRAG, AVERAGE_FRAG, INSPECT_FRAG, VEIL_FRAG, shader_struct};
use crate::scene::camera::Lens;
use crate::shared::{
    BIND_COLOUR, BIND_DEPTH, BIND_PREVIOUS_VELOCITY, BIND_SECOND_COLOUR, BIND_VELOCITY, VIEW_DEPTH, VIEW_ERROR,
    VIEW_PREVIOUS_VELOCITY, VIEW_TAKEN, VIEW_VELOCITY,
};

shader_struct! {
    struct AccumulateConstants in ACCUMULATE_FRAG {
        margin_px: u32,
        supersample: u32,
        has_earlier: u32,
    }
}

/// Adds the part just drawn to the sum, for a picture that has one. Not every device can blend 32-bit floats, so
/// each part reads one sum and writes the other.
pub fn accumulate(
    frame: &mut Frame<'_>,
    screen: &mut ScreenPasses,
    targets: &mut Targets,
    is_first: bool,
) -> Result<()> {
    targets.sums.reverse();
    let Some(sum) = targets.sums.first() else { return Ok(()) };
    frame.pass("accumulate");
    let (part, margin_px) =
        targets.part.as_ref().map_or((&targets.front.colour, targets.canvas.margin), |part| (part, 0));
    let earlier = targets.sums.get(1).filter(|_| !is_first);
    let supersample = targets.canvas.picture.x / sum.size.x;
    let constants = AccumulateConstants { margin_px, supersample, has_earlier: earlier.is_some().into() };
    let images = [(BIND_COLOUR, part.view()), (BIND_SECOND_COLOUR, earlier.unwrap_or(part).view())];
    screen.draw_whole(frame, &ACCUMULATE_FRAG, &images, &constants, sum)
}

pub fn average(frame: &mut Frame<'_>, screen: &mut ScreenPasses, targets: &Targets) -> Result<()> {
    let Some(sum) = targets.sums.first() else { return Ok(()) };
    frame.pass("average");
    screen.draw_whole(frame, &AVERAGE_FRAG, &[(BIND_COLOUR, sum.view())], &0u32, &targets.picture)
}

pub fn lay_on(
    frame: &mut Frame<'_>,
    screen: &mut ScreenPasses,
    veil: &Image,
    picture: &Image,
    blend: Blend,
    has_alpha: bool,
) -> Result<()> {
    frame.pass("veil");
    let target = Target::new(picture, Load::Keep).blended(blend);
    screen.draw_onto(frame, &VEIL_FRAG, &[(BIND_COLOUR, veil.view())], &f32::from(has_alpha), (target, picture.size))
}

/// A depth d lies at a distance of (x d + y) / (z d + w).
pub fn depth_terms(lens: Lens) -> Vec4 {
    let view_from_clip = lens.clip_from_view(1.0).inverse().as_mat4();
    Vec4::new(-view_from_clip.z_axis.z, -view_from_clip.w_axis.z, view_from_clip.z_axis.w, view_from_clip.w_axis.w)
}

/// Draws the view, for those that need a pass of their own. `truth` is given for the error view.
pub fn inspect(
    frame: &mut Frame<'_>,
    rig: &mut Rig,
    film: &Film,
    truth: Option<&Image>,
    shot: &Shot,
    settings: &RenderSettings,
) -> Result<()> {
    let targets = &film.targets;
    let Some(output) = &targets.inspected else { return Ok(()) };
    frame.pass("view");
    let (span, aspect) = (shot.span(0, settings), targets.canvas.aspect());
    let eye = rig.stage.eye(&span, 0.0, aspect);
    let constants = InspectConstants {
        size_px: output.size.as_ivec2(),
        margin_px: targets.canvas.margin,
        supersample: settings.supersample,
        depth_terms: depth_terms(rig.stage.lens(&span, 0.0, aspect)),
        full_speed_px: full_speed_px(output.size),
        middle_distance: rig.stage.focus_distance(eye) as f32,
        view: match settings.view {
            View::Velocity => VIEW_VELOCITY,
            View::PreviousVelocity => VIEW_PREVIOUS_VELOCITY,
            View::Taken => VIEW_TAKEN,
            View::Depth => VIEW_DEPTH,
            _ => VIEW_ERROR,
        },
        has_previous: film.progress.had_history.into(),
    };
    // A binding that the view does not read still needs an image.
    let spare = &targets.picture;
    let images = [
        (BIND_COLOUR, if truth.is_some() { &targets.picture } else { &targets.front.colour }),
        (BIND_SECOND_COLOUR, truth.unwrap_or(spare)),
        (BIND_DEPTH, &targets.front.depth),
        (BIND_VELOCITY, targets.velocity.first().unwrap_or(spare)),
        (BIND_PREVIOUS_VELOCITY, targets.velocity.get(1).filter(|_| film.progress.had_history).unwrap_or(spare)),
    ];
    rig.screen.draw_whole(
        frame,
        &INSPECT_FRAG,
        &images.map(|(binding, image)| (binding, image.view())),
        &constants,
        output,
    )
}
