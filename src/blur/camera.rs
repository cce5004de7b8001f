//! `camera`: reprojects depth with the previous camera. It cannot see that an object moves.

use glam::{Mat4, Vec3};

use super::pass::Passes;
use super::settings::{BlurSettings, Conventions, Inputs};
use crate::error::Result;
use crate::gpu::shaders::CAMERA_FRAG;
use crate::shared::{BIND_COLOUR, BIND_DEPTH};

pub fn record(
    passes: &mut Passes<'_>,
    inputs: &Inputs,
    settings: &BlurSettings,
    conventions: Conventions,
) -> Result<()> {
    let flip = Mat4::from_scale(Vec3::new(1.0, if conventions.clip_y_up { -1.0 } else { 1.0 }, 1.0));
    let reprojection = inputs.previous_clip_from_clip.as_ref().map_or(Mat4::IDENTITY, Mat4::from_cols_array_2d);
    let taps_each_way = settings.taps_each_way.unwrap_or((settings.samples() / 2).max(1));

    let constants = &mut passes.constants;
    constants.previous_clip_from_clip = [0, 1, 3].map(|row| (flip * reprojection * flip).row(row));
    constants.samples = taps_each_way;
    constants.tap_spacing = settings.separation.unwrap_or(constants.shutter_frames / (2 * taps_each_way) as f32);
    let resources =
        [(BIND_COLOUR, passes.screen.linear(inputs.colour)), (BIND_DEPTH, passes.screen.nearest(inputs.depth))];
    passes.draw_output("camera blur", &CAMERA_FRAG, &resources)
}
