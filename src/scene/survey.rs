//! Measures a whole animation once, so that exposure and shadow map layout stay constant from frame to frame.

use glam::DVec3;

use super::bounds::{Bounds, Extent};
use super::camera::{Eye, Lens};
use super::data::SceneData;
use super::floor::FloorLevel;
use super::light::PlacedLight;
use super::pieces::{Piece, bounds_of, pieces};
use super::pose::Pose;

/// The survey uses a fixed aspect ratio, so that the picture's size does not affect the exposure.
pub const ASPECT: f64 = 16.0 / 9.0;
const RAYS_ACROSS: u32 = 24;
const RAYS_DOWN: u32 = 14;
/// Rays are tested against only this many of the largest pieces.
const MOST_PIECES: usize = 1024;

pub struct Survey {
    /// The bounds of everything except floors, over the whole animation.
    pub casters: Bounds,
    /// The casters' largest diameter at any one instant.
    pub widest: f64,
    /// The distance to the nearer things in view, and the view's height at that distance.
    pub near_distance: f64,
    pub near_height: f64,
    /// The gain that makes the scene's own lights as strong as the built-in sun, measured on the brighter things in
    /// view.
    pub light_gain: f64,
    /// The scene's lights at each sampled instant.
    pub lights: Vec<Vec<PlacedLight>>,
}

impl Survey {
    pub fn new(scene: &SceneData, extents: &[Extent], instants: impl Iterator<Item = (Pose, Eye, Lens)>) -> Self {
        let (mut casters, mut widest, mut lights) = (Bounds::EMPTY, 0.0, Vec::new());
        let (mut distances, mut heights, mut illuminances) = (Vec::new(), Vec::new(), Vec::new());
        for (pose, eye, lens) in instants {
            let mut shown: Vec<Piece> = pieces(scene, extents, &pose).collect();
            // If there are only floors, they count as casters, because they can still shadow `--ground`.
            let above =
                Some(FloorLevel::of(&shown, None).bounds_above(&shown)).filter(|above| above.radius().is_finite());
            let above = above.unwrap_or_else(|| bounds_of(shown.iter()));
            if above.radius().is_finite() {
                (casters, widest) = (casters.union(above), f64::max(widest, 2.0 * above.radius()));
            }
            shown.sort_by(|a, b| b.bounds.radius().total_cmp(&a.bounds.radius()));
            shown.truncate(MOST_PIECES);
            let (placed, mut points) = (pose.placed_lights(), visible_points(&shown, eye, lens));
            if points.is_empty() {
                points.extend(shown.iter().map(|piece| piece.bounds.centre()));
            }
            for point in points {
                let distance = eye.position.distance(point);
                distances.push(distance);
                heights.push(lens.height_at(distance));
                illuminances.push(placed.iter().map(|light| light.illuminance(point)).sum());
            }
            lights.push(placed);
        }
        let light_gain = ranked(illuminances, 0.9).map_or(1.0, |lux| f64::from(PlacedLight::SUNLIGHT) / lux);
        Self {
            casters,
            widest,
            near_distance: ranked(distances, 0.1).unwrap_or(1.0),
            near_height: ranked(heights, 0.1).unwrap_or(1.0),
            light_gain: scene.light_gain.unwrap_or(light_gain.clamp(1e-9, 1e9)),
            lights,
        }
    }
}

/// Where a grid of rays through the picture first meets the pieces' boxes.
fn visible_points(pieces: &[Piece], eye: Eye, lens: Lens) -> Vec<DVec3> {
    let meet = |ray: u32| {
        let share = |index: u32, count: u32| (f64::from(index) + 0.5) / f64::from(count) - 0.5;
        let across =
            DVec3::new(share(ray % RAYS_ACROSS, RAYS_ACROSS) * ASPECT, share(ray / RAYS_ACROSS, RAYS_DOWN), 0.0);
        let [start, ahead] =
            [0.0, 1.0].map(|distance| eye.rotation * (across * lens.height_at(distance) - DVec3::Z * distance));
        let (origin, direction) = (eye.position + start, ahead - start);
        let nearest = pieces.iter().filter_map(|piece| piece.bounds.hit(origin, direction)).reduce(f64::min)?;
        Some(origin + direction * nearest)
    };
    (0..RAYS_ACROSS * RAYS_DOWN).filter_map(meet).collect()
}

/// The `share` quantile of the positive values.
fn ranked(mut values: Vec<f64>, share: f64) -> Option<f64> {
    values.retain(|value| value.is_finite() && *value > 0.0);
    values.sort_by(f64::total_cmp);
    values.get((values.len() as f64 * share) as usize).copied()
}
