//! The sky's motion. Cycles gives the sky no vectors, so it is found by aligning the sky with its neighbours'.

use glam::{IVec2, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::fields::shrunk;
use crate::footage::frame::Frame;
use crate::footage::grid::{Grid, Window};
use crate::footage::layer::is_sky;
use crate::footage::prepare::edges::length;
use crate::footage::prepare::neighbours::Neighbourhood;
use crate::footage::vectors::Side;

/// The sky is compared at about these widths, in turn.
const WIDTHS: [u32; 3] = [80, 160, 320];
/// A sky that differs by less than this from its neighbour's, in log brightness, has not visibly moved.
const LEAST_CHANGE: f32 = 0.004;
/// A motion counts if it leaves less than this share of the difference.
const MOST_LEFT: f32 = 0.4;
const MOST_SAMPLES: usize = 6000;

/// The eight terms of the flow that a turn and a zoom of the camera cause, and last a change of brightness.
const TERMS: usize = 9;
type Terms = [f32; TERMS];

/// Places and flow are both in picture widths, from the centre.
fn basis(Vec2 { x, y }: Vec2) -> [Vec2; TERMS] {
    [[1.0, 0.0], [0.0, 1.0], [x, 0.0], [y, 0.0], [0.0, x], [0.0, y], [x * x, x * y], [x * y, y * y], [0.0; 2]]
        .map(Vec2::from)
}

fn flow(terms: &Terms, place: Vec2) -> Vec2 {
    basis(place).into_iter().zip(terms).map(|(basis, term)| basis * term).sum()
}

pub struct SkyFlow {
    window: Window,
    /// To each neighbour.
    terms: [Terms; 2],
}

impl SkyFlow {
    /// Fills in a frame's sky. `side` says which neighbour it is, if it is not the frame itself.
    pub fn give_to(&self, frame: &mut Frame, side: Option<Side>) {
        let (centre, width) = ((self.window.first + self.window.end - 1).as_vec2() / 2.0, self.window.size().x as f32);
        let (layer, [previous, next]) = (&mut frame.layer, &self.terms);
        layer.motion.update(|pixel, motion| {
            if *motion == Vec4::ZERO && is_sky(layer.nearness[pixel]) {
                let place = (pixel.as_vec2() - centre) / width;
                *motion = width
                    * side.map_or((flow(previous, place), flow(next, place)).into(), |side| {
                        let terms = &self.terms[side as usize];
                        let here = flow(terms, place - flow(terms, place - flow(terms, place)));
                        side.motion(here, -here)
                    });
            }
        });
        frame.find_fringe_again();
    }
}

/// A camera that turned would move most things, so a sky that changes while they rest is only an animated texture.
fn has_still_camera(frame: &Frame) -> bool {
    /// Cycles leaves rounding errors in the vectors of what rests.
    const RESTING_PX: f32 = 0.005;
    let layer = &frame.layer;
    let solid = layer.window().scatter(MOST_SAMPLES).filter(|&pixel| !is_sky(layer.nearness[pixel]));
    2 * solid.clone().filter(|&pixel| length(layer.motion[pixel]) < RESTING_PX).count() > solid.count()
}

pub fn find(around: &Neighbourhood<'_>) -> Option<SkyFlow> {
    let window = around.frame.layer.window();
    if !around.frame.has_depth || window.size().min_element() < 32 || has_still_camera(around.frame) {
        return None;
    }
    let fit = |side: Side| align(around.frame, around.beside[side as usize]?, window);
    let reversed = |terms: Terms| terms.map(|term| -term);
    let terms = match Side::BOTH.map(fit) {
        [Some(previous), Some(next)] => [previous, next],
        [Some(previous), None] => [previous, reversed(previous)],
        [None, Some(next)] => [reversed(next), next],
        [None, None] => return None,
    };
    Some(SkyFlow { window, terms })
}

/// Two skies at one size, in log brightness.
struct Level {
    /// Places, and the frame's own brightness there.
    samples: Vec<(Vec2, f32)>,
    /// Brightness, and its gradient.
    other: Grid<Vec4>,
    /// In squares.
    centre: Vec2,
    width: f32,
}

impl Level {
    fn new(frame: &Frame, other: &Frame, window: Window, about_width: u32) -> Option<Self> {
        let side = (window.size().max_element() / about_width).max(1) as i32;
        let sky = |frame: &Frame| {
            let layer = &frame.layer;
            let is_bare = |pixel: &IVec2| {
                is_sky(layer.nearness[*pixel]) && layer.motion[*pixel] == Vec4::ZERO && !frame.fringe[*pixel]
            };
            shrunk(window, side, |pixel| {
                Some(pixel)
                    .filter(|&pixel| layer.window().contains(pixel))
                    .filter(is_bare)
                    .map(|pixel| layer.colour[pixel])
            })
        };
        let (own, brightness) = (sky(frame), |colour: Vec3| colour.element_sum() / 3.0);
        let (centre, width) = (window.size().as_vec2() / side as f32 / 2.0 - 0.5, window.size().x as f32 / side as f32);
        let squares = own.window.scatter(MOST_SAMPLES).filter(|&square| own[square].is_finite());
        let samples: Vec<_> =
            squares.map(|square| ((square.as_vec2() - centre) / width, brightness(own[square]))).collect();
        let theirs = (samples.len() >= 50).then(|| sky(other))?;
        let other = Grid::from_fn(theirs.window, |square| {
            let at = |step: IVec2| theirs.get(square + step).map_or(f32::NAN, brightness);
            let slope = |step: IVec2| (at(step) - at(-step)) * width / 2.0;
            Vec4::new(at(IVec2::ZERO), slope(IVec2::X), slope(IVec2::Y), 0.0)
        });
        Some(Self { samples, other, centre, width })
    }

    /// For each sample that lands on the other sky: its place, how much brighter that is, and its gradient.
    fn differences(&self, flow: impl Fn(Vec2) -> Vec2, stride: usize) -> impl Iterator<Item = (Vec2, f32, Vec2)> {
        self.samples.iter().step_by(stride).filter_map(move |&(place, own)| {
            let there = self.other.bilinear(self.centre + (place + flow(place)) * self.width);
            there.is_finite().then_some((place, there.x - own, Vec2::new(there.y, there.z)))
        })
    }

    /// The mean difference that a change of brightness does not explain. It is infinite if the skies hardly overlap.
    fn error(&self, flow: impl Fn(Vec2) -> Vec2, stride: usize) -> f32 {
        let differences: Vec<f32> = self.differences(flow, stride).map(|(_, difference, _)| difference).collect();
        let count = differences.len() as f32;
        let mean = differences.iter().sum::<f32>() / count;
        let overlaps = 3 * differences.len() * stride > self.samples.len();
        if overlaps {
            differences.iter().map(|difference| (difference - mean).abs()).sum::<f32>() / count
        } else {
            f32::INFINITY
        }
    }

    /// One damped Gauss-Newton step, in which outliers count less.
    fn improve(&self, terms: &mut Terms) {
        let (mut system, scale) = ([[0.0; TERMS + 1]; TERMS], self.error(|place| flow(terms, place), 4) + 1e-4);
        for (place, difference, gradient) in self.differences(|place| flow(terms, place), 1) {
            let mut row = basis(place).map(|basis| basis.dot(gradient));
            row[TERMS - 1] = 1.0;
            let residual = difference + terms[TERMS - 1];
            for (line, factor) in system.iter_mut().zip(row.map(|factor| factor * scale / (scale + residual.abs()))) {
                line.iter_mut().zip(row.into_iter().chain([-residual])).for_each(|(sum, value)| *sum += factor * value);
            }
        }
        let damping = 1e-5 * (system[0][0] + system[1][1]) + 1e-6;
        (0..TERMS).for_each(|term| system[term][term] += damping);
        terms.iter_mut().zip(solved(system)).for_each(|(term, step)| *term += step);
    }
}

/// Gauss-Jordan elimination, which needs no pivoting on a positive definite system.
fn solved(mut system: [[f32; TERMS + 1]; TERMS]) -> Terms {
    for pivot in 0..TERMS {
        let unit = system[pivot].map(|value| value / system[pivot][pivot]);
        for line in &mut system {
            let factor = line[pivot];
            line.iter_mut().zip(unit).for_each(|(value, unit)| *value -= factor * unit);
        }
        system[pivot] = unit;
    }
    system.map(|line| line[TERMS])
}

/// Searches for the best shift, and refines that from coarse to fine.
fn align(frame: &Frame, other: &Frame, window: Window) -> Option<Terms> {
    let coarse = Level::new(frame, other, window, WIDTHS[0])?;
    if coarse.error(|_| Vec2::ZERO, 1) < LEAST_CHANGE {
        return None;
    }
    let shifts =
        Window::around(IVec2::ZERO, (coarse.width / 3.0) as i32).pixels().map(|shift| shift.as_vec2() / coarse.width);
    let stride = coarse.samples.len().div_ceil(400);
    // Of shifts that fit alike, as along a band of cloud, the shortest wins.
    let cost = |shift: Vec2| ((coarse.error(|_| shift, stride) + LEAST_CHANGE) * (1.0 + 2.0 * shift.length()), shift);
    let costs: Vec<(f32, Vec2)> = shifts.collect::<Vec<_>>().into_par_iter().map(cost).collect();
    let (_, shift) = costs.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
    let (mut terms, mut level) = ([0.0; TERMS], coarse);
    terms[..2].copy_from_slice(shift.as_ref());
    for width in WIDTHS {
        level = if width == WIDTHS[0] { level } else { Level::new(frame, other, window, width)? };
        (0..8).for_each(|_| level.improve(&mut terms));
    }
    (level.error(|place| flow(&terms, place), 1) < MOST_LEFT * level.error(|_| Vec2::ZERO, 1)).then_some(terms)
}
