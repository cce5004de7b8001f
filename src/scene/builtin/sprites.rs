//! `sprites`: textured squares in front of an orthographic camera, for `stretch`.

use glam::{DVec3, Vec2, Vec3};

use super::builder::{Builder, at};
use super::{shapes, textures};
use crate::scene::camera::Lens;
use crate::scene::data::{Alpha, Material, Pixels, SceneData};

fn sprite(scene: &mut Builder, pixels: Pixels) -> usize {
    let material = Material { alpha: Alpha::Blend, unlit: true, is_sprite: true, ..Material::default() };
    let material = scene.textured(material, pixels, Vec2::ONE);
    scene.mesh(shapes::square(), material)
}

pub fn build() -> SceneData {
    let mut scene = Builder::new(6.0, 10.0);
    let wall = textures::tiles(Vec3::new(0.17, 0.2, 0.28), Vec3::new(0.14, 0.16, 0.24), Vec3::new(0.24, 0.28, 0.38));
    let wall = scene.textured(Material { unlit: true, ..Material::default() }, wall, Vec2::splat(20.0));
    let wall = scene.mesh(shapes::square(), wall);
    scene.place(None, wall, at(0.0, 0.0, -2.0).sized(30.0, 30.0, 1.0));

    let resting = sprite(&mut scene, textures::ball_sprite(Vec3::new(0.6, 0.4, 0.95)));
    scene.place(None, resting, at(-6.3, 3.0, -1.0).sized(1.2, 1.2, 1.0));
    let pinwheel = sprite(&mut scene, textures::pinwheel_sprite());
    let spinner = scene.place(None, pinwheel, at(6.0, 2.7, -1.0).sized(1.8, 1.8, 1.0));
    scene.spin(spinner, DVec3::Z, -14);

    // Colour, crossings and bounces in each loop, and how far along it starts.
    let balls = [
        ([0.95, 0.25, 0.2], 3.0, 7.0, 0.02),
        ([1.0, 0.72, 0.1], 4.0, 9.0, 0.39),
        ([0.2, 0.8, 0.45], 2.0, 11.0, 0.1),
        ([0.25, 0.55, 1.0], 5.0, 8.0, 0.57),
    ];
    for (depth, (colour, crossings, bounces, start)) in (0..).zip(balls) {
        let mesh = sprite(&mut scene, textures::ball_sprite(colour.into()));
        let ball =
            scene.place(None, mesh, at(0.0, 0.0, 0.0).sized(1.2, 1.2, 1.0).turned(DVec3::Z, 0.7 * f64::from(depth)));
        scene.travel(ball, 1440, |phase| {
            let (across, hop) = (((phase + start) * crossings).fract(), ((phase + start) * bounces).fract());
            DVec3::new(28.0 * (across - 0.5).abs() - 7.0, 22.0 * hop * (1.0 - hop) - 3.6, 0.5 * f64::from(depth))
        });
    }
    scene.camera(
        "front",
        None,
        DVec3::Z * 10.0,
        DVec3::ZERO,
        Lens::Orthographic { half_height: 4.5, near: 0.1, far: 20.0 },
    );
    scene.finish()
}
