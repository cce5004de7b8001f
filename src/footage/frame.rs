//! One frame, cleaned up and converted to one convention, whichever renderer made it.

use std::sync::Arc;

use glam::{IVec2, Vec2, Vec4, Vec4Swizzles};
use rayon::prelude::*;

use super::grid::{AROUND, Grid, Window};
use super::layer::{Layer, NEAREST};
use super::plane::Plane;
use super::prepare::{edges, guess};
use super::read::format::Format;
use super::read::reading::{FramePaths, Reading};
use super::read::sources::{Chosen, Passes, Sources};
use super::repair::{carried, fill_unknown, first, forget_misleading, mean, mend, unwrap_panorama};
use super::vectors::{Convention, Side};
use crate::error::Result;

#[derive(Clone)]
pub struct Frame {
    pub paths: FramePaths,
    pub chosen: Chosen,
    pub layer: Layer,
    /// The channels of each of `chosen.kept`.
    pub kept: Arc<Vec<Vec<Plane>>>,
    /// Pixels that may hold some colour of a nearer surface that moves differently.
    pub fringe: Grid<bool>,
    /// The fringe is clean: the picture is not anti-aliased, and true depth says which side of an edge is behind.
    pub has_hard_edges: bool,
    /// The pixels whose vectors were a mean of several surfaces', with those vectors, in row order.
    pub mixed: Vec<(IVec2, Vec4)>,
    /// The neighbour that the files have no vectors for. Motion towards it is the negated motion towards the other.
    pub mirrored_side: Option<Side>,
    pub has_depth: bool,
    pub moves: bool,
    /// It is a panorama, whose left edge continues its right.
    pub wraps: bool,
    /// 1 where the frame is to stay sharp.
    pub sharp_mask: Option<Arc<Grid<f32>>>,
    /// The shares of the light that are emitted and glossy, if light passes tell.
    shading: Option<Arc<Grid<Vec2>>>,
    /// Pixels whose colour was NaN or infinite, and those whose depth or vectors were unknown.
    pub mended_colours: usize,
    pub mended_depths: usize,
    pub unknown_vectors: usize,
    /// The neighbour whose vectors it has, for want of its own.
    pub borrowed_from: Option<Side>,
}

impl Frame {
    /// With a `lender`, the vectors in `paths` are that neighbour's, because this frame has none.
    pub fn read(paths: &FramePaths, reading: &Reading, lender: Option<(Side, &Self)>) -> Result<Self> {
        let (chosen, Passes { mut colour, vectors: mut motion, mut depth, sharp_mask, shading, kept }) =
            Sources::open(paths, reading)?.decode()?;
        let (convention, size_px) = (chosen.convention, chosen.format.display.size().as_vec2());
        let side = convention.direction.side();
        motion.update(|pixel, stored| {
            // An empty pixel is 0 in every pass, whatever value stands for no motion.
            if *stored == Vec4::ZERO && (convention.offset == 0.0 || colour.get(pixel) == Some(Vec4::ZERO)) {
                return;
            }
            let first = offset_px(convention, stored.xy(), size_px);
            *stored =
                side.motion(first, chosen.back_convention.map_or(-first, |back| offset_px(back, stored.zw(), size_px)));
        });
        let (mended_colours, mut mended_depths) = (mend(&mut colour, |colour| colour.is_finite(), mean), 0);
        if let Some(depth) = &mut depth {
            // Stereo datasets mark an unknown disparity as infinite.
            mended_depths =
                mend(depth, |depth| if reading.inverse_depth { depth.is_finite() } else { !depth.is_nan() }, first);
            depth.update(|_, stored| *stored = nearness(*stored, reading));
        }
        let unknown_vectors = fill_unknown(&mut motion, &colour, depth.as_ref());
        let wraps = unwrap_panorama(&mut motion);
        if let Some((side, lender)) = lender {
            motion = carried(&motion, side.other());
            forget_misleading(&mut motion, &colour, side, &lender.layer.colour);
            fill_unknown(&mut motion, &colour, depth.as_ref());
        }

        let window = canvas(&chosen.format, &colour);
        let (colour, motion, has_depth) = (colour.reframed(window), motion.reframed(window), depth.is_some());
        let nearness = depth.map_or_else(|| Grid::zeroed(window), |depth| depth.reframed(window));
        let moves = motion.values.par_iter().any(|&motion| motion != Vec4::ZERO);
        let mut layer = Layer { colour, motion, nearness };
        let uneven = edges::uneven(&layer);
        let mixed = edges::snap_vectors(&mut layer, &uneven);
        if !has_depth {
            layer.nearness = guess::nearness(&layer);
        }
        Ok(Self {
            paths: paths.clone(),
            mirrored_side: chosen.back_convention.is_none().then_some(side.other()),
            chosen,
            fringe: edges::fringe(&layer, &uneven),
            has_hard_edges: has_depth && edges::are_hard(&layer, &uneven),
            layer,
            kept: kept.into(),
            mixed,
            has_depth,
            moves,
            wraps,
            sharp_mask: sharp_mask.map(|mask| mask.reframed(window).into()),
            shading: shading.map(|shares| shares.reframed(window).into()),
            mended_colours,
            mended_depths,
            unknown_vectors,
            borrowed_from: lender.map(|(side, _)| side),
        })
    }

    pub fn name(&self) -> std::path::Display<'_> {
        self.paths.colour.display()
    }

    pub fn format(&self) -> &Format {
        &self.chosen.format
    }

    /// A pixel's vector as its file would hold it.
    pub fn stored_vector(&self, pixel: IVec2) -> Vec2 {
        let convention = self.chosen.convention;
        convention.encode(convention.direction.side().of(self.layer.motion[pixel]))
    }

    /// The frame moves, but all its vectors to this neighbour are zero.
    pub fn is_blank_towards(&self, side: Side) -> bool {
        self.moves && self.layer.motion.values.iter().all(|&motion| side.of(motion) == Vec2::ZERO)
    }

    pub fn is_mixed(&self, pixel: IVec2) -> bool {
        self.mixed.binary_search_by_key(&(pixel.y, pixel.x), |(mixed, _)| (mixed.y, mixed.x)).is_ok()
    }

    /// Whether a light pass shows that enough of the pixel's light is emitted to be taken for a change of shading.
    pub fn emits(&self, pixel: IVec2) -> bool {
        self.shading.as_ref().is_some_and(|shares| shares.clamped(pixel).x > 0.1)
    }

    /// A reflection can take the whole pixel with it only if most of the light is glossy.
    pub fn may_reflect(&self, pixel: IVec2) -> bool {
        !self.emits(pixel) && self.shading.as_ref().is_none_or(|shares| shares.clamped(pixel).y > 0.5)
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

/// Engines clear their velocity to a marker such as (-1, -1) in uv, for pixels that no moving object writes. No true
/// vector has equal components and crosses half the picture both ways. Larger markers mean that it is unknown.
fn offset_px(convention: Convention, stored: Vec2, picture_px: Vec2) -> Vec2 {
    let offset_px = convention.decode(stored);
    let crossings = offset_px.abs() / picture_px;
    let is_marker = stored.x == stored.y && crossings.min_element() >= 0.499 && crossings.max_element() < 16.0;
    if is_marker { Vec2::ZERO } else { offset_px }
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
