//! The window's clock.

use crate::render::time::FrameTime;
use crate::scene::animator::Moment;
use crate::scene::camera::Eye;

/// A longer gap is a stall, such as a dragged window, and the animation does not try to catch up.
const LONGEST_FRAME_SECONDS: f64 = 0.5;
const SHORTEST_FRAME_SECONDS: f64 = 1e-4;

pub struct Playback {
    /// The last three frames. Pausing leaves it alone, so the blur freezes with the picture.
    pub time: FrameTime,
    pub paused: bool,
    pub object_speed: f64,
    pub camera_speed: f64,
}

impl Playback {
    pub fn new(paused_at: Option<u32>, fps: f64, eye: Option<Eye>) -> Self {
        Self {
            time: FrameTime::at_frame(paused_at.unwrap_or(0), fps, eye),
            paused: paused_at.is_some(),
            object_speed: 1.0,
            camera_speed: 1.0,
        }
    }

    pub fn now(&self) -> Moment {
        self.time.moments[0]
    }

    pub fn frame(&self, fps: f64) -> u32 {
        (self.now().object_seconds * fps).round() as u32
    }

    /// Moves on by the time that the last frame really took. `eye` is the camera, if it is flown by hand.
    pub fn advance(&mut self, seconds: f64, eye: Option<Eye>) {
        if self.paused {
            if eye != self.now().eye {
                self.hold_camera(eye);
            }
            return;
        }
        let (frame_seconds, [now, previous, _]) =
            (seconds.clamp(SHORTEST_FRAME_SECONDS, LONGEST_FRAME_SECONDS), self.time.moments);
        let next = Moment {
            object_seconds: now.object_seconds + frame_seconds * self.object_speed,
            camera_seconds: now.camera_seconds + frame_seconds * self.camera_speed,
            eye,
        };
        self.time = FrameTime { moments: [next, now, previous], frame_seconds };
    }

    /// Puts the camera somewhere as if it had always been there, so that the jump is not motion.
    pub fn hold_camera(&mut self, eye: Option<Eye>) {
        self.time.moments.iter_mut().for_each(|moment| moment.eye = eye);
    }

    /// Goes to a frame, as `vblur render` would show it at the present speeds.
    pub fn seek(&mut self, frame: u32, fps: f64) {
        self.time = FrameTime::at_frame(frame, fps, self.now().eye);
        let now = self.now().object_seconds;
        for moment in &mut self.time.moments[1..] {
            moment.object_seconds = now - (now - moment.object_seconds) * self.object_speed;
            moment.camera_seconds = now - (now - moment.camera_seconds) * self.camera_speed;
        }
    }

    pub fn step(&mut self, frames: i32, fps: f64) {
        self.paused = true;
        self.seek(self.frame(fps).saturating_add_signed(frames), fps);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::RenderSettings;

    #[test]
    fn the_exposure_is_the_same_at_any_frame_rate_and_through_a_pause() {
        for rate in [5.0, 30.0, 144.0] {
            let mut playback = Playback::new(None, 30.0, None);
            (0..3).for_each(|_| playback.advance(1.0 / rate, None));
            playback.paused = true;
            playback.advance(0.3, None);
            let [now, previous, _] = playback.time.moments.map(|moment| moment.object_seconds);
            let exposure = (now - previous) * playback.time.shutter(&RenderSettings::default()).length;
            assert!((exposure - 1.0 / 60.0).abs() < 1e-12, "{exposure} s at {rate} frames a second");
        }
    }
}
