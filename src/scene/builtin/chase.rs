//! `chase`: the camera rides beside a car on a circular track, so the car is still on screen while the world moves.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::{DVec3, Vec2, Vec3};

use super::builder::{Builder, LENS, at, paint};
use super::textures::random;
use super::{shapes, textures};
use crate::scene::data::{Material, SceneData};

const TRACK_RADIUS: f64 = 36.0;
const WHEEL_RADIUS: f64 = 0.5;

pub fn build() -> SceneData {
    let mut scene = Builder::new(15.0, 6.0);
    add_landscape(&mut scene);
    let lap = scene.group(None, at(0.0, 0.0, 0.0));
    scene.spin(lap, DVec3::Y, 1);
    let car = scene.group(Some(lap), at(TRACK_RADIUS + 1.8, 0.0, 0.0));
    add_car(&mut scene, car);
    let target = DVec3::new(0.0, 0.95, -0.2);
    let position = DVec3::new(5.0, 1.7, -2.3);
    let camera = scene.camera("beside", Some(car), position, target, LENS);
    scene.travel(camera, 240, |phase| position + DVec3::Z * 0.3 * (phase * 2.0 * TAU).sin());
    scene.camera("behind", Some(car), DVec3::new(1.2, 2.2, 6.0), target, LENS);
    scene.finish()
}

fn add_landscape(scene: &mut Builder) {
    scene.ground(textures::mottled(Vec3::new(0.3, 0.48, 0.18), Vec3::new(0.55, 0.64, 0.28)), 600.0, 6.0);
    let asphalt = scene.textured(paint(Vec3::ONE, 0.85), textures::road(), Vec2::new(44.0, 1.0));
    let (inner, outer) = (TRACK_RADIUS - 4.5, TRACK_RADIUS + 4.5);
    let road = scene.mesh(shapes::ring(352, (inner / outer) as f32), asphalt);
    scene.place(None, road, at(0.0, 0.02, 0.0).sized(outer, 1.0, outer));

    let post = scene.mesh(shapes::cube(), paint(Vec3::splat(0.85), 0.6));
    for turns in (0..120).map(|place| f64::from(place) / 120.0) {
        scene.place(None, post, at(inner - 0.8, 0.55, 0.0).sized(0.07, 0.55, 0.07).orbited(turns));
        scene.place(None, post, at(inner - 0.8, 0.85, 0.0).sized(0.03, 0.06, 0.82).orbited(turns + 0.5 / 120.0));
    }
    let trunk = scene.mesh(shapes::column(8, 0.8), paint(Vec3::new(0.16, 0.08, 0.04), 0.9));
    let needles = textures::mottled(Vec3::new(0.1, 0.33, 0.18), Vec3::new(0.28, 0.52, 0.24));
    let needles = scene.textured(paint(Vec3::ONE, 0.9), needles, Vec2::new(3.0, 1.0));
    let crown = scene.mesh(shapes::column(10, 0.0), needles);
    for tree in 0..70 {
        let chance = |salt: u32| f64::from(random(tree, salt));
        let distance = if tree % 3 == 0 { outer + 6.0 + 14.0 * chance(0) } else { inner - 4.0 - 14.0 * chance(0) };
        let size = 0.7 + 0.6 * chance(1);
        let foot = scene
            .group(None, at(distance, 0.0, 0.0).sized(size, size, size).orbited((f64::from(tree) + chance(2)) / 70.0));
        scene.place(Some(foot), trunk, at(0.0, 0.6, 0.0).sized(0.16, 0.6, 0.16));
        scene.place(Some(foot), crown, at(0.0, 2.2, 0.0).sized(1.2, 1.1, 1.2));
        scene.place(Some(foot), crown, at(0.0, 3.3, 0.0).sized(0.85, 1.0, 0.85));
    }
}

/// The car drives towards -z.
fn add_car(scene: &mut Builder, car: usize) {
    let car = Some(car);
    let red = scene.mesh(shapes::cube(), paint(Vec3::new(0.75, 0.06, 0.03), 0.3));
    let white = scene.mesh(shapes::cube(), paint(Vec3::splat(0.85), 0.4));
    let dark = scene.mesh(shapes::cube(), paint(Vec3::new(0.02, 0.035, 0.06), 0.15));
    let lamp =
        scene.mesh(shapes::sphere(12, 6), Material { emissive: Vec3::new(1.0, 0.85, 0.5), ..Material::default() });
    let tyre = scene.textured(paint(Vec3::ONE, 0.6), textures::wheel(), Vec2::ONE);
    let (hub, tread) =
        (scene.mesh(shapes::ring(40, 0.0), tyre), scene.mesh(shapes::column(40, 1.0), paint(Vec3::splat(0.02), 0.8)));

    scene.place(car, red, at(0.0, 0.82, 0.0).sized(0.82, 0.3, 2.05));
    scene.place(car, white, at(0.0, 0.95, 0.0).sized(0.83, 0.05, 2.0));
    scene.place(car, white, at(0.0, 1.12, -1.3).sized(0.16, 0.01, 0.74));
    scene.place(car, dark, at(0.0, 1.36, 0.35).sized(0.72, 0.24, 0.85));
    scene.place(car, white, at(0.0, 1.64, 0.35).sized(0.77, 0.04, 0.92));
    scene.place(car, dark, at(0.0, 0.55, 0.0).sized(0.8, 0.08, 2.15));
    scene.place(car, white, at(0.0, 1.45, 1.9).sized(0.85, 0.025, 0.2));
    for side in [-1.0, 1.0] {
        scene.place(car, lamp, at(0.55 * side, 0.88, -2.04).sized(0.15, 0.15, 0.06));
        scene.place(car, dark, at(0.55 * side, 1.28, 1.9).sized(0.03, 0.16, 0.08));
        for along in [-0.47, 0.3, 1.17] {
            scene.place(car, red, at(0.7 * side, 1.36, along).sized(0.04, 0.24, 0.05));
        }
        for along in [-1.3, 1.3] {
            let axle = at(0.9 * side, WHEEL_RADIUS + 0.02, along).turned(DVec3::Z, -side * FRAC_PI_2);
            let wheel = scene.place(car, tread, axle.sized(WHEEL_RADIUS, 0.17, WHEEL_RADIUS));
            scene.place(Some(wheel), hub, at(0.0, 1.02, 0.0));
            scene.spin(wheel, DVec3::Y, (-side * (TRACK_RADIUS + 1.8) / WHEEL_RADIUS).round() as i32);
        }
    }
}
