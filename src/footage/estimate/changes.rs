//! Finds shading that moves over a surface, by block matching on small pictures in which the neighbours have been
//! aligned with the frame by its vectors.
//!
//! A shadow multiplies the surface's colour, so the log of the change since the previous frame holds no trace of the
//! surface's pattern, and reappears further on as the change to the next frame. A reflection replaces the colour, so
//! the colour itself reappears. Noise and flicker do neither.

use glam::{IVec2, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::fields::{mean_size, seen_in, shrunk, spread};
use crate::footage::grid::{Grid, Window};
use crate::footage::prepare::neighbours::Shot;
use crate::footage::vectors::Side;
use crate::gpu::statistics::median;

const SMALL_SIDE: u32 = 160;
/// These two are in pixels of the small pictures.
const CELL: i32 = 4;
const FARTHEST: i32 = 32;
/// Differences of log colour: less than the first is no change, and none counts for more than the second.
const LEAST_CHANGE: f32 = 0.08;
const WORST: f32 = 0.6;
/// A shift must leave less than this share of the change unexplained.
const MOST_LEFT: [f32; 2] = [0.55, 0.45];
/// The change that a cell and those beside it must hold between them.
const LEAST_EVIDENCE: f32 = 3.0;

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
            let seen = |pixel: IVec2| {
                seen_in(other, side, pixel, layer.motion[pixel], layer.nearness[pixel])
                    .filter(|_| !shot.frame.fringe[pixel])
            };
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
        if change > LEAST_CHANGE { change.min(WORST) } else { 0.0 }
    }

    /// How much of it a shift leaves unexplained. Where that cannot be told, it is most of it.
    fn cost(&self, kind: Kind, square: IVec2, evidence: f32, shift: IVec2) -> f32 {
        let change_at = |side: usize, there: IVec2| self.changes[side].get(there).unwrap_or(Vec3::NAN);
        // A strong change that is a little misplaced leaves a large error, so errors are judged against the change.
        let judged = |error: f32, side: usize| match error {
            _ if error.is_nan() => 0.6 * evidence,
            _ if evidence == 0.0 => 0.5 * error.min(WORST),
            _ => evidence * (error / mean_size(self.changes[side][square])).min(1.2),
        };
        if kind == Kind::Shadow {
            return judged(mean_size(self.changes[0][square] + change_at(1, square + shift)), 0);
        }
        let errors = [square - shift, square + shift].into_iter().enumerate().map(|(side, there)| {
            let change = change_at(side, there);
            // Something that was already there has not arrived there.
            let lacking = (1.0 - mean_size(change) / LEAST_CHANGE).max(0.0);
            judged(mean_size(self.own[square] - self.own.clamped(there) + change), side)
                + 0.7 * lacking * evidence * f32::from(change.is_finite())
        });
        errors.sum::<f32>() / 2.0
    }

    /// A shadow changes the three colours in much the same proportions everywhere, and a reflection seldom does.
    fn varies_in_hue(&self, cell: IVec2) -> bool {
        let squares =
            Window { first: (cell - 2) * CELL, end: (cell + 3) * CELL }.intersection(self.own.window).pixels();
        let changed = squares.filter(|&square| self.evidence(Kind::Reflection, square) > 0.0);
        let hues = changed
            .flat_map(|square| self.changes.each_ref().map(|change| change[square]))
            .filter(|change| change.is_finite());
        let (sum, size) = hues.fold((Vec3::ZERO, 0.0), |(sum, size), change| {
            (sum + change * change.element_sum().signum(), size + change.length())
        });
        sum.length() < 0.99 * size
    }

    /// A cell's evidence, and its cost for each shift. `None` if it has no evidence.
    fn costs(&self, kind: Kind, cell: IVec2, shifts: &[IVec2]) -> Option<(f32, Vec<f32>)> {
        let squares = Window { first: cell * CELL, end: (cell + 1) * CELL }.intersection(self.own.window).pixels();
        // That a shadow's change stops where it does is evidence too.
        let counts = |&(square, evidence): &(IVec2, f32)| {
            evidence > 0.0 || (kind == Kind::Shadow && self.changes[0][square].is_finite())
        };
        let squares: Vec<(IVec2, f32)> =
            squares.map(|square| (square, self.evidence(kind, square))).filter(counts).collect();
        let evidence: f32 = squares.iter().map(|(_, evidence)| evidence).sum();
        let cost =
            |&shift: &IVec2| squares.iter().map(|&(square, evidence)| self.cost(kind, square, evidence, shift)).sum();
        (evidence > 3.0 * LEAST_CHANGE).then(|| (evidence, shifts.iter().map(cost).collect()))
    }
}

/// The best shift for a cell: the share of its change that is left, its evidence, and the shift.
type Match = (f32, f32, IVec2);

/// Each cell is judged together with those around it, which count less the further they are.
fn best_shifts(small: &Small, kind: Kind, cells: Window, shifts: &[IVec2]) -> Vec<Option<Match>> {
    let all: Vec<IVec2> = cells.pixels().collect();
    let costs: Vec<_> = all.par_iter().map(|&cell| small.costs(kind, cell, shifts)).collect();
    let best = |&cell: &IVec2| {
        let (own_evidence, _) = costs[cells.offset(cell)].as_ref()?;
        let (mut evidence, mut sums) = (0.0, vec![0.0; shifts.len()]);
        for other in Window::around(cell, 3).intersection(cells).pixels() {
            let Some((more, costs)) = &costs[cells.offset(other)] else { continue };
            let weight = [1.0, 1.0, 0.3, 0.15][(other - cell).abs().max_element() as usize];
            evidence += weight * more;
            sums.iter_mut().zip(costs).for_each(|(sum, cost)| *sum += weight * cost);
        }
        // Of shifts that fit alike, as along a straight edge, the shortest wins.
        let left =
            sums.iter().zip(shifts).map(|(sum, shift)| (sum / evidence + 0.003 * shift.as_vec2().length(), *shift));
        let (left, shift) = left.min_by(|a, b| a.0.total_cmp(&b.0))?;
        (evidence > LEAST_EVIDENCE && left < MOST_LEFT[kind as usize]).then_some((left, *own_evidence, shift))
    };
    all.par_iter().map(best).collect()
}

/// It takes both neighbours to tell motion from a change of light.
pub fn find(shot: &Shot<'_>) -> Option<Changes> {
    let window = shot.frame.layer.window();
    let square_px = (window.size().max_element() / SMALL_SIDE).max(2) as i32;
    let small = Small::new(shot, square_px).filter(|small| small.own.window.area() > 0)?;
    let cells = Window::of_size(small.own.window.size().map(|side| side.div_ceil(CELL as u32)));
    // Long shifts need not be as exact.
    let is_tried = |shift: &IVec2| shift.abs().max_element() <= FARTHEST / 2 || (shift.x % 2, shift.y % 2) == (0, 0);
    let shifts: Vec<IVec2> = Window::around(IVec2::ZERO, FARTHEST).pixels().filter(is_tried).collect();
    let [shadows, reflections] = [Kind::Shadow, Kind::Reflection].map(|kind| best_shifts(&small, kind, cells, &shifts));
    let choose = |((cell, shadow), reflection): ((IVec2, Option<Match>), Option<Match>)| {
        // Over a plain surface both fit, and a shadow is then the gentler guess.
        let beats = |own: f32, other: f32| own < 0.5 * other || (own < other + 0.2 && small.varies_in_hue(cell));
        let is_reflection = reflection.is_some_and(|own| shadow.is_none_or(|other| beats(own.0, other.0)));
        let (kind, (_, evidence, shift)) =
            if is_reflection { (Kind::Reflection, reflection?) } else { (Kind::Shadow, shadow?) };
        (shift != IVec2::ZERO).then(|| Found { kind, cell, shift_px: (shift * square_px).as_vec2(), evidence })
    };
    let found = cells.pixels().zip(shadows).zip(reflections).filter_map(choose).collect();
    Some(Changes { found, square_px, window, cells })
}
