//! `corridor`: only the camera moves. The corridor is a ring, so the flight loops without a cut.

use glam::{DVec3, Vec2, Vec3};

use super::builder::{Builder, LENS, at, paint};
use super::{shapes, textures};
use crate::scene::data::{Material, SceneData};

const RADIUS: f64 = 40.0;
const BAYS: u32 = 64;

pub fn build() -> SceneData {
    let mut scene = Builder::new(14.0, 8.0);
    let floor = textures::tiles(Vec3::new(0.88, 0.84, 0.74), Vec3::new(0.2, 0.42, 0.45), Vec3::new(0.75, 0.3, 0.2));
    scene.ground(floor, 300.0, 1.6);
    let brick =
        scene.textured(paint(Vec3::ONE, 0.9), textures::bricks(Vec3::new(0.82, 0.5, 0.36)), Vec2::new(2.0, 2.0));
    let wall = scene.mesh(shapes::cube(), brick);
    let marble = scene.textured(
        paint(Vec3::ONE, 0.45),
        textures::mottled(Vec3::splat(0.95), Vec3::new(0.7, 0.7, 0.74)),
        Vec2::new(1.0, 2.0),
    );
    let (column, block) = (scene.mesh(shapes::column(16, 0.85), marble.clone()), scene.mesh(shapes::cube(), marble));
    let beam = scene.mesh(shapes::cube(), paint(Vec3::new(0.3, 0.14, 0.06), 0.7));
    let lamp =
        scene.mesh(shapes::sphere(12, 6), Material { emissive: Vec3::new(2.4, 1.5, 0.5), ..Material::default() });
    let banners = [[0.6, 0.04, 0.05], [0.04, 0.16, 0.55], [0.8, 0.5, 0.04]]
        .map(|colour| scene.mesh(shapes::cube(), paint(colour.into(), 0.9)));

    for bay in 0..BAYS {
        let [turns, between] = [0.0, 0.5].map(|part| (f64::from(bay) + part) / f64::from(BAYS));
        for side in [-1.0, 1.0] {
            scene.place(None, column, at(RADIUS + 2.2 * side, 1.9, 0.0).sized(0.26, 1.7, 0.26).orbited(turns));
            for height in [0.1, 3.7] {
                scene.place(None, block, at(RADIUS + 2.2 * side, height, 0.0).sized(0.36, 0.1, 0.36).orbited(turns));
            }
            scene.place(None, wall, at(RADIUS + 3.4 * side, 1.9, 0.0).sized(0.2, 1.9, 2.15).orbited(between));
            scene.place(
                None,
                banners[bay as usize % 3],
                at(RADIUS + 3.15 * side, 2.3, 0.0).sized(0.03, 0.9, 0.5).orbited(between),
            );
            scene.place(None, lamp, at(RADIUS + 1.85 * side, 2.7, 0.0).sized(0.1, 0.1, 0.1).orbited(turns));
        }
        scene.place(None, beam, at(RADIUS, 3.95, 0.0).sized(3.7, 0.15, 0.16).orbited(turns));
    }

    let flight = scene.group(None, at(0.0, 0.0, 0.0));
    scene.spin(flight, DVec3::Y, 1);
    scene.camera("flying", Some(flight), DVec3::new(RADIUS, 1.6, 0.0), DVec3::new(RADIUS - 1.4, 1.7, -8.0), LENS);
    scene.finish()
}
