//! Blurs one group of strands as a translucent layer. A pixel's share of the whole vector is its coverage. The layer is
//! lifted off what lies behind it, which the filter then blurs, and its own streak is added afterwards.

use glam::{IVec2, Vec2, Vec4};

use super::fields::{Exposure, filled, seen_in, spread, streaked};
use super::strands::Strands;
use crate::footage::grid::{Grid, Window, nearest_pixel};
use crate::footage::layer::{Beside, Layer, is_sky};
use crate::footage::prepare::edges::{length, moves_differently};
use crate::footage::prepare::neighbours::Shot;
use crate::footage::vectors::Side;

/// Less coverage than this counts as none.
const BARE: f32 = 0.02;
const RIM_PX: i32 = 4;
/// Strands whose vectors agree less than this in direction are not one thing.
const LEAST_AGREEMENT: f32 = 0.9;
/// The depth misses at least this share of the coverage of true strands.
const LEAST_MISSED: f32 = 0.25;
/// The whole vector is averaged over this many depth samples that hit a strand.
const HITS_NEEDED: f32 = 400.0;

pub struct Tuft {
    window: Window,
    exposure: Exposure,
    /// It is 0 on the solid thing that the strands grow from, which stays with the filter.
    coverage: Grid<f32>,
    is_solid: Grid<bool>,
    motion: Grid<Vec4>,
    /// Those of what lies behind.
    back_motion: Grid<Vec4>,
    back_nearness: Grid<f32>,
    /// Where each neighbour shows what lies behind, or NaN.
    sightings: [Grid<Vec2>; 2],
    /// x is the coverage over the exposure, and y is 0 where something is in front.
    cover: Grid<Vec2>,
}

fn quantile(mut values: Vec<f32>, share: f32) -> Option<f32> {
    let place = values.len().checked_sub(1)? as f32 * share;
    Some(*values.select_nth_unstable_by(place as usize, f32::total_cmp).1)
}

/// What sets a group apart from its background, taken over the whole group.
struct Outline {
    back_motion: Vec4,
    /// About the longest of the vectors, less the background's.
    slip: Vec4,
    nearness: f32,
}

impl Outline {
    fn of(layer: &Layer, strands: &Strands, stored: &Grid<Vec4>) -> Option<Self> {
        let is_pure = |pixel: &IVec2| stored.get(*pixel).is_some_and(|stored| stored.is_nan());
        let beside = strands
            .iter()
            .flat_map(|&(pixel, _)| [3 * IVec2::X, 3 * IVec2::Y].map(|step| [pixel + step, pixel - step]));
        let pure: Vec<IVec2> = beside.flatten().filter(is_pure).collect();
        let middle = quantile(pure.iter().map(|&pixel| layer.nearness[pixel]).collect(), 0.5)?;
        let far = || pure.iter().filter(|&&pixel| layer.nearness[pixel] <= middle).map(|&pixel| layer.motion[pixel]);
        let lane = |lane: usize| quantile(far().map(|motion| motion[lane]).collect(), 0.5).unwrap_or(0.0);
        let back_motion = Vec4::from_array(std::array::from_fn(lane));

        let is_covered = |&&(pixel, stored): &&(IVec2, Vec4)| stored != Vec4::ZERO || !is_sky(layer.nearness[pixel]);
        let slips = || strands.iter().filter(is_covered).map(|(_, stored)| *stored - back_motion);
        let (sum, sizes) = (slips().sum::<Vec4>(), slips().map(Vec4::length));
        let slip = sum.normalize_or_zero() * quantile(sizes.clone().collect(), 0.97)?;
        let densest =
            strands.iter().filter(|(_, stored)| (*stored - back_motion).dot(slip) > 0.5 * slip.length_squared());
        let nearness = quantile(densest.map(|&(pixel, _)| layer.nearness[pixel]).collect(), 0.9)?;
        (sum.length() > LEAST_AGREEMENT * sizes.sum::<f32>() && length(slip) > 1.0).then_some(Self {
            back_motion,
            slip,
            nearness,
        })
    }
}

impl Tuft {
    pub fn new(shot: &Shot<'_>, strands: &Strands, exposure: Exposure) -> Option<Self> {
        let layer = &shot.frame.layer;
        let core = strands
            .iter()
            .map(|&(pixel, _)| Window::around(pixel, RIM_PX))
            .reduce(Window::union)?
            .intersection(layer.window());
        let mut stored = Grid::from_fn(core, |_| Vec4::NAN);
        strands.iter().for_each(|&(pixel, own)| stored.set(pixel, own));
        let outline = Outline::of(layer, strands, &stored)?;
        let strand = |pixel: IVec2| stored.get(pixel).filter(|stored| !stored.is_nan());
        let keeps_up =
            |motion: Vec4| (motion - outline.back_motion).dot(outline.slip) > 0.5 * outline.slip.length_squared();
        let is_solid = |pixel: IVec2| strand(pixel).is_none() && keeps_up(layer.motion[pixel]);
        let is_back = |pixel: IVec2| f32::from(strand(pixel).is_none() && !is_solid(pixel));
        let back_motion = spread(core, 1.0, |pixel| (layer.motion[pixel], is_back(pixel)));
        let rough_nearness = spread(core, 1.0, |pixel| (Vec4::splat(layer.nearness[pixel]), is_back(pixel)));

        // Depth has one sample a pixel, so the share of pixels where it hits a strand is the mean coverage. That gives
        // the whole vector. Against the sky, Cycles stores the whole vector already.
        let slip = |pixel: IVec2| match strand(pixel) {
            Some(stored) if stored == Vec4::ZERO && is_sky(layer.nearness[pixel]) => Vec4::ZERO,
            Some(stored) => stored - back_motion[pixel],
            None => (layer.motion[pixel] - back_motion[pixel]) * f32::from(is_solid(pixel)),
        };
        let hits = Grid::from_fn(core, |pixel| {
            let nearness = layer.nearness[pixel];
            let is_front = nearness > (1.03 * rough_nearness[pixel].x).max(0.6 * outline.nearness);
            f32::from(
                (is_front || is_sky(nearness) || is_solid(pixel)) && length(slip(pixel)) > BARE * length(outline.slip),
            )
        });
        let whole = filled(&Grid::from_fn(core, slip), &hits, HITS_NEEDED);
        let mean_whole = strands.iter().map(|&(pixel, _)| whole[pixel]).sum::<Vec4>() / strands.len() as f32;
        // Too few hits give an absurd length, and too many mean that these are not strands before a background.
        if !(0.7..12.0).contains(&(mean_whole.length() / outline.slip.length())) {
            return None;
        }

        let reach = (mean_whole + outline.back_motion).abs() * 1.3 * exposure.reach_frames();
        let reach_px = Side::Previous.of(reach).max(Side::Next.of(reach)).as_ivec2().min(IVec2::splat(1 << 15)) + 2;
        let window = Window { first: core.first - reach_px, end: core.end + reach_px }.intersection(layer.window());
        let mut coverage = Grid::from_fn(window, |pixel| {
            let share =
                strand(pixel).map_or(0.0, |_| slip(pixel).dot(whole[pixel]) / (whole[pixel].length_squared() + 1e-6));
            let is_caught = strand(pixel).is_some() && moves_differently(layer.motion[pixel], back_motion[pixel]);
            if share < BARE && !is_caught { 0.0 } else { share.clamp(BARE, 1.0) }
        });
        // Something a few pixels thick has a depth wherever it has much coverage, and the filter does better with it.
        let total = |pixels: &mut dyn Iterator<Item = IVec2>| pixels.map(|pixel| coverage[pixel]).sum::<f32>();
        let missed = total(&mut core.pixels().filter(|&pixel| !is_front(layer, &hits, pixel)));
        if missed < LEAST_MISSED * total(&mut core.pixels()) {
            return None;
        }
        // The solid's rim goes with the strands, or it would leave the filter a ragged edge.
        let is_rim = |pixel: IVec2| {
            core.contains(pixel) && Window::around(pixel, RIM_PX).pixels().any(|near| strand(near).is_some())
        };
        coverage.update(|pixel, coverage| *coverage = if is_solid(pixel) && is_rim(pixel) { 1.0 } else { *coverage });
        let is_solid = Grid::from_fn(window, |pixel| is_solid(pixel) && coverage[pixel] == 0.0);
        let shows_back =
            |pixel: IVec2| f32::from(!is_solid[pixel] && (coverage[pixel] == 0.0 || !is_front(layer, &hits, pixel)));
        let back_nearness = spread(window, 1.0, |pixel| (Vec4::splat(layer.nearness[pixel]), shows_back(pixel)));
        let back_nearness = Grid::from_fn(window, |pixel| back_nearness[pixel].x);
        let motion = Grid::from_fn(window, |pixel| whole.clamped(pixel) + back_motion.clamped(pixel));
        let back_motion = Grid::from_fn(window, |pixel| back_motion.clamped(pixel));
        let sightings = Side::BOTH.map(|side| sightings(shot, side, &back_motion, &back_nearness));
        let streak = streaked(&Grid::from_fn(window, |pixel| Vec4::splat(coverage[pixel])), &motion, exposure);
        let cover = Grid::from_fn(window, |pixel| {
            let is_hidden =
                !is_solid[pixel] && coverage[pixel] == 0.0 && layer.nearness[pixel] > 1.1 * outline.nearness;
            Vec2::new(streak[pixel].x, f32::from(!is_hidden))
        });
        Some(Self { window, exposure, coverage, is_solid, motion, back_motion, back_nearness, sightings, cover })
    }

    /// Leaves the background in `colour`, and adds to `overlay` what the strands then lack.
    pub fn lift_off(&self, colour: &mut Grid<Vec4>, beside: Beside<'_>, overlay: &mut Option<Grid<Vec4>>) {
        let (back, window) = (self.background(colour, beside), self.window);
        let light = Grid::from_fn(window, |pixel| match self.coverage[pixel] {
            0.0 => Vec4::ZERO,
            coverage => colour[pixel] - (1.0 - coverage) * back[pixel],
        });
        let light = streaked(&light, &self.motion, self.exposure);
        let back_moves = window.scatter(500).any(|pixel| length(self.back_motion[pixel]) > 2.0);
        let blurred_back = back_moves.then(|| streaked(&back, &self.back_motion, self.exposure));
        let overlay = overlay.get_or_insert_with(|| Grid::zeroed(colour.window));
        for pixel in window.pixels() {
            let Vec2 { x: covered, y: shows } = self.cover[pixel];
            overlay.set(
                pixel,
                overlay[pixel] + shows * (light[pixel] - covered * blurred_back.as_ref().unwrap_or(&back)[pixel]),
            );
            if self.coverage[pixel] > 0.0 {
                colour.set(pixel, back[pixel]);
            }
        }
    }

    /// A first guess comes from bare pixels and from the neighbours. Where the strands are thin, taking their usual
    /// colour out of the pixel is better.
    fn background(&self, colour: &Grid<Vec4>, beside: Beside<'_>) -> Grid<Vec4> {
        let is_bare = |pixel: IVec2| self.coverage[pixel] == 0.0 && !self.is_solid[pixel];
        let seen = |side: usize, pixel: IVec2| {
            Some(beside[side]?.bilinear(Some(self.sightings[side][pixel]).filter(|place| place.is_finite())?))
        };
        // The strands' shadow has moved, so the neighbours' light differs.
        let relightings = [0, 1].map(|side| {
            let difference =
                |pixel: IVec2| seen(side, pixel).filter(|_| is_bare(pixel)).map(|theirs| colour[pixel] - theirs);
            spread(self.window, 2.0, |pixel| {
                difference(pixel).map_or((Vec4::ZERO, 0.0), |difference| (difference, 1.0))
            })
        });
        let guess = spread(self.window, 1.0, |pixel| {
            if is_bare(pixel) {
                return (colour[pixel], 1.0);
            }
            let relit = (0..2).filter_map(|side| Some(seen(side, pixel)? + relightings[side][pixel]));
            let (sum, count) = relit.fold((Vec4::ZERO, 0.0f32), |(sum, count), colour| (sum + colour, count + 1.0));
            (sum / count.max(1.0), count)
        });
        let own_light = |pixel: IVec2| {
            (colour[pixel] - (1.0 - self.coverage[pixel]) * guess[pixel]) * f32::from(self.coverage[pixel] > 0.0)
        };
        let usual = filled(&Grid::from_fn(self.window, own_light), &self.coverage, 8.0);
        Grid::from_fn(self.window, |pixel| {
            let (coverage, open) = (self.coverage[pixel], 1.0 - self.coverage[pixel]);
            let trust = if coverage == 0.0 { 0.0 } else { open / (open * open + 8.0 * coverage * coverage) };
            guess[pixel] + trust * (own_light(pixel) - coverage * usual[pixel])
        })
    }

    /// Gives the strands' pixels the motion and depth of what lies behind them.
    pub fn clear_from(&self, layer: &mut Layer) {
        for pixel in self.window.pixels().filter(|&pixel| self.coverage[pixel] > 0.0) {
            layer.motion.set(pixel, self.back_motion[pixel]);
            layer.nearness.set(pixel, self.back_nearness[pixel]);
        }
    }
}

fn is_front(layer: &Layer, hits: &Grid<f32>, pixel: IVec2) -> bool {
    hits.get(pixel) == Some(1.0) && !is_sky(layer.nearness[pixel])
}

/// A pixel of the neighbour does not count if it has strands in it too.
fn sightings(shot: &Shot<'_>, side: Side, motion: &Grid<Vec4>, nearness: &Grid<f32>) -> Grid<Vec2> {
    let Some(other) = shot.neighbour(side) else { return Grid::from_fn(motion.window, |_| Vec2::NAN) };
    let mut is_mixed: Grid<bool> = Grid::zeroed(other.layer.window());
    let is_changed =
        |&&(pixel, stored): &&(IVec2, Vec4)| stored != Vec4::ZERO && length(stored - other.layer.motion[pixel]) > 0.5;
    other.mixed.iter().filter(is_changed).for_each(|&(pixel, _)| is_mixed.set(pixel, true));
    Grid::from_fn(motion.window, |pixel| {
        let there = nearest_pixel(pixel.as_vec2() + side.of(motion[pixel]));
        // The depth behind a strand is only a guess, so anything that is not much nearer will do.
        let nearness = other.layer.nearness.clamped(there).min(2.0 * nearness[pixel]);
        seen_in(other, side, pixel, motion[pixel], nearness).filter(|_| !is_mixed[there]).unwrap_or(Vec2::NAN)
    })
}
