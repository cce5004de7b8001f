//! `reconstruct` at a reduced size. One pass makes small images of the caller's, which are also the next frame's
//! history. The tiled search finds the long streaks in those. A last pass blurs slow motion at full size, and lays the
//! streaks over it.

use glam::{UVec2, Vec2};

use crate::constants::{
    ADAPTS_ANTIALIASED, BIND_COLOUR, BIND_DEPTH, BIND_MEMBERS, BIND_STREAKS, BIND_VELOCITY, HAS_EDGES, HAS_SLOW_PIXELS,
    HAS_STREAKS, TILE_COMPOSED,
};
use crate::given::{Area, Input};
use crate::history::History;
use crate::pass::{BlurConstants, Pass, Passes, Sources, bindings_with};
use crate::shaders::Shader;
use crate::steps::{Bindings, Buffer, Format, Image, Render, Step};
use crate::{adapt, reconstruct, tiles};

pub fn plan(passes: &mut Passes<'_>, sources: &Sources, history: &mut History, previous_render_size: UVec2) {
    let (small, members) = reduce(passes, sources, previous_render_size);
    let streaks = tiles::packed_image(passes, "streaks");
    reconstruct::with_history(passes, &small, history, |passes, images| {
        let with_sparse = tiles::gather(passes, &reconstruct::FILTER, images);
        let draws = tiles::on_moving_tiles(passes, [Shader::ResolveVert, Shader::ResolveStreaksFrag], false);
        let resolve = Render { clears: true, ..tiles::over_tiles(passes, "resolve", &with_sparse, streaks, draws) };
        passes.plan.steps.push(Step::Render(resolve));
    });
    let images = [
        (BIND_COLOUR, sources.colour),
        (BIND_DEPTH, small.depth),
        (BIND_VELOCITY, small.velocity),
        (BIND_MEMBERS, members),
        (BIND_STREAKS, streaks),
    ];
    compose(passes, &images);
}

/// Does the work of the adapting pass, the edge pass and the copies for history. Returns the small images, and the one
/// that says which of a block's pixels show its surface.
fn reduce(passes: &mut Passes<'_>, sources: &Sources, previous_render_size: UVec2) -> (Sources, Image) {
    let targets @ [motion, _, colour, _] = [
        passes.own_image("reduced motion", Format::Rg16Float),
        passes.own_image("reduced depth", Format::R32Float),
        passes.own_image("reduced colour", Format::Rgba16Float),
        passes.own_image("members", Format::Rg16Float),
    ];
    let previous_velocity = Some(passes.set_aside(motion, "previous reduced motion"));
    let previous_colour = Some(passes.set_aside(colour, "previous reduced colour"));

    let constants = adapt::constants(passes, previous_render_size);
    let (images, options) = adapt::inputs(passes, sources, Some((BIND_VELOCITY, sources.velocity)), &constants);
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

fn compose(passes: &mut Passes<'_>, images: &[(u32, Image)]) {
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
    let contents = [HAS_SLOW_PIXELS, HAS_STREAKS, HAS_SLOW_PIXELS | HAS_STREAKS];
    let classes = contents.into_iter().flat_map(|has| [has, has | HAS_EDGES]).map(|has| TILE_COMPOSED + has);
    let mut draws = vec![tiles::copy_still_tiles(passes)];
    draws.extend(classes.map(|class| tiles::draw(passes, class, [Shader::TileVert, Shader::ComposeFrag], false)));
    draws.extend(tiles::tints(passes));
    passes.plan.steps.push(Step::Render(Render {
        name: "compose",
        bindings: Bindings { buffer: Some(Buffer::Tiles), ..bindings_with(images, &constants) },
        targets: vec![Image::Given(Input::Output)],
        clears: false,
        area: picture,
        viewport: Area::whole(picture.end()),
        draws,
    }));
}
