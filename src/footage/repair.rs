//! Repairs to passes as they were stored.

use glam::{IVec2, Vec4};
use rayon::prelude::*;

use super::grid::{AROUND, Grid, nearest_pixel};
use super::prepare::edges::depth_gap;
use super::prepare::neighbours::{MOST_MISMATCH, mismatch};
use super::vectors::Side;

pub fn mean(values: &[Vec4]) -> Vec4 {
    values.iter().map(|&value| value / values.len() as f32).sum()
}

/// Picks one neighbour, because an average of vectors or depths would belong to no surface.
pub fn first<T: Copy + Default>(values: &[T]) -> T {
    values.first().copied().unwrap_or_default()
}

/// Replaces each invalid value using its valid neighbours, and returns how many there were.
pub fn mend<T: Copy + Send + Sync>(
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

/// Gives each unknown vector that of the nearest known pixel, and returns how many there were. Distance is measured
/// along a way that avoids edges, so that a vector stays on its own surface. What is far from any is taken to be still.
pub fn fill_unknown(motion: &mut Grid<Vec4>, colour: &Grid<Vec4>, nearness: Option<&Grid<f32>>) -> usize {
    /// Flow files mark what is unknown with huge values, and renderers give them to points behind the camera.
    const LONGEST_VECTOR_PX: f32 = 6e4;
    /// These two are the pixels of distance that a total change of colour, and of depth, counts as.
    const COLOUR_EDGE_PX: f32 = 20.0;
    const DEPTH_EDGE_PX: f32 = 200.0;
    let is_known = |motion: Vec4| motion.abs().cmplt(Vec4::splat(LONGEST_VECTOR_PX)).all();
    let unknown = motion.window.search(|pixel| (!is_known(motion[pixel])).then_some(pixel));
    if unknown.is_empty() {
        return 0;
    }
    let reach_px = (motion.window.size().max_element() as f32 / 20.0).max(2.0 * COLOUR_EDGE_PX);
    let mut distances: Grid<f32> = Grid::zeroed(motion.window);
    for &pixel in &unknown {
        distances.set(pixel, reach_px);
        motion.set(pixel, Vec4::ZERO);
    }
    let edge_px = |a: IVec2, b: IVec2| {
        COLOUR_EDGE_PX * mismatch(colour.clamped(a), colour.clamped(b))
            + DEPTH_EDGE_PX * nearness.map_or(0.0, |nearness| depth_gap(nearness.clamped(a), nearness.clamped(b)))
    };
    // A sweep down and one up find all but winding ways.
    for &pixel in unknown.iter().chain(unknown.iter().rev()) {
        for step in AROUND {
            let Some(so_far) = distances.get(pixel + step).filter(|&so_far| so_far < distances[pixel]) else {
                continue;
            };
            let distance = so_far + step.as_vec2().length() + edge_px(pixel, pixel + step);
            if distance < distances[pixel] {
                distances.set(pixel, distance);
                motion.set(pixel, motion[pixel + step]);
            }
        }
    }
    unknown.len()
}

/// In a 360 degree panorama, a point that crosses the seam has a vector that leads right across the picture. If the
/// two edges differ so, this turns such vectors the short way round, and returns true.
pub fn unwrap_panorama(motion: &mut Grid<Vec4>) -> bool {
    let (window, width) = (motion.window, motion.window.size().x as f32);
    let crosses = |y: &i32| {
        let jump = (motion[window.first.with_y(*y)] - motion[IVec2::new(window.end.x - 1, *y)]).abs();
        [jump.x, jump.z].iter().any(|jump| (jump - width).abs() < 0.02 * width)
    };
    let wraps = width >= 32.0 && (window.first.y..window.end.y).filter(crosses).count() >= 8;
    if wraps {
        motion.update(|_, motion| *motion -= (*motion / width).round() * Vec4::new(width, 0.0, width, 0.0));
    }
    wraps
}

/// The vectors of the frame on `side` of this one, if everything keeps its velocity. Where two points arrive together
/// the faster wins, and a place that is left empty continues what lay behind the point that left it.
pub fn carried(motion: &Grid<Vec4>, side: Side) -> Grid<Vec4> {
    let offset = |pixel: IVec2| nearest_pixel(side.of(motion[pixel]));
    let mut arrived = Grid::from_fn(motion.window, |_| Vec4::NAN);
    for pixel in motion.window.pixels() {
        let there = pixel + offset(pixel);
        if arrived.get(there).is_some_and(|other| other.is_nan() || other.length() < motion[pixel].length()) {
            arrived.set(there, motion[pixel]);
        }
    }
    // Single gaps open wherever the picture grows, and their own neighbours fill those.
    Grid::from_fn(motion.window, |pixel| {
        let near = [IVec2::ZERO].into_iter().chain(AROUND).map(|step| arrived.clamped(pixel + step));
        near.into_iter().find(|motion| !motion.is_nan()).unwrap_or_else(|| motion.clamped(pixel - offset(pixel)))
    })
}

/// Marks as unknown each vector that does not lead to its pixel's colour in the neighbour on `side`.
pub fn forget_misleading(motion: &mut Grid<Vec4>, colour: &Grid<Vec4>, side: Side, theirs: &Grid<Vec4>) {
    motion.update(|pixel, motion| {
        let place = pixel.as_vec2() + side.of(*motion);
        if mismatch(colour.clamped(pixel), theirs.bilinear(place)) > 0.5 * MOST_MISMATCH {
            *motion = Vec4::NAN;
        }
    });
}
