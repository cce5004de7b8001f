//! PSNR against path-traced truth, and against the reference on scenes that nothing was tuned on.

use std::f32::consts::FRAC_PI_2;

use glam::{Quat, Vec3};
use serde_json::json;
use vblur::{Method, Scene};

use crate::support::*;

struct Score {
    scene: String,
    no_blur: f64,
    better_peer: f64,
    ours: f64,
}

fn against_truth(method: Method, steps: u32) -> Vec<Score> {
    let score = |line: &str| {
        let (scene, peers) = line.split_once('\t').unwrap();
        let peers: Vec<f64> = peers.split('\t').map(|number| number.parse().unwrap()).collect();
        let mut lab = Lab::new(&Scene::open(format!("tests/data/scenes/{scene}.glb")).unwrap());
        (lab.settings.size, lab.settings.steps) = ([640, 360], steps);
        let ours =
            psnr(&lab.render(method, FRAME).to_srgb8().pixels, &read_png(format!("tests/data/truth/{scene}.png")));
        println!("{method} {scene}: {ours:.1} dB");
        Score { scene: scene.into(), no_blur: peers[0], better_peer: peers[1].max(peers[2]), ours }
    };
    let scores: Vec<Score> = include_str!("../data/peers.tsv").lines().skip(1).map(score).collect();
    assert_eq!(scores.len(), 10);
    scores
}

#[track_caller]
fn assert_scores(scores: &[Score], least_mean: f64, passes: impl Fn(&Score) -> bool) {
    let failing: Vec<&str> = scores.iter().filter(|score| !passes(score)).map(|score| &*score.scene).collect();
    let mean = scores.iter().map(|score| score.ours).sum::<f64>() / scores.len() as f64;
    assert!(failing.is_empty() && mean >= least_mean, "mean {mean:.2} dB; failing: {failing:?}");
}

#[test]
fn the_sharp_frame_is_the_one_that_other_renderers_draw() {
    assert_scores(&against_truth(Method::Off, 1), 0.0, |score| (score.ours - score.no_blur).abs() <= 0.2);
}

#[test]
fn no_sky_shows_between_two_pillars_that_overlap_at_different_speeds() {
    let mut lab = Lab::new(&Scene::open("tests/data/scenes/chase.glb").unwrap());
    lab.settings.size = [640, 360];
    let (ours, truth) = (lab.render(Method::Layered, FRAME).to_srgb8().pixels, read_png("tests/data/truth/chase.png"));
    for pixel in (115..150).flat_map(|y| (552..562).map(move |x| y * 640 + x)) {
        assert!(ours[pixel][2].abs_diff(truth[pixel][2]) < 30, "{:?} is not {:?}", ours[pixel], truth[pixel]);
    }
}

#[test]
fn reference_reaches_50_db_everywhere() {
    assert_scores(&against_truth(Method::Reference, 1), 50.0, |score| score.ours >= 50.0);
}

#[test]
fn reconstruct_is_no_worse_than_either_peer() {
    assert_scores(&against_truth(Method::Reconstruct, 1), 37.6, |score| score.ours >= score.better_peer);
}

#[test]
fn layered_is_3_db_above_both_peers() {
    assert_scores(&against_truth(Method::Layered, 1), 44.6, |score| score.ours >= score.better_peer + 3.0);
}

#[test]
fn layered_reaches_48_db_in_four_steps() {
    assert_scores(&against_truth(Method::Layered, 4), 48.0, |score| score.ours >= 44.0);
}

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

fn other_scenes() -> Vec<(&'static str, Model)> {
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
    let [mut roll, mut strafe, mut reverse, mut circle] = [(); 4].map(|()| landscape());
    roll.spin(CAMERA, [0.03, 0.0, 0.14]);
    strafe.slide(CAMERA, [0.55, 0.15, 0.0]);
    reverse.slide(CAMERA, [0.0, 0.05, 0.7]);
    circle.spin(CAMERA, [0.0, 0.12, 0.0]);
    circle.animate(CAMERA, "translation", |frames| {
        (Quat::from_rotation_y(0.12 * frames) * Vec3::Z * 7.0 - Vec3::Z * 7.0).into()
    });
    vec![
        ("tumble", tumble),
        ("grow", grow),
        ("gaps", gaps),
        ("dart", dart),
        ("roll", roll),
        ("strafe", strafe),
        ("reverse", reverse),
        ("circle", circle),
    ]
}

#[test]
fn the_figures_hold_on_other_kinds_of_motion() {
    let (mut reconstruct, mut layered) = (Vec::new(), Vec::new());
    for (scene, mut model) in other_scenes() {
        // Left in the build folder for `scripts/figures others`, with the scene list that Bevy needs.
        let nodes = model.json["nodes"].as_array().unwrap();
        let is_root = |index: &usize| {
            nodes
                .iter()
                .all(|node| !node["children"].as_array().is_some_and(|children| children.contains(&json!(index))))
        };
        model.json["scenes"] = json!([{ "nodes": (0..nodes.len()).filter(is_root).collect::<Vec<_>>() }]);
        std::fs::write(format!("{}/{scene}.glb", env!("CARGO_TARGET_TMPDIR")), model.glb()).unwrap();

        let mut lab = model.lab();
        lab.settings.size = [640, 360];
        let truth = lab.render(Method::Reference, FRAME).to_srgb8();
        let [no_blur, first, second] = [Method::Off, Method::Reconstruct, Method::Layered]
            .map(|method| psnr(&lab.render(method, FRAME).to_srgb8().pixels, &truth.pixels));
        println!("{scene}: off {no_blur:.1}, reconstruct {first:.1}, layered {second:.1} dB");
        reconstruct.push(Score { scene: scene.into(), no_blur, better_peer: 0.0, ours: first });
        layered.push(Score { scene: scene.into(), no_blur, better_peer: first, ours: second });
    }
    assert_scores(&reconstruct, 34.0, |score| score.ours >= score.no_blur + 6.0);
    assert_scores(&layered, 40.5, |score| score.ours >= score.better_peer);
}

#[test]
fn on_the_swarm_layered_matches_nine_sub_frames() {
    let mut lab = Lab::new(&Scene::builtin("swarm").unwrap());
    (lab.settings.size, lab.settings.background) = ([1280, 720], None);
    // The blur is what is measured, and no filter moves a shadow.
    lab.settings.shadows = false;
    let (truth, layered) =
        (lab.render(Method::Reference, FRAME).to_srgb8(), lab.render(Method::Layered, FRAME).to_srgb8());
    lab.settings.samples = Some(9);
    let accumulated = lab.render(Method::Reference, FRAME).to_srgb8();
    let [layered, accumulated] = [layered, accumulated].map(|picture| psnr(&picture.pixels, &truth.pixels));
    assert!(layered >= accumulated, "{layered} against {accumulated} dB");
}
