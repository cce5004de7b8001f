//! `camera`: reprojects depth with the previous camera. It cannot see that an object moves.

use super::pass::{Pass, Passes, Sources};
use crate::host::shaders::CAMERA_FRAG;
use crate::shared::{BIND_COLOUR, BIND_DEPTH, BIND_VELOCITY};

pub fn plan(passes: &mut Passes<'_>, sources: &Sources, is_adapted: bool) {
    let (settings, matrix, constants) = (passes.settings, &passes.given.previous_clip_from_clip, &mut passes.constants);
    let taps_each_way = settings.taps_each_way.unwrap_or((settings.samples() / 2).max(1));
    constants.previous_clip_from_clip = passes.setup.conventions.reprojection(matrix.as_ref());
    constants.samples = taps_each_way;
    constants.tap_spacing =
        settings.separation.unwrap_or(settings.shutter_degrees / 360.0 / (2 * taps_each_way) as f32);
    let motion = if is_adapted { (BIND_VELOCITY, sources.velocity) } else { (BIND_DEPTH, sources.depth) };
    let images = &[(BIND_COLOUR, sources.colour), motion];
    passes.draw_output(&Pass { name: "camera blur", shader: &CAMERA_FRAG, images, own: is_adapted.into() });
}
