//! `orbits`: forty spheres on four rings, which turn at 1, 1/2, 1/4 and 1/8 speed, and a camera that circles them.

use std::f64::consts::TAU;

use glam::{DVec3, Vec2, Vec3};

use super::builder::{Builder, LENS, at, paint};
use super::{shapes, textures};
use crate::scene::data::SceneData;

pub fn build() -> SceneData {
    let mut scene = Builder::new(32.0, 10.0);
    let floor = textures::tiles(Vec3::new(0.86, 0.83, 0.76), Vec3::new(0.4, 0.46, 0.52), Vec3::new(0.16, 0.2, 0.27));
    scene.ground(floor, 600.0, 2.4);

    let colours = [[0.92, 0.2, 0.16], [0.98, 0.68, 0.1], [0.1, 0.68, 0.5], [0.16, 0.42, 0.92]];
    for (index, colour) in (0..).zip(colours) {
        let material = scene.textured(paint(Vec3::ONE, 0.35), textures::beach_ball(colour.into()), Vec2::ONE);
        let ball = scene.mesh(shapes::sphere(28, 14), material);
        let ring = scene.group(None, at(0.0, 0.0, 0.0));
        scene.spin(ring, DVec3::Y, 32 >> index);
        let (radius, height) = (2.3 + 1.2 * f64::from(index), 1.9 - 0.42 * f64::from(index));
        for turns in (0..10).map(|place| (f64::from(place) + 0.37 * f64::from(index)) / 10.0) {
            scene.place(
                Some(ring),
                ball,
                at(radius, height, 0.0).sized(0.46, 0.46, 0.46).turned(DVec3::X, 0.5).orbited(turns),
            );
        }
    }

    let brick =
        scene.textured(paint(Vec3::ONE, 0.9), textures::bricks(Vec3::new(0.8, 0.48, 0.33)), Vec2::new(1.0, 3.0));
    let pillar = scene.mesh(shapes::cube(), brick);
    let cap = scene.mesh(shapes::cube(), paint(Vec3::splat(0.75), 0.7));
    for turns in (0..18).map(|place| f64::from(place) / 18.0) {
        scene.place(None, pillar, at(14.0, 2.0, 0.0).sized(0.5, 2.0, 0.5).orbited(turns));
        scene.place(None, cap, at(14.0, 4.12, 0.0).sized(0.68, 0.12, 0.68).orbited(turns));
    }

    let crane = scene.group(None, at(0.0, 0.0, 0.0));
    scene.spin(crane, DVec3::Y, -2);
    let (position, target) = (DVec3::new(0.0, 3.3, 10.0), DVec3::new(0.0, 1.1, 0.0));
    let camera = scene.camera("circling", Some(crane), position, target, LENS);
    scene.travel(camera, 512, |phase| position + DVec3::Y * 0.35 * (phase * 5.0 * TAU).sin());
    scene.camera("still", None, position, target, LENS);
    scene.finish()
}
