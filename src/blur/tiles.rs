//! The passes that `reconstruct` and `layered` share: spread movers over the tiles that they cross, sort the
//! tiles into classes, and draw each class with the cheapest shader that is right for it.

use ash::vk::{self, PipelineBindPoint as BindPoint};
use glam::{UVec2, UVec3};
use gpu_allocator::MemoryLocation;

use super::inputs::Area;
use super::pass::{Passes, Work};
use super::settings::{BlurSettings, Filter, ShutterPosition};
use crate::error::{Error, Result};
use crate::gpu::descriptors::Resource;
use crate::gpu::memory::Buffer;
use crate::gpu::pipeline::{Blend, Graphics, Recipe};
use crate::gpu::shaders::{COMPLEX_VERT, COPY_FRAG, Shader, TILE_VERT, TINT_FRAG, shader_struct};
use crate::gpu::sync::Use;
use crate::shared::{
    BIND_TILES, MOVERS_PER_TILE, SEEDS_PER_SLOT, SLICES_PER_SIDE, SPEC_HAS_HIDDEN_LAYER, SPEC_SHARES_TILES,
    TILE_BORDER, TILE_CLASSES, TILE_COMPLEX, TILE_GROUP_SIDE, TILE_LAYERED, TILE_SHORT, TILE_STILL, TILE_UNIFORM,
};

pub struct TiledFilter {
    pub spread: &'static Shader,
    pub seeds: &'static Shader,
    pub classify: &'static Shader,
    pub uniform_vertex: &'static Shader,
    pub uniform: &'static Shader,
    pub complex: &'static Shader,
    /// The gap between taps in a picture of `BASE_SIDE_PX`, at the default samples.
    pub tap_spacing_px: f32,
    /// Whether uniform tiles blend between pixels however long their streaks are.
    pub always_blends_uniform: bool,
}

const SLICES: u32 = 2 * SLICES_PER_SIDE;

shader_struct! {
    /// Only its size matters to the host.
    struct Tile in LAYERED_CLASSIFY_COMP {
        offers: [[u32; SEEDS_PER_SLOT as usize]; 2 * SLICES as usize],
        seeds: [[[u32; 2]; SEEDS_PER_SLOT as usize]; 2 * SLICES as usize],
        seed_counts: [u32; 2],
        movers: [u32; 2 * MOVERS_PER_TILE as usize],
        longest_offset_px: u32,
        contrast: u32,
        contested: u32,
        contested_cells: u32,
        has_mover: u32,
        farthest_nearness: u32,
        nearest_hidden_mover: u32,
        taps: u32,
        listed: [u32; TILE_CLASSES as usize],
    }
}

/// A shader's array of structs is strided to their alignment, here a `uvec2`'s.
const TILE_BYTES: u64 = size_of::<Tile>().next_multiple_of(8) as u64;
const DRAW_BYTES: u64 = size_of::<vk::DrawIndirectCommand>() as u64;

/// The longer side up to which taps keep their spacing. Beyond it tiles, reach and spacing all grow with the
/// picture, so the cost of a pixel stays the same.
const BASE_SIDE_PX: u32 = 640;
/// `spread.comp` numbers the pixels in and round a tile in seven bits each way.
const LARGEST_TILE_PX: u32 = 64;
/// And it numbers the movers of all tiles in twenty.
const MOST_TILES: u32 = (1 << 20) / MOVERS_PER_TILE;

pub fn record(
    passes: &mut Passes<'_>,
    filter: &TiledFilter,
    mut resources: Vec<(u32, Resource)>,
    settings: &BlurSettings,
    stored: &mut Option<Buffer>,
) -> Result<()> {
    let (device, bytes) = (&passes.setup.device, lay_out(passes, filter, settings)?);
    let usage = vk::BufferUsageFlags::STORAGE_BUFFER
        | vk::BufferUsageFlags::INDIRECT_BUFFER
        | vk::BufferUsageFlags::TRANSFER_DST;
    let (dispatches, draws, target) =
        (dispatches(passes, filter), draws(passes, filter, settings), passes.output_target());
    let recipes = dispatches.iter().map(|(recipe, _)| recipe).chain(draws.iter().map(|(recipe, _)| recipe));
    let recording = match &mut passes.work {
        Work::Record(recording) => recording,
        Work::Rehearse(needs) => {
            needs.pipelines.extend(recipes.cloned());
            needs.tile_bytes = Buffer::unbound(device, "tiles", bytes, usage)?.1.size;
            return Ok(());
        }
    };
    passes.screen.pipelines.build_all(recipes)?;
    let tiles = match stored {
        Some(buffer) => buffer,
        None => stored.insert(Buffer::new(device, "tiles", bytes, usage, MemoryLocation::GpuOnly)?),
    };
    resources.push((BIND_TILES, Resource::Storage(tiles.whole())));
    let set = recording.set(passes.screen, passes.given, &resources)?;

    let (commands, pipelines) = (recording.commands, &mut passes.screen.pipelines);
    (recording.mark)("tiles");
    commands.zero(tiles, Use::COMPUTED.and(Use::DRAWN_FROM), Use::COMPUTED);
    commands.bind_set(BindPoint::COMPUTE, pipelines, 0, set);
    commands.push(pipelines, &passes.constants);
    let last = dispatches.len() - 1;
    for (index, (recipe, groups)) in dispatches.into_iter().enumerate() {
        commands.bind_pipeline(BindPoint::COMPUTE, pipelines.get(&recipe)?);
        commands.dispatch(groups);
        commands.barrier(Use::COMPUTED, if index == last { Use::DRAWN_FROM } else { Use::COMPUTED });
    }

    (recording.mark)("gather");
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
}

/// Fills in the constants that are about tiles, and returns the bytes that they take. That and their size follow from
/// the blur's own size, so a picture may change its rectangle freely.
fn lay_out(passes: &mut Passes<'_>, filter: &TiledFilter, settings: &BlurSettings) -> Result<u64> {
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
    constants.tap_spacing = filter.tap_spacing_px * (side / BASE_SIDE_PX as f32).max(1.0) / density;

    let most_tiles = (count(size) + 2 * constants.guard_tiles).element_product();
    if most_tiles > MOST_TILES {
        return Err(Error::Invalid(format!("a size of {}x{} is more than the tiled filters take", size.x, size.y)));
    }
    Ok(u64::from(TILE_CLASSES) * DRAW_BYTES + u64::from(most_tiles) * TILE_BYTES)
}

/// Each pipeline with its workgroups, in order.
fn dispatches(passes: &Passes<'_>, filter: &TiledFilter) -> Vec<(Recipe, UVec3)> {
    let tile_count = passes.constants.tile_count;
    let with_guard = tile_count + 2 * passes.constants.guard_tiles;
    let groups = |tiles: UVec2| tiles.map(|count| count.div_ceil(TILE_GROUP_SIDE));
    let spread_groups = if passes.is_on(SPEC_SHARES_TILES) { with_guard } else { groups(with_guard) };
    let recipe = |shader: &'static Shader, own: u32| Recipe::Compute(shader, passes.specialization(own));
    let layers = 0..=u32::from(passes.is_on(SPEC_HAS_HIDDEN_LAYER));
    let spreads = layers.clone().map(|layer| (recipe(filter.spread, layer), spread_groups.extend(1)));
    let seeds = layers.map(|layer| (recipe(filter.seeds, layer), groups(tile_count).extend(SLICES)));
    spreads
        .chain(seeds)
        .chain([(recipe(filter.classify, filter.always_blends_uniform.into()), groups(tile_count).extend(1))])
        .collect()
}

/// Each pipeline with the class of tiles that it draws. Still tiles come first, as others are drawn over them.
fn draws(passes: &Passes<'_>, filter: &TiledFilter, settings: &BlurSettings) -> Vec<(Recipe, u32)> {
    let (uniform, complex) = ((filter.uniform_vertex, filter.uniform), (&COMPLEX_VERT, filter.complex));
    let kinds = [
        (TILE_UNIFORM, uniform, true),
        (TILE_BORDER, uniform, passes.constants.has_history != 0),
        (TILE_COMPLEX, complex, true),
        (TILE_LAYERED, complex, passes.is_on(SPEC_HAS_HIDDEN_LAYER)),
    ];
    let classes = (kinds.into_iter().filter(|(.., can_occur)| *can_occur))
        .flat_map(|(kind, shaders, _)| [kind, kind | TILE_SHORT].map(|class| (class, shaders)))
        .filter(|(class, _)| *class != TILE_UNIFORM || !filter.always_blends_uniform);
    let draw = |class: u32, (vertex, fragment): (&'static Shader, &'static Shader), blend: Blend| {
        let desc = Graphics::new(vertex, fragment, vec![(passes.setup.output_format, blend)]);
        (Recipe::Graphics(Graphics { specialization: passes.specialization(class), ..desc }), class)
    };
    let mut draws = vec![draw(TILE_STILL, (&TILE_VERT, &COPY_FRAG), Blend::Replace)];
    draws.extend(classes.clone().map(|(class, shaders)| draw(class, shaders, Blend::Replace)));
    if settings.show_tiles {
        draws.extend(classes.map(|(class, _)| draw(class, (&TILE_VERT, &TINT_FRAG), Blend::Over)));
    }
    draws
}
