//! The passes that `reconstruct` and `layered` share. Compute passes find what crosses each tile and sort the tiles
//! into classes. Each class then takes sparse taps with the cheapest shader that is right for it, and a last pass
//! smooths those along the streaks.

use glam::{UVec2, UVec3};

use super::given::{Area, Input};
use super::pass::Passes;
use super::settings::{Filter, ShutterPosition};
use super::steps::{
    Bindings, Buffer, Compute, ComputePipeline, DRAW_BYTES, DrawPipeline, Format, Image, Render, Step, Vertices,
};
use crate::error::{Error, Result};
use crate::host::shaders::{COPY_FRAG, FINDINGS_FRAG, RESOLVE_VERT, SEARCH_VERT, Shader, TILE_VERT, TINT_FRAG};
use crate::shared::{
    BIND_SPARSE, MOVERS_PER_TILE, SHOWS_SCAN, SHOWS_SEEDS, SHOWS_SPREAD, SPEC_HAS_HIDDEN_LAYER, SPEC_SHARES_TILES,
    TILE_BORDER, TILE_CLASSES, TILE_COMPLEX, TILE_GROUP_SIDE, TILE_LAYERED, TILE_SHORT, TILE_STILL, TILE_UNIFORM,
    TILE_WORDS,
};

/// One filter's variants of the shaders, in the order that they run.
pub struct TiledFilter {
    pub scan: &'static Shader,
    pub spread: &'static Shader,
    pub seeds: &'static Shader,
    pub classify: &'static Shader,
    pub uniform_vertex: &'static Shader,
    pub uniform: &'static Shader,
    pub search: &'static Shader,
    pub resolve: &'static Shader,
}

type Draw = (DrawPipeline, Vertices);

const TILE_BYTES: u64 = 4 * TILE_WORDS as u64;

/// The longer side up to which taps keep their spacing. Beyond it tiles, reach and spacing all grow with the
/// picture, so the cost of a pixel stays the same.
const BASE_SIDE_PX: u32 = 640;
/// `scan.comp` has seven bits for each coordinate of a pixel in a tile or on its border.
const LARGEST_TILE_PX: u32 = 64;
/// `spread.comp` has twenty bits to number the movers of all tiles.
const MOST_TILES: u32 = (1 << 20) / MOVERS_PER_TILE;

pub fn plan(passes: &mut Passes<'_>, filter: &TiledFilter, images: &[(u32, Image)]) {
    if !passes.settings.keeps_weights {
        classify(passes, filter, images);
    }
    let format = if passes.settings.blurs_alpha { Format::Rgba32Uint } else { Format::Rg32Uint };
    let sparse = Image::Own(passes.own_image_of_size("sparse taps", format, passes.setup.size));
    let over_tiles = |name: &'static str, images: &[(u32, Image)], target: Image, draws: Vec<Draw>| Render {
        name,
        bindings: bindings(passes, images),
        targets: vec![target],
        clears: false,
        area: passes.picture,
        viewport: Area::whole(passes.picture.end()),
        draws,
    };
    // The resolve reads a little way into still tiles, where nothing is drawn.
    let gather = Render { clears: true, ..over_tiles("gather", images, sparse, gathers(passes, filter)) };
    let with_sparse = [images, &[(BIND_SPARSE, sparse)]].concat();
    let resolve = over_tiles("resolve", &with_sparse, Image::Given(Input::Output), resolves(passes, filter));
    passes.plan.steps.extend([gather, resolve].map(Step::Render));
}

/// The compute passes, which fill the tile buffer.
pub fn classify(passes: &mut Passes<'_>, filter: &TiledFilter, images: &[(u32, Image)]) {
    let pass = Compute { name: "tiles", bindings: bindings(passes, images), dispatches: dispatches(passes, filter) };
    passes.plan.steps.push(Step::Compute(pass));
}

fn bindings(passes: &Passes<'_>, images: &[(u32, Image)]) -> Bindings {
    Bindings { buffer: Some(Buffer::Tiles), ..passes.bindings(images) }
}

/// Fills in the constants that describe the tiles, and the size of their buffer. Both the tile size and the buffer
/// depend only on the blur's own size, so the picture's rectangle can change without reallocating.
pub fn lay_out(passes: &mut Passes<'_>) -> Result<()> {
    let settings = passes.settings;
    let (size, side, constants) = (passes.setup.size, passes.picture.size.max_element() as f32, &mut passes.constants);
    let tile_px = (8 * size.max_element().div_ceil(BASE_SIDE_PX * 3 / 2)).min(LARGEST_TILE_PX);
    let count = |size: UVec2| size.map(|side| side.div_ceil(tile_px));
    (constants.tile_px, constants.tile_count) = (tile_px, count(passes.picture.end()));
    let furthest_px = (side / 4.0).max(16.0);
    let is_centred = settings.filter == Filter::Layered || settings.shutter_position == ShutterPosition::Centre;
    constants.reach_px = furthest_px.min(settings.longest_streak_px() * if is_centred { 0.5 } else { 1.0 });
    constants.guard_px =
        if settings.filter == Filter::Layered { constants.margin_px.min(furthest_px as u32) } else { 0 };
    constants.guard_tiles = constants.guard_px.div_ceil(tile_px);
    let density = settings.samples() as f32 / settings.default_samples() as f32;
    // The resolve helps less as taps close up, so above the default their number rises faster.
    constants.tap_spacing = (side / BASE_SIDE_PX as f32).max(1.0) / (density * density.max(1.0));

    let most_tiles = (count(size) + 2 * constants.guard_tiles).element_product();
    if most_tiles > MOST_TILES {
        return Err(Error::Invalid(format!("a size of {}x{} is more than the tiled filters take", size.x, size.y)));
    }
    passes.plan.tile_bytes = u64::from(TILE_CLASSES) * DRAW_BYTES + u64::from(most_tiles) * TILE_BYTES;
    Ok(())
}

/// Each compute pipeline with its workgroups, in order.
fn dispatches(passes: &Passes<'_>, filter: &TiledFilter) -> Vec<(ComputePipeline, UVec3)> {
    const SIDES: u32 = 2;
    let tile_count = passes.constants.tile_count;
    let with_guard = tile_count + 2 * passes.constants.guard_tiles;
    let groups = |tiles: UVec2| tiles.map(|count| count.div_ceil(TILE_GROUP_SIDE));
    let scan_groups = if passes.is_on(SPEC_SHARES_TILES) { with_guard } else { groups(with_guard) };
    let pipeline =
        |shader: &'static Shader, own: u32| ComputePipeline { shader, specialization: passes.specialization(own) };
    let for_each_layer = [
        (filter.scan, scan_groups.extend(1)),
        (filter.spread, groups(with_guard).extend(SIDES)),
        (filter.seeds, groups(tile_count).extend(SIDES)),
    ];
    let layers = 0..=u32::from(passes.is_on(SPEC_HAS_HIDDEN_LAYER));
    (for_each_layer.into_iter())
        .flat_map(|(shader, groups)| layers.clone().map(move |layer| (pipeline(shader, layer), groups)))
        .chain([(pipeline(filter.classify, 0), groups(tile_count).extend(1))])
        .collect()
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

fn draw(passes: &Passes<'_>, class: u32, [vertex, fragment]: [&'static Shader; 2], blends: bool) -> Draw {
    (DrawPipeline { vertex, fragment, specialization: passes.specialization(class), blends }, Vertices::OfClass(class))
}

fn gathers(passes: &Passes<'_>, filter: &TiledFilter) -> Vec<Draw> {
    let shaders = |class: u32| match class & !TILE_SHORT {
        TILE_UNIFORM | TILE_BORDER => [filter.uniform_vertex, filter.uniform],
        _ => [&SEARCH_VERT, filter.search],
    };
    moving_classes(passes).map(|class| draw(passes, class, shaders(class), false)).collect()
}

/// Still tiles come first, because they are copied in blocks that the others are drawn over.
fn resolves(passes: &Passes<'_>, filter: &TiledFilter) -> Vec<Draw> {
    let mut draws = vec![draw(passes, TILE_STILL, [&TILE_VERT, &COPY_FRAG], false)];
    let mut draw_moving_tiles = |shaders: [&'static Shader; 2], blends: bool| {
        draws.extend(moving_classes(passes).map(|class| draw(passes, class, shaders, blends)));
    };
    if matches!(passes.settings.shown_pass, SHOWS_SCAN | SHOWS_SPREAD | SHOWS_SEEDS) {
        draw_moving_tiles([&TILE_VERT, &COPY_FRAG], false);
        draw_moving_tiles([&TILE_VERT, &FINDINGS_FRAG], true);
    } else {
        draw_moving_tiles([&RESOLVE_VERT, filter.resolve], false);
    }
    if passes.settings.show_tiles {
        draw_moving_tiles([&TILE_VERT, &TINT_FRAG], true);
    }
    draws
}
