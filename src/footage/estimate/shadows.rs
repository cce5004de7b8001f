//! Averages moving shadows over the exposure, and leaves the pattern of the surface beneath them where it is.
//!
//! Between two nearby points, the ratio of the frame to a neighbour changes by any shadow's edge in either frame, and
//! not by the pattern. An edge that shows in the ratios to both neighbours is the frame's own.

use glam::{IVec2, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::changes::{Changes, Found, Kind};
use super::fields::{DARK, Exposure, shaded_in};
use super::trial;
use crate::footage::grid::{Grid, nearest_pixel};
use crate::footage::layer::Beside;
use crate::footage::prepare::edges::moves_differently;
use crate::footage::prepare::neighbours::Shot;
use crate::footage::prepare::paths::Path;
use crate::footage::vectors::Side;

const MOST_TAPS: usize = 24;
const PROBES: usize = 4;
/// A smaller change is noise, and the pixel keeps its exact value.
const LEAST_GAIN: f32 = 0.01;

/// A pixel gains this much of its surface's colour in the frame that shows it best lit.
struct Edit {
    pixel: IVec2,
    /// The shadow's motion over the surface, in a frame.
    shift_px: Vec2,
    lit_in: Option<(Side, Vec2)>,
    gain: Vec3,
}

impl trial::Claim for Edit {
    fn pixel(&self) -> IVec2 {
        self.pixel
    }

    fn slip_px(&self) -> f32 {
        self.shift_px.length()
    }
}

pub struct Shadows(Vec<Edit>);

impl Shadows {
    pub fn new(shot: &Shot<'_>, changes: &Changes, exposure: Exposure) -> Option<Self> {
        let (layer, others) = (&shot.frame.layer, [shot.neighbour(Side::Previous)?, shot.neighbour(Side::Next)?]);
        // The filter smears a shadow with its surface. For one that keeps its place in the picture while the surface
        // rushes by, averaging would only add to that.
        let is_wanted = |found: &&Found| {
            let surface_px = Path::through(layer.motion.clamped(changes.area_of(found.cell).centre())).velocity;
            found.kind == Kind::Shadow && (surface_px + found.shift_px).length() > surface_px.length()
        };
        let shifts: Vec<_> = changes
            .found
            .iter()
            .filter(is_wanted)
            .map(|found| (found, found.shift_px.extend(0.0).extend(0.0)))
            .collect();
        let field = changes.field(&shifts, |found| 1.0 + found.shift_px.length() * exposure.reach_frames())?;

        let lifted = |colour: Vec4| colour.truncate().max(Vec3::ZERO) + 0.2 * DARK;
        let place_in = |side: Side, pixel: IVec2| shaded_in(shot, side, pixel);
        let colour_in =
            |side: Side, pixel: IVec2| Some(others[side as usize].layer.colour.bilinear(place_in(side, pixel)?));
        let ratio = |side: Side, pixel: IVec2| Some(lifted(layer.colour.get(pixel)?) / lifted(colour_in(side, pixel)?));
        let ratios: Grid<[Vec3; 2]> = Grid::from_fn(field.window, |pixel| {
            Side::BOTH.map(|side| field.at(pixel).and_then(|_| ratio(side, pixel)).unwrap_or(Vec3::NAN))
        });
        let edit = |pixel: IVec2| {
            let (own, shift_px) =
                (Some(ratios[pixel]).filter(|[a, b]| a.is_finite() || b.is_finite())?, field.at(pixel)?.xy());
            let taps = ((shift_px.length() * (exposure.close - exposure.open)) as usize).clamp(2, MOST_TAPS);
            let (inverse, dither) =
                (own.map(Vec3::recip), (pixel.as_vec2().dot(Vec2::new(0.754_878, 0.569_840))).fract() - 0.5);
            let light_at = |nth: usize| {
                let there = nearest_pixel(pixel.as_vec2() - shift_px * exposure.instant(nth as f32 + dither, taps));
                let [a, b] =
                    ratios.get(there).filter(|_| !moves_differently(layer.motion[there], layer.motion[pixel]))?;
                let (a, b) = (a * inverse[0], b * inverse[1]);
                // Near its caster, the ground is often hidden in one neighbour. The frame itself then has to show the edge.
                let own = || lifted(layer.colour[there]) / lifted(layer.colour[pixel]);
                let (a, b) = if a.is_finite() { (a, if b.is_finite() { b } else { own() }) } else { (own(), b) };
                // The median of the two and 1.
                b.is_finite().then(|| a.min(b).max(a.max(b).min(Vec3::ONE)))
            };
            // Most pixels have no edge within reach, and a few taps tell.
            let is_level =
                |nth: usize| light_at(nth).is_none_or(|light| light.abs_diff_eq(Vec3::ONE, 3.0 * LEAST_GAIN));
            if (0..taps).step_by(taps.div_ceil(PROBES)).chain([taps - 1]).all(is_level) {
                return None;
            }
            let gain = (0..taps).map(|nth| light_at(nth).unwrap_or(Vec3::ONE)).sum::<Vec3>() / taps as f32 - 1.0;
            // Light that is added is taken from a neighbour, because the frame's own pixel may be black.
            let brightest = if own[1].is_nan() || own[0].element_sum() < own[1].element_sum() {
                Side::Previous
            } else {
                Side::Next
            };
            let lit_in = place_in(brightest, pixel)
                .filter(|_| gain.element_sum() > 0.0 && own[brightest as usize].element_sum() < 2.0);
            let scale = if lit_in.is_some() { own[brightest as usize] } else { Vec3::ONE };
            let edit = Edit { pixel, shift_px, lit_in: lit_in.map(|place| (brightest, place)), gain: gain * scale };
            (gain.abs().max_element() > LEAST_GAIN).then_some(edit)
        };
        // What happens to a pixel's light in the next frame has just happened one shift further back, and likewise in
        // reverse.
        let predict = |side: Side, &Edit { pixel, shift_px, .. }: &Edit| {
            let shift_px = shift_px * if side == Side::Next { 1.0 } else { -1.0 };
            let change = ratio(side.other(), nearest_pixel(pixel.as_vec2() - shift_px))?;
            Some([(lifted(layer.colour[pixel]) * change).extend(1.0), lifted(colour_in(side, pixel)?).extend(1.0)])
        };
        Some(Self(trial::passing(shot, field.window.search(edit), predict)))
    }

    pub fn pixels(&self) -> impl Iterator<Item = IVec2> {
        self.0.iter().map(|edit| edit.pixel)
    }

    pub fn average(&self, colour: &mut Grid<Vec4>, beside: Beside<'_>) {
        for &Edit { pixel, lit_in, gain, .. } in &self.0 {
            let lit = lit_in.and_then(|(side, place)| Some(beside[side as usize]?.bilinear(place)));
            colour.set(pixel, colour[pixel] + lit.unwrap_or(colour[pixel]) * gain.extend(0.0));
        }
    }
}
