//! Every PSNR in docs/figures.md that the repository has the scenes for, held to what is published.

use std::path::Path;

use serde_json::json;
use vblur::{Method, Scene};

use crate::support::scenes::{camera_scenes, held_out_scenes};
use crate::support::*;

const HELD_OUT: &str = "Scenes that nothing was tuned on";
const PATH_TRACED: &str = "Path-traced scenes";

/// Each path-traced scene, with the PSNR of no blur, Bevy and Blender.
fn peers() -> Vec<(&'static str, [f64; 3])> {
    let row = |line: &'static str| {
        let (scene, scores) = line.split_once('\t').unwrap();
        (scene, Vec::from_iter(scores.split('\t').map(|number| number.parse().unwrap())).try_into().unwrap())
    };
    include_str!("../data/peers.tsv").lines().skip(1).map(row).collect()
}

/// Also holds each scene to the least PSNR that `least` allows, given the peers' scores.
#[track_caller]
fn assert_against_truth(column: &str, method: Method, steps: u32, least: impl Fn([f64; 3]) -> f64) {
    let score = |(scene, peers): (&'static str, [f64; 3])| {
        let mut lab = Lab::new(&Scene::open(format!("tests/data/scenes/{scene}.glb")).unwrap());
        (lab.settings.size, lab.settings.steps) = ([640, 360], steps);
        let ours =
            psnr(&lab.render(method, FRAME).to_srgb8().pixels, &read_png(format!("tests/data/truth/{scene}.png")));
        assert!(ours >= least(peers), "{column} on {scene}: {ours:.2} dB is below {:.2}", least(peers));
        (scene, ours)
    };
    assert_column_as_published(PATH_TRACED, column, &Vec::from_iter(peers().into_iter().map(score)));
}

#[test]
fn the_sharp_frame_is_the_one_that_other_renderers_draw() {
    assert_against_truth("no blur", Method::Off, 1, |[no_blur, ..]| no_blur - 0.2);
    for (column, index) in [("Bevy", 1), ("Blender", 2)] {
        let scores = Vec::from_iter(peers().into_iter().map(|(scene, scores)| (scene, scores[index])));
        assert_column_as_published(PATH_TRACED, column, &scores);
    }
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
fn the_classics_score_as_published() {
    assert_against_truth("camera", Method::Camera, 1, |_| 0.0);
    assert_against_truth("object", Method::Object, 1, |_| 0.0);
}

#[test]
fn reference_reaches_50_db_everywhere() {
    assert_against_truth("reference", Method::Reference, 1, |_| 50.0);
}

#[test]
fn reconstruct_is_no_worse_than_either_peer() {
    assert_against_truth("reconstruct", Method::Reconstruct, 1, |[_, bevy, blender]| bevy.max(blender));
}

#[test]
fn layered_is_3_db_above_both_peers() {
    assert_against_truth("layered", Method::Layered, 1, |[_, bevy, blender]| bevy.max(blender) + 3.0);
}

#[test]
fn layered_reaches_44_db_everywhere_in_four_steps() {
    assert_against_truth("layered --steps 4", Method::Layered, 4, |_| 44.0);
}

/// Leaves a scene in the build folder for `scripts/figures`, with the list of root nodes that Bevy needs.
fn export(model: &mut Model, folder: &str, name: &str) {
    let nodes = model.json["nodes"].as_array().unwrap();
    let is_root = |index: &usize| {
        nodes.iter().all(|node| !node["children"].as_array().is_some_and(|children| children.contains(&json!(index))))
    };
    model.json["scenes"] = json!([{ "nodes": (0..nodes.len()).filter(is_root).collect::<Vec<_>>() }]);
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(folder);
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join(format!("{name}.glb")), model.glb()).unwrap();
}

#[track_caller]
fn assert_against_reference(heading: &str, folder: &str, scenes: Vec<(&str, Model)>) {
    let methods = [("no blur", Method::Off), ("reconstruct", Method::Reconstruct), ("layered", Method::Layered)];
    let mut columns = methods.map(|_| Vec::new());
    for (scene, mut model) in scenes {
        export(&mut model, folder, scene);
        let mut lab = model.lab();
        (lab.settings.size, lab.settings.background) = ([640, 360], None);
        let truth = stored_reference(scene, [640, 360], || lab.render(Method::Reference, FRAME).to_srgb8().pixels);
        for (column, (_, method)) in columns.iter_mut().zip(methods) {
            column.push((scene, psnr(&lab.render(method, FRAME).to_srgb8().pixels, &truth)));
        }
    }
    for (column, (name, _)) in columns.iter().zip(methods) {
        assert_column_as_published(heading, name, column);
    }
}

#[test]
fn the_held_out_scenes_score_as_published() {
    assert_against_reference(HELD_OUT, "held_out", held_out_scenes());
}

#[test]
fn the_camera_moves_score_as_published() {
    assert_against_reference("Camera moves", "camera_moves", camera_scenes());
}

#[test]
fn the_readme_repeats_the_figures_from_inside_bevy() {
    for (headline, row) in [
        ("dB at 640x360, on ten path-traced scenes that vblur was tuned on", "mean"),
        ("dB at 640x360, on eight held-out scenes", "held-out mean"),
    ] {
        for column in ["no blur", "Bevy's blur", "vblur"] {
            let repeated = table_cell(include_str!("../../README.md"), "Figures", headline, column);
            assert_eq!(repeated, published("Inside Bevy", row, column), "{row}, {column}");
        }
    }
}

#[test]
fn the_swarm_scores_as_published() {
    let mut lab = Lab::new(&Scene::builtin("swarm").unwrap());
    (lab.settings.size, lab.settings.background) = ([1280, 720], None);
    // The blur is what is measured, and no filter moves a shadow.
    lab.settings.shadows = false;
    let mut render = |method: Method, samples: Option<u32>| {
        lab.settings.samples = samples;
        lab.render(method, FRAME).to_srgb8().pixels
    };
    let truth = stored_reference("swarm", [1280, 720], || render(Method::Reference, Some(256)));
    let layered = psnr(&render(Method::Layered, None), &truth);
    assert_as_published("Quality against cost", "dB", &[("layered", layered)]);
    for count in [4, 8, 10, 12] {
        let db = psnr(&render(Method::Reference, Some(count)), &truth);
        assert_as_published("Quality against cost", "dB", &[(&format!("reference --samples {count}"), db)]);
    }
    assert!(layered >= psnr(&render(Method::Reference, Some(9)), &truth), "{layered} dB");
}
