//! How the tiled filters divide the picture, and how far they reach.

use glam::UVec2;

use crate::constants::{MOVERS_PER_TILE, SHOWS_RESOLVE, TILE_CLASSES, TILE_WORDS};
use crate::error::{Error, Result};
use crate::given::{Area, Given};
use crate::request::Setup;
use crate::settings::{BlurSettings, Filter, Quality, ShutterPosition};
use crate::steps::DRAW_BYTES;

const TILE_BYTES: u64 = 4 * TILE_WORDS as u64;

/// The longer side up to which taps keep their spacing. Beyond it tiles, reach and spacing all grow with the
/// picture, so the cost of a pixel stays the same.
const BASE_SIDE_PX: u32 = 640;
/// `scan.comp` has seven bits for each coordinate of a pixel in a tile or on its border.
const LARGEST_TILE_PX: u32 = 64;
/// At a reduced size, smaller tiles would cost more to find and to draw than they save.
const LEAST_REDUCED_TILE_PX: u32 = 16;
/// `spread.comp` has twenty bits to number the movers of all tiles.
const MOST_TILES: u32 = (1 << 20) / MOVERS_PER_TILE;

/// The pixels of a picture from which `Quality::Fast` works at half size, and at a quarter.
pub const HALVED_FROM: u32 = 1280 * 720;
pub const QUARTERED_FROM: u32 = 3840 * 1600;

/// Lengths are in the pixels that the filter works on. Most fields go to those of `BlurConstants`.
#[derive(Clone, Copy, Default)]
pub struct Tiling {
    /// Each of those pixels stands for a block of the picture with this many a side.
    pub reduction: u32,
    pub tile_px: u32,
    pub tile_count: UVec2,
    pub guard_px: u32,
    pub guard_tiles: u32,
    pub reach_px: f32,
    pub tap_spacing: f32,
    pub buffer_bytes: u64,
}

impl Tiling {
    /// The tile size and the buffer depend only on the blur's own size, so the picture's rectangle can change without
    /// reallocating. The other filters have no tiles.
    pub fn new(setup: &Setup, given: &Given, settings: &BlurSettings) -> Result<Self> {
        let longest_streak_px = settings.longest_streak_px(given.picture(setup.size).size);
        if !matches!(settings.filter, Filter::Reconstruct | Filter::Layered) && !settings.show_check {
            return Ok(Self { reduction: 1, reach_px: longest_streak_px, ..Self::default() });
        }
        let (reduction, is_layered) = (reduction(setup, given, settings), settings.filter == Filter::Layered);
        let [Area { size, .. }, picture] =
            [Area::whole(setup.size), given.picture(setup.size)].map(|area| reduced(area, reduction));
        let side = picture.size.max_element() as f32;
        let least_tile_px = if reduction == 1 { 0 } else { LEAST_REDUCED_TILE_PX };
        let tile_px = (8 * size.max_element().div_ceil(BASE_SIDE_PX * 3 / 2)).clamp(least_tile_px, LARGEST_TILE_PX);
        let count = |size: UVec2| size.map(|side| side.div_ceil(tile_px));
        let furthest_px = (side / 4.0).max(16.0);
        let is_centred = is_layered || settings.shutter_position == ShutterPosition::Centre;
        let reach_px = furthest_px.min(longest_streak_px / reduction as f32 * if is_centred { 0.5 } else { 1.0 });
        let guard_px = if is_layered { given.margin.min(furthest_px as u32) } else { 0 };
        let guard_tiles = guard_px.div_ceil(tile_px);
        let density = settings.samples() as f32 / settings.default_samples() as f32;
        // The resolve helps less as taps close up, so above the default their number rises faster.
        let tap_spacing = (side / BASE_SIDE_PX as f32).max(1.0) / (density * density.max(1.0));

        let most_tiles = (count(size) + 2 * guard_tiles).element_product();
        if most_tiles > MOST_TILES {
            let UVec2 { x, y } = setup.size;
            return Err(Error(format!("a size of {x}x{y} is more than the tiled filters take")));
        }
        let buffer_bytes = u64::from(TILE_CLASSES) * DRAW_BYTES + u64::from(most_tiles) * TILE_BYTES;
        Ok(Self {
            reduction,
            tile_px,
            tile_count: count(picture.end()),
            guard_px,
            guard_tiles,
            reach_px,
            tap_spacing,
            buffer_bytes,
        })
    }
}

/// The views of single passes, and the check, are drawn at full size.
fn reduction(setup: &Setup, given: &Given, settings: &BlurSettings) -> u32 {
    let is_fast = settings.filter == Filter::Reconstruct && settings.quality == Quality::Fast;
    if !is_fast || settings.show_check || given.extras.shown_pass != SHOWS_RESOLVE {
        return 1;
    }
    setup.forced_reduction.unwrap_or(match setup.size.x.saturating_mul(setup.size.y) {
        QUARTERED_FROM.. => 4,
        HALVED_FROM.. => 2,
        _ => 1,
    })
}

/// Where a picture lies in the images that the filter works on. A reduced one starts in their corner.
pub fn reduced(picture: Area, reduction: u32) -> Area {
    if reduction == 1 { picture } else { Area::whole(picture.size.map(|side| side.div_ceil(reduction))) }
}
