//! What `layered` reads, made from a frame and its neighbours: paths, a margin, and a hidden layer.

use std::borrow::Cow;

use glam::{IVec2, Vec2, Vec4};
use half::f16;

use super::frame::Layer;
use super::grid::{Grid, nearest_pixel};
use super::neighbours::Shot;
use super::paths::Path;
use super::unseen::{self, Grown};
use super::vectors::Side;
use crate::BlurSettings;

/// One texel of `Inputs::paths`.
pub type PackedPath = [u32; 4];

pub struct Layers<'a> {
    pub front: Cow<'a, Layer>,
    pub margin: u32,
    pub hidden: Grown,
    /// The frames from the frame's own instant at which each side of the exposure ends.
    ends: [f32; 2],
}

impl<'a> Layers<'a> {
    pub fn new(shot: &Shot<'a>, settings: &BlurSettings) -> Self {
        let ends = settings.side_ends_frames().to_array();
        let reach_frames = ends[0].abs();
        let mut front = with_true_motion(shot);
        let margin = margin(&front, reach_frames);
        if margin > 0 {
            front = Cow::Owned(unseen::with_margin(shot, &front, margin as i32, reach_frames));
        }
        Self { hidden: unseen::behind(shot, &front, reach_frames), front, margin, ends }
    }

    pub fn front_path(&self, shot: &Shot<'_>, pixel: IVec2) -> PackedPath {
        self.packed(Path::at(shot, &self.front, pixel))
    }

    pub fn hidden_path(&self, pixel: IVec2) -> PackedPath {
        self.hidden.at(pixel).map_or([0; 4], |cell| self.packed(Path::through(cell.motion)))
    }

    /// As `vblur_path` does.
    fn packed(&self, path: Path) -> PackedPath {
        let word = |frames: f32| {
            let offset_px = path.offset_px(frames).clamp(Vec2::splat(-6e4), Vec2::splat(6e4));
            u32::from(f16::from_f32(offset_px.x).to_bits()) | u32::from(f16::from_f32(offset_px.y).to_bits()) << 16
        };
        let [first, second] = self.ends;
        [word(first / 2.0) | 1, word(first), word(second / 2.0) | 1, word(second)]
    }
}

/// The frame, with better vectors for a side that had none, or that leapt across a cut.
pub fn with_true_motion<'a>(shot: &Shot<'a>) -> Cow<'a, Layer> {
    let own = &shot.frame.layer;
    let unknown = shot.frame.mirrored_side.filter(|&side| shot.neighbour(side).is_some());
    let Some(side) = shot.leaps.or(unknown) else { return Cow::Borrowed(own) };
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

/// The neighbour's vectors point back here, so the pixel whose vector ends on this one is where it goes.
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

/// Enough for what crosses the border, within bounds that keep the cost down.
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
