//! Sorts the triangles of one translucent mesh from back to front, as hair and leaves need.

use std::ops::Range;

/// The most triangles sorted in one geometry pass. Meshes beyond the limit are drawn unsorted.
const MOST_TRIANGLES: usize = 1 << 20;
/// The most draws for one mesh whose primitives interleave in depth. Beyond that, each primitive is one draw.
const MOST_RUNS: usize = 4096;

#[derive(Default)]
pub struct Sorter {
    pub indices: Vec<u32>,
}

/// A primitive's indices, and each of its vertices' z in view space.
pub type Part<'a> = (&'a [u32], Vec<f32>);

impl Sorter {
    pub fn has_room_for(&self, index_count: usize) -> bool {
        self.indices.len() + index_count <= 3 * MOST_TRIANGLES
    }

    /// Returns the draws in order: which part each is of, and its place in `indices`.
    pub fn sort(&mut self, parts: &[Part<'_>]) -> Vec<(usize, Range<u32>)> {
        let mut triangles: Vec<(f32, usize, &[u32; 3])> = Vec::new();
        for (part, (indices, depths)) in parts.iter().enumerate() {
            let depth = |corners: &[u32; 3]| corners.iter().map(|&corner| depths[corner as usize]).sum();
            triangles.extend(indices.as_chunks().0.iter().map(|corners| (depth(corners), part, corners)));
        }
        triangles.sort_by(|a, b| a.0.total_cmp(&b.0));
        if triangles.chunk_by(|a, b| a.1 == b.1).count() > MOST_RUNS {
            triangles.sort_by_key(|triangle| triangle.1);
        }
        let draw = |run: &[(f32, usize, &[u32; 3])]| {
            let first = self.indices.len() as u32;
            self.indices.extend(run.iter().flat_map(|triangle| triangle.2));
            (run[0].1, first..self.indices.len() as u32)
        };
        triangles.chunk_by(|a, b| a.1 == b.1).map(draw).collect()
    }
}
