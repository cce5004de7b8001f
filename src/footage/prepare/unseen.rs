//! Reconstructs what is visible during the exposure but not in the frame: surfaces behind moving objects, and beyond
//! the border.
//!
//! Visible surfaces are grown into those areas a pixel at a time. First they grow as far as a neighbouring frame shows
//! them continuing, and take their colour from it. Then they spread their own colour over what is left, ever more
//! softly. Colour is taken from a neighbour only where it connects to a surface in this frame, which prevents ghosting.

use glam::{IVec2, Vec3, Vec4};
use rayon::prelude::*;

use super::edges::{FRINGE_PX, depth_gap, length, moves_differently, slides_over};
use super::grown::{Borrowed, Cell, Grown, Recipe, Sighting, Surface, child_of, is_same_surface};
use super::neighbours::{MOST_MISMATCH, Shot, mismatch};
use crate::footage::frame::Frame;
use crate::footage::grid::{AROUND, Grid, Window, nearest_pixel};
use crate::footage::layer::Layer;
use crate::footage::vectors::Side;

/// A fringe pixel may belong to a surface whose depth differs by up to this share. It is wide, because a floor's depth
/// changes quickly near the horizon.
const OWN_DEPTH_GAP: f32 = 0.3;

fn fill(grown: &mut Grown, shot: &Shot<'_>, layer: &Layer, may_enter: &(impl Fn(&Cell, IVec2) -> bool + Sync)) {
    grown.fill(
        may_enter,
        |pixel, parents| sighted(shot, pixel, parents),
        |pixel, parents| spread(shot, pixel, parents),
    );
    grown.soften(|&Surface { motion, nearness, .. }, pixel| {
        let is_own = shot.frame.fringe.get(pixel) == Some(false)
            && !moves_differently(layer.motion[pixel], motion)
            && depth_gap(layer.nearness[pixel], nearness) < OWN_DEPTH_GAP;
        is_own.then(|| layer.colour[pixel])
    });
}

/// The surfaces behind moving objects, as far in as `reach_frames` of motion can uncover.
pub fn behind(shot: &Shot<'_>, front: &Layer, reach_frames: f32) -> Grown {
    let mut grown = Grown::new(front.window());
    let in_fringe = front.window().search(|pixel| shot.frame.fringe[pixel].then_some(pixel));
    let (gaps, in_fringe) =
        if shot.frame.has_hard_edges { (in_fringe, Vec::new()) } else { gaps_and_others(shot.frame, front, in_fringe) };
    let mut fringe = Grid::zeroed(front.window());
    in_fringe.iter().for_each(|&pixel| fringe.set(pixel, true));
    // The moving object's own edge also touches the fringe, but must not seed growth behind itself.
    let leads_into = |pixel: IVec2, next: IVec2| {
        fringe.get(pixel) == Some(false) && !slides_over(front, pixel, front.motion[next], front.nearness[next])
    };
    let beside = in_fringe.into_iter().flat_map(|next| AROUND[..4].iter().map(move |&step| (next + step, next)));
    let mut starts: Vec<IVec2> =
        beside.filter(|&(pixel, next)| leads_into(pixel, next)).map(|(pixel, _)| pixel).chain(gaps).collect();
    starts.sort_unstable_by_key(|pixel| (pixel.y, pixel.x));
    starts.dedup();
    let seeds = starts.into_par_iter().map(|pixel| seed(shot, front, pixel)).collect();
    grown.add(seeds);
    // Growth starts beyond the fringe, unless that is clean.
    let slack_px = (FRINGE_PX * if shot.frame.has_hard_edges { 1 } else { 2 }) as f32;
    let may_enter = |cell: &Cell, pixel: IVec2| {
        let slip_px = length(front.motion[pixel] - cell.surface.motion) * reach_frames;
        // In a pan, everything that stands still moves alike, so only depth tells one such surface from another.
        let is_own_fringe = fringe.get(pixel) == Some(true)
            && !moves_differently(front.motion[pixel], cell.surface.motion)
            && depth_gap(front.nearness[pixel], cell.surface.nearness) < OWN_DEPTH_GAP;
        (is_own_fringe && cell.steps <= 2 * FRINGE_PX as u32)
            || (slides_over(front, pixel, cell.surface.motion, cell.surface.nearness)
                && (cell.steps as f32) < 1.2 * slip_px + slack_px
                && !is_nearer_its_background(front, cell, pixel))
    };
    fill(&mut grown, shot, front, &may_enter);
    grown
}

/// Whether something that the cell's surface passes in front of is seen closer to `pixel` than that surface is. It has
/// then more likely ended. This keeps a thing that goes behind a post from spreading along it and coming out elsewhere.
fn is_nearer_its_background(front: &Layer, cell: &Cell, pixel: IVec2) -> bool {
    let Surface { motion, nearness, .. } = cell.surface;
    let is_background = |other: IVec2| {
        front.nearness.get(other).is_some_and(|theirs| theirs < (1.0 - OWN_DEPTH_GAP) * nearness)
            && moves_differently(motion, front.motion[other])
    };
    AROUND[..4].iter().any(|&step| is_background(pixel + step * cell.blind_steps as i32))
}

/// Picks out of the fringe the gaps in a net, or between spokes or hairs. They keep their own colour, which is only a
/// little tinted, because there are too few clear pixels near them to take a better one from.
fn gaps_and_others(frame: &Frame, front: &Layer, in_fringe: Vec<IVec2>) -> (Vec<IVec2>, Vec<IVec2>) {
    /// Beside one lone edge or wire, about half of the pixels this near are clear.
    const REACH_PX: i32 = 3 * FRINGE_PX;
    const LEAST_CLEAR_SHARE: f32 = 0.25;
    let mut is_mixed: Grid<bool> = Grid::zeroed(front.window());
    frame.mixed.iter().for_each(|&(pixel, _)| is_mixed.set(pixel, true));
    in_fringe.into_par_iter().partition(|&pixel| {
        let near = Window::around(pixel, REACH_PX).intersection(front.window());
        let mut unmixed = near.pixels().filter(|&other| !is_mixed[other]);
        let clear = unmixed.clone().filter(|&other| !frame.fringe[other]);
        // Whatever has an unmixed pixel is thick enough to tint its fringe deeply.
        !unmixed.any(|other| slides_over(front, other, front.motion[pixel], front.nearness[pixel]))
            && (clear.count() as f32) < LEAST_CLEAR_SHARE * near.area() as f32
    })
}

/// The surfaces in a margin around the picture, as far out as `reach_frames` of motion can bring them into view.
pub fn beyond(shot: &Shot<'_>, inner: &Layer, margin: i32, reach_frames: f32) -> Grown {
    let (picture, window) = (inner.window(), inner.window().grown(margin));
    let mut grown = Grown::new(window);
    grown.add(picture.border().map(|pixel| seed(shot, inner, pixel)).collect());
    let may_enter = |cell: &Cell, pixel: IVec2| {
        !picture.contains(pixel) && (cell.steps as f32) < length(cell.surface.motion) * reach_frames + 1.0
    };
    fill(&mut grown, shot, inner, &may_enter);
    grown
}

/// Fills the rest of the margin with the nearest border pixel, or with static sky if a neighbouring frame shows that
/// its surface ends.
pub fn carried_out(shot: &Shot<'_>, inner: &Layer, pixel: IVec2) -> Surface {
    let border = Surface::at(inner, inner.window().nearest(pixel));
    let is_gone = is_seen_to_end(shot, pixel, border.motion, border.nearness);
    if is_gone { Surface { motion: Vec4::ZERO, nearness: 0.0, ..border } } else { border }
}

/// Makes a starting cell at a visible pixel, comparing a small patch of its surface with the neighbouring frames.
fn seed(shot: &Shot<'_>, layer: &Layer, pixel: IVec2) -> Cell {
    let (motion, nearness, fringe) = (layer.motion[pixel], layer.nearness[pixel], &shot.frame.fringe);
    let patch = Window::around(pixel, 1).intersection(fringe.window).pixels().filter(|&other| {
        other == pixel || (!fringe[other] && length(layer.motion[other] - motion) < 4.0 + 0.03 * length(motion))
    });
    let roughness = patch.clone().map(|other| depth_gap(layer.nearness[other], nearness)).fold(0.0, f32::max);
    let sighting = |side: Side| {
        let neighbour = shot.neighbour(side)?;
        let place = |from: IVec2| from.as_vec2() + side.of(layer.motion[from]);
        let there = nearest_pixel(place(pixel));
        let is_visible = neighbour.fringe.get(there) == Some(false)
            && neighbour.points_back(there, side.other(), side.of(motion))
            && depth_gap(neighbour.layer.nearness[there], nearness) < 0.2 + roughness;
        is_visible.then(|| {
            let count = patch.clone().count() as f32;
            let own = patch.clone().map(|other| layer.colour[other] / count).sum::<Vec4>();
            let theirs = patch.clone().map(|other| neighbour.layer.colour.bilinear(place(other)) / count).sum::<Vec4>();
            let gain = (own.truncate().abs() + 0.02) / (theirs.truncate().abs() + 0.02);
            let gain = gain.clamp(Vec3::splat(0.5), Vec3::splat(2.0));
            Sighting { nearness: neighbour.layer.nearness[there], gain, mismatch: mismatch(own, theirs) }
        })
    };
    Cell {
        pixel,
        surface: Surface::at(layer, pixel),
        roughness,
        steps: 0,
        blind_steps: 0,
        sightings: Side::BOTH.map(sighting),
        recipe: Recipe::default(),
    }
}

/// Whether a neighbouring frame shows something farther away where this surface would be if it extended to `pixel`.
fn is_seen_to_end(shot: &Shot<'_>, pixel: IVec2, motion: Vec4, nearness: f32) -> bool {
    Side::BOTH.into_iter().any(|side| {
        let there = nearest_pixel(pixel.as_vec2() + side.of(motion));
        shot.neighbour(side).is_some_and(|neighbour| {
            neighbour.fringe.get(there) == Some(false)
                && neighbour.layer.nearness[there] < 0.9 * nearness
                && !neighbour.points_back(there, side.other(), side.of(motion))
        })
    })
}

fn spread(shot: &Shot<'_>, pixel: IVec2, parents: &[&Cell]) -> Option<Cell> {
    let going_on =
        parents.iter().filter(|parent| !is_seen_to_end(shot, pixel, parent.surface.motion, parent.surface.nearness));
    going_on.min_by_key(|parent| parent.steps).map(|parent| child_of(parent, pixel, parents))
}

/// If the neighbour on this side shows `parent`'s surface extending to `pixel`, returns that position in the neighbour.
fn continues(shot: &Shot<'_>, side: Side, parent: &Cell, pixel: IVec2) -> Option<IVec2> {
    let (neighbour, seen) = (shot.neighbour(side)?, parent.sightings[side as usize]?);
    let there = nearest_pixel(pixel.as_vec2() + side.of(parent.surface.motion));
    (neighbour.fringe.get(there) == Some(false)
        && neighbour.points_back(there, side.other(), side.of(parent.surface.motion))
        && depth_gap(neighbour.layer.nearness[there], seen.nearness) < 0.02 + 2.0 * parent.roughness)
        .then_some(there)
}

fn sighted(shot: &Shot<'_>, pixel: IVec2, parents: &[&Cell]) -> Option<Cell> {
    let is_seen = |parent: &&&Cell| Side::BOTH.into_iter().any(|side| continues(shot, side, parent, pixel).is_some());
    let parent = parents.iter().find(is_seen)?;
    let mut cell = child_of(parent, pixel, parents);
    let (spread_colour, mut best_doubt) = (cell.surface.colour, f32::INFINITY);
    for side in Side::BOTH {
        let witnesses =
            parents.iter().filter(|other| is_same_surface(parent, other) && other.sightings[side as usize].is_some());
        let found = witnesses.clone().find_map(|witness| Some((witness, continues(shot, side, witness, pixel)?)));
        let (Some((witness, there)), Some(neighbour)) = (found, shot.neighbour(side)) else { continue };
        let seen = witnesses.filter_map(|witness| witness.sightings[side as usize]);
        let count = seen.clone().count() as f32;
        let sighting = Sighting {
            nearness: neighbour.layer.nearness[there],
            gain: seen.clone().map(|seen| seen.gain / count).sum(),
            mismatch: seen.map(|seen| seen.mismatch / count).sum(),
        };
        cell.sightings[side as usize] = Some(sighting);
        let mut motion = witness.surface.motion;
        if neighbour.mirrored_side != Some(side.other()) {
            let change = -side.other().of(neighbour.layer.motion[there]) - side.of(motion);
            motion += side.motion(change, -change);
        }
        let position = pixel.as_vec2() + side.of(motion);
        let colour = neighbour.layer.colour.bilinear(position) * sighting.gain.extend(1.0);
        // If the two neighbours disagree, something appeared or vanished. Prefer the one that matches the surroundings.
        let doubt = sighting.mismatch + mismatch(colour, spread_colour);
        if sighting.mismatch < MOST_MISMATCH && doubt < best_doubt {
            let step = witness.sightings[side as usize].map_or(1.0, |before| sighting.nearness / before.nearness);
            let nearness = witness.surface.nearness * if step.is_normal() { step } else { 1.0 };
            // Fade the neighbour's colour out as the mismatch grows, so that no seam shows at the threshold.
            let trust = (2.0 - 2.0 * sighting.mismatch / MOST_MISMATCH).min(1.0);
            cell.blind_steps = 0;
            cell.recipe.borrowed = Some(Borrowed { side, position, gain: sighting.gain, trust });
            (cell.surface, best_doubt) =
                (Surface { colour: spread_colour.lerp(colour, trust), motion, nearness }, doubt);
        }
    }
    Some(cell)
}
