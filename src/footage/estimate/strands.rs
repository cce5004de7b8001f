//! Finds hair, wires and defocused edges. Cycles averages vectors over the pixel, so such a pixel has only a share of
//! its vector, and no pixel near it has the whole.

use std::collections::BTreeMap;

use glam::{IVec2, Vec4};
use rayon::prelude::*;

use super::regions::{by_cell, touching};
use crate::footage::frame::Frame;
use crate::footage::grid::{Grid, Window};
use crate::footage::prepare::edges::{length, moves_differently};

/// An ordinary edge has both its surfaces, unmixed, within this distance.
const EDGE_PX: i32 = 3;
/// Strands in touching cells of this size belong together.
const CELL_PX: i32 = 8;
const LEAST_PIXELS: usize = 100;
const MOST_GROUPS: usize = 16;

/// Pixels, with their vectors as stored.
pub type Strands = Vec<(IVec2, Vec4)>;

pub fn find(frame: &Frame) -> Vec<Strands> {
    let (layer, window) = (&frame.layer, frame.layer.window());
    if !frame.has_depth || frame.mixed.len() < LEAST_PIXELS {
        return Vec::new();
    }
    // For each pixel, its place in `mixed` plus 1.
    let mut places: Grid<u32> = Grid::zeroed(window);
    (1..).zip(&frame.mixed).for_each(|(place, &(pixel, _))| places.set(pixel, place));
    let stored = |pixel: IVec2| {
        frame.mixed.get(places[pixel].wrapping_sub(1) as usize).map_or(layer.motion[pixel], |mixed| mixed.1)
    };
    let near = |pixel: IVec2, radius: i32| Window::around(pixel, radius).intersection(window).pixels();
    let is_rough = |&(pixel, own): &(IVec2, Vec4)| near(pixel, 1).any(|other| length(stored(other) - own) > 0.5);
    let is_thin = |pixel: IVec2| {
        let mut pure = near(pixel, EDGE_PX).filter(|&other| places[other] == 0).map(|other| layer.motion[other]);
        pure.next().is_none_or(|first| !pure.any(|other| moves_differently(first, other)))
    };
    let rough: Vec<_> =
        frame.mixed.par_iter().copied().filter(is_rough).map(|mixed| (mixed, is_thin(mixed.0))).collect();

    let thin = rough.into_iter().filter(|(_, is_thin)| *is_thin).map(|((pixel, _), _)| pixel);
    let mut cells = by_cell(thin, CELL_PX, |&pixel| pixel);
    // A few thin pixels occur at any corner.
    cells.retain(|_, pixels| pixels.len() >= CELL_PX as usize);
    let mut groups = touching(cells);
    groups.retain(|pixels| pixels.len() >= LEAST_PIXELS);
    groups.sort_by_key(|pixels| std::cmp::Reverse(pixels.len()));
    groups.truncate(MOST_GROUPS);

    // Each group also takes the mixed pixels in the cells beside its own, where it thins out or thickens.
    let mut group_of: BTreeMap<[i32; 2], usize> = BTreeMap::new();
    for (group, pixels) in groups.iter().enumerate().rev() {
        let cells = by_cell(pixels, CELL_PX, |pixel| **pixel).into_keys();
        group_of
            .extend(cells.flat_map(|cell| Window::around(cell.into(), 1).pixels()).map(|cell| (cell.into(), group)));
    }
    let mut strands = vec![Strands::new(); groups.len()];
    // In a soft edge, a pixel here and there happens to look unmixed.
    let is_among_mixed =
        |&pixel: &IVec2| places[pixel] != 0 || near(pixel, 2).filter(|&other| places[other] != 0).count() >= 10;
    for (cell, group) in group_of {
        let area =
            Window { first: IVec2::from(cell) * CELL_PX, end: (IVec2::from(cell) + 1) * CELL_PX }.intersection(window);
        strands[group].extend(area.pixels().filter(is_among_mixed).map(|pixel| (pixel, stored(pixel))));
    }
    strands
}
