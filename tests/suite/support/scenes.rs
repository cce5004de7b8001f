//! Generated scenes that the filters' quality is measured on.

use std::f32::consts::FRAC_PI_2;

use glam::{Quat, Vec3};
use serde_json::json;

use super::model::{CAMERA, Model};

fn with_backdrop() -> Model {
    let mut model = Model::deep();
    let material = model.spotted(7, 512, [0.8, 0.85, 1.0]);
    model.square(material, [0.0, 0.0, -14.0], [14.0; 2]);
    model
}

fn cubes(model: &mut Model, positions: &[[f32; 3]], half: f32) -> Vec<usize> {
    let tints = [[1.0, 0.3, 0.1], [0.2, 1.0, 0.3], [0.2, 0.4, 1.0], [1.0, 0.9, 0.1]];
    let cube = |(seed, position): (u64, &[f32; 3])| {
        let material = model.spotted(seed, 64, tints[seed as usize % 4]);
        model.cube(material, *position, half)
    };
    (0..).zip(positions).map(cube).collect()
}

fn landscape() -> Model {
    let mut model = with_backdrop();
    let material = model.spotted(9, 512, [0.9, 0.8, 0.6]);
    let floor = model.square(material, [0.0, -1.5, -5.0], [16.0; 2]);
    model.turn(floor, Quat::from_rotation_x(-FRAC_PI_2));
    cubes(&mut model, &[[-2.5, -0.8, -6.0], [0.4, -0.8, -8.0], [3.0, -0.8, -5.0], [-4.0, 0.5, -11.0]], 0.7);
    model
}

/// No filter may be tuned on these: they are the README's headline.
pub fn held_out_scenes() -> Vec<(&'static str, Model)> {
    let three = [[-3.2, 0.8, -8.0], [0.0, -0.9, -7.0], [3.3, 0.7, -8.0]];
    let mut tumble = with_backdrop();
    for (cube, (step, axis)) in cubes(&mut tumble, &three, 0.8).into_iter().zip([
        ([0.5, 0.2, 0.0], [0.2, 0.4, 0.1]),
        ([-0.2, 0.6, 0.1], [0.5, 0.0, 0.3]),
        ([0.0; 3], [0.1, -0.6, 0.2]),
    ]) {
        tumble.slide(cube, step);
        tumble.spin(cube, axis);
    }
    let mut grow = with_backdrop();
    let growing = cubes(&mut grow, &three, 0.8);
    grow.animate(growing[0], "scale", |frames| [1.0 + 0.6 * (0.7 * frames).sin(); 3]);
    grow.animate(growing[2], "scale", |frames| {
        [1.0 - 0.5 * (0.8 * frames).sin(), 1.0 + 0.5 * (0.8 * frames).sin(), 1.0]
    });
    grow.slide(growing[1], [0.1, 0.0, 1.5]);

    let mut gaps = with_backdrop();
    let behind = cubes(&mut gaps, &[[0.0, 0.0, -9.0]], 1.3)[0];
    gaps.slide(behind, [-0.5, 0.5, 0.0]);
    let (fence, wood) = (gaps.push("nodes", json!({})), gaps.spotted(3, 64, [1.0, 0.7, 0.3]));
    for slat in -3..=3 {
        let slat = gaps.square(wood, [slat as f32 * 0.7, 0.0, -5.0], [0.22, 1.2]);
        gaps.adopt(fence, slat);
    }
    gaps.slide(fence, [0.3, 0.0, 0.0]);

    let mut dart = with_backdrop();
    for (cube, step) in
        cubes(&mut dart, &three, 0.45).into_iter().zip([[3.5, -1.0, 0.0], [0.06, 0.03, 0.0], [-0.8, -2.2, 0.0]])
    {
        dart.slide(cube, step);
    }
    let [mut reverse, mut crane, mut whip, mut shake] = [(); 4].map(|()| landscape());
    reverse.slide(CAMERA, [0.0, 0.05, 0.7]);
    crane.slide(CAMERA, [-0.1, 0.45, -0.2]);
    crane.spin(CAMERA, [-0.05, 0.0, 0.0]);
    whip.spin(CAMERA, [0.02, -0.16, 0.0]);
    shake.animate(CAMERA, "translation", |frames| [0.3 * (1.1 * frames).sin(), 0.2 * (1.7 * frames).sin(), 0.0]);
    shake.spin(CAMERA, [0.0, 0.02, -0.04]);
    vec![
        ("crane", crane),
        ("dart", dart),
        ("gaps", gaps),
        ("grow", grow),
        ("reverse", reverse),
        ("shake", shake),
        ("tumble", tumble),
        ("whip", whip),
    ]
}

/// These helped choose the spacing of taps.
pub fn camera_scenes() -> Vec<(&'static str, Model)> {
    let [mut roll, mut strafe, mut circle] = [(); 3].map(|()| landscape());
    roll.spin(CAMERA, [0.03, 0.0, 0.14]);
    strafe.slide(CAMERA, [0.55, 0.15, 0.0]);
    circle.spin(CAMERA, [0.0, 0.12, 0.0]);
    circle.animate(CAMERA, "translation", |frames| {
        (Quat::from_rotation_y(0.12 * frames) * Vec3::Z * 7.0 - Vec3::Z * 7.0).into()
    });
    vec![("circle", circle), ("roll", roll), ("strafe", strafe)]
}
