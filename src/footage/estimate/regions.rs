//! Groups pixels into regions, each of which is estimated and tried as a whole.

use std::collections::BTreeMap;

use glam::IVec2;

use crate::footage::grid::AROUND;

/// The items in each cell of a grid. The key is the cell's place, which sorts as `IVec2` does not.
pub type Cells<T> = BTreeMap<[i32; 2], Vec<T>>;

pub fn by_cell<T>(items: impl IntoIterator<Item = T>, cell_px: i32, pixel_of: impl Fn(&T) -> IVec2) -> Cells<T> {
    let mut cells = Cells::new();
    for item in items {
        cells.entry(pixel_of(&item).div_euclid(IVec2::splat(cell_px)).into()).or_default().push(item);
    }
    cells
}

/// The items of each set of cells that touch.
pub fn touching<T>(mut cells: Cells<T>) -> Vec<Vec<T>> {
    let mut regions = Vec::new();
    while let Some((first, mut region)) = cells.pop_first() {
        let mut open = vec![IVec2::from(first)];
        while let Some(cell) = open.pop() {
            for next in AROUND.map(|step| cell + step) {
                if let Some(items) = cells.remove(next.as_ref()) {
                    region.extend(items);
                    open.push(next);
                }
            }
        }
        regions.push(region);
    }
    regions
}
