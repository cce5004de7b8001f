//! Gives a reflection its own motion, wherever that explains the neighbouring frames much better than the vectors do.

use glam::{IVec2, Vec2, Vec4};
use rayon::prelude::*;

use super::changes::{Changes, Found, Kind};
use super::fields::seen_in;
use super::trial;
use crate::footage::frame::Frame;
use crate::footage::grid::{AROUND, Grid, Window, nearest_pixel};
use crate::footage::prepare::neighbours::{Shot, mismatch};
use crate::footage::vectors::Side;

/// A smaller mismatch is no change.
const LEAST_MISMATCH: f32 = 0.04;
/// A reflection is laid this much nearer than its surface, so that the filter moves it over that.
const LIFT: f32 = 1.05;

/// What is known of a pixel. One that is `PLAIN` matches a neighbour whether it moves or not, and one that has
/// `CHANGED` matches neither way.
const PLAIN: u8 = 0;
const STAYS: u8 = 1;
const MOVES: u8 = 2;
const CHANGED: u8 = 3;

/// A pixel's colour, and a neighbour's where it shows the pixel's surface `shift_px` further on.
fn followed(shot: &Shot<'_>, side: Side, pixel: IVec2, shift_px: Vec2) -> Option<[Vec4; 2]> {
    let (layer, other) = (&shot.frame.layer, shot.neighbour(side)?);
    let onward = nearest_pixel(pixel.as_vec2() + shift_px);
    let seen = seen_in(other, side, onward, layer.motion[pixel], layer.nearness.get(onward)?)?;
    let position = seen + (pixel - onward).as_vec2() + shift_px;
    Some([layer.colour[pixel], other.layer.colour.bilinear(position)])
}

fn mismatch_at(shot: &Shot<'_>, side: Side, pixel: IVec2, shift_px: Vec2) -> Option<f32> {
    followed(shot, side, pixel, shift_px).map(|[own, theirs]| mismatch(own, theirs))
}

/// The shifts to both neighbours, each to within half a pixel.
fn refined(shot: &Shot<'_>, changes: &Changes, found: &Found) -> Vec4 {
    let area = changes.area_of(found.cell).grown(2 * changes.square_px).intersection(shot.frame.layer.window());
    let has_changed = |&pixel: &IVec2| {
        Side::BOTH.iter().all(|&side| mismatch_at(shot, side, pixel, Vec2::ZERO).is_none_or(|own| own > LEAST_MISMATCH))
    };
    let samples: Vec<IVec2> = area.scatter(120).filter(has_changed).collect();
    let [previous, next] = [(Side::Previous, -found.shift_px), (Side::Next, found.shift_px)].map(|(side, mut best)| {
        let cost = |shift_px: Vec2| {
            samples.iter().map(|&pixel| mismatch_at(shot, side, pixel, shift_px).unwrap_or(0.2).min(0.3)).sum::<f32>()
        };
        let (mut least, mut stride) = (cost(best), changes.square_px as f32);
        while stride >= 0.5 {
            let tried = AROUND.map(|step| best + step.as_vec2() * stride).map(|shift_px| (cost(shift_px), shift_px));
            match tried.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).filter(|(cost, _)| *cost < 0.97 * least) {
                Some(better) => (least, best) = better,
                None => stride /= 2.0,
            }
        }
        best
    });
    (previous, next).into()
}

/// The reflections' pixels, each with its motion over the surface.
pub fn find(shot: &Shot<'_>, changes: &Changes) -> Vec<(IVec2, Vec4)> {
    let own = changes.found.par_iter().filter(|found| found.kind == Kind::Reflection);
    let shifts: Vec<_> = own.map(|found| (found, refined(shot, changes, found))).collect();
    let Some(field) = changes.field(&shifts, |_| 8.0 * changes.square_px as f32) else { return Vec::new() };
    // The mismatch with each neighbour if the pixel stays on its surface, and then if it moves.
    let mismatches = Grid::from_fn(field.window, |pixel| {
        let both = |shift: Vec4| {
            let [a, b] = Side::BOTH.map(|side| mismatch_at(shot, side, pixel, side.of(shift)));
            a.or(b).zip(b.or(a)).map(Vec2::from)
        };
        field
            .at(pixel)
            .and_then(|shift| both(Vec4::ZERO).zip(both(shift)))
            .map_or(Vec4::new(0.0, 0.0, 1.0, 1.0), Vec4::from)
    });
    let stride = (changes.square_px / 4).max(1);
    let labels = Grid::from_fn(field.window, |pixel| {
        let mean = Window::around(IVec2::ZERO, 1)
            .pixels()
            .map(|step| mismatches.clamped(pixel + step * stride) / 9.0)
            .sum::<Vec4>();
        let (still, moved) = (mean.x.min(mean.y), (mean.z + mean.w) / 2.0);
        match still > LEAST_MISMATCH {
            true if moved < 0.3 * (mean.x + mean.y) => MOVES,
            true => CHANGED,
            false if moved > 2.0 * LEAST_MISMATCH => STAYS,
            false => PLAIN,
        }
    });
    let reflected = field.window.search(|pixel| {
        let shift = field.at(pixel).filter(|_| labels[pixel] != STAYS && shot.frame.may_reflect(pixel))?;
        let first_besides = |side: Side, passed: u8| {
            let (step, count) =
                (side.of(shift).normalize_or_zero() * stride as f32, 2 * side.of(shift).length() as i32 / stride);
            let along = (0..=count).map(|nth| labels.get(nearest_pixel(pixel.as_vec2() + step * nth as f32)));
            along.map(|label| label.unwrap_or(STAYS)).find(|&label| label != passed).unwrap_or(STAYS)
        };
        let moves = match labels[pixel] {
            // The surface that a reflection is about to cover may be plain too, but has it on one side only.
            PLAIN => Side::BOTH.into_iter().all(|side| first_besides(side, PLAIN) != STAYS),
            // An outline changes shape as it goes, and so matches poorly.
            _ => Side::BOTH.into_iter().any(|side| first_besides(side, CHANGED) == MOVES),
        };
        moves.then_some((pixel, shift))
    });
    trial::passing(shot, reflected, |side, &(pixel, shift)| followed(shot, side, pixel, side.of(shift)))
}

pub fn give_to(frame: &mut Frame, reflected: &[(IVec2, Vec4)]) {
    let layer = &mut frame.layer;
    for &(pixel, shift) in reflected {
        layer.motion.set(pixel, layer.motion[pixel] + shift);
        layer.nearness.set(pixel, layer.nearness[pixel] * LIFT);
    }
    frame.find_fringe_again();
}
