//! One frame, cleaned up and converted to one convention, whichever renderer made it.

use std::sync::Arc;

use glam::{IVec2, Vec2, Vec4, Vec4Swizzles};
use rayon::prelude::*;

use super::grid::{AROUND, Grid, Window};
use super::layer::{Layer, NEAREST};
use super::plane::Plane;
use super::prepare::{edges, guess};
use super::read::format::Format;
use super::read::sources::{COLOUR, Chosen, FramePaths, Passes, Reading, Sources, VECTORS};
use super::repair::{carried, first, mean, mend, unwrap_panorama};
use super::vectors::Side;
use crate::error::Result;

/// Flow files mark what is unknown with huge values, and renderers give them to points behind the camera.
const LONGEST_VECTOR_PX: f32 = 6e4;

#[derive(Clone)]
pub struct Frame {
    pub paths: FramePaths,
    pub chosen: Chosen,
    pub layer: Layer,
    /// The channels of each of `chosen.kept`.
    pub kept: Arc<Vec<Vec<Plane>>>,
    /// Pixels that may hold some colour of a nearer surface that moves differently.
    pub fringe: Grid<bool>,
    /// The pixels whose vectors were a mean of several surfaces', with those vectors, in row order.
    pub mixed: Vec<(IVec2, Vec4)>,
    /// The neighbour that the files have no vectors for. Motion towards it is the negated motion towards the other.
    pub mirrored_side: Option<Side>,
    pub has_depth: bool,
    pub moves: bool,
    /// It is a panorama, whose left edge continues its right.
    pub wraps: bool,
    /// Pixels that were NaN or infinite in some pass.
    pub mended_pixels: usize,
}

impl Frame {
    /// `borrowed_from` says that the vectors in `paths` are a neighbour's, because this frame has none.
    pub fn read(paths: &FramePaths, reading: &Reading, borrowed_from: Option<Side>) -> Result<Self> {
        let (chosen, Passes { mut colour, vectors: mut motion, depth, kept }) =
            Sources::open(paths, reading)?.decode()?;
        let Chosen { convention, pairs_oppose, .. } = chosen;

        // Blender fills the alpha of a three-channel socket with 1.
        let is_two_way = chosen.uses[VECTORS].1.len() == 4 && !motion.values.par_iter().all(|stored| stored.w == 1.0);
        let side = convention.direction.side();
        motion.update(|pixel, stored| {
            // An empty pixel is 0 in every pass, whatever value stands for no motion.
            if *stored == Vec4::ZERO && (convention.offset == 0.0 || colour.get(pixel) == Some(Vec4::ZERO)) {
                return;
            }
            let first = convention.decode(stored.xy());
            let second = if is_two_way { convention.decode(stored.zw()) } else { first };
            *stored = side.motion(first, if is_two_way && pairs_oppose { second } else { -second });
        });
        let mut mended_pixels = mend(&mut colour, |colour| colour.is_finite(), mean);
        mended_pixels += mend(&mut motion, |motion| motion.abs().cmplt(Vec4::splat(LONGEST_VECTOR_PX)).all(), first);
        let wraps = unwrap_panorama(&mut motion);
        if let Some(lender) = borrowed_from {
            motion = carried(&motion, lender.other());
        }

        let window = canvas(&chosen.format, &colour);
        let (colour, motion, has_depth) = (colour.reframed(window), motion.reframed(window), depth.is_some());
        let nearness = match depth {
            Some(mut depth) => {
                mended_pixels += mend(&mut depth, |depth| !depth.is_nan(), first);
                depth.update(|_, stored| *stored = nearness(*stored, reading));
                depth.reframed(window)
            }
            None => Grid::zeroed(window),
        };
        let moves = motion.values.par_iter().any(|&motion| motion != Vec4::ZERO);
        let mut layer = Layer { colour, motion, nearness };
        let uneven = edges::uneven(&layer);
        let mixed = edges::snap_vectors(&mut layer, &uneven);
        if !has_depth {
            layer.nearness = guess::nearness(&layer);
        }
        Ok(Self {
            paths: paths.clone(),
            chosen,
            fringe: edges::fringe(&layer, &uneven),
            layer,
            kept: kept.into(),
            mixed,
            mirrored_side: (!is_two_way).then_some(side.other()),
            has_depth,
            moves,
            wraps,
            mended_pixels,
        })
    }

    pub fn name(&self) -> std::path::Display<'_> {
        self.paths[COLOUR].display()
    }

    pub fn format(&self) -> &Format {
        &self.chosen.format
    }

    pub fn is_mixed(&self, pixel: IVec2) -> bool {
        self.mixed.binary_search_by_key(&(pixel.y, pixel.x), |(mixed, _)| (mixed.y, mixed.x)).is_ok()
    }

    /// Call this after changing motion or depth.
    pub fn find_fringe_again(&mut self) {
        self.fringe = edges::fringe(&self.layer, &edges::uneven(&self.layer));
    }

    /// Whether some of the picture gives light but has no alpha, as fire and flares do.
    pub fn has_glow(&self) -> bool {
        let glows = |pixel: &IVec2| {
            let colour = self.layer.colour[*pixel];
            colour.w < 0.01 && colour.truncate().max_element() > 0.05
        };
        self.layer.window().scatter(50_000).filter(glows).count() >= 8
    }

    /// Whether this pixel, reached by following `offset_px` from the frame on `side`, has a vector that leads back
    /// there.
    pub fn points_back(&self, pixel: IVec2, side: Side, offset_px: Vec2) -> bool {
        let share = if self.mirrored_side.is_some() { 0.35 } else { 0.04 };
        (side.of(self.layer.motion[pixel]) + offset_px).length() < 1.5 + share * offset_px.length()
    }
}

/// Converts depth to inverse distance. Renderers mark an empty pixel with 0 or a huge value, and some store negative z.
fn nearness(stored: f32, reading: &Reading) -> f32 {
    let size = stored.abs();
    if reading.inverse_depth || (size == 0.0 && !reading.zero_depth_is_near) { size } else { size.recip() }.min(NEAREST)
}

/// The window that the blur works in. If the data window is the box around a cut-out, streaks leave it, so it is
/// extended to the display window. If it is a crop of an opaque picture, its edge is the picture's border.
fn canvas(format: &Format, colour: &Grid<Vec4>) -> Window {
    let cuts_display = |pixel: &IVec2| {
        let is_left_out = |beside: IVec2| format.display.contains(beside) && !format.data.contains(beside);
        AROUND[..4].iter().any(|&step| is_left_out(*pixel + step))
    };
    let cut = format.data.border().filter(cuts_display);
    let solid = cut.clone().filter(|&pixel| colour[pixel].w > 0.99).count();
    if 2 * solid >= cut.count() { format.data } else { format.data.union(format.display) }
}
