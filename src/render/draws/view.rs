//! The camera at each instant, and the sky, as the shaders read it.

use glam::{DMat4, DVec2, Mat4, Vec2, Vec3, Vec4};

use crate::gpu::constants::MAX_INSTANTS;
use crate::gpu::shaders::shader_struct;
use crate::render::exposure::Exposure;
use crate::render::settings::RenderSettings;
use crate::render::size::TargetSize;
use crate::scene::camera::{Eye, Lens};
use crate::scene::light::PlacedLight;

/// Colours for the sky below the horizon: dark by default, or as light as a studio floor so that shadows show on it.
const VOID: Vec3 = Vec3::new(0.13, 0.13, 0.14);
const FLOOR: Vec3 = Vec3::new(0.66, 0.645, 0.62);

shader_struct! {
    struct ViewUniforms in SKY_COLOUR_FRAG {
        clip_from_view: Mat4,
        world_from_view: Mat4,
        sky_clip_from_view: [Mat4; MAX_INSTANTS as usize],
        zooms: [Vec4; MAX_INSTANTS as usize],
        background: Vec4,
        sky_gain: [f32; 3],
        backdrop_alpha: f32,
        ambient_gain: [f32; 3],
        glow_gain: f32,
        to_sun: Vec4,
        sun_disc: Vec4,
        below_horizon: Vec4,
        viewport_px: Vec2,
        picture_px: Vec2,
        swept_terms: Vec4,
        jitter_ndc: Vec4,
    }
}

pub fn zoom(lens: Lens, first: Lens) -> f32 {
    (lens.clip_from_view(1.0).x_axis.x / first.clip_from_view(1.0).x_axis.x) as f32
}

impl ViewUniforms {
    /// Fills in the camera's fields only; `with_sky` adds the rest.
    pub fn new(lenses: &[Lens], eyes: &[Eye], size: TargetSize, jitter_px: DVec2) -> Self {
        let (mut sky_clip_from_view, mut zooms) =
            ([Mat4::IDENTITY; MAX_INSTANTS as usize], [Vec4::ONE; MAX_INSTANTS as usize]);
        for (instant, (eye, lens)) in eyes.iter().zip(lenses).enumerate() {
            let turn = DMat4::from_quat(eye.rotation.inverse() * eyes[0].rotation);
            sky_clip_from_view[instant] = (size.clip_from_view(lens.for_sky()) * turn).as_mat4();
            zooms[instant].x = zoom(*lens, lenses[0]);
        }
        let jitter_ndc = (2.0 * jitter_px / size.whole().as_dvec2()).extend(0.0);
        Self {
            clip_from_view: (DMat4::from_translation(jitter_ndc) * size.clip_from_view(lenses[0])).as_mat4(),
            world_from_view: DMat4::from_quat(eyes[0].rotation).as_mat4(),
            sky_clip_from_view,
            zooms,
            viewport_px: size.whole().as_vec2(),
            picture_px: size.picture.as_vec2(),
            jitter_ndc: jitter_ndc.as_vec3().extend(0.0),
            ..Self::default()
        }
    }

    pub fn with_sky(self, exposure: &Exposure, settings: &RenderSettings, has_ground: bool) -> Self {
        const DISC_RADIANCE_PER_LUX: f32 = 12.0 / std::f32::consts::PI;
        let sun = PlacedLight::sun();
        let disc = if exposure.has_scene_lights { 0.0 } else { DISC_RADIANCE_PER_LUX * exposure.lights };
        Self {
            background: settings.linear_background().map_or(Vec4::ZERO, |colour| colour.extend(1.0)),
            sky_gain: exposure.sky.into(),
            backdrop_alpha: (!settings.has_alpha()).into(),
            ambient_gain: (exposure.sky * settings.ambient as f32).into(),
            glow_gain: exposure.glow,
            to_sun: -sun.direction.as_vec3().extend(0.0),
            sun_disc: (sun.power * disc).extend(0.0),
            below_horizon: if has_ground { FLOOR } else { VOID }.extend(0.0),
            ..self
        }
    }
}
