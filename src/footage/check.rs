//! Holds the vectors against how the picture really moves, and finds the convention that would fit.

use glam::{IVec2, Vec2, Vec4};
use rayon::prelude::*;

use super::frame::Frame;
use super::grid::nearest_pixel;
use super::neighbours::mismatch;
use super::sequence::Neighbourhood;
use super::vectors::{Convention, Direction, Side};

const SAMPLES: usize = 600;
/// One wrong match says no more than another.
const WORST_MISMATCH: f32 = 0.3;
/// A convention wins by having less than this share of another's error.
const CLEARLY: f32 = 0.6;

#[derive(Debug, PartialEq)]
pub enum Verdict {
    Fits,
    WouldFit(Convention),
    /// The picture moves, but in no way that the vectors could mean.
    NothingFits,
    /// There is too little motion or detail to tell.
    Unclear,
}

struct Sample {
    pixel: IVec2,
    colour: Vec4,
    stored: Vec2,
}

struct Trial<'a> {
    around: &'a Neighbourhood<'a>,
    samples: Vec<Sample>,
}

pub fn check(around: &Neighbourhood<'_>) -> Verdict {
    let (frame, given) = (around.frame, around.frame.convention);
    let trial = Trial { around, samples: samples(frame) };
    let unmoved = trial.error(Convention { scale: Vec2::ZERO, ..given });
    if trial.samples.len() < 16 || around.beside.iter().all(Option::is_none) || unmoved < 0.01 {
        return Verdict::Unclear;
    }
    let (own, (least, best)) = (trial.error(given), trial.best(given));
    let offsets = |convention: Convention| trial.samples.iter().map(move |sample| trial_offset(convention, sample));
    let apart: f32 = offsets(given).zip(offsets(best)).map(|(a, b)| a.distance(b)).sum();
    let length: f32 = offsets(best).map(Vec2::length).sum();
    let is_other_reading =
        apart > 0.1 * length + 0.5 * trial.samples.len() as f32 || best.direction.side() != given.direction.side();
    if least < CLEARLY * own.min(unmoved) && is_other_reading {
        Verdict::WouldFit(best)
    } else if own < CLEARLY * unmoved {
        Verdict::Fits
    } else if unmoved > 0.2 * WORST_MISMATCH && least > 0.85 * unmoved {
        Verdict::NothingFits
    } else {
        Verdict::Unclear
    }
}

/// Towards the next frame, were the motion steady.
fn trial_offset(convention: Convention, sample: &Sample) -> Vec2 {
    convention.decode(sample.stored) * if convention.direction.side() == Side::Next { 1.0 } else { -1.0 }
}

fn stored_at(frame: &Frame, pixel: IVec2) -> Vec2 {
    frame.convention.encode(frame.convention.direction.side().of(frame.layer.motion[pixel]))
}

/// Pixels that have vectors and are seen: half of them those with the most detail round them, half of any kind.
fn samples(frame: &Frame) -> Vec<Sample> {
    let (layer, rest) = (&frame.layer, rest_value(frame));
    let counts = |&pixel: &IVec2| {
        let stored = stored_at(frame, pixel);
        layer.colour[pixel].w > 0.5
            && !frame.fringe[pixel]
            && [rest, frame.convention.offset].iter().all(|&still| !stored.abs_diff_eq(Vec2::splat(still), 1e-7))
    };
    let detail = |pixel: IVec2| -> f32 {
        let steps = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y];
        steps.iter().map(|&step| mismatch(layer.colour[pixel], layer.colour.clamped(pixel + 4 * step))).sum()
    };
    let mut pixels: Vec<IVec2> = layer.window().scatter(200_000).filter(counts).take(8 * SAMPLES).collect();
    let any = (SAMPLES / 2).min(pixels.len());
    pixels[any..].sort_by_cached_key(|&pixel| std::cmp::Reverse(detail(pixel).to_bits()));
    let sample = |pixel: IVec2| Sample { pixel, colour: layer.colour[pixel], stored: stored_at(frame, pixel) };
    pixels.into_iter().take(SAMPLES).map(sample).collect()
}

/// Vectors that are never negative and lie round a half have been centred on grey. In an 8-bit file that is 128.
fn rest_value(frame: &Frame) -> f32 {
    let stored: Vec<Vec2> = frame.layer.window().scatter(2000).map(|pixel| stored_at(frame, pixel)).collect();
    let is_grey = stored.iter().all(|value| value.min_element() > -1e-4 && value.max_element() < 1.0001)
        && stored.iter().filter(|value| value.abs_diff_eq(Vec2::splat(0.5), 0.3)).count() > stored.len() / 2;
    let is_still = |value: &&Vec2| value.x == value.y && (value.x - 0.5).abs() < 0.003;
    if is_grey { stored.iter().find(is_still).map_or(0.5, |value| value.x) } else { 0.0 }
}

impl Trial<'_> {
    /// The mean mismatch between the samples and where this convention puts them in a neighbour.
    fn error(&self, convention: Convention) -> f32 {
        let side = convention.direction.side();
        let found = [(side, 1.0), (side.other(), -1.0)].into_iter().find_map(|(side, sign)| {
            self.around.beside[side as usize].map(|neighbour| (&neighbour.layer.colour, sign))
        });
        let Some((neighbour, sign)) = found else { return WORST_MISMATCH };
        let (mut sum, mut count) = (0.0, 0);
        for sample in &self.samples {
            let position = sample.pixel.as_vec2() + sign * convention.decode(sample.stored);
            if neighbour.window.contains(nearest_pixel(position)) {
                sum += mismatch(sample.colour, neighbour.bilinear(position)).min(WORST_MISMATCH);
                count += 1;
            }
        }
        if 2 * count > self.samples.len() { sum / count as f32 } else { WORST_MISMATCH }
    }

    /// Of the conventions that fit about equally, the one that changes least.
    fn best(&self, given: Convention) -> (f32, Convention) {
        let size = self.around.frame.format.display.size().as_vec2();
        let mut offsets = vec![given.offset, rest_value(self.around.frame)];
        offsets.dedup();
        let mut kinds = Vec::new();
        for (direction, y_up) in
            Direction::ALL.into_iter().flat_map(|direction| [(direction, true), (direction, false)])
        {
            for (&offset, scale) in offsets.iter().flat_map(|offset| [(offset, Vec2::ONE), (offset, size)]) {
                kinds.push(Convention { direction, y_up, scale, offset });
            }
        }
        let handicapped = |&(error, found): &(f32, Convention)| {
            let changes = [
                found.direction != given.direction,
                found.direction.side() != given.direction.side(),
                found.y_up != given.y_up,
                found.offset != given.offset,
                found.scale.x != found.scale.y && !(0.4..2.5).contains(&(found.scale.x / size.x)),
                found.scale.x == found.scale.y && found.scale.x > 0.4 * size.min_element(),
            ];
            (error + 0.002) * 1.1f32.powi(changes.into_iter().filter(|&changed| changed).count() as i32)
        };
        let fitted: Vec<(f32, Convention)> =
            kinds.into_par_iter().map(|kind| self.with_best_scale(kind, size)).collect();
        fitted.into_iter().min_by(|a, b| handicapped(a).total_cmp(&handicapped(b))).unwrap_or((WORST_MISMATCH, given))
    }

    /// Tries mean lengths from a pixel to a third of the picture, then narrows down, then rounds if it can.
    fn with_best_scale(&self, kind: Convention, size: Vec2) -> (f32, Convention) {
        const RUNG: f32 = 1.08;
        let scaled = |factor: f32| Convention { scale: kind.scale * factor, ..kind };
        let least = |factors: &mut dyn Iterator<Item = f32>| {
            let tried = factors.map(|factor| (self.error(scaled(factor)), factor));
            tried.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((WORST_MISMATCH, 1.0))
        };
        let total_px: f32 = self.samples.iter().map(|sample| kind.decode(sample.stored).length()).sum();
        let one_px = self.samples.len() as f32 / total_px.max(1e-12);
        let rungs = (size.max_element() / 3.0).log(RUNG) as i32;
        let (_, rough) = least(&mut (0..=rungs).map(|rung| one_px * RUNG.powi(rung)));
        let (error, fine) = least(&mut (-10..=10).map(|step| rough * RUNG.powf(step as f32 / 10.0)));
        let rounded = |digits: i32| {
            let unit = 10f64.powi(fine.log10().floor() as i32 + 1 - digits);
            ((f64::from(fine) / unit).round() * unit) as f32
        };
        let is_as_good =
            |factor: &f32| (factor / fine - 1.0).abs() < 0.04 && self.error(scaled(*factor)) < 1.15 * error + 0.002;
        let factor = [1, 2].map(rounded).into_iter().find(is_as_good).unwrap_or(rounded(3));
        (self.error(scaled(factor)), scaled(factor))
    }
}
