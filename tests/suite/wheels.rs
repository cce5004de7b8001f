//! Fast wheels keep their shape, and solid things have no holes.

use serde_json::json;
use tempfile::tempdir;
use vblur::{Method, Scene};

use crate::support::*;

const SIZE: [u32; 2] = [640, 360];
const SCENES: [&str; 2] = ["facing", "oblique"];

fn path_of(scene: &str) -> String {
    format!("{}/tests/data/wheels/{scene}.gltf", env!("CARGO_MANIFEST_DIR"))
}

fn lab_and_truth(scene: &str) -> (Lab, Vec<[u8; 3]>) {
    let mut lab = Lab::new(&Scene::open(path_of(scene)).unwrap());
    lab.settings.size = SIZE;
    let truth = stored_reference(scene, SIZE, || lab.render(Method::Reference, FRAME).to_srgb8().pixels);
    (lab, truth)
}

/// The share of the tyres' pixels, their edges aside, that something else shows through.
fn share_of_tyres_lost(picture: &[[u8; 3]], truth: &[[u8; 3]]) -> f32 {
    let (brightest, row) = (|pixel: [u8; 3]| pixel.into_iter().max().unwrap(), SIZE[0] as usize);
    let is_inside =
        |&at: &usize| [at - 2 * row, at - 2, at, at + 2, at + 2 * row].iter().all(|&at| brightest(truth[at]) < 40);
    let tyres = Vec::from_iter((2 * row..truth.len() - 2 * row).filter(is_inside));
    assert!(tyres.len() > 3000);
    tyres.iter().filter(|&&at| brightest(picture[at]) > 80).count() as f32 / tyres.len() as f32
}

#[test]
fn reconstruct_keeps_tyres_whole() {
    for scene in SCENES {
        let (mut lab, truth) = lab_and_truth(scene);
        let picture = lab.render(Method::Reconstruct, FRAME).to_srgb8().pixels;
        let lost = share_of_tyres_lost(&picture, &truth);
        assert!(lost < 0.004, "{scene}: {lost}");
        assert_as_published("Wheels", "reconstruct", &[(scene, psnr(&picture, &truth))]);
    }
}

#[test]
fn tyres_stay_whole_with_no_previous_frame_or_with_vectors_of_one_direction() {
    for scene in SCENES {
        let (folder, truth) = (tempdir().unwrap(), lab_and_truth(scene).1);
        std::fs::copy(path_of(scene), folder.path().join("in.gltf")).unwrap();
        let outputs = "-o c%d.exr --depth z%d.exr --velocity v%d.exr";
        succeed(folder.path(), &format!("render in.gltf --size 640x360 --frames 14..17 --method off {outputs}"));
        for (column, arguments) in [
            ("no previous frame", "c15.exr --depth z15.exr --vectors v15.exr --method reconstruct"),
            ("apply", "c%d.exr --frame 15 --depth z%d.exr --vectors v%d.exr"),
        ] {
            let said = succeed(folder.path(), &format!("apply {arguments} -o a.png")).stderr;
            let picture = read_png(folder.path().join("a.png"));
            let lost = share_of_tyres_lost(&picture, &truth);
            assert!(lost < 0.012 && said.is_empty(), "{scene}, {column}: {lost} {said}");
            assert_as_published("Wheels", column, &[(scene, psnr(&picture, &truth))]);
        }
    }
}

#[test]
fn a_rolling_wheel_streaks_along_its_road() {
    let mut model = Model::flat();
    let hub = model.push("nodes", json!({}));
    for spoke in 0..3 {
        let node = model.patch(WHITE, [0.0; 3], [50.0, 6.0]);
        model.turn(node, glam::Quat::from_rotation_z(spoke as f32 * std::f32::consts::PI / 3.0));
        model.adopt(hub, node);
    }
    model.spin(hub, [0.0, 0.0, -1.2]);
    model.slide(hub, [60.0, 0.0, 0.0]);
    let mut lab = model.lab();
    let [ours, truth] =
        [Method::Reconstruct, Method::Reference].map(|method| lab.render(method, FRAME).to_srgb8().pixels);
    assert!(psnr(&ours, &truth) > 34.5, "{}", psnr(&ours, &truth));
}

#[test]
fn layered_opens_no_hole_in_a_ball_or_its_cape_in_any_frame() {
    let folder = tempdir().unwrap();
    std::fs::copy("tests/data/moving/cape.gltf", folder.path().join("in.gltf")).unwrap();
    let render = "render in.gltf --antialias --no-shadows --background transparent";
    // Every frame; and at twice the size, two in which a turning rim or a fold meets itself.
    for (size, frames) in [("640x360", 0..20), ("1280x720", 4..5), ("1280x720", 17..18)] {
        assert_no_hole(folder.path(), &format!("{render} --size {size} --frames {frames:?}"), frames);
    }
}

fn assert_no_hole(folder: &std::path::Path, render: &str, frames: std::ops::Range<u32>) {
    succeed(folder, &format!("{render} -o ours%d.png"));
    succeed(folder, &format!("{render} --method reference --samples 6 -o truth%d.png"));
    for frame in frames {
        let [ours, truth] =
            ["ours", "truth"].map(|name| image::open(folder.join(format!("{name}{frame}.png"))).unwrap().into_rgba8());
        let is_solid = |x: u32, y: u32| truth.get_pixel_checked(x, y).is_some_and(|pixel| pixel[3] == 255);
        // An outline may be soft, so this much of it is left out.
        let rim_px = ours.width() / 128;
        let around = |at: u32| at.saturating_sub(rim_px)..=at + rim_px;
        let mut open = ours.enumerate_pixels().filter(|&(x, y, pixel)| pixel[3] < 248 && is_solid(x, y));
        let hole = open.find(|&(x, y, _)| around(y).all(|y| around(x).all(|x| is_solid(x, y))));
        assert!(hole.is_none() && is_solid(ours.width() / 2, ours.height() / 2), "frame {frame}: {hole:?}");
    }
}
