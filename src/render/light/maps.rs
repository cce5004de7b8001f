//! Fits the view and projection of each of a light's shadow maps.

use glam::{DAffine3, DMat3, DMat4, DVec2, DVec3, DVec4, Vec3Swizzles};

use crate::gpu::constants::SHADOW_BORDER;
use crate::scene::bounds::Bounds;
use crate::scene::camera::Eye;
use crate::scene::light::PlacedLight;
use crate::scene::survey::Survey;

const MOST_CASCADES: i32 = 4;
/// Each cascade is at most this many times as wide as the last.
const WIDEST_STEP: f64 = 4.0;
/// The fraction of a cascade's width that lies inside its fade-out border.
const CLEAR_SHARE: f64 = 0.85;
/// The largest half-angle of a single shadow map, in radians. A point or spot light that needs more gets a cube map.
const WIDEST_VIEW: f64 = 1.0;

/// One light's shadow maps. Apart from `light_from_world`, all is in light space, where the light shines along +z.
#[derive(Default)]
pub struct Maps {
    pub light_from_world: DAffine3,
    /// One for each tile.
    pub clip_from_light: Vec<DMat4>,
    /// These three are as `Light` in `lights.glsl` describes them. A cascade is its scale and two offsets.
    pub cascades: Vec<DVec3>,
    pub spread: f64,
    pub depth_terms: DVec2,
}

/// The first cascade has about one texel per screen pixel on nearby objects. The last covers every caster, if it can.
pub fn cascade_widths(survey: &Survey) -> Vec<f64> {
    let (first, whole) = (3.5 * survey.near_height, 1.1 * survey.widest / CLEAR_SHARE);
    if whole < 1.5 * first {
        return vec![whole];
    }
    let steps = ((whole / first).log(WIDEST_STEP).ceil() as i32).min(MOST_CASCADES - 1);
    let step = (whole / first).powf(1.0 / f64::from(steps)).min(WIDEST_STEP);
    (0..=steps).map(|cascade| first * step.powi(cascade)).collect()
}

pub fn needs_cube(light: &PlacedLight, casters: Bounds) -> bool {
    light.power != glam::Vec3::ZERO && narrowest_cone(light, casters).1 > WIDEST_VIEW
}

/// Returns the axis and half-angle of the spot light's cone or of the cone around the casters, whichever is narrower.
fn narrowest_cone(light: &PlacedLight, casters: Bounds) -> (DVec3, f64) {
    let way = casters.centre() - light.position.unwrap_or_default();
    let sine = 1.05 * casters.radius() / way.length();
    let around_casters = if sine < 1.0 { sine.asin().max(1e-6) } else { std::f64::consts::PI };
    match light.cone {
        Some([_, outer]) if outer < around_casters => (light.direction, outer),
        _ => (way.normalize_or(DVec3::Z), around_casters),
    }
}

fn looking_along(direction: DVec3, origin: DVec3) -> DAffine3 {
    let (x, y) = direction.any_orthonormal_pair();
    DAffine3::from_mat3(DMat3::from_cols(x, y, direction).transpose()) * DAffine3::from_translation(-origin)
}

fn from_rows(rows: [DVec4; 4]) -> DMat4 {
    DMat4::from_cols(rows[0], rows[1], rows[2], rows[3]).transpose()
}

/// Faces are +x, -x, +y, -y, +z, -z, and each is turned as `on_face` in `shadows.glsl` turns it.
fn cube_face(face: usize) -> DMat4 {
    let (axis, side) = (face / 2, if face.is_multiple_of(2) { 1.0 } else { -1.0 });
    from_rows([DVec4::AXES[(axis + 1) % 3], DVec4::AXES[(axis + 2) % 3], DVec4::AXES[axis] * side, DVec4::W])
}

/// One instant's casters and camera.
pub struct Fitting<'a> {
    pub survey: &'a Survey,
    /// The bounds of all casters, and of those that are not floors.
    pub all: Bounds,
    pub above_floor: Bounds,
    pub eye: Eye,
    /// Any fixed point near the action.
    pub origin: DVec3,
    pub tile_px: u32,
}

impl Fitting<'_> {
    /// Cascades keep their width and move by whole texels, so a shadow's edge stays put as the camera moves.
    pub fn directional(&self, direction: DVec3) -> Maps {
        let light_from_world = looking_along(direction, self.origin);
        let seen =
            |bounds: Bounds| Bounds::around(bounds.corners().map(|corner| light_from_world.transform_point3(corner)));
        let (casters, deep) = (seen(self.above_floor), seen(self.all).grown(0.25 * self.all.radius() + 1e-9));
        let depth_terms = DVec2::new(-1.0, deep.high.z) / deep.size().z;

        let mut widths = cascade_widths(self.survey);
        if let Some(last) = widths.last_mut().filter(|last| **last > self.survey.widest) {
            // The casters may spread further than they did at any of the instants that the survey sampled.
            *last *= (casters.size().xy().max_element() / (CLEAR_SHARE * *last)).log2().ceil().clamp(0.0, 3.0).exp2();
        }
        let cascade = |&width: &f64| {
            let ahead = self.eye.position + self.eye.forward() * (self.survey.near_distance + 0.1 * width);
            // Keep the cascade over the casters, so that no texels are wasted beyond them.
            let slack = ((casters.size().xy() - CLEAR_SHARE * width) / 2.0).max(DVec2::ZERO);
            let middle = casters.centre().xy();
            let centre = middle + (light_from_world.transform_point3(ahead).xy() - middle).max(-slack).min(slack);
            let texel = width / f64::from(self.tile_px);
            let snapped = (centre / texel).round() * texel;
            DVec3::new(1.0, -snapped.x, -snapped.y) * 2.0 / width
        };
        let cascades: Vec<DVec3> = widths.iter().map(cascade).collect();
        let clip = |cascade: &DVec3| {
            let [x, y] = [0, 1].map(|axis| DVec4::AXES[axis] * cascade.x + DVec4::W * cascade[axis + 1]);
            from_rows([x, y, DVec4::new(0.0, 0.0, depth_terms.x, depth_terms.y), DVec4::W])
        };
        Maps {
            light_from_world,
            clip_from_light: cascades.iter().map(clip).collect(),
            cascades,
            spread: 0.0,
            depth_terms,
        }
    }

    /// Fits one perspective map, or the six faces of a cube map. Depth is reversed with an infinite far plane, so the
    /// near plane can be very close.
    pub fn lamp(&self, light: &PlacedLight, position: DVec3, tile_count: u32) -> Maps {
        let (axis, angle) = narrowest_cone(light, self.survey.casters.union(self.above_floor));
        let (light_from_world, tangent, faces): (DAffine3, f64, Vec<DMat4>) = match tile_count {
            1 => (looking_along(axis, position), angle.min(1.3 * WIDEST_VIEW).tan(), vec![DMat4::IDENTITY]),
            _ => (DAffine3::from_translation(-position), 1.0, (0..6).map(cube_face).collect()),
        };
        let spread = tangent / (1.0 - 2.0 * f64::from(SHADOW_BORDER) / f64::from(self.tile_px));
        let near = 2e-3 * self.survey.near_height.min(self.survey.widest);
        let lens = from_rows([DVec4::X / spread, DVec4::Y / spread, DVec4::W * near, DVec4::Z]);
        let clip_from_light = faces.into_iter().map(|face| lens * face).collect();
        Maps { light_from_world, clip_from_light, cascades: Vec::new(), spread, depth_terms: DVec2::X * near }
    }
}
