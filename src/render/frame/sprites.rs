//! `stretch`: draws everything but sprites sharp, then draws the sprites, which blur themselves, on top.

use super::passes::FramePasses;
use crate::blur::Filter;
use crate::error::Result;
use crate::gpu::commands::{Load, Target};
use crate::render::draws::Batch;
use crate::render::geometry::PassKind;
use crate::render::settings::SpriteEffect;

pub fn draw(passes: &mut FramePasses<'_, '_>) -> Result<()> {
    let (middle, settings) = (passes.shutter.middle, passes.settings);
    let mut draws = passes.list_draws(&[middle, middle - 1.0])?;
    let scene = passes.scene.animator.data();
    let is_sprite = |batch: &Batch| scene.materials[scene.primitives[batch.primitive].material].is_sprite;
    let sprites: Vec<Batch> = draws.batches.extract_if(.., |batch| is_sprite(batch)).collect();
    passes.draw_colour(&draws)?;
    draws.batches = sprites;
    let has = |effect: SpriteEffect| f32::from([effect, SpriteEffect::Both].contains(&settings.sprite_effect));
    let kind = PassKind::Sprites {
        shutter_frames: passes.shutter.length as f32,
        longest_step_uv: has(SpriteEffect::Blur) * settings.sprite_step_uv,
        stretch: has(SpriteEffect::Stretch),
    };
    let front = &passes.targets.front;
    let targets = [Target::new(&front.colour, Load::Keep), Target::new(&front.depth, Load::Keep).stored_if(false)];
    passes.geometry(kind, &draws, &targets, &[])?;
    passes.blur(Filter::Off, passes.colour_and_depth())
}
