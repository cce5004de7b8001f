//! Prepares the inputs of `layered` from a frame and its neighbours: the visible layer with a margin around it, and its
//! paths.

use std::borrow::Cow;

use glam::{IVec2, Mat2, Vec2, Vec2Swizzles, Vec4};
use half::f16;
use half::slice::HalfFloatSliceExt;

use super::edges::depth_gap;
use super::grown::{Grown, Surface};
use super::neighbours::Shot;
use super::paths::Path;
use super::spin::{self, Course};
use super::unseen;
use crate::BlurSettings;
use crate::footage::frame::Frame;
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
    /// The relative difference of depth that a point of a wheel may go through in a frame.
    const ON_ONE_WHEEL: f32 = 0.2;
    let own = &shot.frame.layer;
    let Some(side) = shot.unknown_side() else { return Cow::Borrowed(own) };
    let motion = |pixel: IVec2| -> Vec4 {
        let known = side.other().of(own.motion[pixel]);
        let find = |start: Vec2, undone: Mat2| found_in_neighbour(shot, side, pixel, start, undone);
        match spin::course(own, pixel, side.other()) {
            Course::Straight { trust } => find(-known, Mat2::IDENTITY)
                .filter(|found| found.distance(-known) <= 0.5 * known.length() + 1.0)
                .map_or(side.motion(-known, known) * trust, |found| side.motion(found, known)),
            Course::Spins(step) => {
                let (undone, nearness) = (step.inverse(), own.nearness[pixel]);
                let is_on_it = |found: &Vec2| {
                    let there = pixel + nearest_pixel(*found);
                    let is_near =
                        |other: &Frame| depth_gap(other.layer.nearness.clamped(there), nearness) < ON_ONE_WHEEL;
                    shot.neighbour(side).is_some_and(is_near) && there != pixel
                };
                // A wheel that travels is not where its spin alone would put it, but any part of it leads to the place.
                let steady_px = -(undone * known);
                let starts = [steady_px, -known, 0.5 * steady_px, Vec2::ZERO];
                let found = starts.into_iter().find_map(|start| find(start, undone).filter(is_on_it));
                side.motion(found.unwrap_or(steady_px), known)
            }
        }
    };
    Cow::Owned(Layer {
        motion: Grid::from_fn(own.window(), motion),
        colour: own.colour.clone(),
        nearness: own.nearness.clone(),
    })
}

/// Finds this pixel's offset into the neighbour by inverting the neighbour's vectors: it looks for the pixel there
/// whose vector ends on this one. This is Newton's method, and `undone` is the inverse of the vectors' slope.
fn found_in_neighbour(shot: &Shot<'_>, side: Side, pixel: IVec2, mut offset_px: Vec2, undone: Mat2) -> Option<Vec2> {
    let neighbour = &shot.neighbour(side)?.layer;
    for _ in 0..4 {
        let there = nearest_pixel(pixel.as_vec2() + offset_px);
        let from_pixel = (there - pixel).as_vec2();
        let better = from_pixel - undone * (from_pixel + side.other().of(neighbour.motion.get(there)?));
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
