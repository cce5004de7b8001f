//! `camera`: reprojects depth with the previous camera. It cannot see that an object moves.

use crate::constants::{BIND_COLOUR, BIND_DEPTH, BIND_VELOCITY};
use crate::pass::{Pass, Passes, Sources};
use crate::shaders::Shader;

pub fn plan(passes: &mut Passes<'_>, sources: &Sources, is_adapted: bool) {
    let (settings, matrix, constants) = (passes.settings, &passes.given.previous_clip_from_clip, &mut passes.constants);
    constants.previous_clip_from_clip = passes.setup.conventions.reprojection(matrix.as_ref());
    (constants.samples, constants.tap_spacing) = settings.camera_taps();
    let motion = if is_adapted { (BIND_VELOCITY, sources.velocity) } else { (BIND_DEPTH, sources.depth) };
    let images = &[(BIND_COLOUR, sources.colour), motion];
    passes.draw_output(&Pass { name: "camera blur", shader: Shader::CameraFrag, images, own: is_adapted.into() });
}
