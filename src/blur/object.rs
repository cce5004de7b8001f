//! `object`: the DirectX 9 SDK's PixelMotionBlur. It blurs along the longer of the current and previous velocity.

use super::inputs::Inputs;
use super::pass::{Pass, Passes};
use super::storage::Storage;
use crate::error::Result;
use crate::gpu::shaders::OBJECT_FRAG;
use crate::shared::{BIND_COLOUR, BIND_PREVIOUS_VELOCITY, BIND_VELOCITY};

pub fn record(passes: &mut Passes<'_>, inputs: &Inputs, storage: &mut Storage, is_adapted: bool) -> Result<()> {
    let previous_velocity =
        storage.velocity.previous(passes, storage.before, inputs.previous_velocity, inputs.velocity)?;
    let resources = &[
        (BIND_COLOUR, passes.screen.nearest(inputs.colour)),
        (BIND_VELOCITY, passes.screen.nearest(inputs.velocity)),
        (BIND_PREVIOUS_VELOCITY, passes.screen.nearest(previous_velocity)),
    ];
    passes.draw_output(&Pass { name: "object blur", shader: &OBJECT_FRAG, resources }, is_adapted)?;
    storage.velocity.keep(passes, inputs.previous_velocity, inputs.velocity)
}
