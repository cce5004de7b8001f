//! The passes after the blur: summing parts into a picture, and showing a buffer in its place.

use glam::{IVec2, UVec2, Vec4};

use super::film::Film;
use super::settings::{RenderSettings, Shot, View};
use super::studio::Rig;
use super::targets::Targets;
use crate::error::Result;
use crate::gpu::commands::{Load, Target};
use crate::gpu::frames::Frame;
use crate::gpu::memory::{Image, rect};
use crate::gpu::pipeline::Blend;
use crate::gpu::screen::{ScreenDraw, ScreenPasses};
use crate::gpu::shaders::{ACCUMULATE_FRAG, AVERAGE_FRAG, INSPECT_FRAG, Shader, shader_struct};
use crate::scene::camera::Lens;
use crate::shared::{
    BIND_COLOUR, BIND_DEPTH, BIND_PREVIOUS_VELOCITY, BIND_SECOND_COLOUR, BIND_VELOCITY, VIEW_DEPTH, VIEW_ERROR,
    VIEW_PREVIOUS_VELOCITY, VIEW_TAKEN, VIEW_VELOCITY,
};

shader_struct! {
    struct AccumulateConstants in ACCUMULATE_FRAG {
        margin_px: u32,
        supersample: u32,
    }
}

shader_struct! {
    struct InspectConstants in INSPECT_FRAG {
        size_px: IVec2,
        margin_px: u32,
        supersample: u32,
        depth_terms: Vec4,
        full_speed_px: f32,
        middle_distance: f32,
        view: u32,
        has_previous: u32,
    }
}

/// Draws over the whole of `output`; adds to it if it is kept.
fn draw(
    frame: &mut Frame<'_>,
    screen: &mut ScreenPasses,
    shader: &'static Shader,
    images: &[(u32, &Image)],
    constants: &impl bytemuck::Pod,
    (output, load): (&Image, Load),
) -> Result<()> {
    let resources: Vec<_> = images.iter().map(|(binding, image)| (*binding, screen.nearest(image.view()))).collect();
    let inputs = frame.descriptors.set(&screen.set_layout, &resources)?;
    let blend = if load == Load::Keep { Blend::Add } else { Blend::Replace };
    let (target, area) = (Target::new(output, load), rect(UVec2::ZERO, output.size));
    screen.draw(frame.commands, &ScreenDraw { shader, inputs, constants, target, area, blend })
}

/// Adds the part just drawn to the sum, for a picture that has one.
pub fn accumulate(frame: &mut Frame<'_>, screen: &mut ScreenPasses, targets: &Targets, is_first: bool) -> Result<()> {
    let Some(sum) = &targets.sum else { return Ok(()) };
    frame.pass("accumulate");
    let (part, margin_px) =
        targets.part.as_ref().map_or((&targets.front.colour, targets.canvas.margin), |part| (part, 0));
    let constants = AccumulateConstants { margin_px, supersample: targets.canvas.picture.x / sum.size.x };
    draw(
        frame,
        screen,
        &ACCUMULATE_FRAG,
        &[(BIND_COLOUR, part)],
        &constants,
        (sum, if is_first { Load::Discard } else { Load::Keep }),
    )
}

pub fn average(frame: &mut Frame<'_>, screen: &mut ScreenPasses, targets: &Targets) -> Result<()> {
    let Some(sum) = &targets.sum else { return Ok(()) };
    frame.pass("average");
    draw(frame, screen, &AVERAGE_FRAG, &[(BIND_COLOUR, sum)], &0u32, (&targets.picture, Load::Discard))
}

/// Distance from the camera is (x * depth + y) / (z * depth + w).
fn depth_terms(lens: Lens) -> Vec4 {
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
    let eye = rig.stage.eye(&shot.span(0, settings), 0.0, targets.canvas.aspect());
    let constants = InspectConstants {
        size_px: output.size.as_ivec2(),
        margin_px: targets.canvas.margin,
        supersample: settings.supersample,
        depth_terms: depth_terms(rig.stage.lens()),
        full_speed_px: View::full_speed_px(output.size),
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
    draw(frame, &mut rig.screen, &INSPECT_FRAG, &images, &constants, (output, Load::Discard))
}
