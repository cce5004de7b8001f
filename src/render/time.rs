//! A frame's place in time.

use super::settings::RenderSettings;
use super::shutter::Shutter;
use crate::scene::animator::{Moment, Span};
use crate::scene::camera::Eye;

/// The moments of a frame and of the two frames before it. No method looks further back.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FrameTime {
    pub moments: [Moment; 3],
    /// The time between this frame and the last; in a window, as measured.
    pub frame_seconds: f64,
}

impl FrameTime {
    pub fn at_frame(frame: u32, fps: f64, eye: Option<Eye>) -> Self {
        let seconds = |age: u32| (f64::from(frame) - f64::from(age)) / fps;
        let moment = |age: u32| Moment { object_seconds: seconds(age), camera_seconds: seconds(age), eye };
        Self { moments: [0, 1, 2].map(moment), frame_seconds: 1.0 / fps }
    }

    /// This frame (age 0) or the previous one (age 1).
    pub fn span(&self, age: usize, settings: &RenderSettings) -> Span {
        let (object_motion, camera_motion) = (settings.object_motion, settings.camera_motion);
        Span {
            now: self.moments[age],
            previous: self.moments[age + 1],
            object_motion,
            camera_motion,
            fps: settings.fps,
        }
    }

    /// The settings fix the exposure in seconds, so in frames it grows as the frame rate rises.
    pub fn shutter(&self, settings: &RenderSettings) -> Shutter {
        settings.shutter(1.0 / settings.fps / self.frame_seconds)
    }
}
