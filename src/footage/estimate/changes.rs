//! Finds shading that moves over a surface, by block matching on small pictures in which the neighbours have been
//! aligned with the frame by its vectors.
//!
//! A shadow multiplies the surface's colour, so the log of the change since the previous frame holds no trace of the
//! surface's pattern, and reappears further on as the change to the next frame. A reflection replaces the colour, so
//! the colour itself reappears. Noise and flicker do neither.

use glam::{IVec2, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::fields::{mean_size, shaded_in, shrunk, spread, square_px};
use crate::footage::grid::{Grid, Window};
use crate::footage::prepare::neighbours::Shot;
use crate::footage::vectors::Side;
use crate::gpu::statistics::median;

/// The small pictures' pixels are called squares, and a picture is about 160 of them wide. A cell of this many squares
/// a side has one shift.
const CELL: i32 = 4;
/// A cell is matched together with those up to this many cells away, because alone it seldom holds a corner.
const SUPPORT_CELLS: i32 = 2;
/// The longest shift that is tried, in squares a frame. The search's time grows with its square.
const FARTHEST: i32 = 32;
/// A smaller change of log colour, about 8%, is within a renderer's noise.
const LEAST_CHANGE: f32 = 0.08;
/// No square counts for more than this change of log colour, so that one glint does not decide a shift.
const MOST_CHANGE: f32 = 0.6;
/// The change that a match must rest on: that of five squares at their most. Less matches something by chance.
const LEAST_EVIDENCE: f32 = 5.0 * MOST_CHANGE;
/// A shift must explain over half of the change.
const MOST_LEFT: f32 = 0.5;
/// Each square of a shift's length counts as this share of the change left, so that of shifts that fit alike, as along
/// a straight edge, the shortest wins.
const LENGTH_COST: f32 = 0.003;
/// Over a plain surface, a shadow and a reflection both fit. Within this share of the change, hue decides.
const NEAR_TIE: f32 = 0.2;
/// A shadow changes the three colours in one proportion: the mean cosine between its changes is above this.
const ONE_HUE: f32 = 0.99;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Shadow,
    Reflection,
}

pub struct Found {
    pub kind: Kind,
    pub cell: IVec2,
    /// Over the surface, in pixels a frame.
    pub shift_px: Vec2,
    pub evidence: f32,
}

pub struct Changes {
    pub found: Vec<Found>,
    /// The side of a pixel of the small pictures.
    pub square_px: i32,
    window: Window,
    cells: Window,
}

impl Changes {
    fn cell_px(&self) -> i32 {
        CELL * self.square_px
    }

    /// The pixels of a cell.
    pub fn area_of(&self, cell: IVec2) -> Window {
        Window { first: cell * self.cell_px(), end: (cell + 1) * self.cell_px() }.moved(self.window.first)
    }

    /// Spreads values that some cells have over all the pixels within `reach_px` of those cells.
    pub fn field(&self, values: &[(&Found, Vec4)], reach_px: impl Fn(&Found) -> f32) -> Option<Field> {
        let mut weighed: Grid<[Vec4; 2]> = Grid::zeroed(self.cells);
        let (mut is_near, mut window) = (Grid::<bool>::zeroed(self.cells), None::<Window>);
        for &(found, value) in values {
            weighed.set(found.cell, [value, Vec4::splat(found.evidence)]);
            let reach = (reach_px(found) / self.cell_px() as f32).ceil().min(FARTHEST as f32) as i32;
            Window::around(found.cell, reach)
                .intersection(self.cells)
                .pixels()
                .for_each(|cell| is_near.set(cell, true));
            let area = self.area_of(found.cell).grown(reach * self.cell_px()).intersection(self.window);
            window = Some(window.map_or(area, |window| window.union(area)));
        }
        let values = spread(self.cells, LEAST_EVIDENCE, |cell| (weighed[cell][0], weighed[cell][1].x));
        Some(Field { window: window?, values, is_near, origin: self.window.first, cell_px: self.cell_px() })
    }
}

pub struct Field {
    /// It holds every pixel that has a value.
    pub window: Window,
    values: Grid<Vec4>,
    is_near: Grid<bool>,
    origin: IVec2,
    cell_px: i32,
}

impl Field {
    pub fn at(&self, pixel: IVec2) -> Option<Vec4> {
        let place = ((pixel - self.origin).as_vec2() + 0.5) / self.cell_px as f32;
        self.is_near.clamped(place.as_ivec2()).then(|| self.values.bilinear(place - 0.5))
    }
}

/// Log colour, which is NaN where a neighbour does not show the surface.
struct Small {
    own: Grid<Vec3>,
    /// For each side, the frame's own less the neighbour's.
    changes: [Grid<Vec3>; 2],
}

impl Small {
    fn new(shot: &Shot<'_>, square_px: i32) -> Option<Self> {
        let (layer, window) = (&shot.frame.layer, shot.frame.layer.window());
        let neighbours = [shot.neighbour(Side::Previous)?, shot.neighbour(Side::Next)?];
        let own = shrunk(window, square_px, |pixel| Some(layer.colour[pixel]));
        let changes = Side::BOTH.map(|side| {
            let other = neighbours[side as usize];
            let seen = |pixel: IVec2| shaded_in(shot, side, pixel).filter(|_| !shot.frame.fringe[pixel]);
            let mut change =
                shrunk(window, square_px, |pixel| seen(pixel).map(|position| other.layer.colour.bilinear(position)));
            change.update(|square, theirs| *theirs = own[square] - *theirs);
            // A change of the whole picture's light is not motion.
            let usual = Vec3::from_array(std::array::from_fn(|lane| {
                median(change.values.iter().map(|change| change[lane]).filter(|value| value.is_finite())).unwrap_or(0.0)
            }));
            change.update(|_, change| *change -= usual);
            change
        });
        Some(Self { own, changes })
    }

    /// How much of a pixel's change there is to explain.
    fn evidence(&self, kind: Kind, square: IVec2) -> f32 {
        let [before, after] = self.changes.each_ref().map(|change| mean_size(change[square]));
        let change = if kind == Kind::Shadow { before } else { before.min(after) };
        if change > LEAST_CHANGE { change.min(MOST_CHANGE) } else { 0.0 }
    }

    /// The share of a square's change that a shift leaves unexplained. Where that cannot be told, it is all of it.
    fn share_left(&self, kind: Kind, square: IVec2, shift: IVec2) -> f32 {
        let change_at = |side: usize, there: IVec2| self.changes[side].get(there).unwrap_or(Vec3::NAN);
        // `min` turns NaN into 1.
        let share = |error: Vec3, side: usize| (mean_size(error) / mean_size(self.changes[side][square])).min(1.0);
        if kind == Kind::Shadow {
            return share(self.changes[0][square] + change_at(1, square + shift), 0);
        }
        let left_in = |side: usize, there: IVec2| {
            let change = change_at(side, there);
            // A colour that this frame has there too has not arrived there.
            let lacking = 1.0 - mean_size(change) / LEAST_CHANGE;
            share(self.own[square] - self.own.clamped(there) + change, side).max(lacking)
        };
        (left_in(0, square - shift) + left_in(1, square + shift)) / 2.0
    }

    fn varies_in_hue(&self, cell: IVec2) -> bool {
        let cells = Window::around(cell, SUPPORT_CELLS);
        let squares =
            Window { first: cells.first * CELL, end: cells.end * CELL }.intersection(self.own.window).pixels();
        let changed = squares.filter(|&square| self.evidence(Kind::Reflection, square) > 0.0);
        let hues = changed
            .flat_map(|square| self.changes.each_ref().map(|change| change[square]))
            .filter(|change| change.is_finite());
        let (sum, size) = hues.fold((Vec3::ZERO, 0.0), |(sum, size), change| {
            (sum + change * change.element_sum().signum(), size + change.length())
        });
        sum.length() < ONE_HUE * size
    }

    /// A cell's evidence, and its cost for each shift. `None` if it has no evidence.
    fn costs(&self, kind: Kind, cell: IVec2, shifts: &[IVec2]) -> Option<(f32, Vec<f32>)> {
        let squares = Window { first: cell * CELL, end: (cell + 1) * CELL }.intersection(self.own.window).pixels();
        let weighed = squares.map(|square| (square, self.evidence(kind, square)));
        let squares = Vec::from_iter(weighed.filter(|&(_, evidence)| evidence > 0.0));
        let cost =
            |&shift: &IVec2| squares.iter().map(|&(at, evidence)| evidence * self.share_left(kind, at, shift)).sum();
        let evidence = squares.iter().map(|(_, evidence)| evidence).sum();
        (!squares.is_empty()).then(|| (evidence, shifts.iter().map(cost).collect()))
    }
}

/// The best shift for a cell: the share of its change that is left, its evidence, and the shift.
type Match = (f32, f32, IVec2);

fn best_shifts(small: &Small, kind: Kind, cells: Window, shifts: &[IVec2]) -> Vec<Option<Match>> {
    let all: Vec<IVec2> = cells.pixels().collect();
    let costs: Vec<_> = all.par_iter().map(|&cell| small.costs(kind, cell, shifts)).collect();
    let best = |&cell: &IVec2| {
        let (own_evidence, _) = costs[cells.offset(cell)].as_ref()?;
        let (mut evidence, mut sums) = (0.0, vec![0.0; shifts.len()]);
        for other in Window::around(cell, SUPPORT_CELLS).intersection(cells).pixels() {
            let Some((more, costs)) = &costs[cells.offset(other)] else { continue };
            evidence += more;
            sums.iter_mut().zip(costs).for_each(|(sum, cost)| *sum += cost);
        }
        let left = sums
            .iter()
            .zip(shifts)
            .map(|(sum, &shift)| (sum / evidence + LENGTH_COST * shift.as_vec2().length(), shift));
        let (left, shift) = left.min_by(|a, b| a.0.total_cmp(&b.0))?;
        (evidence > LEAST_EVIDENCE && left < MOST_LEFT).then_some((left, *own_evidence, shift))
    };
    all.par_iter().map(best).collect()
}

/// It takes both neighbours to tell motion from a change of light.
pub fn find(shot: &Shot<'_>) -> Option<Changes> {
    let window = shot.frame.layer.window();
    let square_px = square_px(shot.frame);
    let small = Small::new(shot, square_px).filter(|small| small.own.window.area() > 0)?;
    let cells = Window::of_size(small.own.window.size().map(|side| side.div_ceil(CELL as u32)));
    // Long shifts need not be as exact.
    let is_tried = |shift: &IVec2| shift.abs().max_element() <= FARTHEST / 2 || (shift.x % 2, shift.y % 2) == (0, 0);
    let shifts: Vec<IVec2> = Window::around(IVec2::ZERO, FARTHEST).pixels().filter(is_tried).collect();
    let [shadows, reflections] = [Kind::Shadow, Kind::Reflection].map(|kind| best_shifts(&small, kind, cells, &shifts));
    let choose = |((cell, shadow), reflection): ((IVec2, Option<Match>), Option<Match>)| {
        let beats = |own: f32, other: f32| own < other + if small.varies_in_hue(cell) { NEAR_TIE } else { -NEAR_TIE };
        let is_reflection = reflection.is_some_and(|own| shadow.is_none_or(|other| beats(own.0, other.0)));
        let (kind, (_, evidence, shift)) =
            if is_reflection { (Kind::Reflection, reflection?) } else { (Kind::Shadow, shadow?) };
        (shift != IVec2::ZERO).then(|| Found { kind, cell, shift_px: (shift * square_px).as_vec2(), evidence })
    };
    let found = cells.pixels().zip(shadows).zip(reflections).filter_map(choose).collect();
    Some(Changes { found, square_px, window, cells })
}
