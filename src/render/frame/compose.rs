//! The passes after the blur: compositing translucent layers, and averaging parts of the exposure into a picture.

use crate::error::Result;
use crate::gpu::commands::{Load, Target};
use crate::gpu::frames::Frame;
use crate::gpu::memory::Image;
use crate::gpu::pipeline::Blend;
use crate::gpu::screen::ScreenPasses;
use crate::gpu::shaders::{ACCUMULATE_FRAG, AVERAGE_FRAG, TRANSLUCENT_LAYER_FRAG, shader_struct};
use crate::render::targets::Targets;
use crate::shared::{BIND_COLOUR, BIND_SECOND_COLOUR};

shader_struct! {
    struct AccumulateConstants in ACCUMULATE_FRAG {
        margin_px: u32,
        supersample: u32,
        has_earlier: u32,
    }
}

/// Adds the part of the exposure just drawn to the running sum, if the picture uses one. Not every device can blend
/// 32-bit floats, so two sum images alternate as source and target.
pub fn accumulate(
    frame: &mut Frame<'_>,
    screen: &mut ScreenPasses,
    targets: &mut Targets,
    is_first: bool,
) -> Result<()> {
    targets.sums.reverse();
    let Some(sum) = targets.sums.first() else { return Ok(()) };
    frame.pass("accumulate");
    let (part, margin_px) =
        targets.part.as_ref().map_or((&targets.front.colour, targets.size.margin), |part| (part, 0));
    let earlier = targets.sums.get(1).filter(|_| !is_first);
    let supersample = targets.size.picture.x / sum.size.x;
    let constants = AccumulateConstants { margin_px, supersample, has_earlier: earlier.is_some().into() };
    let images = [(BIND_COLOUR, part.view()), (BIND_SECOND_COLOUR, earlier.unwrap_or(part).view())];
    screen.draw_whole(frame, &ACCUMULATE_FRAG, &images, &constants, sum)
}

pub fn average(frame: &mut Frame<'_>, screen: &mut ScreenPasses, targets: &Targets, parts: u32) -> Result<()> {
    let Some(sum) = targets.sums.first() else { return Ok(()) };
    frame.pass("average");
    let count = (parts * (targets.size.picture / sum.size).element_product()) as f32;
    screen.draw_whole(frame, &AVERAGE_FRAG, &[(BIND_COLOUR, sum.view())], &count, &targets.picture)
}

pub fn composite(
    frame: &mut Frame<'_>,
    screen: &mut ScreenPasses,
    translucent_layer: &Image,
    picture: &Image,
    blend: Blend,
    has_alpha: bool,
) -> Result<()> {
    frame.pass("translucent");
    let alpha_terms = [has_alpha, blend == Blend::Tint].map(f32::from);
    let target = Target::new(picture, Load::Keep).blended(blend);
    screen.draw_onto(
        frame,
        &TRANSLUCENT_LAYER_FRAG,
        &[(BIND_COLOUR, translucent_layer.view())],
        &alpha_terms,
        (target, picture.size),
    )
}
