//! Blur from a velocity target, as in the DirectX 9 sample. This is all of `object`; `reconstruct` draws the same
//! targets and only filters them differently.

use super::passes::FramePasses;
use crate::error::Result;
use crate::gpu::commands::{Load, Target};

/// In frames.
const NOW: f64 = 0.0;
const PREVIOUS_FRAME: f64 = -1.0;

pub fn draw(passes: &mut FramePasses<'_, '_>) -> Result<()> {
    // 1. Two matrices. Every object and joint gets its transform now, and the one that it had a frame ago.
    //    `place` in shaders/scene/mesh.vert takes each vertex through both, to two clip positions.
    let draws = passes.list_draws(&[NOW, PREVIOUS_FRAME])?;

    // 2. Two targets. One pass writes colour to the first, and to the second velocity, which is
    //    (NDC now - NDC a frame ago) / 2: see `write_motion` in shaders/scene/targets.glsl.
    //    There are two velocity images, which swap each frame, so that the last frame's is kept.
    passes.targets.swap_history();
    let velocity = Target::new(&passes.targets.velocity[0], Load::Discard);
    passes.draw_colour_and_motion(&draws, velocity)?;

    // 3. The larger velocity. shaders/blur/object.frag reads both images at its pixel and takes the longer vector,
    //    so the place that an object has just left is blurred too.
    let mut inputs = passes.colour_and_depth();
    inputs.velocity = passes.targets.velocity[0].view();
    inputs.previous_velocity = passes.targets.velocity.get(1).map(|image| image.view());
    // Only `reconstruct` keeps the previous colour.
    inputs.previous_colour = passes.targets.previous_colour.as_ref().map(|image| image.view());

    // 4. The blur. The same shader averages taps of colour along that vector, scaled by the shutter.
    passes.blur(passes.settings.method.filter(), inputs)
}
