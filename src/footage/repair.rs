//! Repairs to passes as they were stored.

use glam::{IVec2, Vec4};
use rayon::prelude::*;

use super::grid::{AROUND, Grid, nearest_pixel};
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
