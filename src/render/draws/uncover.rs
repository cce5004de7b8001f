//! Finds where the hidden layer is needed when the camera stays in one place. That is only where there is a moving
//! object, whether it is in front or behind.

use ash::vk;
use glam::{DMat4, DVec2, DVec3, UVec2};

use crate::gpu::memory::rect;

pub const CELLS: UVec2 = UVec2::new(48, 27);

/// Returns the first cell, and the one past the last, of the screen rectangle around these view-space points. If the
/// points straddle the camera plane, that is the whole grid.
pub fn cells_around(clip_from_view: DMat4, points: impl Iterator<Item = DVec3>) -> (UVec2, UVec2) {
    let (mut low, mut high, mut any_behind) = (DVec2::INFINITY, DVec2::NEG_INFINITY, false);
    for clip in points.map(|point| clip_from_view * point.extend(1.0)) {
        let uv = DVec2::new(clip.x, clip.y) / clip.w * 0.5 + 0.5;
        any_behind |= clip.w <= 0.0;
        (low, high) = if clip.w > 0.0 { (low.min(uv), high.max(uv)) } else { (low, high) };
    }
    if any_behind && low.is_finite() {
        (low, high) = (DVec2::ZERO, DVec2::ONE);
    }
    let cell = |place: DVec2| place.as_uvec2().min(CELLS);
    (cell((low * CELLS.as_dvec2()).floor()), cell((high * CELLS.as_dvec2()).floor() + 1.0))
}

/// A coarse grid over the targets.
pub struct Coverage {
    clip_from_view: DMat4,
    /// For each row, a bit for each cell.
    rows: [u64; CELLS.y as usize],
}

impl Coverage {
    pub fn new(clip_from_view: DMat4) -> Self {
        Self { clip_from_view, rows: [0; CELLS.y as usize] }
    }

    pub fn add(&mut self, points: impl Iterator<Item = DVec3>) {
        let (first, end) = cells_around(self.clip_from_view, points);
        for row in (first.y..end.y).filter(|_| first.x < end.x) {
            self.rows[row as usize] |= (1 << end.x) - (1 << first.x);
        }
    }

    /// Each run of marked cells, in pixels of targets this size.
    pub fn areas(&self, size: UVec2) -> Vec<vk::Rect2D> {
        let mut areas = Vec::new();
        for (y, mut bits) in (0..).zip(self.rows) {
            while bits != 0 {
                let first = bits.trailing_zeros();
                let end = first + (bits >> first).trailing_ones();
                bits &= u64::MAX << end;
                let (from, to) =
                    (UVec2::new(first, y) * size / CELLS, (UVec2::new(end, y + 1) * size + CELLS - 1) / CELLS);
                areas.push(rect(from, to - from));
            }
        }
        areas
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::camera::Lens;

    fn covered_pixels(points: &[[f64; 3]]) -> u32 {
        let lens = Lens::Perspective { vertical_fov: std::f64::consts::FRAC_PI_2, near: 0.1, far: None };
        let mut coverage = Coverage::new(lens.clip_from_view(1.0));
        coverage.add(points.iter().map(|&point| point.into()));
        coverage.areas(CELLS * 10).iter().map(|area| area.extent.width * area.extent.height).sum()
    }

    #[test]
    fn covers_what_is_in_view_and_all_of_what_straddles_the_camera() {
        let whole = (CELLS * 10).element_product();
        assert_eq!(covered_pixels(&[[0.01, -2.0, -1.0], [2.0, 2.0, -1.0]]), whole / 2);
        assert_eq!(covered_pixels(&[[0.0, 0.0, -1.0], [0.0, 0.0, 1.0]]), whole);
        assert_eq!(covered_pixels(&[[3.0, 0.0, -1.0], [4.0, 0.0, -1.0]]) + covered_pixels(&[[0.0, 0.0, 1.0]]), 0);
    }
}
