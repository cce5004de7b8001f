//! The passes that `reconstruct` and `layered` share: spread movers over the tiles that they cross, sort the
//! tiles into classes, and draw each class with the cheapest shader that is right for it.

use ash::vk::{self, PipelineBindPoint as BindPoint};
use glam::{UVec2, UVec3};
use gpu_allocator::MemoryLocation;

use super::pass::Passes;
use super::settings::BlurSettings;
use crate::error::Result;
use crate::gpu::descriptors::Resource;
use crate::gpu::memory::{Buffer, rect};
use crate::gpu::pipeline::{Blend, Graphics};
use crate::gpu::shaders::{COMPLEX_VERT, COPY_FRAG, Shader, TILE_VERT, TINT_FRAG, shader_struct};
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
        has_mover: u32,
        farthest_nearness: u32,
        nearest_hidden_mover: u32,
        taps: u32,
        listed: [u32; TILE_CLASSES as usize],
    }
}

/// A shader's array of structs is strided to their alignment, here a `uvec2`'s.
const TILE_BYTES: u64 = size_of::<Tile>().next_multiple_of(8) as u64 + 512; // TEMPORARY2
const DRAW_BYTES: u64 = size_of::<vk::DrawIndirectCommand>() as u64;

/// The longer side up to which taps keep their spacing. Beyond it tiles, reach and spacing all grow with the
/// picture, so the cost of a pixel stays the same.
const BASE_SIDE_PX: u32 = 640;
/// `spread.comp` numbers the pixels in and round a tile in seven bits each way.
const LARGEST_TILE_PX: u32 = 64;

pub fn record(
    passes: &mut Passes<'_>,
    filter: &TiledFilter,
    mut resources: Vec<(u32, Resource)>,
    settings: &BlurSettings,
    stored: &mut Option<Buffer>,
) -> Result<()> {
    let size = passes.size();
    let side = size.max_element();
    let tile_px = (8 * side.div_ceil(BASE_SIDE_PX * 3 / 2)).min(LARGEST_TILE_PX);
    let tile_count = size.map(|side| side.div_ceil(tile_px));
    let constants = &mut passes.constants;
    (constants.tile_px, constants.tile_count) = (tile_px, tile_count);
    constants.reach_px = (side as f32 / 4.0).max(16.0);
    constants.guard_px = constants.guard_px.min(constants.reach_px as u32);
    constants.guard_tiles = constants.guard_px.div_ceil(tile_px);
    let with_guard = tile_count + 2 * constants.guard_tiles;
    let density = settings.samples() as f32 / settings.default_samples() as f32;
    constants.tap_spacing = filter.tap_spacing_px * (side as f32 / BASE_SIDE_PX as f32).max(1.0) / density;

    let tiles = match stored {
        Some(buffer) => buffer,
        None => {
            let bytes = u64::from(TILE_CLASSES) * DRAW_BYTES + u64::from(with_guard.element_product()) * TILE_BYTES;
            let usage = vk::BufferUsageFlags::STORAGE_BUFFER
                | vk::BufferUsageFlags::INDIRECT_BUFFER
                | vk::BufferUsageFlags::TRANSFER_DST;
            stored.insert(Buffer::new(passes.device, "tiles", bytes, usage, MemoryLocation::GpuOnly)?)
        }
    };
    resources.push((BIND_TILES, Resource::Storage(tiles.whole())));
    let set = passes.set(&resources)?;

    (passes.mark)("tiles");
    passes.commands.zero(tiles);
    let has_hidden_layer = passes.switches[SPEC_HAS_HIDDEN_LAYER as usize];
    let groups = |tiles: UVec2| tiles.map(|count| count.div_ceil(TILE_GROUP_SIDE));
    let spread_groups = if passes.switches[SPEC_SHARES_TILES as usize] != 0 { with_guard } else { groups(with_guard) };
    for layer in 0..=has_hidden_layer {
        dispatch(passes, filter.spread, layer, set, spread_groups.extend(1))?;
        passes.commands.barrier();
    }
    for layer in 0..=has_hidden_layer {
        dispatch(passes, filter.seeds, layer, set, groups(tile_count).extend(SLICES))?;
    }
    passes.commands.barrier();
    dispatch(passes, filter.classify, 0, set, groups(tile_count).extend(1))?;
    passes.commands.barrier();

    (passes.mark)("gather");
    let mut kinds =
        vec![(TILE_UNIFORM, filter.uniform_vertex, filter.uniform), (TILE_COMPLEX, &COMPLEX_VERT, filter.complex)];
    kinds.extend((has_hidden_layer != 0).then_some((TILE_LAYERED, &COMPLEX_VERT, filter.complex)));
    kinds.extend((passes.constants.has_history != 0).then_some((TILE_BORDER, filter.uniform_vertex, filter.uniform)));
    let mut classes = vec![(TILE_STILL, &TILE_VERT, &COPY_FRAG)];
    classes.extend(
        kinds
            .into_iter()
            .flat_map(|(kind, vertex, fragment)| [kind, kind | TILE_SHORT].map(|class| (class, vertex, fragment))),
    );
    // No tile falls in this class then, so its pipeline is not built.
    classes.retain(|class| class.0 != TILE_UNIFORM || !filter.always_blends_uniform);
    let tints = classes
        .iter()
        .skip(1)
        .filter(|_| settings.show_tiles)
        .map(|class| (class.0, &TILE_VERT, &TINT_FRAG, Blend::Over));
    let draws = classes.iter().map(|&(class, vertex, fragment)| (class, vertex, fragment, Blend::Replace)).chain(tints);
    let (commands, target) = (passes.commands, passes.output_target());
    let pipelines = &mut passes.screen.pipelines;
    commands.render(&[target], rect(UVec2::ZERO, size), || {
        commands.bind_set(BindPoint::GRAPHICS, pipelines, 0, set);
        for (class, vertex, fragment, blend) in draws {
            let (mut specialization, own) = (passes.switches, crate::shared::SPEC_OWN as usize);
            specialization[own] = class;
            let mut desc = Graphics::new(vertex, fragment, vec![(target.format, blend)]);
            desc.specialization = specialization;
            commands.bind_pipeline(BindPoint::GRAPHICS, pipelines.graphics(&desc)?);
            commands.push(pipelines, &passes.constants);
            commands.draw_indirect(tiles, u64::from(class) * DRAW_BYTES);
        }
        Ok(())
    })
}

fn dispatch(
    passes: &mut Passes<'_>,
    shader: &'static Shader,
    layer: u32,
    set: vk::DescriptorSet,
    groups: UVec3,
) -> Result<()> {
    let specialization = passes.specialization(layer);
    let (commands, pipelines) = (passes.commands, &mut passes.screen.pipelines);
    commands.bind_pipeline(BindPoint::COMPUTE, pipelines.compute(shader, specialization)?);
    commands.bind_set(BindPoint::COMPUTE, pipelines, 0, set);
    commands.push(pipelines, &passes.constants);
    commands.dispatch(groups);
    Ok(())
}
