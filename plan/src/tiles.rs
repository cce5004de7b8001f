//! The passes that `reconstruct` and `layered` share. Compute passes find what crosses each tile and sort the tiles
//! into classes. Each class then takes sparse taps with the cheapest shader that is right for it, and a last pass
//! smooths those along the streaks.

use glam::{UVec2, UVec3};

use crate::constants::{
    BIND_SPARSE, SHOWS_SCAN, SHOWS_SEEDS, SHOWS_SPREAD, SPEC_HAS_HIDDEN_LAYER, SPEC_SHARES_TILES, TILE_BORDER,
    TILE_COMPLEX, TILE_GROUP_SIDE, TILE_LAYERED, TILE_SHORT, TILE_STILL, TILE_UNIFORM,
};
use crate::given::{Area, Input};
use crate::pass::Passes;
use crate::shaders::Shader;
use crate::steps::{Bindings, Buffer, Compute, ComputePipeline, DrawPipeline, Format, Image, Render, Step, Vertices};

/// One filter's variants of the shaders, in the order that they run.
pub struct TiledFilter {
    pub scan: Shader,
    /// It runs twice. True paths need none.
    pub turns: Option<Shader>,
    pub spread: Shader,
    pub seeds: Shader,
    pub classify: Shader,
    pub uniform_vertex: Shader,
    pub uniform: Shader,
    pub search: Shader,
    pub resolve: Shader,
}

pub type Draw = (DrawPipeline, Vertices);

pub fn plan(passes: &mut Passes<'_>, filter: &TiledFilter, images: &[(u32, Image)]) {
    let with_sparse = gather(passes, filter, images);
    let mut draws = Vec::from_iter(copy_still_tiles(passes));
    if matches!(passes.given.extras.shown_pass, SHOWS_SCAN | SHOWS_SPREAD | SHOWS_SEEDS) {
        draws.extend(on_moving_tiles(passes, [Shader::TileVert, Shader::CopyFrag], false));
        draws.extend(on_moving_tiles(passes, [Shader::TileVert, Shader::FindingsFrag], true));
    } else {
        draws.extend(on_moving_tiles(passes, [Shader::ResolveVert, filter.resolve], false));
    }
    draws.extend(tints(passes));
    let resolve = over_tiles(passes, "resolve", &with_sparse, Image::Given(Input::Output), draws);
    passes.plan.steps.push(Step::Render(resolve));
}

/// All passes before the resolve. Returns the images that it reads.
pub fn gather(passes: &mut Passes<'_>, filter: &TiledFilter, images: &[(u32, Image)]) -> Vec<(u32, Image)> {
    if !passes.given.extras.keeps_weights {
        classify(passes, filter, images);
    }
    let sparse = packed_image(passes, "sparse taps");
    // The resolve reads a little way into still tiles, where nothing is drawn.
    let gather = Render { clears: true, ..over_tiles(passes, "gather", images, sparse, gathers(passes, filter)) };
    passes.plan.steps.push(Step::Render(gather));
    [images, &[(BIND_SPARSE, sparse)]].concat()
}

/// For a colour with its coverage and some flags.
fn packed_image(passes: &mut Passes<'_>, name: &'static str) -> Image {
    let format = if passes.settings.blurs_alpha { Format::Rgba32Uint } else { Format::Rg32Uint };
    Image::Own(passes.own_image_of_size(name, format, passes.size))
}

pub fn over_tiles(
    passes: &Passes<'_>,
    name: &'static str,
    images: &[(u32, Image)],
    target: Image,
    draws: Vec<Draw>,
) -> Render {
    let (bindings, area, viewport) = (bindings(passes, images), passes.picture, Area::whole(passes.picture.end()));
    Render { name, bindings, targets: vec![target], clears: false, area, viewport, draws }
}

/// The compute passes, which fill the tile buffer.
pub fn classify(passes: &mut Passes<'_>, filter: &TiledFilter, images: &[(u32, Image)]) {
    let pass = Compute { name: "tiles", bindings: bindings(passes, images), dispatches: dispatches(passes, filter) };
    passes.plan.steps.push(Step::Compute(pass));
}

fn bindings(passes: &Passes<'_>, images: &[(u32, Image)]) -> Bindings {
    Bindings { buffer: Some(Buffer::Tiles), ..passes.bindings(images) }
}

/// Each compute pipeline with its workgroups, in order.
fn dispatches(passes: &Passes<'_>, filter: &TiledFilter) -> Vec<(ComputePipeline, UVec3)> {
    const SIDES: u32 = 2;
    let tile_count = passes.constants.tile_count;
    let with_guard = tile_count + 2 * passes.constants.guard_tiles;
    let groups = |tiles: UVec2| tiles.map(|count| count.div_ceil(TILE_GROUP_SIDE));
    let scan_groups = if passes.is_on(SPEC_SHARES_TILES) { with_guard } else { groups(with_guard) };
    let pipeline = |shader: Shader, own: u32| ComputePipeline { shader, specialization: passes.specialization(own) };
    let layers = 1 + u32::from(passes.is_on(SPEC_HAS_HIDDEN_LAYER));
    // Each shader, its workgroups, and how many times it runs. `SPEC_OWN` counts those.
    let stages = [
        (Some(filter.scan), scan_groups.extend(1), layers),
        (filter.turns, groups(tile_count).extend(1), 2),
        (Some(filter.spread), groups(with_guard).extend(SIDES), layers),
        (Some(filter.seeds), groups(tile_count).extend(SIDES), layers),
        (Some(filter.classify), groups(tile_count).extend(1), 1),
    ];
    let runs = |(shader, groups, times): (Option<Shader>, UVec3, u32)| {
        (0..times).filter_map(move |nth| Some((pipeline(shader?, nth), groups)))
    };
    stages.into_iter().flat_map(runs).collect()
}

/// The classes of moving tiles that can occur in this frame.
fn moving_classes(passes: &Passes<'_>) -> impl Iterator<Item = u32> {
    let kinds = [
        (TILE_UNIFORM, true),
        (TILE_BORDER, passes.constants.has_history != 0),
        (TILE_COMPLEX, true),
        (TILE_LAYERED, passes.is_on(SPEC_HAS_HIDDEN_LAYER)),
    ];
    kinds.into_iter().filter(|(_, can_occur)| *can_occur).flat_map(|(kind, _)| [kind, kind | TILE_SHORT])
}

pub fn draw(passes: &Passes<'_>, class: u32, [vertex, fragment]: [Shader; 2], blends: bool) -> Draw {
    (DrawPipeline { vertex, fragment, specialization: passes.specialization(class), blends }, Vertices::OfClass(class))
}

fn gathers(passes: &Passes<'_>, filter: &TiledFilter) -> Vec<Draw> {
    let shaders = |class: u32| match class & !TILE_SHORT {
        TILE_UNIFORM | TILE_BORDER => [filter.uniform_vertex, filter.uniform],
        _ => [Shader::SearchVert, filter.search],
    };
    moving_classes(passes).map(|class| draw(passes, class, shaders(class), false)).collect()
}

/// This comes first, because still tiles are copied in blocks that the others are drawn over.
pub fn copy_still_tiles(passes: &Passes<'_>) -> Option<Draw> {
    (!passes.given.extras.is_in_place).then(|| draw(passes, TILE_STILL, [Shader::TileVert, Shader::CopyFrag], false))
}

pub fn on_moving_tiles(passes: &Passes<'_>, shaders: [Shader; 2], blends: bool) -> Vec<Draw> {
    moving_classes(passes).map(|class| draw(passes, class, shaders, blends)).collect()
}

pub fn tints(passes: &Passes<'_>) -> Vec<Draw> {
    let shaders = [Shader::TileVert, Shader::TintFrag];
    if passes.settings.show_tiles { on_moving_tiles(passes, shaders, true) } else { Vec::new() }
}
