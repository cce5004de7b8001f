//! Interpolates a point's path on screen from its positions in neighbouring frames.

use glam::{IVec2, Vec2, Vec4};

use super::neighbours::Shot;
use super::spin::Spin;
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
    spin: Option<Spin>,
    /// For each side, the correction to the bend from the position two frames away.
    extra_bend: [Vec2; 2],
}

impl Path {
    /// The parabola through the previous, current and next positions.
    pub fn through(motion: Vec4) -> Self {
        let (previous, next) = (Side::Previous.of(motion), Side::Next.of(motion));
        Self { velocity: (next - previous) / 2.0, bend: next + previous, spin: None, extra_bend: [Vec2::ZERO; 2] }
    }

    pub fn at(shot: &Shot<'_>, layer: &Layer, pixel: IVec2) -> Self {
        let mut path = Self::through(layer.motion[pixel]);
        if path.bend.length_squared() < STRAIGHT_PX.powi(2) + STRAIGHT_SHARE.powi(2) * path.velocity.length_squared() {
            return path;
        }
        path.spin = Spin::at(&shot.frame.layer, pixel, shot.unknown_side());
        let known = shot.unknown_side().map(Side::other);
        if let Some(motion) = path.spin.zip(known).and_then(|(spin, side)| spin.on_ellipse(layer.motion[pixel], side)) {
            return Self { spin: path.spin, ..Self::through(motion) };
        }
        // Where a path bends more than it advances, the frames are too far apart to refine it, so fade the correction
        // out.
        let jerkiness = (path.bend.length_squared() / (path.velocity.length_squared() + 1.0)).powi(2);
        let (along, across) = path.spin.map_or((path.bend, Vec2::ZERO), |Spin { angle, quarter_turn, .. }| {
            (path.bend * angle.cos(), quarter_turn * path.bend * angle.sin())
        });
        for side in Side::BOTH {
            let Some(outer_bend) = bend_at_neighbour(shot, side, pixel, layer.motion[pixel]) else { continue };
            let turned = if side == Side::Next { along + across } else { along - across };
            path.extra_bend[side as usize] = (outer_bend - turned) * OUTER_SHARE / (1.0 + jerkiness);
        }
        path
    }

    /// Returns the x offsets and y offsets at four instants, given in frames. The curve is the one through the three
    /// positions that a point follows on a body with constant velocity and spin. Without spin it is the parabola.
    pub fn offsets_px(&self, frames: Vec4) -> [Vec4; 2] {
        let t = frames * self.spin.map_or(1.0, |spin| spin.trust);
        let (along, across, turned) = match self.spin {
            None => (t * t / 2.0, Vec4::ZERO, Vec2::ZERO),
            Some(Spin { angle, quarter_turn, .. }) => {
                let (scale, angles) = (0.5 / (1.0 - angle.cos()), angle * t);
                let across = (t * angle.sin() - angles.map(f32::sin)) * scale;
                ((1.0 - angles.map(f32::cos)) * scale, across, quarter_turn * self.bend)
            }
        };
        let within = t.abs().min(Vec4::ONE);
        [0, 1].map(|axis| {
            let [before, after] = self.extra_bend.map(|bend| Vec4::splat(bend[axis]));
            let extra = Vec4::select(t.cmpgt(Vec4::ZERO), after, before) * within * (within - 1.0) / 2.0;
            self.velocity[axis] * t + self.bend[axis] * along + turned[axis] * across + extra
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
