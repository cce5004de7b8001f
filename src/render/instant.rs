//! The scene, its lights and the camera at one instant, for judging motion before anything is drawn.

use glam::{DMat4, DVec2, DVec3, Vec4Swizzles};

use super::exposure::Exposure;
use super::settings::RenderSettings;
use crate::scene::Pose;
use crate::scene::animator::{Animator, Span};
use crate::scene::light::PlacedLight;

pub struct Instant {
    pub pose: Pose,
    pub clip_from_world: DMat4,
    pub lights: Vec<PlacedLight>,
}

impl Instant {
    /// `frames` is the time from the frame's own instant.
    pub fn at(frames: f64, animator: &Animator, span: &Span, settings: &RenderSettings) -> Self {
        let (pose, aspect) = (animator.pose(span, frames), f64::from(settings.size[0]) / f64::from(settings.size[1]));
        let lights = Exposure::new(animator, settings).shining_lights(&pose);
        Self { pose, clip_from_world: animator.clip_from_world(span, frames, aspect), lights }
    }

    /// Where in the picture a point is, from 0 to 1. It is `None` behind the camera.
    pub fn place_of(&self, point: DVec3) -> Option<DVec2> {
        let clip = self.clip_from_world * point.extend(1.0);
        Some(clip.xy() / clip.w * 0.5 + 0.5).filter(|place| clip.w > 0.0 && place.is_finite())
    }
}
