//! A frame and the two beside it, and whether those show the same shot.

use glam::{IVec2, Vec3, Vec4};

use crate::footage::frame::Frame;
use crate::footage::grid::nearest_pixel;
use crate::footage::vectors::Side;
use crate::gpu::statistics::median;

/// Two colours whose `mismatch` exceeds this are not the same surface under the same light.
pub const MOST_MISMATCH: f32 = 0.25;

/// The difference between two colours relative to the brighter one, with some tolerance in the dark.
#[inline]
pub fn mismatch(a: Vec4, b: Vec4) -> f32 {
    let brightest = a.truncate().abs().max(b.truncate().abs()).max_element();
    ((a - b).truncate().abs().dot(Vec3::splat(1.0 / 3.0)) / (brightest + 0.02)).max((a.w - b.w).abs())
}

/// What the other frame's colour is multiplied by to even out a change in the whole picture's light.
pub fn light_ratio(frame: &Frame, other: &Frame) -> Vec4 {
    let (own, other) = (&frame.layer.colour, &other.layer.colour);
    let brightness = |colour: Vec4| colour.truncate().abs().element_sum() + 0.01;
    let ratios = own.window.scatter(999).map(|pixel| brightness(own[pixel]) / brightness(other.clamped(pixel)));
    Vec4::splat(median(ratios).unwrap_or(1.0)).with_w(1.0)
}

/// A frame, and whichever of the two beside it exist and could be read.
pub struct Neighbourhood<'a> {
    pub frame: &'a Frame,
    pub beside: [Option<&'a Frame>; 2],
}

impl<'a> Neighbourhood<'a> {
    pub fn shot(&self) -> Shot<'a> {
        Shot::new(self.frame, self.beside)
    }

    pub fn pairs(&self) -> impl Iterator<Item = (Side, &'a Frame)> + Clone {
        Side::BOTH.into_iter().filter_map(|side| Some((side, self.beside[side as usize]?)))
    }

    /// Whether the frame has a neighbour, and looks the same as each that it has.
    pub fn is_held(&self) -> bool {
        let own = &self.frame.layer.colour;
        let is_same = |other: &&Frame| {
            let differs = |&pixel: &IVec2| mismatch(own[pixel], other.layer.colour.clamped(pixel)) > MOST_MISMATCH;
            own.window.scatter(4000).filter(differs).count() < 4
        };
        self.beside.iter().any(Option::is_some) && self.beside.iter().flatten().all(is_same)
    }
}

pub struct Shot<'a> {
    pub frame: &'a Frame,
    /// The neighbours that continue this frame's shot, with no cut or flash between.
    neighbours: [Option<&'a Frame>; 2],
    /// A side whose vectors were measured across a cut.
    pub spans_cut: Option<Side>,
}

impl<'a> Shot<'a> {
    pub fn new(frame: &'a Frame, beside: [Option<&'a Frame>; 2]) -> Self {
        let neighbours = Side::BOTH.map(|side| beside[side as usize].filter(|other| continues(frame, side, other)));
        let mean_speed = |side: Side| -> f32 {
            frame.layer.window().scatter(2000).map(|pixel| side.of(frame.layer.motion[pixel]).length() / 2000.0).sum()
        };
        let spans_cut = |side: &Side| {
            let is_cut = beside[*side as usize].is_some() && neighbours[*side as usize].is_none();
            is_cut && mean_speed(*side) > 3.0 * mean_speed(side.other()) + 1.0
        };
        Self { frame, neighbours, spans_cut: Side::BOTH.into_iter().find(spans_cut) }
    }

    /// The side for which the frame's own vectors are missing or of no use.
    pub fn unknown_side(&self) -> Option<Side> {
        self.spans_cut.or(self.frame.mirrored_side)
    }

    pub fn neighbour(&self, side: Side) -> Option<&'a Frame> {
        self.neighbours[side as usize]
    }
}

/// Whether enough of the frame appears in `other`, with the same colour, where its vectors say that it should.
fn continues(frame: &Frame, side: Side, other: &Frame) -> bool {
    let (own, theirs) = (&frame.layer, &other.layer);
    let (mut same, mut count) = (0, 0);
    // Skip empty pixels, which would match in any two frames.
    for pixel in own.window().scatter(8000).filter(|&pixel| own.colour[pixel] != Vec4::ZERO) {
        let offset_px = side.of(own.motion[pixel]);
        let position = pixel.as_vec2() + offset_px;
        same += usize::from(
            theirs.window().contains(nearest_pixel(position))
                && other.points_back(nearest_pixel(position), side.other(), offset_px)
                && mismatch(own.colour[pixel], theirs.colour.bilinear(position)) < 0.5 * MOST_MISMATCH,
        );
        count += 1;
    }
    5 * same > 2 * count
}
