//! The exposure gains. They are applied during shading, so that a bright sun cannot overflow a half-float target.

use glam::Vec3;

use super::environment::Sun;
use super::settings::{RenderSettings, Surroundings};
use crate::gpu::constants::MAX_LIGHTS;
use crate::scene::Pose;
use crate::scene::animator::Animator;
use crate::scene::light::PlacedLight;

pub struct Exposure {
    /// The scene's own lights shine, and the built-in sun does not.
    pub has_scene_lights: bool,
    /// A panorama has its own sun, if any, and not the built-in one.
    has_sun: bool,
    pub panoramas_sun: Option<Sun>,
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
        let panoramas_sun = settings.panoramas_sun.filter(|_| !has_sun);
        Self { has_scene_lights, has_sun, panoramas_sun, lights: lights as f32, glow: glow as f32, sky }
    }

    pub fn shining_lights(&self, pose: &Pose) -> Vec<PlacedLight> {
        self.beside(if self.has_scene_lights { pose.placed_lights() } else { Vec::new() })
    }

    /// The scene's own lights, or else the built-in sun. A panorama's sun comes last, and always has a place.
    pub fn beside(&self, mut own: Vec<PlacedLight>) -> Vec<PlacedLight> {
        if let Some(sun) = self.panoramas_sun {
            own.truncate(MAX_LIGHTS as usize - 1);
            own.push(PlacedLight { direction: -sun.towards.as_dvec3(), ..PlacedLight::sun() });
        } else if own.is_empty() {
            own.push(PlacedLight { power: PlacedLight::sun().power * f32::from(self.has_sun), ..PlacedLight::sun() });
        }
        own
    }
}
