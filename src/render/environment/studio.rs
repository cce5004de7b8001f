//! The built-in studio: a grey room with soft boxes. The built-in sun is its key light, which casts the shadows.

use glam::{FloatExt, UVec2, Vec2, Vec3, Vec3Swizzles};

use super::panorama::Panorama;
use crate::scene::light::PlacedLight;

fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let share = f32::inverse_lerp(from, to, value).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// How much of a rectangle, one unit away, lies in this direction.
fn soft_box(direction: Vec3, towards: Vec3, half_size: Vec2) -> f32 {
    let (axis, right) = (towards.normalize(), towards.cross(Vec3::Y).normalize());
    let place = Vec2::new(direction.dot(right), direction.dot(right.cross(axis))) / direction.dot(axis).max(1e-3);
    smoothstep(1.0, 0.85, (place / half_size).abs().max_element())
}

/// It is dim enough that a white face turned to the camera stays darker than the backdrop.
pub fn panorama() -> Panorama {
    let boxes = [
        (-PlacedLight::sun().direction.as_vec3(), Vec2::new(0.4, 0.3), 1.2),
        (Vec3::new(-1.0, 0.25, 0.55), Vec2::new(0.14, 0.5), 2.0),
        (Vec3::new(-0.45, 0.35, -1.0), Vec2::new(0.55, 0.16), 2.4),
        (Vec3::new(1.0, 0.15, -0.4), Vec2::new(0.12, 0.55), 2.4),
        (Vec3::new(0.1, 0.1, 1.0), Vec2::new(0.3, 0.2), 0.5),
    ];
    Panorama::from_directions(UVec2::new(512, 256), |direction| {
        let wall = 0.12.lerp(0.28, smoothstep(0.0, 0.8, direction.y));
        // Pools of light on the floor give a flat metal face, which reflects little else, some shading.
        let on_floor = direction.xz() / (-direction.y).max(0.05);
        let pool = |centre: [f32; 2]| smoothstep(2.6, 0.3, on_floor.distance(centre.into()));
        let floor = 0.14 + 0.12 * pool([0.0, 0.0]) + 0.24 * (pool([-2.2, 1.2]) + pool([2.4, 1.0]) + pool([0.2, -2.6]));
        let lamps: f32 = boxes
            .iter()
            .map(|&(towards, half_size, radiance)| radiance * soft_box(direction, towards, half_size))
            .sum();
        Vec3::splat(floor.lerp(wall, smoothstep(-0.06, 0.02, direction.y)) + lamps)
    })
}
