//! `layered`: draws and blurs the front layer with its paths and the hidden layer behind it, then each translucent
//! layer.

use ash::vk;
use glam::DVec2;

use super::compose;
use super::passes::FramePasses;
use crate::blur::{Filter, HiddenLayer, Inputs};
use crate::error::Result;
use crate::gpu::commands::{Load, Target};
use crate::gpu::constants::{BIND_BLURRED, BIND_FRONT_DEPTH, BIND_FRONT_PATH};
use crate::gpu::pipeline::Blend;
use crate::render::draws::DrawList;
use crate::render::geometry::PassKind;
use crate::render::gpu_scene::GpuScene;
use crate::render::sweep::Sweep;
use crate::render::targets::Targets;

/// Draws the part of the exposure that lies between two shares of its light. The filter weighs a path's instants
/// equally, so spacing them evenly in light gives the shutter its curve.
pub fn draw(passes: &mut FramePasses<'_, '_>, [from, to]: [f64; 2]) -> Result<()> {
    let time_of = |share: f64| passes.shutter.time_of(from + share * (to - from));
    let instants = [0.5, 0.0, 0.25, 0.75, 1.0].map(time_of);
    let sweep = Sweep::new(&passes.scene.animator, &passes.span, time_of, passes.settings);
    let draws = passes.list_draws_with(&instants, DVec2::ZERO, sweep)?;
    let Some(paths) = passes.targets.front.paths.as_ref().filter(|_| draws.anything_moves()) else {
        let still = passes.list_draws(&instants[..1])?;
        passes.draw_colour(&still)?;
        return passes.blur(Filter::Off, passes.colour_and_depth());
    };
    let paths = Target::new(paths, Load::Discard);
    passes.draw_colour_and_motion(&draws, paths)?;
    let mut inputs = passes.colour_and_depth();
    inputs.paths = Some(paths.view);
    let hidden = draw_hidden_layer(passes, &draws, paths.view)?;
    let has_followed_shadows = draws.sweep.as_ref().is_some_and(|sweep| sweep.floor.is_some());
    if has_followed_shadows {
        blur_and_shade_floor(passes, &draws, Inputs { hidden, ..inputs })?;
    } else {
        passes.blur(Filter::Layered, Inputs { hidden, ..inputs })?;
    }
    (0..draws.translucent_layer_count)
        .try_for_each(|translucent_layer| draw_translucent_layer(passes, &draws, translucent_layer, inputs))
}

/// Blurs the picture, and then lays on its floor the shadows of what the camera follows.
fn blur_and_shade_floor(passes: &mut FramePasses<'_, '_>, draws: &DrawList, inputs: Inputs) -> Result<()> {
    let settings = (&changed!(passes.blur_settings(), blurs_alpha = true), passes.settings.view.extras());
    let FramePasses { frame, scene, targets, blur, lighting, .. } = passes;
    let GpuScene { assets, geometry, screen, .. } = &mut **scene;
    let spare = targets.spare()?;
    super::passes::record_blur(frame, blur, inputs, settings, spare)?;
    let resources = [&lighting.resources[..], &[(BIND_BLURRED, screen.nearest(spare.view()))]].concat();
    geometry.shade_floor(frame, assets, draws, (lighting.kinds, &resources), targets.blurred())
}

/// `None` if nothing can be uncovered.
fn draw_hidden_layer(
    passes: &mut FramePasses<'_, '_>,
    draws: &DrawList,
    front_paths: vk::ImageView,
) -> Result<Option<HiddenLayer>> {
    let Some(hidden) = passes.targets.hidden.as_ref().filter(|_| !draws.parallax.is_empty()) else { return Ok(None) };
    let views =
        hidden.paths.as_ref().map(|paths| HiddenLayer::new(hidden.colour.view(), hidden.depth.view(), paths.view()));
    let front = [(BIND_FRONT_DEPTH, passes.targets.front.depth.view()), (BIND_FRONT_PATH, front_paths)];
    let front = front.map(|(binding, view)| (binding, passes.scene.screen.nearest(view)));
    let kind = PassKind::Hidden { is_antialiased: passes.settings.antialias };
    passes.geometry(kind, draws, &hidden.hidden_targets(), &front).map(|()| views)
}

/// Draws, blurs and composites one translucent layer. It reuses the front and hidden colour targets, which are free by
/// now. The front depth and paths are kept, so that opaque objects occlude the layer as they move.
fn draw_translucent_layer(
    passes: &mut FramePasses<'_, '_>,
    draws: &DrawList,
    translucent_layer: u32,
    inputs: Inputs,
) -> Result<()> {
    let scene = passes.scene.animator.data();
    let mut own = draws.batches.iter().filter(|batch| batch.translucent_layer == Some(translucent_layer));
    let tints = own.any(|batch| draws.pose.material(scene, scene.primitives[batch.primitive].material).tints());
    let Targets { front, hidden: Some(hidden), .. } = &*passes.targets else { return Ok(()) };
    let [light, tint] =
        [(front, 0.0), (hidden, 1.0)].map(|(layer, empty)| Target::new(&layer.colour, Load::Clear(empty)));
    let kept: Vec<Target> =
        front.paths.iter().chain([&front.depth]).map(|image| Target::new(image, Load::Keep)).collect();
    if tints {
        passes.geometry(PassKind::TranslucentLayerTint(translucent_layer), draws, &[tint, kept[1]], &[])?;
    }
    passes.geometry(PassKind::TranslucentLayer(translucent_layer), draws, &[light, kept[0], kept[1]], &[])?;
    if tints {
        blur_and_composite(passes, Inputs { colour: tint.view, ..inputs }, Blend::Tint, false)?;
    }
    blur_and_composite(passes, Inputs { colour: light.view, ..inputs }, Blend::Over, !tints)
}

fn blur_and_composite(passes: &mut FramePasses<'_, '_>, inputs: Inputs, blend: Blend, has_alpha: bool) -> Result<()> {
    let settings = (&changed!(passes.blur_settings(), blurs_alpha = has_alpha, show_tiles = false), Default::default());
    let FramePasses { frame, scene, targets, blur, .. } = passes;
    let translucent_layer = targets.spare()?;
    super::passes::record_blur(frame, blur, inputs, settings, translucent_layer)?;
    compose::composite(frame, &mut scene.screen, translucent_layer, targets.blurred(), blend, has_alpha)
}
