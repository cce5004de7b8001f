//! Prepares the inputs of `layered` from a frame and its neighbours: the visible layer with a margin around it, and its
//! paths.

use std::borrow::Cow;

use glam::{IVec2, Vec2, Vec2Swizzles, Vec4};
use half::f16;
use half::slice::HalfFloatSliceExt;

use super::grown::{Grown, Surface};
use super::neighbours::Shot;
use super::paths::Path;
use super::unseen;
use crate::BlurSettings;
use crate::footage::grid::{Grid, Window, nearest_pixel};
use crate::footage::layer::{Beside, Layer};
use crate::footage::vectors::Side;

/// One texel of `Inputs::paths`.
pub type PackedPath = [u32; 4];

/// The offsets of a path at the instants that `Layered` wants, packed as `vblur_path` packs them.
pub fn pack(path: Path, settings: &BlurSettings) -> PackedPath {
    let instants = settings.side_ends_frames().xxyy() * Vec4::new(0.5, 1.0, 0.5, 1.0);
    let [x, y] = path.offsets_px(instants).map(|offsets_px| offsets_px.clamp(Vec4::splat(-6e4), Vec4::splat(6e4)));
    let mut halves = [f16::ZERO; 8];
    halves.convert_from_f32_slice(&[x.x, y.x, x.y, y.y, x.z, y.z, x.w, y.w]);
    let [a, b, c, d]: PackedPath = bytemuck::cast(halves);
    [a | 1, b, c | 1, d]
}

/// The visible layer, covering the picture and a margin around it.
pub struct Front<'a> {
    shot: &'a Shot<'a>,
    picture: &'a Layer,
    pub margin: u32,
    beyond: Grown,
}

impl<'a> Front<'a> {
    pub fn new(shot: &'a Shot<'a>, picture: &'a Layer, reach_frames: f32) -> Self {
        let margin = margin(picture, reach_frames);
        Self { shot, picture, margin, beyond: unseen::beyond(shot, picture, margin as i32, reach_frames) }
    }

    pub fn window(&self) -> Window {
        self.picture.window().grown(self.margin as i32)
    }

    fn outside(&self, pixel: IVec2) -> Surface {
        let grown = self.beyond.at(pixel).copied();
        grown.unwrap_or_else(|| unseen::carried_out(self.shot, self.picture, pixel))
    }

    /// A panorama's margin is its own other side.
    fn wrapped(&self, pixel: IVec2) -> IVec2 {
        let Window { first, end } = self.picture.window();
        if self.shot.frame.wraps {
            pixel.with_x(first.x + (pixel.x - first.x).rem_euclid(end.x - first.x))
        } else {
            pixel
        }
    }

    /// What `colour` would be, had the frame and its neighbours held these.
    pub fn recoloured(&self, own: &Grid<Vec4>, beside: Beside<'_>) -> impl Fn(IVec2) -> Vec4 + Sync {
        let beyond = self.beyond.recoloured(own, beside);
        move |pixel: IVec2| {
            let pixel = self.wrapped(pixel);
            own.get(pixel).or_else(|| self.beyond.colour_at(&beyond, pixel)).unwrap_or_else(|| own.clamped(pixel))
        }
    }

    pub fn colour(&self, pixel: IVec2) -> Vec4 {
        let pixel = self.wrapped(pixel);
        self.picture.colour.get(pixel).unwrap_or_else(|| self.outside(pixel).colour)
    }

    pub fn nearness(&self, pixel: IVec2) -> f32 {
        let pixel = self.wrapped(pixel);
        self.picture.nearness.get(pixel).unwrap_or_else(|| self.outside(pixel).nearness)
    }

    pub fn path(&self, pixel: IVec2) -> Path {
        let pixel = self.wrapped(pixel);
        if self.picture.window().contains(pixel) {
            Path::at(self.shot, self.picture, pixel)
        } else {
            Path::through(self.outside(pixel).motion)
        }
    }
}

/// The frame's layer, with estimated vectors for a side that had none or whose vectors span a cut.
pub fn with_true_motion<'a>(shot: &Shot<'a>) -> Cow<'a, Layer> {
    let own = &shot.frame.layer;
    let unknown = shot.frame.mirrored_side.filter(|&side| shot.neighbour(side).is_some());
    let Some(side) = shot.spans_cut.or(unknown) else { return Cow::Borrowed(own) };
    let motion = |pixel: IVec2| -> Vec4 {
        let known = side.other().of(own.motion[pixel]);
        side.motion(found_in_neighbour(shot, side, pixel, -known).unwrap_or(-known), known)
    };
    Cow::Owned(Layer {
        motion: Grid::from_fn(own.window(), motion),
        colour: own.colour.clone(),
        nearness: own.nearness.clone(),
    })
}

/// Finds this pixel's offset into the neighbour by inverting the neighbour's vectors: it looks for the pixel there
/// whose vector ends on this one.
fn found_in_neighbour(shot: &Shot<'_>, side: Side, pixel: IVec2, steady_px: Vec2) -> Option<Vec2> {
    let neighbour = &shot.neighbour(side)?.layer;
    let mut offset_px = steady_px;
    for _ in 0..4 {
        let there = nearest_pixel(pixel.as_vec2() + offset_px);
        let better = -side.other().of(neighbour.motion.get(there)?);
        if better.distance(steady_px) > 0.5 * steady_px.length() + 1.0 {
            return None;
        }
        if std::mem::replace(&mut offset_px, better).distance(better) < 1.0 {
            return Some(better);
        }
    }
    None
}

/// A margin wide enough for the motion that crosses the border, capped to keep the cost down.
fn margin(layer: &Layer, reach_frames: f32) -> u32 {
    let window = layer.window();
    let crossing_px = |pixel: IVec2| {
        let motion = layer.motion[pixel].abs();
        let longest = Side::Previous.of(motion).max(Side::Next.of(motion));
        Vec2::select(pixel.cmpeq(window.first) | pixel.cmpeq(window.end - 1), longest, Vec2::ZERO).max_element()
    };
    let needed_px = window.border().map(crossing_px).fold(0.0, f32::max) * reach_frames;
    (needed_px as u32).min(window.size().max_element() / 16).next_multiple_of(8)
}
