//! `night`: a fairground. Its lamps are tens of times brighter than white, so each stays bright along its whole streak.
//! Blur after clipping would leave them grey smears.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::{DVec3, Vec2, Vec3};

use super::builder::{Builder, LENS, at, paint};
use super::{shapes, textures};
use crate::scene::data::{Material, SceneData};
use crate::scene::light::LightKind;

const WHEEL_RADIUS: f64 = 3.9;
const SPOKES: u32 = 12;
const RED: Vec3 = Vec3::new(1.0, 0.06, 0.03);
const AMBER: Vec3 = Vec3::new(1.0, 0.45, 0.06);
const TEAL: Vec3 = Vec3::new(0.04, 0.7, 0.55);
const BLUE: Vec3 = Vec3::new(0.08, 0.22, 1.0);
const PINK: Vec3 = Vec3::new(1.0, 0.1, 0.55);
const WARM: Vec3 = Vec3::new(1.0, 0.72, 0.4);

pub fn build() -> SceneData {
    let mut scene = Builder::new(24.0, 13.0);
    let paving = textures::tiles(Vec3::new(0.62, 0.6, 0.58), Vec3::new(0.5, 0.5, 0.52), Vec3::splat(0.35));
    scene.ground(paving, 600.0, 2.0);
    add_wheel(&mut scene);
    add_roundabout(&mut scene);
    add_booths(&mut scene);
    let moon = at(0.0, 0.0, 0.0).turned(DVec3::X, -0.7).turned(DVec3::Y, -0.7);
    scene.light(None, moon, LightKind::Directional, Vec3::new(0.22, 0.3, 0.5), [0.0; 2]);

    let (position, target) = (DVec3::new(0.5, 2.6, 12.5), DVec3::new(0.0, 3.5, 0.0));
    let camera = scene.camera("drifting", None, position, target, LENS);
    scene.travel(camera, 240, |phase| position + DVec3::X * 1.5 * (phase * 2.0 * TAU).sin());
    SceneData { light_gain: Some(1.0), sky_tint: Some(Vec3::new(0.05, 0.045, 0.075)), ..scene.finish() }
}

fn bulb(scene: &mut Builder, glow: Vec3) -> usize {
    scene.mesh(shapes::sphere(8, 5), Material { unlit: true, ..paint(glow, 1.0) })
}

fn add_wheel(scene: &mut Builder) {
    let steel = scene.mesh(shapes::cube(), paint(Vec3::splat(0.7), 0.5));
    let bulbs = [AMBER, PINK, BLUE, TEAL, RED].map(|colour| bulb(scene, colour * 14.0));
    let (rim_bulb, hub) = (bulb(scene, WARM * 20.0), bulb(scene, WARM * 3.0));
    let stand = Some(scene.group(None, at(-3.2, WHEEL_RADIUS + 0.7, -1.5).turned(DVec3::Y, 0.3)));
    for side in [-1.0, 1.0] {
        scene.place(stand, steel, at(1.1 * side, -2.3, -0.4).sized(0.09, 2.6, 0.09).turned(DVec3::Z, 0.45 * side));
    }
    scene.place(stand, hub, at(0.0, 0.0, 0.0).sized(0.25, 0.25, 0.3));
    scene.light(stand, at(0.0, -0.8, 2.4), LightKind::Point, PINK.lerp(WARM, 0.6) * 22.0, [0.0; 2]);

    // The wheel is built lying flat in its own space, because `orbited` rotates about the vertical axis.
    let wheel = scene.group(stand, at(0.0, 0.0, 0.0).turned(DVec3::X, FRAC_PI_2));
    scene.spin(wheel, DVec3::Y, 60);
    for spoke in 0..SPOKES {
        let [turns, between] = [0.0, 0.5].map(|part| (f64::from(spoke) + part) / f64::from(SPOKES));
        let (half, side) = (WHEEL_RADIUS / 2.0, (TAU / 2.0 / f64::from(SPOKES)).sin_cos());
        scene.place(Some(wheel), steel, at(half, 0.0, 0.0).sized(half, 0.025, 0.025).orbited(turns));
        let beam = at(WHEEL_RADIUS * side.1, 0.0, 0.0).sized(0.035, 0.035, WHEEL_RADIUS * side.0);
        scene.place(Some(wheel), steel, beam.orbited(between));
        scene.place(Some(wheel), rim_bulb, at(WHEEL_RADIUS, 0.1, 0.0).sized(0.065, 0.065, 0.065).orbited(turns));
        for (ring, bulb) in (0..).zip(bulbs) {
            let radius = 0.9 + 0.55 * (f64::from(ring) + 0.5 * f64::from(spoke % 2));
            scene.place(Some(wheel), bulb, at(radius, 0.1, 0.0).sized(0.05, 0.05, 0.05).orbited(turns));
        }
    }
}

fn add_roundabout(scene: &mut Builder) {
    let stripes =
        scene.textured(paint(Vec3::ONE, 0.7), textures::beach_ball(Vec3::new(0.85, 0.12, 0.1)), Vec2::new(2.0, 0.4));
    let (roof, post) =
        (scene.mesh(shapes::column(24, 0.0), stripes.clone()), scene.mesh(shapes::column(12, 1.0), stripes));
    let (arm, lamp) = (scene.mesh(shapes::cube(), paint(Vec3::splat(0.5), 0.4)), bulb(scene, WARM * 20.0));
    let cars = [BLUE, AMBER, TEAL, PINK]
        .map(|colour| (scene.mesh(shapes::sphere(16, 8), paint(colour * 0.8, 0.3)), bulb(scene, colour * 20.0)));
    let ride = scene.group(None, at(4.2, 0.0, 1.0));
    scene.spin(ride, DVec3::Y, 48);
    scene.place(Some(ride), post, at(0.0, 1.9, 0.0).sized(0.22, 1.9, 0.22));
    scene.place(Some(ride), roof, at(0.0, 4.3, 0.0).sized(2.0, 0.55, 2.0));
    for (place, (car, glow)) in (0..8).zip(cars.into_iter().cycle()) {
        let turns = f64::from(place) / 8.0;
        scene.place(Some(ride), lamp, at(2.0, 3.72, 0.0).sized(0.055, 0.055, 0.055).orbited(turns));
        scene.place(Some(ride), arm, at(1.3, 0.95, 0.0).sized(1.3, 0.04, 0.07).turned(DVec3::Z, 0.17).orbited(turns));
        scene.place(Some(ride), car, at(2.65, 1.25, 0.0).sized(0.25, 0.22, 0.45).orbited(turns));
        scene.place(Some(ride), glow, at(2.93, 1.25, 0.0).sized(0.05, 0.05, 0.05).orbited(turns));
    }
    let floodlight = at(2.2, 5.5, 7.5).turned(DVec3::X, -0.62).turned(DVec3::Y, -0.3);
    scene.light(None, floodlight, LightKind::Spot, WARM * 150.0, [0.2, 0.55]);
}

/// A row of booths, under a string of lamps that do not move and so stay sharp.
fn add_booths(scene: &mut Builder) {
    let wall = scene.mesh(shapes::cube(), paint(Vec3::new(0.45, 0.3, 0.22), 0.9));
    let roof = scene.mesh(shapes::column(4, 0.0), paint(Vec3::new(0.5, 0.1, 0.1), 0.8));
    let window = scene.mesh(shapes::cube(), Material { unlit: true, ..paint(WARM.lerp(AMBER, 0.5) * 0.5, 1.0) });
    let lamp = bulb(scene, WARM * 4.0);
    for booth in -4..=4 {
        let foot = Some(scene.group(None, at(4.6 * f64::from(booth), 0.0, -9.0)));
        scene.place(foot, wall, at(0.0, 1.0, 0.0).sized(1.3, 1.0, 1.3));
        scene.place(foot, roof, at(0.0, 2.55, 0.0).sized(2.2, 0.55, 2.2).turned(DVec3::Y, TAU / 8.0));
        scene.place(foot, window, at(0.0, 1.25, 1.3).sized(0.9, 0.35, 0.02));
        for along in (0..7).map(|place| f64::from(place) / 7.0) {
            scene.place(foot, lamp, at(4.6 * along, 3.2 - 2.4 * along * (1.0 - along), 0.0).sized(0.055, 0.055, 0.055));
        }
    }
}
