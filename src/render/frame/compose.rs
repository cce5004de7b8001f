//! The passes after the blur: compositing translucent layers, and averaging parts of the exposure into a picture.

use ash::vk;
use glam::{UVec2, Vec2};

use super::passes::FramePasses;
use crate::error::Result;
use crate::gpu::commands::{Load, Target};
use crate::gpu::constants::{BIND_COLOUR, BIND_SECOND_COLOUR};
use crate::gpu::frames::Frame;
use crate::gpu::memory::{Image, rect};
use crate::gpu::pipeline::Blend;
use crate::gpu::screen::ScreenPasses;
use crate::gpu::shaders::{ACCUMULATE_FRAG, AVERAGE_FRAG, TRANSLUCENT_LAYER_FRAG, shader_struct};
use crate::render::schedule::Schedule;

shader_struct! {
    struct AccumulateConstants in ACCUMULATE_FRAG {
        margin_px: u32,
        supersample: u32,
        has_earlier: u32,
        curve: u32,
        part_times: Vec2,
        row_delay: f32,
        row_exposure: f32,
    }
}

/// How much each row takes of one part of the exposure. By default every row takes all of it.
#[derive(Default)]
pub struct Weights(AccumulateConstants);

impl Weights {
    pub fn of(schedule: &Schedule, part: u32) -> Self {
        let shutter = &schedule.shutter;
        Self(AccumulateConstants {
            curve: shutter.curve as u32,
            part_times: schedule.shares(part).map(|share| (share * shutter.duration()) as f32).into(),
            row_delay: (shutter.readout / f64::from(schedule.rows)) as f32,
            row_exposure: shutter.length as f32,
            ..AccumulateConstants::default()
        })
    }
}

/// Adds the part of the exposure just drawn to the running sum, if the picture uses one. Not every device can blend
/// 32-bit floats, so two sum images alternate as source and target.
pub fn accumulate(passes: &mut FramePasses<'_, '_>, area: vk::Rect2D, weights: Weights, has_sum: bool) -> Result<()> {
    let FramePasses { frame, scene, targets, .. } = passes;
    targets.sums.reverse();
    let Some(sum) = targets.sums.first() else { return Ok(()) };
    frame.pass("accumulate");
    let (part, margin_px) =
        targets.part.as_ref().map_or((&targets.front.colour, targets.size.margin), |part| (part, 0));
    let earlier = targets.sums.get(1).filter(|_| has_sum);
    let supersample = targets.size.picture.x / sum.size.x;
    let constants = AccumulateConstants { margin_px, supersample, has_earlier: earlier.is_some().into(), ..weights.0 };
    let images = [(BIND_COLOUR, part.view()), (BIND_SECOND_COLOUR, earlier.unwrap_or(part).view())];
    scene.screen.draw_onto(frame, &ACCUMULATE_FRAG, &images, &constants, (Target::new(sum, Load::Discard), area))
}

/// Writes the running sum, divided by its `weight`, into this area of the picture.
pub fn average(passes: &mut FramePasses<'_, '_>, area: vk::Rect2D, weight: u32) -> Result<()> {
    let FramePasses { frame, scene, targets, .. } = passes;
    let Some(sum) = targets.sums.first() else { return Ok(()) };
    frame.pass("average");
    let count = (weight * (targets.size.picture / sum.size).element_product()) as f32;
    let load = if area == rect(UVec2::ZERO, sum.size) { Load::Discard } else { Load::Keep };
    let target = Target::new(&targets.picture, load);
    scene.screen.draw_onto(frame, &AVERAGE_FRAG, &[(BIND_COLOUR, sum.view())], &count, (target, area))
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
        (target, rect(UVec2::ZERO, picture.size)),
    )
}
