//! Framing for a model that travels so far that, with all its flight in view, it would be a speck.

use glam::DVec3;

use super::bounds::{Bounds, Extent};
use super::data::SceneData;
use super::pieces::{Piece, bounds_of, pieces};
use super::pose::Pose;

/// A flight is long if it is this many times the model's size. A loop is usually meant to be seen whole.
const LONG_FLIGHT: f64 = 6.0;
const LONG_LOOP: f64 = 20.0;
/// A model holds together if it never spreads to more than this many times its first size.
const MOST_SPREAD: f64 = 3.0;

/// Where the camera is to be, relative to where it starts, at evenly spaced instants of the animation.
#[derive(Default)]
pub struct Course(Vec<DVec3>);

impl Course {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// At a share of the animation. It is a wide B-spline, so that the camera does not bob with each stride.
    pub fn at(&self, share: f64) -> DVec3 {
        const REACH: f64 = 6.0;
        let Some(last) = self.0.len().checked_sub(1) else { return DVec3::ZERO };
        // Beyond each end the course is mirrored through that end, which keeps its speed.
        let point = |index: isize| {
            let end = index.clamp(0, last as isize);
            2.0 * self.0[end as usize] - self.0[(2 * end - index).clamp(0, last as isize) as usize]
        };
        let place = share.clamp(-0.05, 1.05) * last as f64;
        let weighed = |index: isize| {
            let x = 2.0 * (index as f64 - place).abs() / REACH;
            point(index) * ((2.0 - x).max(0.0).powi(3) - 4.0 * (1.0 - x).max(0.0).powi(3)) / (3.0 * REACH)
        };
        ((place - REACH) as isize..=(place + REACH) as isize).map(weighed).sum()
    }
}

/// Returns the bounds to frame, and the course by which they move. A model that holds together is followed, and one
/// that falls apart is framed where it begins. `whole` holds all of the flight.
pub fn reframe(
    (scene, extents): (&SceneData, &[Extent]),
    poses: impl Iterator<Item = Pose>,
    whole: Bounds,
    loops: bool,
) -> Option<(Bounds, Course)> {
    let room = whole.grown(0.01 * whole.radius());
    let is_subject = |piece: &Piece| room.contains(piece.bounds.low) && room.contains(piece.bounds.high);
    let (mut instants, mut largest_piece, least) =
        (Vec::new(), 0.0, whole.radius() / if loops { LONG_LOOP } else { LONG_FLIGHT });
    for pose in poses {
        let shown: Vec<Piece> = pieces(scene, extents, &pose).filter(is_subject).collect();
        largest_piece = shown.iter().map(|piece| piece.bounds.radius()).fold(largest_piece, f64::max);
        instants.push(bounds_of(shown.iter()));
        if !(0.0..least).contains(&instants[0].radius()) {
            return None;
        }
    }
    let first = *instants.first()?;
    if !instants.iter().all(|bounds| bounds.radius() < MOST_SPREAD * first.radius()) {
        // What grows, or springs from one point, is nothing to look at where it begins.
        return (first.radius() > 1.2 * largest_piece).then(|| (first.grown(0.1 * first.radius()), Course::default()));
    }
    let course = Course(instants.iter().map(|bounds| bounds.centre() - first.centre()).collect());
    let from_camera = instants.iter().enumerate().flat_map(|(nth, bounds)| {
        let offset = course.at(nth as f64 / (instants.len() - 1).max(1) as f64);
        [bounds.low - offset, bounds.high - offset]
    });
    Some((Bounds::around(from_camera), course))
}
