//! `stretch`: everything else sharp, and over it sprites that blur themselves.

use super::passes::Passes;
use crate::blur::Filter;
use crate::error::Result;
use crate::gpu::commands::{Load, Target};
use crate::render::geometry::PassKind;
use crate::render::settings::SpriteEffect;

pub fn draw(passes: &mut Passes<'_, '_>) -> Result<()> {
    let (middle, settings) = (passes.middle_of_exposure(), passes.settings);
    passes.draw_colour(PassKind::Backdrop, middle)?;
    let draws = passes.list_draws(&[middle, middle - 1.0])?;
    let has = |effect: SpriteEffect| f32::from([effect, SpriteEffect::Both].contains(&settings.sprite_effect));
    let kind = PassKind::Sprites {
        shutter_frames: passes.shutter_frames as f32,
        longest_step_uv: has(SpriteEffect::Blur) * settings.sprite_step_uv,
        stretch: has(SpriteEffect::Stretch),
    };
    let front = &passes.targets.front;
    let targets = [Target::new(&front.colour, Load::Keep), Target::new(&front.depth, Load::Keep).stored_if(false)];
    passes.geometry(kind, &draws, &targets, &[])?;
    passes.blur(Filter::Off, passes.colour_and_depth())
}
