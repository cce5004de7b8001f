//! `object`: the DirectX 9 SDK's PixelMotionBlur. It blurs along the longer of the current and previous velocity.

use crate::constants::{BIND_COLOUR, BIND_PREVIOUS_VELOCITY, BIND_VELOCITY};
use crate::history::{History, Kept};
use crate::pass::{Pass, Passes, Sources};
use crate::shaders::Shader;

pub fn plan(passes: &mut Passes<'_>, sources: &Sources, history: &mut History, is_adapted: bool) {
    let previous = history.previous(passes, Kept::Velocity, sources.previous_velocity, sources.velocity);
    let images =
        &[(BIND_COLOUR, sources.colour), (BIND_VELOCITY, sources.velocity), (BIND_PREVIOUS_VELOCITY, previous)];
    passes.draw_output(&Pass { name: "object blur", shader: Shader::ObjectFrag, images, own: is_adapted.into() });
    history.keep(passes, Kept::Velocity, sources.previous_velocity, sources.velocity);
}
