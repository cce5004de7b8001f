//! What light is multiplied by. It happens in shading, so that no sun overflows a half float.

use glam::Vec3;

use super::settings::RenderSettings;
use crate::scene::animator::Animator;

pub struct Exposure {
    /// The scene's own lights shine, and the built-in sun does not.
    pub has_scene_lights: bool,
    pub lights: f32,
    /// For what is emissive or unlit.
    pub glow: f32,
    pub sky: Vec3,
}

impl Exposure {
    pub fn new(animator: &Animator, settings: &RenderSettings) -> Self {
        let has_scene_lights = settings.scene_lights && !animator.data().lights.is_empty();
        let measured = if has_scene_lights { animator.survey().light_gain } else { 1.0 };
        // Left to itself it spares what glows: Blender multiplies its lights by 683 on export, but not emission.
        let (lights, glow) = settings.exposure.map_or((measured, 1.0), |stops| (stops.exp2(), stops.exp2()));
        // The sky is as bright beside a scene's lights as it is beside the sun.
        let sky = animator.data().sky_tint.unwrap_or(Vec3::ONE) * (lights / measured) as f32;
        Self { has_scene_lights, lights: lights as f32, glow: glow as f32, sky }
    }
}
