//! `swarm`: thousands of instanced objects in a vortex, heavy enough that redrawing the scene is costly.

use glam::{DVec3, Vec2, Vec3};

use super::builder::{Builder, LENS, at, paint};
use super::textures::random;
use super::{shapes, textures};
use crate::scene::data::SceneData;

const OBJECTS: u32 = 2400;
const LANES: u32 = 24;

pub fn build() -> SceneData {
    let mut scene = Builder::new(24.0, 14.0);
    scene.ground(
        textures::tiles(Vec3::new(0.26, 0.28, 0.33), Vec3::new(0.18, 0.2, 0.25), Vec3::splat(0.4)),
        600.0,
        3.0,
    );
    let bodies = [[0.95, 0.25, 0.15], [1.0, 0.72, 0.1], [0.1, 0.72, 0.6], [0.2, 0.45, 0.95]].map(|colour| {
        let material = scene.textured(paint(Vec3::ONE, 0.5), textures::beach_ball(colour.into()), Vec2::ONE);
        scene.mesh(shapes::sphere(24, 13), material)
    });
    let disc = scene.group(None, at(0.0, 6.5, 0.0).turned(DVec3::X, 0.95));
    for lane in 0..LANES {
        let whirl = scene.group(Some(disc), at(0.0, 0.0, 0.0));
        scene.spin(whirl, DVec3::Y, 52 - lane as i32);
        // Outer lanes are longer, and hold more.
        let (first, end) = (OBJECTS * lane.pow(2) / LANES.pow(2), OBJECTS * (lane + 1).pow(2) / LANES.pow(2));
        for object in first..end {
            let chance = |salt: u32| f64::from(random(object, salt));
            let (radius, size) = (0.8 + 0.3 * (f64::from(lane) + chance(0)), 0.04 + 0.035 * chance(1));
            let place = at(radius, 0.3 * chance(2), 0.0).sized(size, size, 1.5 * size).orbited(chance(3));
            scene.place(Some(whirl), bodies[(lane / 6) as usize], place);
        }
    }
    scene.camera("still", None, DVec3::new(0.0, 7.5, 19.0), DVec3::new(0.0, 5.0, 0.0), LENS);
    scene.finish()
}
