//! Moving the camera by hand.

use glam::{DVec2, DVec3};

use crate::scene::camera::Eye;

const RADIANS_PER_POINT: f64 = 0.005;
const STEEPEST_PITCH: f64 = 1.55;

/// What the user has asked of the camera since the last frame.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Steering {
    /// From the keys held: right, up and back.
    pub direction: DVec3,
    /// Points dragged, to circle what is in view or to look around.
    pub orbit: DVec2,
    pub look: DVec2,
    /// Points scrolled.
    pub dolly: f64,
}

impl Steering {
    /// The camera after steering, and the new distance to what it is looking at, which also sets its speed.
    pub fn apply(self, eye: Eye, focus: f64, seconds: f64) -> (Eye, f64) {
        let turned = |eye: Eye, drag: DVec2| {
            let (yaw, pitch) = eye.angles();
            let pitch = (pitch - drag.y * RADIANS_PER_POINT).clamp(-STEEPEST_PITCH, STEEPEST_PITCH);
            Eye::from_angles(eye.position, yaw - drag.x * RADIANS_PER_POINT, pitch)
        };
        let (pivot, nearer) = (eye.position + eye.forward() * focus, focus * (-0.002 * self.dolly).exp());
        let mut eye = turned(eye, self.orbit);
        eye.position = pivot - eye.forward() * nearer + eye.rotation * self.direction * focus * seconds.min(0.25);
        (turned(eye, self.look), nearer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn orbiting_keeps_the_subject_in_view_and_forward_goes_towards_it() {
        let start = Eye::looking_at(DVec3::new(0.0, 3.0, 4.0), DVec3::ZERO);
        let (circled, _) = Steering { orbit: DVec2::new(200.0, 40.0), ..Steering::default() }.apply(start, 5.0, 0.1);
        assert!(
            circled.position.distance(start.position) > 3.0
                && (circled.position + circled.forward() * 5.0).length() < 1e-9
        );
        let (closer, _) = Steering { direction: DVec3::NEG_Z, ..Steering::default() }.apply(start, 5.0, 0.1);
        assert!((closer.position.length() - 4.5).abs() < 1e-9);
    }
}
