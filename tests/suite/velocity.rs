//! Velocity against analytic answers.

use std::f32::consts::FRAC_PI_2;

use glam::{Quat, Vec2, Vec3};
use serde_json::json;

use crate::support::*;

const FOCAL_PX: f32 = 170.296_02;

fn ray(place: Vec2) -> Vec3 {
    Vec3::new(place.x, -place.y, -FOCAL_PX) / FOCAL_PX
}

fn project(point: Vec3) -> Vec2 {
    Vec2::new(point.x, -point.y) * FOCAL_PX / -point.z
}

/// `previous` gives where the point at a place was a frame ago, or `None` for places to leave out.
#[track_caller]
fn assert_velocity(lab: &mut Lab, previous: impl Fn(Vec2) -> Option<Vec2>) {
    assert!((FOCAL_PX - SIZE[1] as f32 / 2.0 / (FOV / 2.0).tan()).abs() < 1e-3);
    let velocity = lab.velocity(FRAME);
    let errors: Vec<f32> = placed(&velocity)
        .filter_map(|(place, got)| Some((place - previous(place)? - Vec2::from(got)).length()))
        .collect();
    let worst = errors.iter().copied().fold(0.0, f32::max);
    assert!(
        errors.len() > 1000 && errors.iter().all(|error| *error < 0.05),
        "{worst} px off, over {} pixels",
        errors.len()
    );
}

fn wall() -> (Model, usize) {
    let mut model = Model::deep();
    let wall = model.patch(WHITE, [0.0, 0.0, -5.0], [20.0; 2]);
    (model, wall)
}

fn floor() -> Model {
    let mut model = Model::deep();
    let floor = model.patch(WHITE, [0.0, -1.0, 0.0], [500.0; 2]);
    model.turn(floor, Quat::from_rotation_x(-FRAC_PI_2));
    model
}

fn on_floor(place: Vec2) -> Option<Vec3> {
    (place.y > 2.0).then(|| ray(place) / -ray(place).y)
}

#[test]
fn translation() {
    let (mut model, wall) = wall();
    model.slide(wall, [0.7, -0.3, 0.25]);
    assert_velocity(&mut model.lab(), |place| Some(project(ray(place) * 5.0 - Vec3::new(0.7, -0.3, 0.25))));
}

#[test]
fn rotation() {
    let (mut model, wall) = wall();
    let (axis, centre) = (Vec3::new(0.05, 0.1, 0.3), Vec3::Z * -5.0);
    model.spin(wall, axis.into());
    assert_velocity(&mut model.lab(), |place| {
        Some(project(Quat::from_scaled_axis(-axis) * (ray(place) * 5.0 - centre) + centre))
    });
}

#[test]
fn a_camera_over_a_floor_that_passes_behind_it_and_under_the_sky() {
    let (mut model, step, turn) = (floor(), Vec3::new(0.1, 0.02, -0.6), Vec3::new(0.01, 0.08, 0.02));
    model.slide(CAMERA, step.into());
    model.spin(CAMERA, turn.into());
    let seen_before = |point: Vec3| project(Quat::from_scaled_axis(turn) * point);
    assert_velocity(&mut model.lab(), |place| {
        if place.y < -1.0 { Some(seen_before(ray(place))) } else { Some(seen_before(on_floor(place)? + step)) }
    });
}

#[test]
fn reversing_fast_over_a_floor_stays_finite_and_points_at_the_horizon() {
    let mut model = floor();
    model.slide(CAMERA, [0.0, 0.0, 6.0]);
    let velocity = model.lab().velocity(FRAME);
    let mut were_behind = 0;
    for (place, got) in placed(&velocity).filter(|(place, _)| place.y > 2.0) {
        were_behind += usize::from(on_floor(place).unwrap().z > -6.0);
        assert!(Vec2::from(got).normalize().dot(-place.normalize()) > 0.9999, "{got:?} at {place}");
    }
    assert!(were_behind > 1000);
}

#[test]
fn a_skin_with_eight_unnormalised_influences_among_three_hundred_joints() {
    let mut model = Model::flat();
    let square = model.patch(WHITE, [55.0, 0.0, 0.0], [60.0; 2]);
    let joints: Vec<usize> = (0..300).map(|_| model.push("nodes", json!({}))).collect();
    model.slide(joints[299], [12.0, 8.0, 0.0]);
    // The right edge takes 3/4 of the moving joint, from the second set; the left edge takes none.
    let left: Vec<(u16, f32)> = (0..8).map(|joint| (joint, 0.5)).collect();
    let right: Vec<(u16, f32)> = (0..7).map(|joint| (joint, 1.0)).chain([(299, 21.0)]).collect();
    model.skin(square, &joints, [&left, &left, &right, &right]);
    assert_velocity(&mut model.lab(), |place| {
        (place.abs().max_element() < 59.0).then(|| place - Vec2::new(12.0, -8.0) * 0.75 * (place.x + 60.0) / 120.0)
    });
}

#[test]
fn one_morph_target_of_forty() {
    let mut model = Model::flat();
    let square = model.patch(WHITE, [0.0; 3], [60.0; 2]);
    (0..40).for_each(|target| model.morph_target(square, &SQUARE.map(|coordinate| coordinate * target as f32)));
    model.animate::<40>(square, "weights", |frames| {
        std::array::from_fn(|target| if target == 30 { 0.25 + 0.2 * frames } else { 0.0 })
    });
    let half_size = |weight: f32| 60.0 + 30.0 * weight;
    assert_velocity(&mut model.lab(), |place| {
        (place.abs().max_element() < 66.0).then(|| place * half_size(0.05) / half_size(0.25))
    });
}

#[test]
fn a_cubic_spline() {
    let mut model = Model::flat();
    let square = model.patch(WHITE, [0.0; 3], [900.0; 2]);
    // x = 600 t cubed.
    let keys = [0.0, 0.0, 0.0, 1800.0, 600.0, 1800.0].map(|x| [x, 0.0, 0.0]);
    model.keys(square, "translation", "CUBICSPLINE", &[0.0, 1.0], keys.as_flattened());
    let step = 600.0 * (0.5f32.powi(3) - (14.0f32 / 30.0).powi(3));
    assert_velocity(&mut model.lab(), |place| Some(place - Vec2::X * step));
}

#[test]
fn camera_and_object_motion_scale_separately() {
    let mut model = Model::flat();
    let square = model.patch(WHITE, [0.0; 3], [900.0; 2]);
    model.slide(square, [10.0, 0.0, 0.0]);
    model.slide(CAMERA, [0.0, 6.0, 0.0]);
    let mut lab = model.lab();
    for (camera, object) in [(1.0, 0.0), (0.0, 1.0), (0.5, 2.0)] {
        (lab.settings.camera_motion, lab.settings.object_motion) = (camera, object);
        assert_velocity(&mut lab, |place| Some(place - Vec2::new(10.0 * object as f32, 6.0 * camera as f32)));
    }
}

#[test]
fn clips_play_together_and_the_first_wins_an_overlap() {
    let mut model = Model::flat();
    let squares = [-64.0, 64.0].map(|x| model.patch(WHITE, [x, 0.0, 0.0], [40.0; 2]));
    for (name, node, speed) in [("a", 0, 3.0), ("b", 1, 5.0), ("c", 0, 9.0)] {
        model.push("animations", json!({ "name": name }));
        model.slide(squares[node], [speed, 0.0, 0.0]);
    }
    let speeds = |animation: Option<&str>| {
        let velocity =
            Lab::with(&model.scene(), |options| options.animation = animation.map(Into::into)).velocity(FRAME);
        [-64.0, 64.0].map(|x| at(&velocity, x, 0.0)[0].round())
    };
    assert_eq!([speeds(None), speeds(Some("c")), speeds(Some("1"))], [[3.0, 5.0], [9.0, 0.0], [0.0, 5.0]]);
}
