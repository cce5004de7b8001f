//! Interpolates a point's path on screen from its positions in neighbouring frames.

use glam::{IVec2, Vec2, Vec4};

use super::edges::is_smooth_along;
use super::neighbours::Shot;
use crate::footage::grid::nearest_pixel;
use crate::footage::layer::Layer;
use crate::footage::vectors::Side;

/// A path counts as straight, and is not refined, if it bends by less than this many pixels combined with this fraction
/// of its speed.
const STRAIGHT_PX: f32 = 0.5;
const STRAIGHT_SHARE: f32 = 0.1;
/// The weight of the neighbouring frame's bend near this frame, chosen to match a cubic through four positions.
const OUTER_SHARE: f32 = 0.42;

#[derive(Clone, Copy)]
pub struct Path {
    /// The central difference: half the offset from the previous frame's position to the next frame's.
    pub velocity: Vec2,
    /// The second difference of the three positions.
    bend: Vec2,
    /// How fast the surface rotates on screen, in radians per frame.
    spin: f32,
    /// For each side, the correction to the bend from the position two frames away.
    extra_bend: [Vec2; 2],
}

impl Path {
    /// The parabola through the previous, current and next positions.
    pub fn through(motion: Vec4) -> Self {
        let (previous, next) = (Side::Previous.of(motion), Side::Next.of(motion));
        Self { velocity: (next - previous) / 2.0, bend: next + previous, spin: 0.0, extra_bend: [Vec2::ZERO; 2] }
    }

    pub fn at(shot: &Shot<'_>, layer: &Layer, pixel: IVec2) -> Self {
        let mut path = Self::through(layer.motion[pixel]);
        if path.bend.length_squared() < STRAIGHT_PX.powi(2) + STRAIGHT_SHARE.powi(2) * path.velocity.length_squared() {
            return path;
        }
        path.spin = spin(layer, pixel);
        // Where a path bends more than it advances, the frames are too far apart to refine it, so fade the correction
        // out.
        let jerkiness = (path.bend.length_squared() / (path.velocity.length_squared() + 1.0)).powi(2);
        let turn = if path.spin == 0.0 { Vec2::X } else { Vec2::from_angle(path.spin) };
        for side in Side::BOTH {
            let Some(outer_bend) = bend_at_neighbour(shot, side, pixel, layer.motion[pixel]) else { continue };
            let turned = if side == Side::Next { turn } else { Vec2::new(turn.x, -turn.y) }.rotate(path.bend);
            path.extra_bend[side as usize] = (outer_bend - turned) * OUTER_SHARE / (1.0 + jerkiness);
        }
        path
    }

    /// Returns the x offsets and y offsets at four instants, given in frames. The curve is the one through the three
    /// positions that a point follows on a body with constant velocity and spin. Without spin it is the parabola.
    pub fn offsets_px(&self, frames: Vec4) -> [Vec4; 2] {
        let (t, spin) = (frames, self.spin);
        let (along, across) = if spin.abs() < 0.05 {
            (t * t / 2.0, Vec4::ZERO)
        } else {
            let scale = 0.5 / (1.0 - spin.cos());
            ((1.0 - (spin * t).map(f32::cos)) * scale, (t * spin.sin() - (spin * t).map(f32::sin)) * scale)
        };
        let within = t.abs().min(Vec4::ONE);
        [0, 1].map(|axis| {
            let [before, after] = self.extra_bend.map(|bend| Vec4::splat(bend[axis]));
            let extra = Vec4::select(t.cmpgt(Vec4::ZERO), after, before) * within * (within - 1.0) / 2.0;
            self.velocity[axis] * t + self.bend[axis] * along + self.bend.perp()[axis] * across + extra
        })
    }
}

/// The second difference of the same point's path, measured in the neighbouring frame.
fn bend_at_neighbour(shot: &Shot<'_>, side: Side, pixel: IVec2, motion: Vec4) -> Option<Vec2> {
    let neighbour = shot.neighbour(side).filter(|neighbour| neighbour.mirrored_side.is_none())?;
    let there = nearest_pixel(pixel.as_vec2() + side.of(motion));
    let bend = Path::through(neighbour.layer.motion.get(there)?).bend;
    neighbour.points_back(there, side.other(), side.of(motion)).then_some(bend)
}

/// Estimates the rotation on screen from the gradient of the vectors, so it needs only one frame.
fn spin(layer: &Layer, pixel: IVec2) -> f32 {
    // Try long steps first, because half floats are too coarse for short ones.
    let slope = |axis: IVec2| {
        let step = [3, -3, 1, -1].into_iter().find(|&step| is_smooth_along(layer, pixel, axis * step))?;
        Some((layer.motion[pixel + axis * 2 * step] - layer.motion[pixel]) / (2 * step) as f32)
    };
    let (by_x, by_y) = match (slope(IVec2::X), slope(IVec2::Y)) {
        (Some(by_x), Some(by_y)) => (by_x, by_y),
        // On a rigid body, the gradient along one axis determines the other.
        (Some(by_x), None) => (by_x, Vec4::new(-by_x.y, by_x.x, -by_x.w, by_x.z)),
        (None, Some(by_y)) => (Vec4::new(by_y.y, -by_y.x, by_y.w, -by_y.z), by_y),
        (None, None) => return 0.0,
    };
    let turn = |side: Side| {
        let (by_x, by_y) = (side.of(by_x), side.of(by_y));
        (by_x.y - by_y.x).atan2(2.0 + by_x.x + by_y.y)
    };
    let (before, after) = (-turn(Side::Previous), turn(Side::Next));
    if before * after > 0.0 { before.abs().min(after.abs()).copysign(after) } else { 0.0 }
}
