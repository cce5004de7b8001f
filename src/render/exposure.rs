//! The exposure gains. They are applied during shading, so that a bright sun cannot overflow a half-float target.

use glam::Vec3;

use super::settings::{RenderSettings, Surroundings};
use crate::scene::Pose;
use crate::scene::animator::Animator;
use crate::scene::light::PlacedLight;

pub struct Exposure {
    /// The scene's own lights shine, and the built-in sun does not.
    pub has_scene_lights: bool,
    /// A panorama has its own sun, if any.
    has_sun: bool,
    pub lights: f32,
    /// The gain for emissive and unlit surfaces.
    pub glow: f32,
    pub sky: Vec3,
}

impl Exposure {
    pub fn new(animator: &Animator, settings: &RenderSettings) -> Self {
        let has_scene_lights = settings.scene_lights && !animator.data().lights.is_empty();
        let measured = if has_scene_lights { animator.survey().light_gain } else { 1.0 };
        // Automatic exposure leaves emission alone, because Blender's exporter multiplies lights by 683 but not
        // emission.
        let (lights, glow) = settings.exposure.map_or((measured, 1.0), |stops| (stops.exp2(), stops.exp2()));
        // The sky keeps the same brightness relative to the scene's own lights as it has relative to the built-in sun.
        let has_sun = settings.surroundings != Surroundings::File;
        let sky = animator.data().sky_tint.filter(|_| has_sun).unwrap_or(Vec3::ONE) * (lights / measured) as f32;
        Self { has_scene_lights, has_sun, lights: lights as f32, glow: glow as f32, sky }
    }

    /// The scene's own lights in this pose, or else the built-in sun.
    pub fn shining_lights(&self, pose: &Pose) -> Vec<PlacedLight> {
        let sun = PlacedLight { power: PlacedLight::sun().power * f32::from(self.has_sun), ..PlacedLight::sun() };
        if self.has_scene_lights { pose.placed_lights() } else { vec![sun] }
    }
}
