//! Grows surfaces a pixel at a time. Each cell remembers how its colour was made, so that a light pass can be grown
//! with the same weights.

use glam::{IVec2, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::edges::length;
use crate::footage::grid::{AROUND, Grid, Window};
use crate::footage::layer::{Beside, Layer};
use crate::footage::vectors::Side;

/// A surface as a neighbouring frame shows it.
#[derive(Clone, Copy)]
pub(super) struct Sighting {
    pub nearness: f32,
    /// Measured where both frames show the surface: this frame's brightness over the neighbour's, and their mismatch.
    pub gain: Vec3,
    pub mismatch: f32,
}

#[derive(Clone, Copy)]
pub struct Surface {
    pub colour: Vec4,
    pub motion: Vec4,
    pub nearness: f32,
}

impl Surface {
    pub(super) fn at(layer: &Layer, pixel: IVec2) -> Self {
        Self { colour: layer.colour[pixel], motion: layer.motion[pixel], nearness: layer.nearness[pixel] }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub pixel: IVec2,
    pub surface: Surface,
    /// The depth gap between pixels that is usual on this surface.
    pub roughness: f32,
    /// The number of growth steps from the pixel where the surface was last visible.
    pub steps: u32,
    /// How many of those steps, at the end, no neighbouring frame showed.
    pub blind_steps: u32,
    pub sightings: [Option<Sighting>; 2],
    pub recipe: Recipe,
}

/// A mean of some of the cells around, moved by `trust` towards a neighbouring frame's colour.
#[derive(Clone, Copy, Default)]
pub(super) struct Recipe {
    /// A bit for each of `AROUND`. With none, the colour is the frame's own.
    parents: u8,
    /// The parents are this many pixels away.
    stride: u8,
    pub borrowed: Option<Borrowed>,
}

#[derive(Clone, Copy)]
pub(super) struct Borrowed {
    pub side: Side,
    pub position: Vec2,
    pub gain: Vec3,
    pub trust: f32,
}

/// The cells that were given a new colour, all at once, when there were this many.
struct Revision {
    cell_count: usize,
    recipes: Vec<(usize, Recipe)>,
}

pub struct Grown {
    cells: Vec<Cell>,
    /// For each pixel, its index in `cells` plus 1, or 0 if it has no cell.
    places: Grid<u32>,
    revisions: Vec<Revision>,
}

impl Grown {
    pub(super) fn new(window: Window) -> Self {
        // Reserve generously: untouched pages cost nothing, while reallocating would copy the cells.
        let mut cells = Vec::with_capacity(window.area() / 3);
        crate::gpu::pages::prefer_huge(cells.spare_capacity_mut());
        Self { cells, places: Grid::from_fn(window, |_| 0), revisions: Vec::new() }
    }

    fn place(&self, pixel: IVec2) -> Option<usize> {
        self.places.get(pixel)?.checked_sub(1).map(|place| place as usize)
    }

    fn cell(&self, pixel: IVec2) -> Option<&Cell> {
        self.cells.get(self.place(pixel)?)
    }

    /// The surface that grew into this pixel.
    pub fn at(&self, pixel: IVec2) -> Option<&Surface> {
        self.cell(pixel).filter(|cell| cell.steps > 0).map(|cell| &cell.surface)
    }

    /// Every pixel that a surface grew into.
    pub fn surfaces(&self) -> impl Iterator<Item = (IVec2, &Surface)> {
        self.cells.iter().filter(|cell| cell.steps > 0).map(|cell| (cell.pixel, &cell.surface))
    }

    /// Every cell's colour, had the frame and its neighbours held these.
    pub fn recoloured(&self, own: &Grid<Vec4>, beside: Beside<'_>) -> Vec<Vec4> {
        let made = |colours: &[Vec4], pixel: IVec2, Recipe { parents, stride, borrowed }: Recipe| {
            let kin = (0..AROUND.len()).filter(|nth| parents >> nth & 1 != 0);
            let colour = |pixel: IVec2| self.place(pixel).map_or_else(|| own[pixel], |place| colours[place]);
            let mean = if parents == 0 {
                own[pixel]
            } else {
                kin.map(|nth| colour(pixel + AROUND[nth] * i32::from(stride))).sum::<Vec4>()
                    / parents.count_ones() as f32
            };
            let lent = borrowed.and_then(|Borrowed { side, position, gain, trust }| {
                Some(mean.lerp(beside[side as usize]?.bilinear(position) * gain.extend(1.0), trust))
            });
            lent.unwrap_or(mean)
        };
        let mut colours = Vec::with_capacity(self.cells.len());
        for Revision { cell_count, recipes } in &self.revisions {
            for cell in &self.cells[colours.len()..*cell_count] {
                colours.push(made(&colours, cell.pixel, cell.recipe));
            }
            let revised =
                recipes.iter().map(|&(place, recipe)| (place, made(&colours, self.cells[place].pixel, recipe)));
            revised.collect::<Vec<_>>().into_iter().for_each(|(place, colour)| colours[place] = colour);
        }
        colours
    }

    /// These two pick from what `recoloured` returns, as `at` and `surfaces` pick from the cells.
    pub fn colour_at(&self, colours: &[Vec4], pixel: IVec2) -> Option<Vec4> {
        self.at(pixel).and(self.place(pixel)).map(|place| colours[place])
    }

    pub fn grown_colours(&self, colours: &[Vec4]) -> impl Iterator<Item = (IVec2, Vec4)> {
        self.cells.iter().zip(colours).filter(|(cell, _)| cell.steps > 0).map(|(cell, &colour)| (cell.pixel, colour))
    }

    /// Replaces cells, each of which keeps the recipe that it was first made by.
    fn revise(&mut self, changed: Vec<(usize, Cell)>) {
        let recipes = changed.iter().map(|(place, cell)| (*place, cell.recipe)).collect();
        self.revisions.push(Revision { cell_count: self.cells.len(), recipes });
        changed
            .into_iter()
            .for_each(|(place, cell)| self.cells[place] = Cell { recipe: self.cells[place].recipe, ..cell });
    }

    pub(super) fn add(&mut self, cells: Vec<Cell>) {
        for cell in cells {
            self.cells.push(cell);
            self.places.set(cell.pixel, self.cells.len() as u32);
        }
    }

    /// Grows as far as `sighted` allows, and then as far as `spread` does.
    pub(super) fn fill(
        &mut self,
        may_enter: &(impl Fn(&Cell, IVec2) -> bool + Sync),
        sighted: impl Fn(IVec2, &[&Cell]) -> Option<Cell> + Sync,
        spread: impl Fn(IVec2, &[&Cell]) -> Option<Cell> + Sync,
    ) {
        self.grow(0..self.cells.len(), may_enter, sighted);
        let is_rim = |cell: &Cell| {
            AROUND
                .iter()
                .any(|&step| self.places.get(cell.pixel + step) == Some(0) && may_enter(cell, cell.pixel + step))
        };
        // Where growth stopped, the neighbouring frame shows another surface, whose edge may have tinted the last
        // pixel. Recolour that pixel from those further in.
        let untinted = |cell: &Cell| {
            let beside = AROUND.iter().filter_map(|&step| self.cell(cell.pixel + step));
            let inner: Vec<&Cell> =
                beside.filter(|other| is_same_surface(cell, other) && (other.steps == 0 || !is_rim(other))).collect();
            let Cell { surface, recipe, .. } = child_of(cell, cell.pixel, &inner);
            (cell.steps > 0 && !inner.is_empty()).then_some(Cell { surface, recipe, ..*cell })
        };
        let rim: Vec<usize> =
            (0..self.cells.len()).into_par_iter().filter(|&place| is_rim(&self.cells[place])).collect();
        let changed = rim.par_iter().filter_map(|&place| Some((place, untinted(&self.cells[place])?))).collect();
        self.revise(changed);
        self.grow(rim.into_iter(), may_enter, spread);
        self.remove_specks();
    }

    /// Where two surfaces grew into each other, reassigns a nearly isolated pixel to the surface around it.
    fn remove_specks(&mut self) {
        let outvoted = |cell: &Cell| {
            let beside = || AROUND.iter().filter_map(|&step| self.cell(cell.pixel + step));
            let strangers = || beside().filter(|other| !is_same_surface(cell, other));
            let stranger = strangers().nth(4).filter(|_| cell.steps > 0)?;
            Some(child_of(stranger, cell.pixel, &strangers().collect::<Vec<_>>()))
        };
        let changed: Vec<(usize, Cell)> =
            self.cells.par_iter().enumerate().filter_map(|(place, cell)| Some((place, outvoted(cell)?))).collect();
        self.revise(changed);
    }

    /// The farther a cell is from any known colour, the less the nearest one says of it, and the wider the mean that
    /// is its best guess. `visible` gives the picture's colour at a pixel that shows the cell's surface.
    pub(super) fn soften(&mut self, visible: impl Fn(&Surface, IVec2) -> Option<Vec4> + Sync) {
        // A cell is large, so the taps read a copy of only what they need.
        let mut surfaces: Vec<Surface> = self.cells.iter().map(|cell| cell.surface).collect();
        let blind_steps: Vec<u32> = self.cells.iter().map(|cell| cell.blind_steps).collect();
        for stride in [16, 8, 4, 2, 1] {
            let softened = |place: usize| {
                let (centre, own, mut parents, mut sum) = (self.cells[place].pixel, &surfaces[place], 0u8, Vec4::ZERO);
                let leeway = leeway(own.motion);
                for (nth, step) in AROUND.iter().enumerate() {
                    let pixel = centre + step * i32::from(stride);
                    let colour = match self.place(pixel).map(|other| &surfaces[other]) {
                        Some(other) => (other.motion - own.motion).abs().cmplt(leeway).all().then_some(other.colour),
                        None => visible(own, pixel),
                    };
                    if let Some(colour) = colour {
                        (parents, sum) = (parents | 1 << nth, sum + colour);
                    }
                }
                let recipe = Recipe { parents, stride, borrowed: None };
                (parents != 0).then(|| ((place, recipe), sum / parents.count_ones() as f32))
            };
            let far_in = (0..surfaces.len()).into_par_iter().filter(|&place| blind_steps[place] >= stride.into());
            let (recipes, colours): (Vec<_>, Vec<_>) = far_in.filter_map(softened).unzip();
            recipes.iter().zip(colours).for_each(|((place, _), colour)| surfaces[*place].colour = colour);
            self.revisions.push(Revision { cell_count: self.cells.len(), recipes });
        }
        self.cells.iter_mut().zip(surfaces).for_each(|(cell, surface)| cell.surface = surface);
    }

    /// Grows in waves. Each wave reads only earlier ones, so the result does not depend on thread scheduling.
    fn grow(
        &mut self,
        first_wave: impl Iterator<Item = usize>,
        may_enter: &(impl Fn(&Cell, IVec2) -> bool + Sync),
        child: impl Fn(IVec2, &[&Cell]) -> Option<Cell> + Sync,
    ) {
        let (mut wave, mut asked) = (Vec::from_iter(first_wave), Grid::from_fn(self.places.window, |_| 0));
        let mut number: u16 = 0;
        while !wave.is_empty() {
            let mut free = Vec::new();
            number = number.wrapping_add(1);
            for pixel in wave.iter().flat_map(|&place| AROUND.map(|step| self.cells[place].pixel + step)) {
                if self.places.get(pixel) == Some(0) && asked[pixel] != number {
                    asked.set(pixel, number);
                    free.push(pixel);
                }
            }
            let children = free.par_iter().with_min_len(256).map_init(Vec::new, |parents, &pixel| {
                parents.clear();
                let beside = AROUND.iter().filter_map(|&step| self.cell(pixel + step));
                parents.extend(beside.filter(|parent| may_enter(parent, pixel)));
                child(pixel, parents)
            });
            let (first_child, children) = (self.cells.len(), children.flatten_iter().collect());
            self.add(children);
            wave = (first_child..self.cells.len()).collect();
        }
    }
}

pub(super) fn is_same_surface(a: &Cell, b: &Cell) -> bool {
    (a.surface.motion - b.surface.motion).abs().cmplt(leeway(a.surface.motion)).all()
}

/// How far from this motion that of the same surface may be.
fn leeway(motion: Vec4) -> Vec4 {
    Vec4::splat(4.0 + 0.03 * length(motion))
}

/// One step on from `parent`, with the mean colour of the parents that move as it does.
pub(super) fn child_of(parent: &Cell, pixel: IVec2, parents: &[&Cell]) -> Cell {
    let kin = parents.iter().filter(|other| is_same_surface(parent, other));
    let count = kin.clone().count() as f32;
    let bit = |other: &&Cell| AROUND.iter().position(|&step| pixel + step == other.pixel).map_or(0, |nth| 1 << nth);
    let recipe = Recipe { parents: kin.clone().map(bit).sum(), stride: 1, borrowed: None };
    let colour = kin.map(|other| other.surface.colour / count).sum();
    Cell {
        pixel,
        surface: Surface { colour, ..parent.surface },
        steps: parent.steps + 1,
        blind_steps: parent.blind_steps + 1,
        sightings: [None; 2],
        recipe,
        ..*parent
    }
}
