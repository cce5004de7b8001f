//! Keyframes.

use glam::DQuat;

/// The property of a node, camera, material or light that a channel animates.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Property {
    Translation,
    Rotation,
    Scale,
    MorphWeights,
    MorphWeight(usize),
    Visible,
    Lens(LensField),
    Material(MaterialField),
    Light(LightField),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum LightField {
    Colour,
    Intensity,
    Range,
    InnerCone,
    OuterCone,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum LensField {
    VerticalFov,
    Aspect,
    HalfWidth,
    HalfHeight,
    Near,
    Far,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum MaterialField {
    BaseColour,
    Emissive,
    EmissiveStrength,
    Metallic,
    Roughness,
    AlphaCutoff,
    NormalScale,
    OcclusionStrength,
    Transmission,
    /// These three carry the texture's `MAP_` slot.
    MapOffset(u32),
    MapRotation(u32),
    MapScale(u32),
}

impl Property {
    pub fn is_transform(self) -> bool {
        matches!(self, Self::Translation | Self::Rotation | Self::Scale)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Interpolation {
    Step,
    Linear,
    CubicSpline,
}

pub struct Clip {
    pub name: String,
    pub channels: Vec<Channel>,
    pub duration: f64,
    pub moves: bool,
}

impl Clip {
    pub fn new(name: String, channels: Vec<Channel>) -> Self {
        let duration = channels.iter().filter_map(|channel| channel.times.last()).fold(0.0, |a: f32, &b| a.max(b));
        let moves = channels.iter().any(|channel| channel.first_change().is_some());
        Self { name, channels, duration: duration.into(), moves }
    }
}

pub struct Channel {
    /// The index of the node, camera, material or light.
    pub subject: usize,
    pub property: Property,
    pub interpolation: Interpolation,
    pub times: Vec<f32>,
    /// `width` numbers for each key. A cubic spline also has an in-tangent before each value and an out-tangent after
    /// it.
    values: Vec<f32>,
    width: usize,
}

impl Channel {
    /// `times` must be non-empty and ascending, and the length of `values` must be a multiple of its length.
    pub fn new(
        subject: usize,
        property: Property,
        interpolation: Interpolation,
        times: Vec<f32>,
        values: Vec<f32>,
    ) -> Self {
        let width = values.len() / times.len() / if interpolation == Interpolation::CubicSpline { 3 } else { 1 };
        Self { subject, property, interpolation, times, values, width }
    }

    pub fn last_key(&self) -> usize {
        self.times.len() - 1
    }

    pub fn value(&self, key: usize) -> &[f32] {
        self.part(key, 1)
    }

    /// The distance between two keys' values, or 0 if they differ only by rounding. For a rotation it is about half the
    /// angle.
    pub fn distance(&self, a: usize, b: usize) -> f64 {
        let pairs = || self.value(a).iter().zip(self.value(b)).map(|(&a, &b)| (f64::from(a), f64::from(b)));
        let with = |sign: f64| {
            let is_same = pairs().all(|(a, b)| (a - sign * b).abs() <= 1e-5 + 1e-6 * a.abs());
            if is_same { 0.0 } else { pairs().map(|(a, b)| (a - sign * b).powi(2)).sum::<f64>().sqrt() }
        };
        if self.property == Property::Rotation { with(1.0).min(with(-1.0)) } else { with(1.0) }
    }

    /// The furthest that any key is from the first.
    pub fn range(&self) -> f64 {
        (1..self.times.len()).map(|key| self.distance(0, key)).fold(0.0, f64::max)
    }

    /// When its value first starts to change, if it ever does.
    pub fn first_change(&self) -> Option<f64> {
        let bends = |key: usize| self.part(key - 1, 2).iter().chain(self.part(key, 0)).any(|slope| slope.abs() > 1e-4);
        let changes = |&key: &usize| {
            self.distance(0, key) > 0.0 || (self.interpolation == Interpolation::CubicSpline && bends(key))
        };
        let key = (1..self.times.len()).find(changes)?;
        Some(self.times[key - usize::from(self.interpolation != Interpolation::Step)].into())
    }

    /// Adds the drift that builds up over `laps` repeats of a loop whose last key does not quite match its first.
    pub fn add_loop_drift(&self, laps: f64, value: &mut [f64]) {
        let (first, last) = (self.value(0), self.value(self.last_key()));
        if laps == 0.0 || self.distance(0, self.last_key()) == 0.0 {
            return;
        }
        if self.property == Property::Rotation {
            let [first, last] = [first, last].map(|key| unit_rotation(glam::Quat::from_slice(key).as_dquat()));
            let gap = last * first.inverse();
            let gap = if gap.w < 0.0 { -gap } else { gap };
            (DQuat::from_scaled_axis(gap.to_scaled_axis() * laps) * DQuat::from_slice(value)).write_to_slice(value);
        } else {
            value.iter_mut().zip(first.iter().zip(last)).for_each(|(value, (a, b))| *value += laps * f64::from(b - a));
        }
    }

    /// A key's in-tangent (0), value (1) or out-tangent (2).
    fn part(&self, key: usize, part: usize) -> &[f32] {
        let index = if self.interpolation == Interpolation::CubicSpline { 3 * key + part } else { key };
        &self.values[index * self.width..][..self.width]
    }

    /// Replaces `value` with the channel's value at a time within its clip. A rotation is not normalised.
    pub fn sample(&self, time: f64, value: &mut Vec<f64>) {
        value.clear();
        let next = self.times.partition_point(|&key| key <= time as f32);
        let key = next.saturating_sub(1);
        let wide = |key: usize, part: usize| self.part(key, part).iter().copied().map(f64::from);
        if next == 0 || next == self.times.len() || self.interpolation == Interpolation::Step {
            return value.extend(wide(key, 1));
        }
        let (start, span) = (f64::from(self.times[key]), f64::from(self.times[next]) - f64::from(self.times[key]));
        let t = ((time - start) / span).clamp(0.0, 1.0);
        if self.interpolation == Interpolation::CubicSpline {
            let (ease, leave, arrive) = (t * t * (3.0 - 2.0 * t), t * (1.0 - t) * (1.0 - t), t * t * (t - 1.0));
            let ends = wide(key, 1).zip(wide(next, 1)).zip(wide(key, 2).zip(wide(next, 0)));
            value.extend(ends.map(|((a, b), (out, into))| a + (b - a) * ease + span * (out * leave + into * arrive)));
        } else if self.property == Property::Rotation {
            let rotation = |key: usize| unit_rotation(glam::Quat::from_slice(self.part(key, 1)).as_dquat());
            value.extend(rotation(key).slerp(rotation(next), t).to_array());
        } else {
            value.extend(wide(key, 1).zip(wide(next, 1)).map(|(a, b)| a + (b - a) * t));
        }
    }
}

/// Files hold rotations that are a little off unit length, or even zero.
pub fn unit_rotation(rotation: DQuat) -> DQuat {
    if rotation.length_squared() > 1e-20 { rotation.normalize() } else { DQuat::IDENTITY }
}
