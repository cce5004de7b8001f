//! Measures one group of strands: how they move, and how much of each pixel they cover.
//!
//! Cycles averages vectors over a pixel, so a pixel's vector is the background's, plus its coverage times the strands'
//! slip over the background. Depth has one sample a pixel, so the share of pixels where it hits a strand is the mean
//! coverage. Together, the two give the slip.

use glam::{IVec2, Vec4};

use super::fields::{filled, spread};
use super::strands::Strands;
use crate::footage::grid::{Grid, Window};
use crate::footage::layer::{Layer, is_sky};
use crate::footage::prepare::edges::{FRINGE_PX, length};

/// Less coverage than this is the noise of the vectors, and counts as none.
const BARE: f32 = 0.02;
/// This much of the solid that strands grow from goes with them, or it would leave the filter a ragged edge.
const RIM_PX: i32 = 2 * FRINGE_PX;
/// The slip is averaged over this many depth samples that hit a strand, which makes it good to about 5%.
const HITS_NEEDED: f32 = 400.0;
/// The mean cosine between the strands' slips. With less, they are not one thing that moves.
const LEAST_AGREEMENT: f32 = 0.9;
/// A depth sample hit a strand if it is this many times as near as the background, which a slope would not give.
const NEARER: f32 = 1.03;
/// And if it has this share of the nearness of the group's front, so that a post in the background is no strand.
const LEAST_NEARNESS: f32 = 0.6;

/// The grids cover the strands and their rim.
pub struct Coverage {
    /// It is 0 on the solid, which stays with the filter.
    pub share: Grid<f32>,
    pub is_solid: Grid<bool>,
    /// The depth is a strand's, and not the background's.
    pub is_hit: Grid<bool>,
    /// The strands' motion, less the background's.
    pub slip: Grid<Vec4>,
    pub back_motion: Grid<Vec4>,
    /// That of the group's front.
    pub nearness: f32,
}

fn quantile(values: impl Iterator<Item = f32>, share: f32) -> Option<f32> {
    let mut values = Vec::from_iter(values);
    let place = values.len().checked_sub(1)? as f32 * share;
    Some(*values.select_nth_unstable_by(place as usize, f32::total_cmp).1)
}

/// What sets a group apart from its background, taken over the whole group. Quantiles stand for "the largest", because
/// a few pixels always belong to something else.
struct Outline {
    back_motion: Vec4,
    /// That of the pixels that are most covered.
    slip: Vec4,
    nearness: f32,
}

impl Outline {
    fn of(layer: &Layer, strands: &Strands, stored: &Grid<Vec4>) -> Option<Self> {
        // The background is the farther half of the unmixed pixels that lie just outside the strands.
        let steps = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y].map(|step| (FRINGE_PX + 1) * step);
        let beside = strands.iter().flat_map(|&(pixel, _)| steps.map(|step| pixel + step));
        let pure = Vec::from_iter(beside.filter(|&pixel| stored.get(pixel).is_some_and(Vec4::is_nan)));
        let middle = quantile(pure.iter().map(|&pixel| layer.nearness[pixel]), 0.5)?;
        let far = pure.iter().filter(|&&pixel| layer.nearness[pixel] <= middle).map(|&pixel| layer.motion[pixel]);
        let lane = |lane: usize| quantile(far.clone().map(|motion| motion[lane]), 0.5).unwrap_or(0.0);
        let back_motion = Vec4::from_array(std::array::from_fn(lane));

        let covered = strands.iter().filter(|&&(pixel, stored)| !is_bare_sky(layer, pixel, stored));
        let slips = covered.map(|(_, stored)| *stored - back_motion);
        let (sum, sizes) = (slips.clone().sum::<Vec4>(), slips.map(Vec4::length));
        let slip = sum.normalize_or_zero() * quantile(sizes.clone(), 0.97)?;
        let outline = Self { back_motion, slip, nearness: 0.0 };
        let densest = strands.iter().filter(|(_, stored)| outline.keeps_up(*stored));
        let nearness = quantile(densest.map(|&(pixel, _)| layer.nearness[pixel]), 0.9)?;
        let moves_as_one = sum.length() > LEAST_AGREEMENT * sizes.sum::<f32>() && length(slip) > 1.0;
        moves_as_one.then_some(Self { nearness, ..outline })
    }

    /// Whether this motion is more like the strands' than the background's.
    fn keeps_up(&self, motion: Vec4) -> bool {
        (motion - self.back_motion).dot(self.slip) > 0.5 * self.slip.length_squared()
    }
}

fn is_bare_sky(layer: &Layer, pixel: IVec2, stored: Vec4) -> bool {
    stored == Vec4::ZERO && is_sky(layer.nearness[pixel])
}

impl Coverage {
    pub fn of(layer: &Layer, strands: &Strands) -> Option<Self> {
        let around = strands.iter().map(|&(pixel, _)| Window::around(pixel, RIM_PX));
        let window = around.reduce(Window::union)?.intersection(layer.window());
        let mut stored = Grid::from_fn(window, |_| Vec4::NAN);
        strands.iter().for_each(|&(pixel, own)| stored.set(pixel, own));
        let outline = Outline::of(layer, strands, &stored)?;
        let strand = |pixel: IVec2| stored.get(pixel).filter(|stored| !stored.is_nan());
        let is_solid = |pixel: IVec2| strand(pixel).is_none() && outline.keeps_up(layer.motion[pixel]);
        let is_back = |pixel: IVec2| f32::from(strand(pixel).is_none() && !is_solid(pixel));
        let back_motion = spread(window, 1.0, |pixel| (layer.motion[pixel], is_back(pixel)));
        let back_nearness = spread(window, 1.0, |pixel| (Vec4::splat(layer.nearness[pixel]), is_back(pixel)));

        let own_slip = Grid::from_fn(window, |pixel| match strand(pixel) {
            Some(stored) if is_bare_sky(layer, pixel, stored) => Vec4::ZERO,
            Some(stored) => stored - back_motion[pixel],
            None => (layer.motion[pixel] - back_motion[pixel]) * f32::from(is_solid(pixel)),
        });
        // The sky has no vectors to average with, so against it a pixel has the whole slip, and counts as a hit.
        let hits = Grid::from_fn(window, |pixel| {
            let nearness = layer.nearness[pixel];
            let is_front = nearness > (NEARER * back_nearness[pixel].x).max(LEAST_NEARNESS * outline.nearness);
            let slips = length(own_slip[pixel]) > BARE * length(outline.slip);
            f32::from(slips && (is_front || is_sky(nearness) || is_solid(pixel)))
        });
        let slip = filled(&own_slip, &hits, HITS_NEEDED);
        let is_rim = |pixel: IVec2| Window::around(pixel, RIM_PX).pixels().any(|near| strand(near).is_some());
        let share = Grid::from_fn(window, |pixel| match strand(pixel) {
            Some(_) => Some(own_slip[pixel].dot(slip[pixel]) / slip[pixel].length_squared())
                .filter(|&share| share >= BARE)
                .map_or(0.0, |share| share.min(1.0)),
            None => f32::from(is_solid(pixel) && is_rim(pixel)),
        });
        Some(Self {
            is_solid: Grid::from_fn(window, |pixel| is_solid(pixel) && share[pixel] == 0.0),
            is_hit: Grid::from_fn(window, |pixel| hits[pixel] > 0.0 && !is_sky(layer.nearness[pixel])),
            share,
            slip,
            back_motion,
            nearness: outline.nearness,
        })
    }
}
