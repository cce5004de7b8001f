//! When each part of the picture takes in light.

use std::f64::consts::PI;

/// How far open the shutter is, from its opening to its closing. Every curve lets in the same total light.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShutterCurve {
    /// Fully open throughout.
    #[default]
    Box,
    /// Opens and closes at a steady rate, and is widest in the middle.
    Triangle,
    /// Opens and closes smoothly, as one period of a raised cosine.
    Cosine,
}

impl ShutterCurve {
    pub(crate) const ALL: [Self; 3] = [Self::Box, Self::Triangle, Self::Cosine];

    /// The share of the light that has come in by a time, where the exposure runs from 0 to 1.
    fn light_by(self, time: f64) -> f64 {
        match self {
            Self::Box => time,
            Self::Triangle if time < 0.5 => 2.0 * time * time,
            Self::Triangle => 1.0 - 2.0 * (1.0 - time) * (1.0 - time),
            Self::Cosine => time - (2.0 * PI * time).sin() / (2.0 * PI),
        }
    }

    /// The inverse of `light_by`. Instants that are evenly spread in light can all have the same weight.
    fn time_of(self, light: f64) -> f64 {
        if self == Self::Box {
            return light;
        }
        let halve = |time: f64, nth: i32| time + 0.5f64.powi(nth) * (light - self.light_by(time)).signum();
        (2..40).fold(0.5, halve)
    }
}

/// One frame's exposure. Times are in frames from the frame's instant.
#[derive(Clone, Copy, Debug)]
pub struct Shutter {
    pub curve: ShutterCurve,
    /// The middle of the middle row's exposure.
    pub middle: f64,
    /// How long each row is exposed.
    pub length: f64,
    /// How much later the bottom edge is exposed than the top.
    pub readout: f64,
}

impl Shutter {
    /// The time by which the middle row has taken in this share of its light.
    pub fn time_of(&self, light: f64) -> f64 {
        self.middle + (self.curve.time_of(light) - 0.5) * self.length
    }

    /// From the top edge's opening to the bottom edge's closing.
    pub fn duration(&self) -> f64 {
        self.length + self.readout
    }

    /// The time at a share of `duration`.
    pub fn time_within(&self, share: f64) -> f64 {
        self.middle + (share - 0.5) * self.duration()
    }

    /// The heights, from 0 at the top to 1, between which a rolling shutter is open in this part of `duration`.
    pub fn rows_open(&self, [from, to]: [f64; 2]) -> [f64; 2] {
        [from * self.duration() - self.length, to * self.duration()].map(|time| (time / self.readout).clamp(0.0, 1.0))
    }
}
