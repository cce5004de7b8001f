//! `object`: the DirectX 9 SDK's PixelMotionBlur, along the larger of this frame's and the last frame's velocity.

use super::Storage;
use super::pass::Passes;
use super::settings::Inputs;
use crate::error::Result;
use crate::gpu::shaders::OBJECT_FRAG;
use crate::shared::{BIND_COLOUR, BIND_PREVIOUS_VELOCITY, BIND_VELOCITY};

pub fn record(passes: &mut Passes<'_>, inputs: &Inputs, storage: &mut Storage) -> Result<()> {
    let previous_velocity = storage.velocity.previous(passes, inputs.previous_velocity, inputs.velocity);
    let resources = [
        (BIND_COLOUR, passes.screen.linear(inputs.colour)),
        (BIND_VELOCITY, passes.screen.nearest(inputs.velocity)),
        (BIND_PREVIOUS_VELOCITY, passes.screen.nearest(previous_velocity)),
    ];
    passes.draw_output("object blur", &OBJECT_FRAG, &resources)?;
    storage.velocity.keep(passes, inputs.previous_velocity, inputs.velocity)
}
