//! The lights, as `lights.glsl` reads and describes them.

use std::f32::consts::PI;

use glam::{DAffine3, DMat4, DVec3, Mat4, Vec2, Vec4};

use super::maps::Maps;
use crate::gpu::constants::MAX_LIGHTS;
use crate::gpu::shaders::shader_struct;
use crate::scene::light::PlacedLight;

shader_struct! {
    struct Light in MESH_FRONT_FRAG {
        colour: [f32; 3],
        inverse_range_squared: f32,
        place: Vec4,
        axis: [f32; 3],
        first_tile: f32,
        cone_terms: Vec2,
        tile_count: f32,
        spread: f32,
        light_from_world: [Vec4; 3],
        cascade_scale: Vec4,
        cascade_offset_x: Vec4,
        cascade_offset_y: Vec4,
        depth_terms: Vec4,
    }
}

shader_struct! {
    struct LightUniforms in MESH_COLOUR_FRAG {
        lights: [Light; MAX_LIGHTS as usize],
        light_count: u32,
        tile_px: f32,
        atlas_tiles: Vec2,
        contact_terms: Vec4,
        floor_from_ndc: Mat4,
        environment_px: Vec4,
        panoramas_sun_tint: [f32; 3],
        panoramas_sun_index: u32,
    }
}

impl Light {
    /// Makes a light without shadow maps, which is all that is needed if it is off or there are no casters.
    pub fn new(light: &PlacedLight, gain: f32, camera: DVec3) -> Self {
        Self {
            colour: (light.power * (gain / PI)).into(),
            inverse_range_squared: light.range.map_or(0.0, |range| range.powi(-2).min(1e30) as f32),
            place: light
                .position
                .map_or(-light.direction.extend(0.0), |position| (position - camera).extend(1.0))
                .as_vec4(),
            axis: light.direction.as_vec3().into(),
            cone_terms: light.cone_terms().map(|term| term as f32).into(),
            spread: 1.0,
            ..Self::default()
        }
    }

    pub fn with_maps(self, maps: &Maps, first_tile: u32, camera: DVec3) -> Self {
        /// Fills unused cascade slots; no point falls inside it.
        const NO_CASCADE: DVec3 = DVec3::new(0.0, 2.0, 2.0);
        let light_from_world = DMat4::from(maps.light_from_world * DAffine3::from_translation(camera)).as_mat4();
        let [cascade_scale, cascade_offset_x, cascade_offset_y] = [0, 1, 2].map(|term: usize| {
            Vec4::from_array(std::array::from_fn(|cascade| {
                maps.cascades.get(cascade).unwrap_or(&NO_CASCADE)[term] as f32
            }))
        });
        Self {
            first_tile: first_tile as f32,
            tile_count: maps.clip_from_light.len() as f32,
            spread: maps.spread as f32,
            light_from_world: [0, 1, 2].map(|row| light_from_world.row(row)),
            cascade_scale,
            cascade_offset_x,
            cascade_offset_y,
            depth_terms: maps.depth_terms.as_vec2().extend(0.0).extend(0.0),
            ..self
        }
    }
}
