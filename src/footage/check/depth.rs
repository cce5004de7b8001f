//! Checks the order of depth against what covers what. Where two points go to one place in a neighbouring frame, the
//! one that is seen there must be the nearer.

use glam::IVec2;

use crate::footage::frame::Frame;
use crate::footage::grid::{Grid, nearest_pixel};
use crate::footage::prepare::edges::depth_gap;
use crate::footage::prepare::neighbours::{MOST_MISMATCH, Shot, mismatch};
use crate::footage::vectors::Side;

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
    let known = Side::BOTH.into_iter().filter(|&side| shot.frame.mirrored_side != Some(side));
    let coverings: Vec<[f32; 2]> =
        known.filter_map(|side| Some(coverings(shot.frame, side, shot.neighbour(side)?))).flatten().collect();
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

/// For each two points that meet in the neighbour: the nearness of the one that is seen there, and of the other.
fn coverings(frame: &Frame, side: Side, other: &Frame) -> Vec<[f32; 2]> {
    /// Points that are closer than this, in pixels and in relative depth, may be of one surface that shrinks.
    const APART_PX: i32 = 3;
    const APART_DEPTH: f32 = 0.1;
    let (own, theirs) = (&frame.layer, &other.layer);
    let target = |pixel: IVec2| nearest_pixel(pixel.as_vec2() + side.of(own.motion[pixel]));
    let mut last_to_arrive = Grid::from_fn(theirs.window(), |_| IVec2::MAX);
    for pixel in own.window().pixels().filter(|&pixel| theirs.window().contains(target(pixel))) {
        last_to_arrive.set(target(pixel), pixel);
    }
    own.window().search(|first| {
        let (there, second) = (target(first), last_to_arrive.get(target(first))?);
        let are_apart = (first - second).abs().max_element() >= APART_PX
            && depth_gap(own.nearness[first], own.nearness[second]) > APART_DEPTH;
        let error = |pixel: IVec2| mismatch(own.colour[pixel], theirs.colour[there]);
        let gap = |pixel: IVec2| depth_gap(own.nearness[pixel], theirs.nearness[there]);
        // Glass shows the colour of one and the depth of the other, and so has no say.
        let covers = |&[front, back]: &[IVec2; 2]| {
            error(front) < 0.5 * MOST_MISMATCH && error(back) > MOST_MISMATCH && gap(front) < gap(back)
        };
        let counts = are_apart && theirs.colour[there].w > 0.5 && !frame.is_mixed(first) && !frame.is_mixed(second);
        let pair = [[first, second], [second, first]].into_iter().filter(|_| counts).find(covers)?;
        Some(pair.map(|pixel| own.nearness[pixel]))
    })
}
