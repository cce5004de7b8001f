//! `swarm`: thousands of instanced movers in a whirl, heavy enough that drawing the scene again is costly.

use glam::{DVec3, Vec2, Vec3};

use super::builder::{Builder, LENS, at, paint};
use super::textures::random;
use super::{shapes, textures};
use crate::scene::data::SceneData;

const MOVERS: u32 = 2400;
const STREAMS: u32 = 24;

pub fn build() -> SceneData {
    let mut scene = Builder::new(24.0, 14.0);
    scene.ground(textures::tiles(Vec3::splat(0.5), Vec3::new(0.3, 0.34, 0.4), Vec3::splat(0.8)), 600.0, 3.0);
    let bodies = [[0.95, 0.25, 0.15], [1.0, 0.72, 0.1], [0.1, 0.72, 0.6], [0.2, 0.45, 0.95]].map(|colour| {
        let material = scene.textured(paint(Vec3::ONE, 0.5), textures::beach_ball(colour.into()), Vec2::ONE);
        scene.mesh(shapes::sphere(16, 9), material)
    });
    for stream in 0..STREAMS {
        let height = f64::from(stream) / f64::from(STREAMS);
        let tilted = at(0.0, 1.0 + 7.5 * height, 0.0).turned(DVec3::X, 0.14).round(height * 1.5);
        let whirl = scene.group(None, tilted);
        scene.spin(whirl, DVec3::Y, 26 - stream as i32 / 2);
        for mover in (stream..MOVERS).step_by(STREAMS as usize) {
            let chance = |salt: u32| f64::from(random(mover, salt));
            let (radius, size) = (2.5 + 4.5 * height + 2.0 * chance(0), 0.07 + 0.07 * chance(1));
            let place = at(radius, 0.5 * chance(2), 0.0).sized(size, size, 1.8 * size).round(chance(3));
            scene.place(Some(whirl), bodies[(stream / 6) as usize], place);
        }
    }
    scene.camera("still", None, DVec3::new(0.0, 4.0, 15.0), DVec3::new(0.0, 4.9, 0.0), LENS);
    scene.finish()
}
