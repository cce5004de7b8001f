//! The passes that `reconstruct` and `layered` share. Compute passes find what crosses each tile and sort the tiles
//! into classes. Each class then takes sparse taps with the cheapest shader that is right for it, and a last pass
//! smooths those along the streaks.

use ash::vk::{self, PipelineBindPoint as BindPoint};
use glam::{UVec2, UVec3};
use gpu_allocator::MemoryLocation;

use super::inputs::Area;
use super::pass::{Passes, Work};
use super::settings::{BlurSettings, Filter, ShutterPosition};
use super::storage::Storage;
use crate::error::{Error, Result};
use crate::gpu::commands::{Load, Target};
use crate::gpu::descriptors::Resource;
use crate::gpu::memory::Buffer;
use crate::gpu::pipeline::{Blend, Graphics, Recipe};
use crate::gpu::shaders::{COPY_FRAG, FINDINGS_FRAG, RESOLVE_VERT, SEARCH_VERT, Shader, TILE_VERT, TINT_FRAG};
use crate::gpu::sync::Use;
use crate::shared::{
    BIND_SPARSE, BIND_TILES, MOVERS_PER_TILE, SHOWS_SCAN, SHOWS_SEEDS, SHOWS_SPREAD, SPEC_HAS_HIDDEN_LAYER,
    SPEC_SHARES_TILES, TILE_BORDER, TILE_CLASSES, TILE_COMPLEX, TILE_GROUP_SIDE, TILE_LAYERED, TILE_SHORT, TILE_STILL,
    TILE_UNIFORM, TILE_WORDS,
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

/// A pipeline, and the class of tiles that it draws.
type Draw = (Recipe, u32);

const TILE_BYTES: u64 = 4 * TILE_WORDS as u64;
const DRAW_BYTES: u64 = size_of::<vk::DrawIndirectCommand>() as u64;

/// The longer side up to which taps keep their spacing. Beyond it tiles, reach and spacing all grow with the
/// picture, so the cost of a pixel stays the same.
const BASE_SIDE_PX: u32 = 640;
/// `scan.comp` has seven bits for each coordinate of a pixel in a tile or on its border.
const LARGEST_TILE_PX: u32 = 64;
/// `spread.comp` has twenty bits to number the movers of all tiles.
const MOST_TILES: u32 = (1 << 20) / MOVERS_PER_TILE;

pub fn record(
    passes: &mut Passes<'_>,
    filter: &TiledFilter,
    mut resources: Vec<(u32, Resource)>,
    settings: &BlurSettings,
    storage: &mut Storage,
) -> Result<()> {
    let (device, bytes) = (&passes.setup.device, lay_out(passes, settings)?);
    let usage = vk::BufferUsageFlags::STORAGE_BUFFER
        | vk::BufferUsageFlags::INDIRECT_BUFFER
        | vk::BufferUsageFlags::TRANSFER_DST;
    let format = if settings.blurs_alpha { vk::Format::R32G32B32A32_UINT } else { vk::Format::R32G32_UINT };
    let stored = &mut storage.sparse[usize::from(settings.blurs_alpha)];
    let mut sparse = passes.own_image_of_size(stored, "sparse taps", format, passes.setup.size)?;
    // The resolve reads a little way into still tiles, where nothing is drawn.
    sparse.load = Load::Clear(0.0);
    let (dispatches, output) = (dispatches(passes, filter), passes.output_target());
    let (gathers, resolves) = (gathers(passes, filter, format), resolves(passes, filter, settings));
    let draws = gathers.iter().chain(&resolves);
    let recipes = dispatches.iter().map(|(recipe, _)| recipe).chain(draws.map(|(recipe, _)| recipe));
    let recording = match &mut passes.work {
        Work::Record(recording) => recording,
        Work::Rehearse(needs) => {
            needs.pipelines.extend(recipes.cloned());
            needs.tile_bytes = Buffer::unbound(device, "tiles", bytes, usage)?.1.size;
            return Ok(());
        }
    };
    passes.screen.pipelines.build_all(recipes)?;
    let tiles = match &mut storage.tiles {
        Some(buffer) => buffer,
        stored => stored.insert(Buffer::new(device, "tiles", bytes, usage, MemoryLocation::GpuOnly)?),
    };
    resources.push((BIND_TILES, Resource::Storage(tiles.whole())));
    let inputs = recording.set(passes.screen, passes.given, &resources)?;
    resources.push((BIND_SPARSE, passes.screen.nearest(sparse.view)));
    let with_sparse = recording.set(passes.screen, passes.given, &resources)?;

    let (commands, pipelines) = (recording.commands, &mut passes.screen.pipelines);
    if !settings.keeps_weights {
        (recording.mark)("tiles");
        commands.zero(tiles, Use::COMPUTED.and(Use::DRAWN_FROM), Use::COMPUTED);
        commands.bind_set(BindPoint::COMPUTE, pipelines, 0, inputs);
        commands.push(pipelines, &passes.constants);
        let last = dispatches.len() - 1;
        for (index, (recipe, groups)) in dispatches.into_iter().enumerate() {
            commands.bind_pipeline(BindPoint::COMPUTE, pipelines.get(&recipe)?);
            commands.dispatch(groups);
            commands.barrier(Use::COMPUTED, if index == last { Use::DRAWN_FROM } else { Use::COMPUTED });
        }
    }

    let mut draw_tiles = |name: &'static str, target: Target, set: vk::DescriptorSet, draws: Vec<Draw>| {
        (recording.mark)(name);
        commands.render(&[target], passes.picture.rect(), || {
            commands.viewport(Area::whole(passes.picture.end()).rect());
            commands.bind_set(BindPoint::GRAPHICS, pipelines, 0, set);
            for (recipe, class) in draws {
                commands.bind_pipeline(BindPoint::GRAPHICS, pipelines.get(&recipe)?);
                commands.push(pipelines, &passes.constants);
                commands.draw_indirect(tiles, u64::from(class) * DRAW_BYTES);
            }
            Ok(())
        })
    };
    draw_tiles("gather", sparse, inputs, gathers)?;
    draw_tiles("resolve", output, with_sparse, resolves)
}

/// Fills in the constants that describe the tiles, and returns the size of their buffer. Both the tile size and the
/// buffer depend only on the blur's own size, so the picture's rectangle can change without reallocating.
fn lay_out(passes: &mut Passes<'_>, settings: &BlurSettings) -> Result<u64> {
    let (size, side, constants) = (passes.setup.size, passes.picture.size.max_element() as f32, &mut passes.constants);
    let tile_px = (8 * size.max_element().div_ceil(BASE_SIDE_PX * 3 / 2)).min(LARGEST_TILE_PX);
    let count = |size: UVec2| size.map(|side| side.div_ceil(tile_px));
    (constants.tile_px, constants.tile_count) = (tile_px, count(passes.picture.end()));
    let furthest_px = (side / 4.0).max(16.0);
    let is_centred = settings.filter == Filter::Layered || settings.shutter_position == ShutterPosition::Centre;
    constants.reach_px = furthest_px.min(settings.longest_streak_px() * if is_centred { 0.5 } else { 1.0 });
    constants.guard_px = constants.guard_px.min(furthest_px as u32);
    constants.guard_tiles = constants.guard_px.div_ceil(tile_px);
    let density = settings.samples() as f32 / settings.default_samples() as f32;
    // The resolve helps less as taps close up, so above the default their number rises faster.
    constants.tap_spacing = (side / BASE_SIDE_PX as f32).max(1.0) / (density * density.max(1.0));

    let most_tiles = (count(size) + 2 * constants.guard_tiles).element_product();
    if most_tiles > MOST_TILES {
        return Err(Error::Invalid(format!("a size of {}x{} is more than the tiled filters take", size.x, size.y)));
    }
    Ok(u64::from(TILE_CLASSES) * DRAW_BYTES + u64::from(most_tiles) * TILE_BYTES)
}

/// Each compute pipeline with its workgroups, in order.
fn dispatches(passes: &Passes<'_>, filter: &TiledFilter) -> Vec<(Recipe, UVec3)> {
    const SIDES: u32 = 2;
    let tile_count = passes.constants.tile_count;
    let with_guard = tile_count + 2 * passes.constants.guard_tiles;
    let groups = |tiles: UVec2| tiles.map(|count| count.div_ceil(TILE_GROUP_SIDE));
    let scan_groups = if passes.is_on(SPEC_SHARES_TILES) { with_guard } else { groups(with_guard) };
    let recipe = |shader: &'static Shader, own: u32| Recipe::Compute(shader, passes.specialization(own));
    let for_each_layer = [
        (filter.scan, scan_groups.extend(1)),
        (filter.spread, groups(with_guard).extend(SIDES)),
        (filter.seeds, groups(tile_count).extend(SIDES)),
    ];
    let layers = 0..=u32::from(passes.is_on(SPEC_HAS_HIDDEN_LAYER));
    (for_each_layer.into_iter())
        .flat_map(|(shader, groups)| layers.clone().map(move |layer| (recipe(shader, layer), groups)))
        .chain([(recipe(filter.classify, 0), groups(tile_count).extend(1))])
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

fn draw(passes: &Passes<'_>, class: u32, shaders: [&'static Shader; 2], target: (vk::Format, Blend)) -> Draw {
    let desc = Graphics::new(shaders[0], shaders[1], vec![target]);
    (Recipe::Graphics(Graphics { specialization: passes.specialization(class), ..desc }), class)
}

fn gathers(passes: &Passes<'_>, filter: &TiledFilter, format: vk::Format) -> Vec<Draw> {
    let shaders = |class: u32| match class & !TILE_SHORT {
        TILE_UNIFORM | TILE_BORDER => [filter.uniform_vertex, filter.uniform],
        _ => [&SEARCH_VERT, filter.search],
    };
    moving_classes(passes).map(|class| draw(passes, class, shaders(class), (format, Blend::Replace))).collect()
}

/// Still tiles come first, because they are copied in blocks that the others are drawn over.
fn resolves(passes: &Passes<'_>, filter: &TiledFilter, settings: &BlurSettings) -> Vec<Draw> {
    let onto_output = |class: u32, shaders: [&'static Shader; 2], blend: Blend| {
        draw(passes, class, shaders, (passes.setup.output_format, blend))
    };
    let mut draws = vec![onto_output(TILE_STILL, [&TILE_VERT, &COPY_FRAG], Blend::Replace)];
    let mut draw_moving_tiles = |shaders: [&'static Shader; 2], blend: Blend| {
        draws.extend(moving_classes(passes).map(|class| onto_output(class, shaders, blend)));
    };
    if matches!(settings.shown_pass, SHOWS_SCAN | SHOWS_SPREAD | SHOWS_SEEDS) {
        draw_moving_tiles([&TILE_VERT, &COPY_FRAG], Blend::Replace);
        draw_moving_tiles([&TILE_VERT, &FINDINGS_FRAG], Blend::Over);
    } else {
        draw_moving_tiles([&RESOLVE_VERT, filter.resolve], Blend::Replace);
    }
    if settings.show_tiles {
        draw_moving_tiles([&TILE_VERT, &TINT_FRAG], Blend::Over);
    }
    draws
}
