//! `object`: the DirectX 9 SDK's PixelMotionBlur, along the larger of this frame's and the last frame's velocity.

use ash::vk;

use super::Storage;
use super::pass::Passes;
use super::settings::Inputs;
use crate::error::Result;
use crate::gpu::shaders::{KEEP_VELOCITY_FRAG, OBJECT_FRAG};
use crate::shared::{BIND_COLOUR, BIND_HISTORY, BIND_VELOCITY};

pub fn record(passes: &mut Passes<'_>, inputs: &Inputs, storage: &mut Storage) -> Result<()> {
    if let Some(previous) = inputs.previous_velocity {
        return blur(passes, inputs, previous);
    }
    let size = passes.size() + 2 * inputs.margin;
    let kept = passes.stored(&mut storage.history, "previous velocity", size, vk::Format::R16G16_SFLOAT)?;
    blur(passes, inputs, kept.view())?;
    let velocity = [(BIND_VELOCITY, passes.screen.nearest(inputs.velocity))];
    passes.draw_image("keep velocity", &KEEP_VELOCITY_FRAG, &velocity, kept)
}

fn blur(passes: &mut Passes<'_>, inputs: &Inputs, previous_velocity: vk::ImageView) -> Result<()> {
    // With no history the shader ignores the previous target, which may never have been drawn to.
    let previous_velocity = if passes.constants.has_history == 0 { inputs.velocity } else { previous_velocity };
    let resources = [
        (BIND_COLOUR, passes.screen.linear(inputs.colour)),
        (BIND_VELOCITY, passes.screen.nearest(inputs.velocity)),
        (BIND_HISTORY, passes.screen.nearest(previous_velocity)),
    ];
    passes.draw_output("object blur", &OBJECT_FRAG, &resources)
}
