//! `camera`: reprojects depth with the previous camera. It cannot see that an object moves.

use super::inputs::Inputs;
use super::pass::{Pass, Passes};
use super::settings::BlurSettings;
use crate::error::Result;
use crate::gpu::shaders::CAMERA_FRAG;
use crate::shared::{BIND_COLOUR, BIND_DEPTH, BIND_VELOCITY};

pub fn record(passes: &mut Passes<'_>, inputs: &Inputs, settings: &BlurSettings, is_adapted: bool) -> Result<()> {
    let taps_each_way = settings.taps_each_way.unwrap_or((settings.samples() / 2).max(1));
    let constants = &mut passes.constants;
    constants.previous_clip_from_clip = passes.setup.conventions.reprojection(inputs.previous_clip_from_clip.as_ref());
    constants.samples = taps_each_way;
    constants.tap_spacing =
        settings.separation.unwrap_or(settings.shutter_degrees / 360.0 / (2 * taps_each_way) as f32);
    let (binding, motion) = if is_adapted { (BIND_VELOCITY, inputs.velocity) } else { (BIND_DEPTH, inputs.depth) };
    let resources = &[(BIND_COLOUR, passes.screen.nearest(inputs.colour)), (binding, passes.screen.nearest(motion))];
    passes.draw_output(&Pass { name: "camera blur", shader: &CAMERA_FRAG, resources }, is_adapted)
}
