//! The passes that `reconstruct` and `layered` share: spread movers over the tiles that they cross, sort the
//! tiles into classes, and draw each class with the cheapest shader that is right for it.

use ash::vk::{self, PipelineBindPoint as BindPoint};
use glam::UVec2;
use gpu_allocator::MemoryLocation;

use super::pass::Passes;
use super::settings::BlurSettings;
use crate::error::Result;
use crate::gpu::descriptors::Resource;
use crate::gpu::memory::{Buffer, rect};
use crate::gpu::pipeline::{Blend, Graphics};
use crate::gpu::shaders::{CLASSIFY_COMP, COMPLEX_VERT, COPY_FRAG, Shader, TILE_VERT, TINT_FRAG, shader_struct};
use crate::shared::{
    BIND_TILES, SLICES_PER_SIDE, TILE_BLENDS, TILE_BORDER, TILE_CLASSES, TILE_COMPLEX, TILE_GROUP_SIDE, TILE_LAYERED,
    TILE_STILL, TILE_UNIFORM,
};

pub struct TiledFilter {
    pub spread: &'static Shader,
    pub uniform_vertex: &'static Shader,
    pub uniform: &'static Shader,
    pub complex: &'static Shader,
    /// The gap between taps in a picture of `BASE_SIDE_PX`, at the default samples.
    pub tap_spacing_px: f32,
    /// The same where each tap needs a search.
    pub search_spacing_px: f32,
    /// Whether uniform tiles blend between pixels however long their streaks are.
    pub always_blends_uniform: bool,
    /// Two paces that differ by less than this share need only one search.
    pub alike_share: f32,
}

shader_struct! {
    /// Only its size matters to the host.
    struct Tile in CLASSIFY_COMP {
        seeds: [[u32; 4]; 4 * SLICES_PER_SIDE as usize],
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

/// A shader's array of structs is strided to their alignment, here a `uvec4`'s.
const TILE_BYTES: u64 = size_of::<Tile>().next_multiple_of(16) as u64;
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
    has_hidden_layer: bool,
    settings: &BlurSettings,
    stored: &mut Option<Buffer>,
) -> Result<()> {
    let size = passes.size();
    let side = size.max_element();
    let tile_px = (8 * side.div_ceil(BASE_SIDE_PX * 3 / 2)).min(LARGEST_TILE_PX);
    let tile_count = size.map(|side| side.div_ceil(tile_px));
    let constants = &mut passes.constants;
    (constants.tile_px, constants.tile_count) = (tile_px, tile_count);
    constants.alike_share = filter.alike_share;
    constants.reach_px = (side as f32 / 4.0).max(16.0);
    let density = settings.samples() as f32 / settings.default_samples() as f32;
    constants.tap_spacing = filter.tap_spacing_px * (side as f32 / BASE_SIDE_PX as f32).max(1.0) / density;

    let tiles = match stored {
        Some(buffer) => buffer,
        None => {
            let bytes = u64::from(TILE_CLASSES) * DRAW_BYTES + u64::from(tile_count.element_product()) * TILE_BYTES;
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
    let has_hidden_layer = u32::from(has_hidden_layer);
    let with_guard = tile_count + 2 * passes.constants.guard_px.div_ceil(tile_px);
    for layer in 0..=has_hidden_layer {
        dispatch(passes, filter.spread, [layer, has_hidden_layer], set, with_guard)?;
    }
    let search_spacing = (filter.search_spacing_px / filter.tap_spacing_px).to_bits();
    dispatch(passes, &CLASSIFY_COMP, [search_spacing, filter.always_blends_uniform.into()], set, tile_count)?;

    (passes.mark)("gather");
    let mut kinds =
        vec![(TILE_UNIFORM, filter.uniform_vertex, filter.uniform), (TILE_COMPLEX, &COMPLEX_VERT, filter.complex)];
    kinds.extend((has_hidden_layer != 0).then_some((TILE_LAYERED, &COMPLEX_VERT, filter.complex)));
    kinds.extend((passes.constants.has_history != 0).then_some((TILE_BORDER, filter.uniform_vertex, filter.uniform)));
    let mut classes = vec![(TILE_STILL, &TILE_VERT, &COPY_FRAG)];
    classes.extend(
        kinds
            .into_iter()
            .flat_map(|(kind, vertex, fragment)| [kind, kind | TILE_BLENDS].map(|class| (class, vertex, fragment))),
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
            let mut desc = Graphics::new(vertex, fragment, vec![(target.format, blend)]);
            desc.specialization = [class, has_hidden_layer, passes.blurs_alpha.into()];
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
    own_constants: [u32; 2],
    set: vk::DescriptorSet,
    tiles: UVec2,
) -> Result<()> {
    let specialization = passes.specialization(own_constants);
    let (commands, pipelines) = (passes.commands, &mut passes.screen.pipelines);
    commands.bind_pipeline(BindPoint::COMPUTE, pipelines.compute(shader, specialization)?);
    commands.bind_set(BindPoint::COMPUTE, pipelines, 0, set);
    commands.push(pipelines, &passes.constants);
    commands.dispatch(tiles.map(|count| count.div_ceil(TILE_GROUP_SIDE)));
    Ok(())
}
