//! One frame, cleaned up and converted to one convention, whichever renderer made it.

use glam::{IVec2, Vec2, Vec4, Vec4Swizzles};
use rayon::prelude::*;

use super::grid::{AROUND, Grid, Window};
use super::layer::{Layer, NEAREST};
use super::sources::{COLOUR, Format, FramePaths, Passes, Sources, VECTORS, Wishes};
use super::vectors::{Convention, Side};
use super::{edges, guess};
use crate::error::Result;

/// Flow files mark what is unknown with huge values, and renderers give them to points behind the camera.
const LONGEST_VECTOR_PX: f32 = 6e4;
pub struct Frame {
    pub paths: FramePaths,
    pub format: Format,
    pub layer: Layer,
    /// Pixels that may hold some colour of a nearer surface that moves differently.
    pub fringe: Grid<bool>,
    pub convention: Convention,
    /// The neighbour that the files have no vectors for. Motion towards it is the negated motion towards the other.
    pub mirrored_side: Option<Side>,
    pub has_depth: bool,
    pub moves: bool,
    /// Pixels that were NaN or infinite in some pass.
    pub mended_pixels: usize,
    pub layer_name: String,
    pub other_layers: Vec<String>,
}

impl Frame {
    pub fn read(paths: &FramePaths, wishes: &Wishes) -> Result<Self> {
        let sources = Sources::open(paths, wishes)?;
        let (convention, pairs_oppose) = (sources.convention, sources.pairs_oppose);
        let (layer_name, other_layers) = (sources.layer.clone(), sources.other_layers.clone());
        let has_second_pair = sources.uses[VECTORS].1.len() == 4;
        let Passes { format, mut colour, vectors: mut motion, depth } = sources.decode()?;

        // Blender fills the alpha of a three-channel socket with 1.
        let is_two_way = has_second_pair && !motion.values.par_iter().all(|stored| stored.w == 1.0);
        let side = convention.direction.side();
        motion.update(|_, stored| {
            let first = convention.decode(stored.xy());
            let second = if is_two_way { convention.decode(stored.zw()) } else { first };
            *stored = side.motion(first, if is_two_way && pairs_oppose { second } else { -second });
        });
        let mut mended_pixels = mend(&mut colour, |colour| colour.is_finite(), mean);
        mended_pixels += mend(&mut motion, |motion| motion.abs().cmplt(Vec4::splat(LONGEST_VECTOR_PX)).all(), first);

        let window = canvas(&format, &colour);
        let (colour, motion, has_depth) = (colour.reframed(window), motion.reframed(window), depth.is_some());
        let nearness = match depth {
            Some(mut depth) => {
                mended_pixels += mend(&mut depth, |depth| !depth.is_nan(), first);
                depth.update(|_, stored| *stored = nearness(*stored, wishes.inverse_depth));
                depth.reframed(window)
            }
            None => Grid::zeroed(window),
        };
        let moves = motion.values.par_iter().any(|&motion| motion != Vec4::ZERO);
        let mut layer = Layer { colour, motion, nearness };
        let uneven = edges::snap_vectors(&mut layer);
        if !has_depth {
            layer.nearness = guess::nearness(&layer);
        }
        Ok(Self {
            paths: paths.clone(),
            format,
            fringe: edges::fringe(&layer, &uneven),
            layer,
            convention,
            mirrored_side: (!is_two_way).then_some(side.other()),
            has_depth,
            moves,
            mended_pixels,
            layer_name,
            other_layers,
        })
    }

    pub fn name(&self) -> std::path::Display<'_> {
        self.paths[COLOUR].display()
    }

    /// Whether this pixel, reached by following `offset_px` from the frame on `side`, has a vector that leads back
    /// there.
    pub fn points_back(&self, pixel: IVec2, side: Side, offset_px: Vec2) -> bool {
        let share = if self.mirrored_side.is_some() { 0.35 } else { 0.04 };
        (side.of(self.layer.motion[pixel]) + offset_px).length() < 1.5 + share * offset_px.length()
    }
}

/// Converts depth to inverse distance. Renderers mark an empty pixel with 0 or a huge value, and some store negative z.
fn nearness(stored: f32, is_inverse: bool) -> f32 {
    let size = stored.abs();
    if is_inverse || size == 0.0 { size } else { size.recip() }.min(NEAREST)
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

fn mean(values: &[Vec4]) -> Vec4 {
    values.iter().map(|&value| value / values.len() as f32).sum()
}

/// Picks one neighbour, because an average of vectors or depths would belong to no surface.
fn first<T: Copy + Default>(values: &[T]) -> T {
    values.first().copied().unwrap_or_default()
}

/// Replaces each invalid value using its valid neighbours, and returns how many there were.
fn mend<T: Copy + Send + Sync>(
    grid: &mut Grid<T>,
    is_sound: impl Fn(T) -> bool + Sync,
    combine: fn(&[T]) -> T,
) -> usize {
    if grid.values.par_chunks(1 << 16).all(|values| values.iter().all(|&value| is_sound(value))) {
        return 0;
    }
    let mended = grid.window.search(|pixel| {
        let around = || AROUND.iter().filter_map(|&step| grid.get(pixel + step)).filter(|&value| is_sound(value));
        (!is_sound(grid[pixel])).then(|| (pixel, combine(&around().collect::<Vec<_>>())))
    });
    mended.iter().for_each(|&(pixel, value)| grid.set(pixel, value));
    mended.len()
}
