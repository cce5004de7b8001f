//! `reconstruct` at a reduced size. One pass makes small images of the caller's, which are also the next frame's
//! history. The tiled search finds the long streaks in those. A last pass blurs slow motion at full size, and lays the
//! streaks over it.

use glam::Vec2;

use crate::adapt::Before;
use crate::constants::{
    ADAPTS_ANTIALIASED, BIND_COLOUR, BIND_DEPTH, BIND_MEMBERS, BIND_STREAK_ALPHA, BIND_STREAKS, BIND_VELOCITY,
    HAS_EDGES, HAS_SLOW_PIXELS, HAS_STREAKS, TILE_COMPOSED,
};
use crate::given::{Area, Input};
use crate::history::History;
use crate::pass::{BlurConstants, Pass, Passes, Sources, bindings_with};
use crate::shaders::Shader;
use crate::steps::{Bindings, Buffer, Format, Image, Render, Step};
use crate::tiles::Draw;
use crate::{adapt, jumps, reconstruct, tiles};

pub fn plan(passes: &mut Passes<'_>, sources: &Sources, history: &mut History, before: Before) {
    let (small, members) = reduce(passes, sources, before);
    let mut streaks = vec![(BIND_STREAKS, Image::Own(passes.own_image("streaks", Format::Rgba16Float)))];
    let mut shader = Shader::ResolveStreaksFrag;
    if passes.settings.blurs_alpha {
        streaks.push((BIND_STREAK_ALPHA, Image::Own(passes.own_image("streak alpha", Format::Rg16Float))));
        shader = Shader::ResolveStreaksAlphaFrag;
    }
    reconstruct::with_history(passes, &small, history, |passes, images| {
        let with_sparse = tiles::gather(passes, &reconstruct::FILTER, images);
        let draws = tiles::on_moving_tiles(passes, [Shader::ResolveVert, shader], false);
        let resolve = tiles::over_tiles(passes, "resolve", &with_sparse, streaks[0].1, draws);
        let targets = streaks.iter().map(|(_, image)| *image).collect();
        passes.plan.steps.push(Step::Render(Render { clears: true, targets, ..resolve }));
    });
    let small_images =
        [&streaks[..], &[(BIND_DEPTH, small.depth), (BIND_VELOCITY, small.velocity), (BIND_MEMBERS, members)]].concat();
    compose(passes, sources.colour, &small_images);
}

/// Does the work of the adapting pass, the edge pass and the copies for history. Returns the small images, and the one
/// that says which of a block's pixels show its surface.
fn reduce(passes: &mut Passes<'_>, sources: &Sources, before: Before) -> (Sources, Image) {
    let targets @ [motion, depth, colour, members] = [
        passes.own_image("reduced motion", Format::Rg16Float),
        passes.own_image("reduced depth", Format::R32Float),
        passes.own_image("reduced colour", Format::Rgba16Float),
        passes.own_image("members", adapt::with_notes(passes.settings)),
    ];
    let previous_velocity = Some(passes.set_aside(motion, "previous reduced motion"));
    let previous_colour = Some(passes.set_aside(colour, "previous reduced colour"));

    let constants = adapt::constants(passes, before);
    let (mut images, options) = adapt::inputs(passes, sources, Some((BIND_VELOCITY, sources.velocity)), &constants);
    if passes.settings.guess_jumps {
        let previous_notes = passes.set_aside(members, "previous members");
        images.extend(jumps::plan(passes, &constants, previous_notes, depth));
    }
    let shaders = [
        Shader::ReduceFrag,
        Shader::ReduceDepthSamplesFrag,
        Shader::ReduceVelocitySamplesFrag,
        Shader::ReduceSamplesFrag,
    ];
    let shader = shaders[adapt::samples(passes, options)];
    let own = options | if passes.settings.antialiased { ADAPTS_ANTIALIASED } else { 0 };
    passes.draw_own(&Pass { name: "reduce", shader, images: &images, own }, &constants, &targets);

    // The motion is stored in the picture's own pixels.
    passes.constants.px_from_velocity = Vec2::splat(1.0 / passes.reduction as f32);
    let [velocity, depth, colour, members] = targets.map(Image::Own);
    (Sources { colour, depth, velocity, previous_colour, previous_velocity, ..*sources }, members)
}

fn compose(passes: &mut Passes<'_>, mut colour: Image, small_images: &[(u32, Image)]) {
    let is_in_place = passes.given.extras.is_in_place;
    // In place, streaks are blended over the picture, unless they need alpha for themselves. The other tiles have to
    // read the picture, and so need a copy of it.
    let is_blended = |has: &u32| is_in_place && !passes.settings.blurs_alpha && has & HAS_SLOW_PIXELS == 0;
    let contents = [HAS_SLOW_PIXELS, HAS_STREAKS, HAS_SLOW_PIXELS | HAS_STREAKS].map(|has| [has, has | HAS_EDGES]);
    let (blended, reading): (Vec<u32>, Vec<u32>) = contents.into_iter().flatten().partition(is_blended);
    if is_in_place {
        let copy = Image::Own(passes.own_image_of_size("copied colour", Format::Rgba16Float, passes.setup.size));
        let draws = on_tiles(passes, &reading, [Shader::GrownTileVert, Shader::CopyFrag], false);
        draw_at_full_size(passes, "copy colour", &[(BIND_COLOUR, colour)], copy, draws);
        colour = copy;
    }
    let mut draws = Vec::from_iter(tiles::copy_still_tiles(passes));
    draws.extend(on_tiles(passes, &reading, [Shader::TileVert, Shader::ComposeFrag], false));
    draws.extend(on_tiles(passes, &blended, [Shader::TileVert, Shader::ComposeOverFrag], true));
    draws.extend(tiles::tints(passes));
    let images = [&[(BIND_COLOUR, colour)], small_images].concat();
    draw_at_full_size(passes, "compose", &images, Image::Given(Input::Output), draws);
}

fn on_tiles(passes: &Passes<'_>, contents: &[u32], shaders: [Shader; 2], blends: bool) -> Vec<Draw> {
    contents.iter().map(|has| tiles::draw(passes, TILE_COMPOSED + has, shaders, blends)).collect()
}

fn draw_at_full_size(
    passes: &mut Passes<'_>,
    name: &'static str,
    images: &[(u32, Image)],
    target: Image,
    draws: Vec<Draw>,
) {
    let (picture, small) = (passes.given.picture(passes.setup.size), passes.constants);
    let constants = BlurConstants {
        corner_px: picture.corner.as_ivec2(),
        end_px: picture.end().as_ivec2(),
        margin_px: passes.given.margin,
        px_from_velocity: Vec2::ONE,
        tile_px: small.tile_px * passes.reduction,
        reach_px: small.reach_px * passes.reduction as f32,
        ..small
    };
    passes.plan.steps.push(Step::Render(Render {
        name,
        bindings: Bindings { buffer: Some(Buffer::Tiles), ..bindings_with(images, &constants) },
        targets: vec![target],
        clears: false,
        area: picture,
        viewport: Area::whole(picture.end()),
        draws,
    }));
}
