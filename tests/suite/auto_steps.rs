//! `--steps auto`.

use glam::Vec3;
use serde_json::{Value, json};
use tempfile::tempdir;
use vblur::Method;

use crate::support::*;

fn automatic(mut lab: Lab) -> Lab {
    lab.settings.auto_steps = true;
    lab
}

/// A small cube that slides over a floor, under this light.
fn cube_over_floor(kind: &str, direction: Vec3) -> (Model, usize, usize) {
    let mut model = Model::deep();
    let grey = model.matte([0.6; 3]);
    let floor = model.square(grey, [0.0, -1.5, -8.0], [5.0; 2]);
    model.turn(floor, glam::Quat::from_rotation_x(-std::f32::consts::FRAC_PI_2));
    let (place, intensity) = (Vec3::new(-1.5, 0.0, -7.0), if kind == "point" { 60.0 } else { 4.0 });
    let cube = model.cube(grey, place.into(), 0.3);
    let light =
        model.light(json!({ "type": kind, "intensity": intensity }), (place - 2.0 * direction).into(), direction);
    (model, cube, light)
}

#[track_caller]
fn assert_like_reference(model: &Model) {
    let mut lab = automatic(model.dark_lab());
    let [sharp, ours, truth] =
        [Method::Off, Method::Layered, Method::Reference].map(|method| lab.render(method, FRAME));
    let [before, after] = [sharp, ours].map(|picture| largest_difference(&picture, &truth, |_| true));
    assert!(before > 0.08 && after < 0.2 * before, "from {before} to {after}");
}

#[test]
fn a_shadow_far_from_its_caster_is_blurred_too() {
    for kind in ["directional", "point"] {
        let (mut model, cube, _) = cube_over_floor(kind, Vec3::new(1.6, -1.0, 0.0));
        model.slide(cube, [0.5, 0.0, 0.0]);
        assert_like_reference(&model);
    }
}

#[test]
fn a_moving_light_blurs_the_shadow_of_something_still() {
    let (mut model, _, light) = cube_over_floor("point", Vec3::new(0.5, -1.0, 0.0));
    model.slide(light, [1.0, 0.0, 0.0]);
    assert_like_reference(&model);
}

#[test]
fn what_does_not_change_keeps_the_sharp_frames_bits_and_a_frame_needs_no_other() {
    let mut model = Model::flat();
    model.spotted_square(1, [0.0; 3], [130.0, 75.0]);
    let mover = model.patch(RED, [-70.0, 0.0, 5.0], [15.0; 2]);
    model.animate(mover, "translation", |frames| [-70.0 + 10.0 * frames.max(-3.0), 0.0, 5.0]);
    let mut lab = automatic(model.lab());
    lab.settings.antialias = true;
    let alone = lab.render(Method::Layered, FRAME);
    assert_eq!(lab.smear(Method::Layered, 5), 0.0);
    assert_eq!(largest_difference(&alone, &lab.render(Method::Off, FRAME), |place| place.x > -30.0), 0.0);
    lab.render(Method::Layered, FRAME - 1);
    assert!(lab.render(Method::Layered, FRAME) == alone);
}

#[test]
fn a_change_in_the_count_does_not_show() {
    // Only the speed of the bar at the top differs, and with it the number of sub-frames.
    let [fewer, more] = [100.0, 900.0].map(|px_per_frame| {
        let mut model = Model::flat();
        let (bar, square) = (model.patch(RED, [0.0, 60.0, 0.0], [200.0, 5.0]), model.patch(WHITE, [0.0; 3], [30.0; 2]));
        model.slide(bar, [px_per_frame, 0.0, 0.0]);
        model.turn(square, glam::Quat::from_rotation_z(0.3));
        model.slide(square, [6.0, 2.0, 0.0]);
        let mut lab = automatic(model.lab());
        lab.settings.antialias = true;
        lab.render(Method::Layered, FRAME)
    });
    let change = largest_difference(&fewer, &more, |place| place.y > -50.0);
    assert!(change > 0.0 && change < 0.15, "{change}");
}

#[test]
fn studio_implies_it_unless_steps_are_given() {
    let folder = tempdir().unwrap();
    let filters = |options: &str| {
        let printed = succeed(folder.path(), &format!("bench orbits --size 96x54 --json --runs 1 {options}")).stdout;
        serde_json::from_str::<Value>(&printed).unwrap()["passes"].get("gather").is_some()
    };
    let options = ["", "--steps auto", "--studio", "--studio --steps 1", "--studio --method reconstruct"];
    assert_eq!(options.map(filters), [true, false, false, true, true]);
}
