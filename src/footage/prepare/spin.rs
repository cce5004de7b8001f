//! Finds a spin in one frame's vectors, as `shaders/blur/turns.comp` does. Over a rigid surface, the step to a
//! neighbouring frame is nearly affine. On a wheel its matrix is a rotation, squashed if the wheel is seen from an angle.

use glam::{IVec2, Mat2, Vec2, Vec3A, Vec4};

use super::edges::length;
use crate::footage::grid::{AROUND, Window};
use crate::footage::layer::Layer;
use crate::footage::vectors::Side;

/// What loses or gains more of its area than this in a frame is tumbling, and its step does not repeat.
const MOST_AREA_RATIO: f32 = 2.0;
/// In radians a frame. A slower spin bends a path no differently from a parabola.
const LEAST_ANGLE: f32 = 0.05;
/// Below this, the step says little of an ellipse's shape, or of a travelling thing's course.
const FAST_ANGLE: f32 = 0.2;

#[derive(Clone, Copy)]
pub struct Spin {
    /// In radians a frame, from 0 to half a turn.
    pub angle: f32,
    /// Takes a point a quarter of the way round its ellipse, forwards in time.
    pub quarter_turn: Mat2,
    /// The share of the spin that is blurred. Near half a turn, the step hardly shows which way the points went.
    pub trust: f32,
    /// The step that it was found from; with two, the one to the previous frame.
    step: Mat2,
}

impl Spin {
    /// `step` leads to the neighbour on `side`. It `is_alone` if the step to the other is not known.
    fn of(step: Mat2, side: Side, is_alone: bool) -> Option<Self> {
        let area = Some(step.determinant()).filter(|area| (MOST_AREA_RATIO.recip()..MOST_AREA_RATIO).contains(area))?;
        let rotation = step / area.sqrt();
        let cosine = ((rotation.x_axis.x + rotation.y_axis.y) / 2.0).clamp(-1.0, 1.0);
        let (angle, sine) = (cosine.acos(), (1.0 - cosine * cosine).sqrt().max(1e-3));
        let forwards = if side == Side::Next { 1.0 } else { -1.0 };
        let quarter_turn = (rotation - Mat2::IDENTITY * cosine) * (forwards / sine);
        let narrowness = flat(quarter_turn).length() - std::f32::consts::SQRT_2;
        // A narrow ellipse makes the doubt worse. So do perspective and noise, unless two steps even those out.
        let least_sine = if is_alone { 0.45 + 0.6 * narrowness + area.ln().abs() } else { 0.25 + 0.4 * narrowness };
        let trust = if cosine < 0.0 { (sine / least_sine).clamp(0.0, 1.0) } else { 1.0 };
        (angle > LEAST_ANGLE).then_some(Self { angle, quarter_turn, trust, step })
    }

    /// The spin that the steps to both neighbours agree on. A side that is `unknown` has no say.
    pub fn at(layer: &Layer, pixel: IVec2, unknown: Option<Side>) -> Option<Self> {
        let steps = steps(layer, pixel, unknown.is_some())?;
        let known = Side::BOTH.map(|side| if unknown == Some(side) { side.other() } else { side });
        let fitted = |side: Side| {
            let step = steps[side as usize];
            let spin = |step: Mat2| Self::of(step, side, unknown.is_some());
            spin(step).filter(|spin| spin.angle > FAST_ANGLE).or_else(|| spin(as_circle(step)))
        };
        let [before, after] = known.map(fitted);
        let (before, after) = before.zip(after)?;
        let agree = before.quarter_turn.x_axis.y * after.quarter_turn.x_axis.y > 0.0;
        let trust = before.trust.min(after.trust);
        let quarter_turn = (before.quarter_turn + after.quarter_turn) / 2.0;
        (agree || trust < 1.0).then_some(Self { angle: before.angle.min(after.angle), quarter_turn, trust, ..before })
    }

    /// With vectors to the `known` side only, returns offsets to both that lie on the ellipse which the point sets off
    /// along. In perspective its true places lie on no such curve, and one through them strays from the rim. There are
    /// none for a wheel that travels.
    pub fn on_ellipse(&self, motion: Vec4, known: Side) -> Option<Vec4> {
        /// The share of a step that perspective may account for.
        const MOST_DRIFT: f32 = 0.3;
        /// Below this, the ellipse's shape is mostly noise.
        const LEAST_TRUST: f32 = 0.05;
        let (offset, forwards) = (known.of(motion), if known == Side::Next { 1.0 } else { -1.0 });
        let drift = known.other().of(motion) + self.step.inverse() * offset;
        let from_hub = (self.step - Mat2::IDENTITY).inverse() * offset;
        // The step's logarithm gives the tangent.
        let growth = forwards * 0.5 * self.step.determinant().ln();
        let tangent = self.quarter_turn * from_hub + from_hub * (growth / self.angle);
        let (along, inwards) = (tangent * self.angle.sin(), self.quarter_turn * tangent * (1.0 - self.angle.cos()));
        let is_measured = self.angle > FAST_ANGLE && self.trust > LEAST_TRUST;
        (is_measured && drift.length() < MOST_DRIFT * offset.length())
            .then(|| Side::Next.motion(inwards + along, inwards - along))
    }
}

/// The plain rotation that is nearest to a step.
fn as_circle(step: Mat2) -> Mat2 {
    Mat2::from_angle((step.x_axis.y - step.y_axis.x).atan2(step.x_axis.x + step.y_axis.y))
}

/// What the vectors to one neighbour say of the way to the other.
pub enum Course {
    /// It goes straight on, as far as can be told. Only this share of its motion is to be blurred, which is less where
    /// the vectors change steeply but not as on a flat wheel, as on a tyre's tread.
    Straight { trust: f32 },
    /// It spins fast, and this is the step to the known neighbour.
    Spins(Mat2),
}

pub fn course(layer: &Layer, pixel: IVec2, known: Side) -> Course {
    /// Slopes between these begin to, and wholly, make a chord a poor guess at the path.
    const STEEP: [f32; 2] = [0.6, 1.2];
    const MOST_FADE: f32 = 0.7;
    let offset = |pixel: IVec2| known.of(layer.motion.clamped(pixel));
    let is_steep = AROUND[..4].iter().any(|&step| offset(pixel + step).distance(offset(pixel)) > FAST_ANGLE);
    let step =
        is_steep.then(|| steps(layer, pixel, true)).flatten().map_or(Mat2::IDENTITY, |steps| steps[known as usize]);
    if is_steep && Spin::of(step, known, true).is_some_and(|spin| spin.angle > FAST_ANGLE) {
        return Course::Spins(step);
    }
    let steepness = flat(step - Mat2::IDENTITY).length();
    Course::Straight { trust: 1.0 - MOST_FADE * ((steepness - STEEP[0]) / (STEEP[1] - STEEP[0])).clamp(0.0, 1.0) }
}

fn flat(matrix: Mat2) -> Vec4 {
    matrix.to_cols_array().into()
}

/// The matrix of the step to each neighbour. The slope of the vectors is fitted, by least squares, to those pixels of a
/// square that may lie on the same surface. It is larger for a step that `is_alone`, as nothing else checks that.
fn steps(layer: &Layer, pixel: IVec2, is_alone: bool) -> Option<[Mat2; 2]> {
    /// A facing wheel's slope is at most 2, and one that is seen from 60 degrees has up to twice that.
    const STEEPEST: f32 = 4.0;
    /// The relative difference of depth within the square.
    const NEAR_IN_DEPTH: f32 = 0.01;
    /// The share of the squared changes that the slope must explain.
    const FITS: f32 = 0.9;
    /// A thin spoke shows its slope only along itself. Across it, this faint prior takes the wheel to face the camera.
    const PRIOR: f32 = 0.002;
    const QUARTER_TURN: Mat2 = Mat2::from_cols(Vec2::Y, Vec2::NEG_X);
    let (own, nearness) = (layer.motion[pixel], layer.nearness[pixel]);
    let square = Window::around(pixel, if is_alone { 5 } else { 3 }).intersection(layer.window());
    let most_change = 0.5 * length(own);
    let near_enough = nearness * (1.0 - NEAR_IN_DEPTH)..=nearness / (1.0 - NEAR_IN_DEPTH);
    let (mut by_x, mut by_y, mut spread, mut squares) = (Vec4::ZERO, Vec4::ZERO, Mat2::ZERO, Vec4::ZERO);
    // Most of a frame's time can go here, so the sums are taken row by row.
    for y in square.first.y..square.end.y {
        let start = layer.window().offset(square.first.with_y(y));
        let row = layer.motion.values[start..].iter().zip(&layer.nearness.values[start..]);
        let (way_y, mut changes, mut moments) = ((y - pixel.y) as f32, Vec4::ZERO, Vec3A::ZERO);
        for (x, (&motion, other_nearness)) in (square.first.x..square.end.x).zip(row) {
            let (way_x, change) = ((x - pixel.x) as f32, motion - own);
            let allowed = (STEEPEST * STEEPEST * (way_x * way_x + way_y * way_y)).min(most_change * most_change);
            if (change * change).cmplt(Vec4::splat(allowed)).all() && near_enough.contains(other_nearness) {
                (by_x, changes, squares) = (by_x + change * way_x, changes + change, squares + change * change);
                moments += Vec3A::new(1.0, way_x, way_x * way_x);
            }
        }
        let [count, sum_x, sum_xx] = moments.to_array();
        by_y += changes * way_y;
        spread += Mat2::from_cols_array(&[sum_xx, sum_x * way_y, sum_x * way_y, count * way_y * way_y]);
    }
    let with_prior = |sums: Mat2| sums - QUARTER_TURN * sums * QUARTER_TURN * PRIOR;
    let changes = Side::BOTH.map(|side| Mat2::from_cols(side.of(by_x), side.of(by_y)));
    let slopes = changes.map(|changes| with_prior(changes) * with_prior(spread).inverse_or_zero());
    let explained: f32 = slopes.iter().zip(&changes).map(|(&slope, &changes)| flat(slope).dot(flat(changes))).sum();
    (explained > FITS * squares.element_sum()).then(|| slopes.map(|slope| Mat2::IDENTITY + slope))
}
