//! Blurs one group of strands as a translucent layer. The layer is lifted off what lies behind it, which the filter then
//! blurs, and its own streak is added afterwards.

use glam::{IVec2, Vec2, Vec4};

use super::coverage::Coverage;
use super::fields::{Exposure, seen_in, spread, streaked};
use super::strands::Strands;
use super::trial;
use crate::footage::grid::{Grid, Window, nearest_pixel};
use crate::footage::layer::{Beside, Layer};
use crate::footage::prepare::edges::moves_differently;
use crate::footage::prepare::neighbours::Shot;
use crate::footage::vectors::Side;

/// The slip is measured only to about this share, so the trial chooses among multiples of it: some steps of this size
/// each way, and then as many finer ones.
const SLIP_STEP: f32 = 0.05;
const STEPS_EACH_WAY: i32 = 3;
const MOST_FACTOR: f32 = 1.0 + SLIP_STEP * (STEPS_EACH_WAY + 1) as f32;
/// That choice is made on at most this many pixels.
const MOST_SAMPLES: usize = 30_000;
/// What is this many times as near as the group's front is clear of the strands, and hides their streak.
const IN_FRONT: f32 = 1.1;
/// A neighbour's change of light is a mean over this many bare pixels, as one alone is noisy.
const RELIGHTING_PIXELS: f32 = 2.0;

pub struct Tuft {
    coverage: Grid<f32>,
    backdrop: Backdrop,
    motion: Grid<Vec4>,
    exposure: Exposure,
    /// The coverage over the exposure.
    streak: Grid<Vec4>,
    is_hidden: Grid<bool>,
}

/// What lies behind the strands.
struct Backdrop {
    /// The frame shows it with nothing over it.
    is_bare: Grid<bool>,
    motion: Grid<Vec4>,
    nearness: Grid<f32>,
    /// Where each neighbour shows it, or NaN.
    sightings: [Grid<Vec2>; 2],
}

impl Backdrop {
    fn new(shot: &Shot<'_>, found: &Coverage, window: Window) -> Self {
        let is = |grid: &Grid<bool>, pixel: IVec2| grid.get(pixel) == Some(true);
        let is_covered = |pixel: IVec2| found.share.get(pixel).is_some_and(|share| share > 0.0);
        let has_own_depth =
            |pixel: IVec2| !(is(&found.is_solid, pixel) || is_covered(pixel) && is(&found.is_hit, pixel));
        let nearness = &shot.frame.layer.nearness;
        let nearness = spread(window, 1.0, |pixel| (Vec4::splat(nearness[pixel]), f32::from(has_own_depth(pixel))));
        let motion = Grid::from_fn(window, |pixel| found.back_motion.clamped(pixel));
        Self {
            is_bare: Grid::from_fn(window, |pixel| !is_covered(pixel) && !is(&found.is_solid, pixel)),
            nearness: Grid::from_fn(window, |pixel| nearness[pixel].x),
            sightings: Side::BOTH.map(|side| sightings(shot, side, &motion)),
            motion,
        }
    }

    /// It comes from bare pixels, and from the neighbours.
    fn colour(&self, colour: &Grid<Vec4>, beside: Beside<'_>) -> Grid<Vec4> {
        let window = self.motion.window;
        let seen = |side: usize, pixel: IVec2| {
            Some(beside[side]?.bilinear(Some(self.sightings[side][pixel]).filter(|place| place.is_finite())?))
        };
        // The strands' shadow has moved, so the neighbours' light differs.
        let relightings = [0, 1].map(|side| {
            spread(window, RELIGHTING_PIXELS, |pixel| match seen(side, pixel) {
                Some(theirs) if self.is_bare[pixel] => (colour[pixel] - theirs, 1.0),
                _ => (Vec4::ZERO, 0.0),
            })
        });
        spread(window, 1.0, |pixel| {
            if self.is_bare[pixel] {
                return (colour[pixel], 1.0);
            }
            let relit = (0..2).filter_map(|side| Some(seen(side, pixel)? + relightings[side][pixel]));
            let (sum, count) = relit.fold((Vec4::ZERO, 0.0f32), |(sum, count), colour| (sum + colour, count + 1.0));
            (sum / count.max(1.0), count)
        })
    }
}

/// A neighbour does not show the backdrop where it has strands of its own.
fn sightings(shot: &Shot<'_>, side: Side, motion: &Grid<Vec4>) -> Grid<Vec2> {
    let Some(other) = shot.neighbour(side) else { return Grid::from_fn(motion.window, |_| Vec2::NAN) };
    let mut has_strands: Grid<bool> = Grid::zeroed(other.layer.window());
    for &(pixel, stored) in &other.mixed {
        has_strands.set(pixel, stored != Vec4::ZERO && moves_differently(other.layer.motion[pixel], stored));
    }
    Grid::from_fn(motion.window, |pixel| {
        let there = other.layer.window().nearest(nearest_pixel(pixel.as_vec2() + side.of(motion[pixel])));
        // The depth behind a strand is only a guess, so the vectors alone say whether it is the same surface.
        let seen = seen_in(other, side, pixel, motion[pixel], other.layer.nearness[there]);
        seen.filter(|_| !has_strands[there]).unwrap_or(Vec2::NAN)
    })
}

impl Tuft {
    /// `None` if the group fails the trial.
    pub fn new(shot: &Shot<'_>, strands: &Strands, exposure: Exposure) -> Option<Self> {
        let (layer, found) = (&shot.frame.layer, Coverage::of(&shot.frame.layer, strands)?);
        let claims = found.share.window.search(|pixel| (found.share[pixel] > 0.0).then(|| (pixel, found.slip[pixel])));
        let window = reach_of(&found, &claims, exposure).intersection(layer.window());
        let backdrop = Backdrop::new(shot, &found, window);
        let factor = passing_factor(shot, &found, &backdrop, &claims)?;

        // A longer slip means that the same vectors came from less coverage.
        let mut coverage = found.share.reframed(window);
        coverage.update(|_, share| *share = if *share < 1.0 { (*share / factor).min(1.0) } else { 1.0 });
        let motion = Grid::from_fn(window, |pixel| backdrop.motion[pixel] + factor * found.slip.clamped(pixel));
        let streak = streaked(&Grid::from_fn(window, |pixel| Vec4::splat(coverage[pixel])), &motion, exposure);
        let is_hidden =
            Grid::from_fn(window, |pixel| backdrop.is_bare[pixel] && layer.nearness[pixel] > IN_FRONT * found.nearness);
        Some(Self { coverage, backdrop, motion, exposure, streak, is_hidden })
    }

    pub fn pixels(&self) -> impl Iterator<Item = IVec2> {
        self.coverage.window.pixels().filter(|&pixel| self.coverage[pixel] > 0.0)
    }

    /// Leaves the backdrop in `colour`, and adds to `overlay` what the strands then lack.
    pub fn lift_off(&self, colour: &mut Grid<Vec4>, beside: Beside<'_>, overlay: &mut Option<Grid<Vec4>>) {
        let (back, window) = (self.backdrop.colour(colour, beside), self.coverage.window);
        let light = Grid::from_fn(window, |pixel| match self.coverage[pixel] {
            0.0 => Vec4::ZERO,
            coverage => colour[pixel] - (1.0 - coverage) * back[pixel],
        });
        let light = streaked(&light, &self.motion, self.exposure);
        let blurred_back = streaked(&back, &self.backdrop.motion, self.exposure);
        let overlay = overlay.get_or_insert_with(|| Grid::zeroed(colour.window));
        for pixel in window.pixels().filter(|&pixel| !self.is_hidden[pixel]) {
            overlay.set(pixel, overlay[pixel] + light[pixel] - self.streak[pixel] * blurred_back[pixel]);
        }
        self.pixels().for_each(|pixel| colour.set(pixel, back[pixel]));
    }

    /// Gives the strands' pixels the motion and depth of what lies behind them.
    pub fn clear_from(&self, layer: &mut Layer) {
        for pixel in self.pixels() {
            layer.motion.set(pixel, self.backdrop.motion[pixel]);
            layer.nearness.set(pixel, self.backdrop.nearness[pixel]);
        }
    }
}

/// The window that holds the strands' streaks.
fn reach_of(found: &Coverage, claims: &[(IVec2, Vec4)], exposure: Exposure) -> Window {
    /// It is wider than any picture, and keeps the sums below in range.
    const MOST_PX: i32 = 1 << 15;
    let longest = |&(pixel, slip): &(IVec2, Vec4)| found.back_motion[pixel].abs() + MOST_FACTOR * slip.abs();
    let reach = claims.iter().map(longest).fold(Vec4::ZERO, Vec4::max) * exposure.reach_frames();
    let reach_px = Side::Previous.of(reach).max(Side::Next.of(reach)).ceil().as_ivec2().min(IVec2::splat(MOST_PX));
    let Window { first, end } = found.share.window;
    Window { first: first - reach_px, end: end + reach_px }
}

/// The best multiple of the slip, if it passes. In a neighbour, each pixel's strands should lie over the part of the
/// backdrop that they have moved to.
fn passing_factor(shot: &Shot<'_>, found: &Coverage, backdrop: &Backdrop, claims: &[(IVec2, Vec4)]) -> Option<f32> {
    let (colour, beside) = (&shot.frame.layer.colour, Side::BOTH.map(|side| Some(&shot.neighbour(side)?.layer.colour)));
    let back = backdrop.colour(colour, beside);
    let share_left = |claims: &[(IVec2, Vec4)], factor: f32| {
        trial::share_left(shot, claims, |side, &(pixel, slip)| {
            let behind = pixel.as_vec2() + factor * side.of(slip);
            let change = back.get(nearest_pixel(behind)).or(colour.get(nearest_pixel(behind)))? - back[pixel];
            let place = behind + side.of(backdrop.motion[pixel]);
            let other = beside[side as usize].filter(|other| other.window.contains(nearest_pixel(place)))?;
            Some([colour[pixel] + (1.0 - found.share[pixel]) * change, other.bilinear(place)])
        })
    };
    let samples = Vec::from_iter(claims.iter().copied().step_by(claims.len().div_ceil(MOST_SAMPLES).max(1)));
    let best_around = |middle: f32, step: f32| {
        let factors = (-STEPS_EACH_WAY..=STEPS_EACH_WAY).map(|nth| middle + step * nth as f32);
        let tried = factors.map(|factor| (share_left(&samples, factor), factor));
        tried.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(middle, |(_, factor)| factor)
    };
    let factor = best_around(best_around(1.0, SLIP_STEP), SLIP_STEP / (STEPS_EACH_WAY + 1) as f32);
    trial::is_passed(share_left(claims, factor)).then_some(factor)
}
