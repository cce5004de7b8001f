//! The tremor of a hand-held camera.

use std::f64::consts::TAU;

use glam::{DQuat, DVec3};

use super::builtin::textures::random;

/// Each axis has one wave in each of this many octaves, from `LOWEST_HERTZ` up.
const OCTAVES: u32 = 4;
const LOWEST_HERTZ: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub struct Shake {
    /// The root mean square of the turn about each of the camera's axes.
    pub degrees: f64,
    pub seed: u32,
}

impl Shake {
    /// The turn in the camera's own axes. It depends on the time alone, so frames may be drawn in any order.
    pub fn at(self, seconds: f64) -> DQuat {
        let angle = |axis: u32| {
            let (mut sum, mut power) = (0.0, 0.0);
            for octave in 0..OCTAVES {
                let drawn = |what: u32| f64::from(random(self.seed, 2 * (axis * OCTAVES + octave) + what));
                let hertz = LOWEST_HERTZ * (f64::from(octave) + drawn(0)).exp2();
                let height = hertz.sqrt().recip();
                sum += height * (TAU * (hertz * seconds + drawn(1))).sin();
                power += height * height / 2.0;
            }
            self.degrees.to_radians() * sum / f64::sqrt(power)
        };
        DQuat::from_scaled_axis(DVec3::from([0, 1, 2].map(angle)))
    }
}
