//! Searches for a convention under which the vectors would fit the picture's motion better.

use glam::{IVec2, Vec2, Vec4};
use rayon::prelude::*;

use super::fit::Votes;
use crate::footage::frame::Frame;
use crate::footage::grid::{Grid, nearest_pixel};
use crate::footage::prepare::neighbours::{Neighbourhood, light_ratio, mismatch};
use crate::footage::vectors::{Convention, Direction, Side};

const SAMPLES: usize = 600;
/// Each sample's error is clamped to this, because one bad match is no more informative than another.
const WORST_MISMATCH: f32 = 0.3;
/// Error ratios below which one convention counts as fitting better than another.
const EXACTLY: f32 = 0.3;
const CLEARLY: f32 = 0.6;
const FAIRLY: f32 = 0.85;

struct Sample {
    pixel: IVec2,
    colour: Vec4,
    stored: Vec2,
}

/// Samples of one frame, and the colour of the frame on one side of it.
struct Pair<'a> {
    samples: Vec<Sample>,
    side: Side,
    other: &'a Grid<Vec4>,
    /// It evens out a change in the whole picture's light.
    gain: Vec4,
}

struct Trial<'a> {
    frame: &'a Frame,
    /// From the frame to each neighbour, then from each neighbour back.
    pairs: Vec<Pair<'a>>,
    /// Averages the error over every pair of frames, not only the pair that the vectors claim to span.
    pools: bool,
}

pub fn better_convention(around: &Neighbourhood<'_>) -> Option<Convention> {
    let frame = around.frame;
    // The search tries so many that one may fit noise or firelight by chance, so other pixels must bear it out.
    search(around).filter(|found| {
        around.pairs().any(|(side, other)| {
            let sign = if found.direction.side() == side { 1.0 } else { -1.0 };
            let offset_px = |pixel: IVec2| sign * found.decode(frame.stored_vector(pixel));
            Votes::between(frame, other, offset_px, |pixel| side.of(frame.layer.motion[pixel])).is_won()
                && Votes::between(frame, other, offset_px, |_| Vec2::ZERO).is_won()
        })
    })
}

fn search(around: &Neighbourhood<'_>) -> Option<Convention> {
    let (frame, given) = (around.frame, around.frame.chosen.convention);
    let pairs = around.pairs().map(|(side, other)| Pair::new(frame, side, other));
    let mut trial = Trial { frame, pairs: pairs.filter(Pair::has_enough).collect(), pools: false };
    // What has just come into the picture says nothing of the frame before.
    if trial.pairs.iter().any(|pair| pair.stays_inside(given)) {
        trial.pairs.retain(|pair| pair.stays_inside(given));
    }
    let unmoved = trial.error(Convention { scale: Vec2::ZERO, ..given });
    if trial.pairs.is_empty() || unmoved < 0.01 {
        return None;
    }
    let own = trial.error(given);
    let nudges = [Vec2::splat(0.85), Vec2::splat(1.15), Vec2::new(1.0, -1.0), Vec2::new(-1.0, 1.0)];
    let mut nudged = nudges.into_iter().map(|nudge| trial.error(Convention { scale: given.scale * nudge, ..given }));
    if own < CLEARLY * unmoved && nudged.all(|error| error > 0.95 * own) {
        return None;
    }
    let (mut least, mut best) = trial.best(given);
    // With steady motion, only an exact fit can tell whether the vectors refer to the previous frame or the next.
    if least >= EXACTLY * unmoved && best.direction.side() != given.direction.side() {
        best.direction = best.direction.on_other_side();
        least = trial.error(best);
    }
    let apart = trial.share_apart(given, best);
    // Shading and rotation spoil even a correct match, so a very different convention needs less evidence than a
    // similar one.
    let is_better = least < own.min(unmoved) * if apart > 0.5 { FAIRLY } else { CLEARLY };
    if !is_better || (apart <= 0.1 && best.direction.side() == given.direction.side()) {
        return None;
    }
    if least < EXACTLY * unmoved {
        return Some(best);
    }
    // Instantaneous velocities fit no pair of frames exactly, so estimate the scale from all pairs together.
    let back = around.pairs().map(|(side, other)| Pair::new(other, side.other(), frame));
    trial.pairs.extend(back.filter(Pair::has_enough));
    trial.pools = true;
    let unit = if best.scale.x == best.scale.y { Vec2::ONE } else { frame.format().display.size().as_vec2() };
    Some(trial.with_best_scale(Convention { scale: unit, ..best }).1)
}

/// For a frame with no neighbour to check it against: a convention that would make its vectors usable, if they are not.
pub fn likelier_convention(frame: &Frame) -> Option<Convention> {
    let (given, size) = (frame.chosen.convention, frame.format().display.size().as_vec2());
    let longest_px =
        frame.layer.motion.values.par_iter().map(|motion| motion.abs().max_element()).reduce(|| 0.0, f32::max);
    let is_unscaled = frame.moves && given.scale == Vec2::ONE && frame.mirrored_side.is_some() && longest_px <= 1.0;
    is_unscaled.then(|| Convention { scale: size, offset: rest_value(frame), ..given })
}

/// Picks visible pixels that have motion. Half are those with the most detail around them, and half are arbitrary.
fn samples(frame: &Frame) -> Vec<Sample> {
    let (layer, rest) = (&frame.layer, rest_value(frame));
    let counts = |&pixel: &IVec2| {
        let stored = frame.stored_vector(pixel);
        layer.colour[pixel].w > 0.5
            && !frame.fringe[pixel]
            && !frame.is_mixed(pixel)
            && [rest, frame.chosen.convention.offset].iter().all(|&still| !stored.abs_diff_eq(Vec2::splat(still), 1e-7))
    };
    let detail = |pixel: IVec2| -> f32 {
        let steps = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y];
        steps.iter().map(|&step| mismatch(layer.colour[pixel], layer.colour.clamped(pixel + 4 * step))).sum()
    };
    let mut pixels: Vec<IVec2> = layer.window().scatter(200_000).filter(counts).take(8 * SAMPLES).collect();
    let any = (SAMPLES / 2).min(pixels.len());
    pixels[any..].sort_by_cached_key(|&pixel| std::cmp::Reverse(detail(pixel).to_bits()));
    let sample = |pixel: IVec2| Sample { pixel, colour: layer.colour[pixel], stored: frame.stored_vector(pixel) };
    pixels.into_iter().take(SAMPLES).map(sample).collect()
}

/// The stored value that means no motion. Vectors that are never negative and cluster around 0.5 are biased to
/// mid-grey, which is 128 in an 8-bit file.
fn rest_value(frame: &Frame) -> f32 {
    let covered = frame.layer.window().scatter(20_000).filter(|&pixel| frame.layer.colour[pixel].w > 0.99);
    let stored: Vec<Vec2> = covered.take(2000).map(|pixel| frame.stored_vector(pixel)).collect();
    let is_grey = stored.iter().all(|value| value.min_element() > -1e-4 && value.max_element() < 1.0001)
        && stored.iter().filter(|value| value.abs_diff_eq(Vec2::splat(0.5), 0.3)).count() > stored.len() / 2;
    let is_still = |value: &&Vec2| value.x == value.y && (value.x - 0.5).abs() < 0.003;
    if is_grey { stored.iter().find(is_still).map_or(0.5, |value| value.x) } else { 0.0 }
}

impl<'a> Pair<'a> {
    fn new(frame: &Frame, side: Side, other: &'a Frame) -> Self {
        Self { samples: samples(frame), side, other: &other.layer.colour, gain: light_ratio(frame, other) }
    }

    fn stays_inside(&self, convention: Convention) -> bool {
        let lands = |sample: &&Sample| {
            self.other.window.contains(nearest_pixel(sample.pixel.as_vec2() + self.offset_px(convention, sample)))
        };
        2 * self.samples.iter().filter(lands).count() > self.samples.len()
    }

    fn has_enough(&self) -> bool {
        self.samples.len() >= 16
    }

    /// A sample's offset into the other frame under this convention. If the vectors refer to the opposite neighbour,
    /// constant velocity is assumed.
    fn offset_px(&self, convention: Convention, sample: &Sample) -> Vec2 {
        convention.decode(sample.stored) * if convention.direction.side() == self.side { 1.0 } else { -1.0 }
    }

    fn error(&self, convention: Convention) -> f32 {
        let (mut sum, mut count) = (0.0, 0);
        for sample in &self.samples {
            let position = sample.pixel.as_vec2() + self.offset_px(convention, sample);
            if self.other.window.contains(nearest_pixel(position)) {
                sum += mismatch(sample.colour, self.gain * self.other.bilinear(position)).min(WORST_MISMATCH);
                count += 1;
            }
        }
        if 2 * count > self.samples.len() { sum / count as f32 } else { WORST_MISMATCH }
    }
}

impl Trial<'_> {
    /// The mean mismatch between the samples and where this convention puts them.
    fn error(&self, convention: Convention) -> f32 {
        if self.pools {
            return self.pairs.iter().map(|pair| pair.error(convention)).sum::<f32>() / self.pairs.len() as f32;
        }
        let spanned = self.pairs.iter().min_by_key(|pair| pair.side != convention.direction.side());
        spanned.map_or(WORST_MISMATCH, |pair| pair.error(convention))
    }

    fn mean(&self, value: impl Fn(&Pair<'_>, &Sample) -> f32) -> f32 {
        let pair = &self.pairs[0];
        pair.samples.iter().map(|sample| value(pair, sample)).sum::<f32>() / pair.samples.len() as f32
    }

    /// How far apart two conventions put the samples, less rounding, as a fraction of how far `b` moves them.
    fn share_apart(&self, a: Convention, b: Convention) -> f32 {
        let apart_px = self.mean(|pair, sample| pair.offset_px(a, sample).distance(pair.offset_px(b, sample)));
        (apart_px - 0.5) / self.mean(|pair, sample| pair.offset_px(b, sample).length()).max(1.0)
    }

    /// Returns the best convention and its error. Among those that fit about equally, it prefers the closest to
    /// `given`.
    fn best(&self, given: Convention) -> (f32, Convention) {
        let size = self.frame.format().display.size().as_vec2();
        let mut offsets = vec![given.offset, rest_value(self.frame)];
        offsets.dedup();
        let mut kinds = Vec::new();
        for (direction, y_up) in
            Direction::ALL.into_iter().flat_map(|direction| [(direction, true), (direction, false)])
        {
            for (&offset, scale) in offsets.iter().flat_map(|offset| [(offset, Vec2::ONE), (offset, size)]) {
                kinds.extend([false, true].map(|swaps| Convention { direction, y_up, scale, offset, swaps }));
            }
        }
        // Normalised vectors have a scale of about the picture's size (uv) or half of it (NDC). No other unit is that
        // large.
        let is_of_picture = |found: &Convention| (0.2..5.0).contains(&(found.scale.x / size.x));
        let handicapped = |(error, found): &(f32, Convention)| {
            let changes = [
                found.direction != given.direction,
                found.direction.side() != given.direction.side(),
                found.y_up != given.y_up,
                found.offset != given.offset,
                found.swaps != given.swaps,
                found.swaps,
                found.scale.x == found.scale.y && is_of_picture(found) && found.offset == 0.0,
            ];
            (error + 0.002) * 1.15f32.powi(changes.into_iter().filter(|&changed| changed).count() as i32)
        };
        let fitted: Vec<(f32, Convention)> = kinds.into_par_iter().map(|kind| self.with_best_scale(kind)).collect();
        let plausible = fitted.into_iter().filter(|(_, found)| found.scale.x == found.scale.y || is_of_picture(found));
        plausible.min_by(|a, b| handicapped(a).total_cmp(&handicapped(b))).unwrap_or((WORST_MISMATCH, given))
    }

    /// Searches for the scale. It tries mean vector lengths from one pixel to a third of the picture, refines the best,
    /// and rounds it if that fits as well.
    fn with_best_scale(&self, kind: Convention) -> (f32, Convention) {
        const RUNG: f32 = 1.08;
        let scaled = |factor: f32| Convention { scale: kind.scale * factor, ..kind };
        let least = |factors: &mut dyn Iterator<Item = f32>| {
            let tried = factors.map(|factor| (self.error(scaled(factor)), factor));
            tried.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((WORST_MISMATCH, 1.0))
        };
        let one_px = self.mean(|_, sample| kind.decode(sample.stored).length()).max(1e-12).recip();
        let rungs = (self.frame.format().display.size().max_element() as f32 / 3.0).log(RUNG) as i32;
        let (_, rough) = least(&mut (0..=rungs).map(|rung| one_px * RUNG.powi(rung)));
        let (error, fine) = least(&mut (-10..=10).map(|step| rough * RUNG.powf(step as f32 / 10.0)));
        let decade = 10f64.powi(fine.log10().floor() as i32);
        let rounded = |step: f64| ((f64::from(fine) / (step * decade)).round() * step * decade) as f32;
        let is_as_good =
            |factor: &f32| (factor / fine - 1.0).abs() < 0.1 && self.error(scaled(*factor)) < 1.15 * error + 0.002;
        let factor = [0.5, 0.1].map(rounded).into_iter().find(is_as_good).unwrap_or(rounded(0.01));
        (self.error(scaled(factor)), scaled(factor))
    }
}
