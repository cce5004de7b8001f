//! The views that show a buffer in place of the picture.

use glam::Vec4;

use crate::error::Result;
use crate::gpu::constants::{
    BIND_COLOUR, BIND_DEPTH, BIND_PREVIOUS_VELOCITY, BIND_SECOND_COLOUR, BIND_VELOCITY, VIEW_DEPTH, VIEW_ERROR,
    VIEW_PREVIOUS_VELOCITY, VIEW_TAKEN, VIEW_VELOCITY,
};
use crate::gpu::frames::Frame;
use crate::gpu::inspect::{InspectConstants, full_speed_px};
use crate::gpu::memory::Image;
use crate::gpu::shaders::INSPECT_FRAG;
use crate::render::gpu_scene::GpuScene;
use crate::render::settings::{RenderSettings, View};
use crate::render::targets::Targets;
use crate::render::time::FrameTime;
use crate::scene::camera::Lens;

/// Returns the terms that linearise depth: a depth d lies at a distance of (x d + y) / (z d + w).
pub fn depth_terms(lens: Lens) -> Vec4 {
    let view_from_clip = lens.clip_from_view(1.0).inverse().as_mat4();
    Vec4::new(-view_from_clip.z_axis.z, -view_from_clip.w_axis.z, view_from_clip.z_axis.w, view_from_clip.w_axis.w)
}

/// Draws the selected debug view, if it needs a pass of its own. `truth` is the reference image for the error view.
pub fn inspect(
    frame: &mut Frame<'_>,
    scene: &mut GpuScene,
    targets: &Targets,
    had_history: bool,
    truth: Option<&Image>,
    time: &FrameTime,
    settings: &RenderSettings,
) -> Result<()> {
    let Some(output) = &targets.inspected else { return Ok(()) };
    frame.pass("view");
    let (span, aspect) = (time.span(0, settings), targets.size.aspect());
    let eye = scene.animator.eye(&span, 0.0, aspect);
    let constants = InspectConstants {
        size_px: output.size.as_ivec2(),
        margin_px: targets.size.margin,
        supersample: settings.supersample,
        depth_terms: depth_terms(scene.animator.lens(&span, 0.0, aspect)),
        full_speed_px: full_speed_px(output.size),
        middle_distance: scene.animator.focus_distance(eye) as f32,
        view: match settings.view {
            View::Velocity => VIEW_VELOCITY,
            View::PreviousVelocity => VIEW_PREVIOUS_VELOCITY,
            View::Taken => VIEW_TAKEN,
            View::Depth => VIEW_DEPTH,
            _ => VIEW_ERROR,
        },
        has_previous: had_history.into(),
    };
    // A binding that the view does not read still needs an image.
    let spare = &targets.picture;
    let images = [
        (BIND_COLOUR, if truth.is_some() { &targets.picture } else { &targets.front.colour }),
        (BIND_SECOND_COLOUR, truth.unwrap_or(spare)),
        (BIND_DEPTH, &targets.front.depth),
        (BIND_VELOCITY, targets.velocity.first().unwrap_or(spare)),
        (BIND_PREVIOUS_VELOCITY, targets.velocity.get(1).filter(|_| had_history).unwrap_or(spare)),
    ];
    scene.screen.draw_whole(
        frame,
        &INSPECT_FRAG,
        &images.map(|(binding, image)| (binding, image.view())),
        &constants,
        output,
    )
}
