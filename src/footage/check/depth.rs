//! Checks the order of depth against what covers what. When a point is hidden in a neighbouring frame, whatever hides
//! it must be nearer.

use glam::IVec2;

use crate::footage::frame::Frame;
use crate::footage::grid::nearest_pixel;
use crate::footage::prepare::edges::depth_gap;
use crate::footage::prepare::neighbours::{MOST_MISMATCH, Shot, mismatch};
use crate::footage::vectors::Side;

const SAMPLES: usize = 100_000;
const LEAST_VOTES: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Fits,
    Reversed,
    /// What has a depth of 0 is in front, and so is not the sky.
    ZeroIsNear,
    /// Too little covers anything else.
    Unclear,
}

pub fn check(shot: &Shot<'_>) -> Verdict {
    let pairs = Side::BOTH.into_iter().filter_map(|side| Some((side, shot.neighbour(side)?)));
    let samples = || shot.frame.layer.window().scatter(SAMPLES);
    let coverings: Vec<[f32; 2]> = pairs
        .flat_map(|(side, other)| samples().filter_map(move |pixel| covering(shot.frame, side, other, pixel)))
        .collect();
    let count = |test: fn(f32, f32) -> bool| coverings.iter().filter(|[front, back]| test(*front, *back)).count();
    let wins = |votes: usize, against: usize| votes >= LEAST_VOTES && votes > 5 * against;
    // A sky of 0 is behind everything in either order, so it has no say in which order is right.
    let [right, wrong] =
        [count(|front, back| front > back && back > 0.0), count(|front, back| front < back && front > 0.0)];
    if wins(wrong, right) {
        Verdict::Reversed
    } else if wins(count(|front, _| front == 0.0), count(|_, back| back == 0.0)) {
        Verdict::ZeroIsNear
    } else if wins(right, wrong) {
        Verdict::Fits
    } else {
        Verdict::Unclear
    }
}

/// If another surface hides this pixel's in the neighbour, returns the nearness of that surface and of this one.
fn covering(frame: &Frame, side: Side, other: &Frame, pixel: IVec2) -> Option<[f32; 2]> {
    let offset_px = side.of(frame.layer.motion[pixel]);
    let there = nearest_pixel(pixel.as_vec2() + offset_px);
    let back_px = side.other().of(other.layer.motion.get(there)?);
    if other.points_back(there, side.other(), offset_px) {
        return None;
    }
    if frame.is_mixed(pixel) || other.is_mixed(there) {
        return None;
    }
    // The cover must be in this frame too. Otherwise it has only appeared, or the vectors are wrong.
    let origin = nearest_pixel(there.as_vec2() + back_px);
    let looks_same = mismatch(frame.layer.colour.get(origin)?, other.layer.colour[there]) < MOST_MISMATCH;
    let depths = [other.layer.nearness[there], frame.layer.nearness[pixel]];
    let is_solid = other.layer.colour[there].w > 0.5;
    (looks_same && is_solid && frame.points_back(origin, side, back_px) && depth_gap(depths[0], depths[1]) > 0.1)
        .then_some(depths)
}
