//! Whether vectors explain the neighbouring frames better than no motion does, or than other vectors do.

use glam::{IVec2, Vec2, Vec4, Vec4Swizzles};
use rayon::prelude::*;

use crate::footage::frame::Frame;
use crate::footage::grid::{AROUND, Window, nearest_pixel};
use crate::footage::prepare::edges::{depth_gap, length};
use crate::footage::prepare::neighbours::{MOST_MISMATCH, Neighbourhood, light_ratio, mismatch};
use crate::footage::prepare::spin::{Course, course};
use crate::footage::vectors::Side;

const SAMPLES: usize = 12_000;
/// Fewer patches than this prove nothing.
const LEAST_VOTES: usize = 16;
/// A smaller difference between two mismatches may be rounding.
const LEAST_LEAD: f32 = 0.015;
/// The relative differences of depth that make an edge, and that make another surface.
const EDGE_GAP: f32 = 0.02;
const SURFACE_GAP: f32 = 0.2;

/// How small patches vote between two sets of vectors, where those differ.
#[derive(Clone, Copy, Debug, Default)]
pub struct Votes {
    pub wins: usize,
    pub losses: usize,
    /// Neither finds the patch again.
    pub failures: usize,
}

impl Votes {
    /// Between `own` and `rival`, which give a pixel's offset into `other`.
    pub fn between(
        frame: &Frame,
        other: &Frame,
        own: impl Fn(IVec2) -> Vec2 + Sync,
        rival: impl Fn(IVec2) -> Vec2 + Sync,
    ) -> Self {
        let (colour, theirs, gain) = (&frame.layer.colour, &other.layer.colour, light_ratio(frame, other));
        let error = |pixel: IVec2, offset_px: Vec2| {
            let tap = |near: IVec2| mismatch(colour.clamped(near), gain * theirs.bilinear(near.as_vec2() + offset_px));
            let is_inside = theirs.window.contains(nearest_pixel(pixel.as_vec2() + offset_px));
            is_inside.then(|| Window::around(pixel, 1).pixels().map(tap).sum::<f32>() / 9.0)
        };
        let differs = |&pixel: &IVec2| own(pixel).distance(rival(pixel)) > 0.5;
        let all = Vec::from_iter(colour.window.scatter(SAMPLES).filter(differs));
        let clean = Vec::from_iter(all.iter().copied().filter(|&pixel| !frame.fringe[pixel] && !frame.is_mixed(pixel)));
        // Pixels on edges are poor witnesses, but vectors that are noise have no others. Hair differs from noise in
        // that its depth is as rough as its vectors.
        let is_noise =
            4 * clean.len() < all.len() && 2 * all.iter().filter(|&&pixel| is_level(frame, pixel)).count() > all.len();
        let voters = if is_noise { all } else { clean };
        let vote = |pixel: IVec2| {
            let (own, rival) = error(pixel, own(pixel)).zip(error(pixel, rival(pixel)))?;
            let beats = |a: f32, b: f32| a < 0.5 * b - LEAST_LEAD;
            Some([beats(own, rival), beats(rival, own), own.min(rival) > 0.5 * MOST_MISMATCH])
        };
        let votes: Vec<[bool; 3]> = voters.into_par_iter().filter_map(vote).collect();
        let [wins, losses, failures] = [0, 1, 2].map(|kind| votes.iter().filter(|vote| vote[kind]).count());
        Self { wins, losses, failures }
    }

    pub fn against_no_motion(frame: &Frame, side: Side, other: &Frame) -> Self {
        Self::between(frame, other, |pixel| side.of(frame.layer.motion[pixel]), |_| Vec2::ZERO)
    }

    /// Any vectors win a few patches by chance, among those that they fail on.
    pub fn is_won(self) -> bool {
        self.wins >= LEAST_VOTES && self.wins > 2 * self.losses + self.failures / 4
    }

    pub fn has_doubts(self) -> bool {
        self.losses + self.failures >= LEAST_VOTES
    }
}

/// Whether the depth has no edge near this pixel.
fn is_level(frame: &Frame, pixel: IVec2) -> bool {
    let nearness = &frame.layer.nearness;
    let is_alike = |near: IVec2| depth_gap(nearness.clamped(near), nearness[pixel]) < SURFACE_GAP;
    !frame.has_depth || Window::around(pixel, 3).pixels().all(is_alike)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fit {
    /// They explain a neighbour clearly better than no motion.
    Good,
    /// They explain neither any better, and have no excuse.
    Bad,
    /// There is too little motion or detail to tell.
    Unclear,
}

/// One neighbour is enough for a good fit, as the other may lie across a cut.
pub fn of(around: &Neighbourhood<'_>) -> Fit {
    let frame = around.frame;
    let votes = Vec::from_iter(around.pairs().map(|(side, other)| Votes::against_no_motion(frame, side, other)));
    let is_bad = |(votes, (side, other)): (&Votes, (Side, &Frame))| {
        let is_no_better = votes.wins <= votes.losses + votes.failures / 4;
        if is_no_better && votes.has_doubts() { !follows_geometry(frame, side, other) } else { leaves_picture(frame) }
    };
    // Vectors say nothing of a neighbour that they do not lead to, if the motion changes.
    let can_be_judged = around.pairs().any(|(side, _)| frame.mirrored_side != Some(side));
    if votes.iter().any(|votes| votes.is_won()) {
        Fit::Good
    } else if is_the_picture(frame) || (can_be_judged && votes.iter().zip(around.pairs()).all(is_bad)) {
        Fit::Bad
    } else {
        Fit::Unclear
    }
}

/// The picture itself was given for the vectors. Those are too short for any vote to tell.
fn is_the_picture(frame: &Frame) -> bool {
    let layer = &frame.layer;
    let lit = layer.window().scatter(SAMPLES).filter(|&pixel| layer.colour[pixel].xy().min_element() > 0.02);
    let is_copy = |&pixel: &IVec2| {
        let stored = frame.stored_vector(pixel);
        stored.distance(layer.colour[pixel].xy()) < 0.1 * stored.length()
    };
    2 * lit.clone().filter(is_copy).count() > lit.count().max(LEAST_VOTES)
}

/// Nearly all that moves would leave the picture, in both directions.
fn leaves_picture(frame: &Frame) -> bool {
    let (motion, window) = (&frame.layer.motion, frame.layer.window());
    let leaves = |pixel: &IVec2| {
        Side::BOTH.iter().all(|side| !window.contains(nearest_pixel(pixel.as_vec2() + side.of(motion[*pixel]))))
    };
    let moving = window.scatter(SAMPLES).filter(|&pixel| length(motion[pixel]) > 0.5);
    let leaving = moving.clone().filter(leaves).count();
    leaving >= LEAST_VOTES && 10 * leaving > 9 * moving.count()
}

/// Correct vectors do not explain the colours of a spinning mirror, a screen or firelight. But they still agree with
/// depth: they lead to the same surface, whose vectors lead back, and they jump only where depth does.
fn follows_geometry(frame: &Frame, side: Side, other: &Frame) -> bool {
    let (layer, window) = (&frame.layer, frame.layer.window());
    let (mut moving, mut returning, mut vanished, mut jumps, mut jumps_on_edges) = (0, 0, 0, 0, 0);
    for pixel in window.grown(-2).scatter(SAMPLES).filter(|&pixel| length(layer.motion[pixel]) > 0.5) {
        let (motion, nearness): (Vec4, f32) = (layer.motion[pixel], layer.nearness[pixel]);
        for step in [IVec2::X, IVec2::Y].map(|axis| 2 * axis) {
            let jump = layer.motion[pixel - step] + layer.motion[pixel + step] - 2.0 * motion;
            if length(jump) > 1.0 + 0.5 * length(motion) {
                jumps += 1;
                jumps_on_edges += usize::from(
                    [step, -step].iter().any(|&step| depth_gap(layer.nearness[pixel + step], nearness) > EDGE_GAP),
                );
            }
        }
        let there = nearest_pixel(pixel.as_vec2() + side.of(motion));
        if other.layer.window().contains(there) && !frame.is_mixed(pixel) {
            let nearest = AROUND.iter().map(|&step| other.layer.nearness.clamped(there + step)).fold(0.0, f32::max);
            moving += 1;
            // With vectors of one direction only, those of a spinning thing have turned since.
            let turned = match other.mirrored_side.map(|_| course(layer, pixel, side)) {
                Some(Course::Spins(step)) => step * side.of(motion),
                _ => side.of(motion),
            };
            returning +=
                usize::from([side.of(motion), turned].iter().any(|&own| other.points_back(there, side.other(), own)));
            vanished += usize::from(nearest < (1.0 - SURFACE_GAP) * nearness);
        }
    }
    frame.has_depth && 3 * returning > moving && 100 * vanished <= moving && 2 * jumps_on_edges + LEAST_VOTES > jumps
}
