//! The exposure of a frame whose duration is known.

use crate::settings::{BlurSettings, MOST_DEGREES};

/// The usual frame time follows the real one by at most this factor a frame, so one hitch hardly moves it.
const FOLLOWING: f32 = 1.2;
/// A frame is a hitch if it takes more than this many usual ones.
const HITCH: f32 = 1.3;

#[derive(Default)]
pub struct Clock {
    /// The previous frame's time and the usual one, in seconds.
    before: Option<(f32, f32)>,
}

pub struct Timing {
    pub shutter_degrees: f32,
    /// This frame's time over the previous one's. A steady motion's velocity has grown by as much.
    pub time_ratio: f32,
}

impl Clock {
    /// Engines give their first frame a time of 0, which says nothing.
    pub fn tick(&mut self, frame_seconds: Option<f32>, settings: &BlurSettings) -> Timing {
        let Some(seconds) = frame_seconds.filter(|&seconds| seconds > 0.0) else {
            let shutter_degrees = if settings.exposure_seconds.is_some() { 0.0 } else { settings.shutter_degrees };
            return Timing { shutter_degrees, time_ratio: 1.0 };
        };
        let (previous, usual) = self.before.unwrap_or((seconds, seconds));
        self.before = Some((seconds, seconds.clamp(usual / FOLLOWING, usual * FOLLOWING)));
        let shutter_degrees = match settings.exposure_seconds {
            Some(exposure) => (360.0 * exposure / seconds).min(MOST_DEGREES),
            None if seconds > HITCH * usual => settings.shutter_degrees * usual / seconds,
            None => settings.shutter_degrees,
        };
        Timing { shutter_degrees, time_ratio: seconds / previous }
    }
}
