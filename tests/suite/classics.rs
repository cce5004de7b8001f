//! `object` and `camera` against CPU versions, and what all methods promise.

use glam::{Vec2, Vec3};
use vblur::{Method, Scene};

use crate::support::*;

fn bilinear(picture: &Linear, place: Vec2) -> Vec3 {
    let corner = (place - 0.5).floor() + 0.5;
    let t = place - corner;
    let row = |y: f32| Vec3::from(at(picture, corner.x, y)).lerp(at(picture, corner.x + 1.0, y).into(), t.x);
    row(corner.y).lerp(row(corner.y + 1.0), t.y)
}

/// The mean of taps at these multiples of each pixel's own velocity.
fn filtered(sharp: &Linear, velocity: impl Fn(Vec2) -> Vec2, taps: &[f32]) -> Linear {
    let mut result = sharp.clone();
    let mean = |place: Vec2| {
        taps.iter().map(|&tap| bilinear(sharp, place + velocity(place) * tap)).sum::<Vec3>() / taps.len() as f32
    };
    result.pixels = placed(sharp).map(|(place, _)| mean(place).into()).collect();
    result
}

fn mover_before_a_wall() -> Model {
    let mut model = Model::flat();
    model.spotted_square(1, [0.0, 0.0, -50.0], [300.0, 200.0]);
    let mover = model.spotted_square(2, [0.0; 3], [20.0; 2]);
    model.slide(mover, [30.0, 9.0, 0.0]);
    model.spin(mover, [0.0, 0.0, 0.1]);
    model
}

#[test]
fn object_matches_a_cpu_version() {
    let mut lab = mover_before_a_wall().lab();
    let (sharp, now, before) = (lab.render(Method::Off, FRAME), lab.velocity(FRAME), lab.velocity(FRAME - 1));
    let larger = |place: Vec2| {
        let [now, before] = [&now, &before].map(|velocity| Vec2::from(at(velocity, place.x, place.y)));
        if before.length() > now.length() { before } else { now }
    };
    let taps: Vec<f32> = (0..12).map(|i| 0.5 * i as f32 / 12.0).collect();
    assert!(largest_difference(&lab.render(Method::Object, FRAME), &filtered(&sharp, larger, &taps), |_| true) < 0.01);
}

#[test]
fn camera_matches_a_cpu_version() {
    let mut model = Model::deep();
    model.spotted_square(1, [0.0, 0.0, -9.0], [12.0; 2]);
    model.spotted_square(2, [0.3, 0.0, -3.0], [0.6; 2]);
    model.slide(CAMERA, [0.25, 0.05, -0.2]);
    model.spin(CAMERA, [0.0, 0.0, 0.05]);
    let mut lab = model.lab();
    let (sharp, velocity) = (lab.render(Method::Off, FRAME), lab.velocity(FRAME));
    let taps: Vec<f32> = (-6..=6).map(|i| 0.5 * i as f32 / 12.0).collect();
    let expected = filtered(&sharp, |place| at(&velocity, place.x, place.y).into(), &taps);
    assert!(largest_difference(&lab.render(Method::Camera, FRAME), &expected, |_| true) < 0.01);
    assert!(lab.smear(Method::Camera, FRAME) > 0.1);
}

#[test]
fn the_previous_velocity_blurs_the_place_that_an_object_has_just_left() {
    let mut model = Model::flat();
    let mover = model.patch(WHITE, [0.0; 3], [20.0; 2]);
    model.slide(mover, [24.0, 0.0, 0.0]);
    let mut lab = model.lab();
    assert_eq!(at(&lab.velocity(FRAME), -25.5, 0.0), [0.0; 2]);
    let blurred = lab.render(Method::Object, FRAME);
    // Twelve taps a pixel apart start 5.5 px short of the box, so six land on it. Nothing is blurred ahead.
    assert!((at(&blurred, -25.5, 0.0)[0] - 0.5).abs() < 0.01);
    assert_eq!(at(&blurred, 22.5, 0.0), [0.0; 3]);
}

#[test]
fn camera_leaves_a_mover_sharp_and_object_leaves_a_tracked_one_sharp() {
    let mut lab = mover_before_a_wall().lab();
    assert_eq!(lab.smear(Method::Camera, FRAME), 0.0);
    assert!(lab.smear(Method::Object, FRAME) > 0.1);

    let mut model = Model::flat();
    let tracked = model.spotted_square(2, [0.0; 3], [40.0; 2]);
    [tracked, CAMERA].into_iter().for_each(|node| model.slide(node, [20.0, 0.0, 0.0]));
    let mut lab = model.lab();
    assert!(lab.smear(Method::Camera, FRAME) > 0.1);
    assert_eq!(lab.smear(Method::Object, FRAME), 0.0);
}

#[test]
fn frame_zero_a_still_scene_a_closed_shutter_and_no_motion_all_equal_off() {
    let mut still = Model::deep();
    still.spotted_square(1, [0.0, 0.0, -9.0], [3.0; 2]);
    // Unlike the built-in scenes, this does not loop.
    let mut starting = still.clone();
    starting.slide(CAMERA, [0.2, 0.0, 0.0]);
    let mut starting = starting.lab();
    let (mut still, mut moving) = (still.lab(), Lab::new(&Scene::builtin("orbits").unwrap()));
    moving.settings.background = None;
    for method in BLURS {
        let usual = moving.settings;
        moving.settings.samples = Some(8);
        assert_eq!((still.smear(method, FRAME), starting.smear(method, 0)), (0.0, 0.0), "{method}");
        assert!(starting.smear(method, 1) > 0.05 && moving.smear(method, 0) > 0.05, "{method}");
        assert!(moving.smear(method, FRAME) > 0.05, "{method}");
        moving.settings.shutter_degrees = 0.0;
        assert_eq!(moving.smear(method, FRAME), 0.0, "{method}");
        (moving.settings.shutter_degrees, moving.settings.camera_motion, moving.settings.object_motion) =
            (180.0, 0.0, 0.0);
        assert_eq!(moving.smear(method, FRAME), 0.0, "{method}");
        moving.settings = usual;
    }
}

#[test]
fn a_frame_alone_equals_that_frame_in_a_sequence() {
    let scene = Scene::builtin("chase").unwrap();
    for method in [Method::Camera, Method::Object, Method::Reconstruct, Method::Layered] {
        let mut lab = Lab::new(&scene);
        let in_sequence =
            (FRAME - 4..=FRAME).map(|frame| lab.render(method, frame)).fold(None, |_, picture| Some(picture));
        assert!(in_sequence == Some(Lab::fresh(&scene).render(method, FRAME)), "{method}");
    }
}

#[test]
fn supersampling_gives_an_edge_its_coverage() {
    let mut model = Model::flat();
    model.patch(WHITE, [0.0; 3], [20.25; 2]);
    let mut lab = model.lab();
    assert_eq!(at(&lab.render(Method::Off, FRAME), 20.5, 0.0)[0], 0.0);
    lab.settings.supersample = 4;
    for method in [Method::Off, Method::Object, Method::Layered, Method::Reference] {
        assert_eq!(at(&lab.render(method, FRAME), 20.5, 0.0)[0], 0.25, "{method}");
    }
}
