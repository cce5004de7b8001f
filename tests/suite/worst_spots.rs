//! The worst spot in a picture, which a mean hides. Each bound is a little above what the filters reach today.

use std::path::Path;

use tempfile::tempdir;
use vblur::Scene;

use crate::support::*;

const WIDTH: usize = 640;
const HEIGHT: usize = 360;

/// The largest root mean square over any square patch, given each pixel's square.
fn worst_rms(squares: &[f32], width: usize, side: usize, stride: usize) -> f32 {
    let corners = |length: usize| (0..=length - side).step_by(stride);
    let sum = |x: usize, y: usize| (y..y + side).flat_map(|y| &squares[y * width + x..][..side]).sum::<f32>();
    let sums = corners(squares.len() / width).flat_map(|y| corners(width).map(move |x| sum(x, y)));
    (sums.fold(0.0, f32::max) / (side * side) as f32).sqrt()
}

/// The error of the worst 8x8 patch in 8-bit levels, at half size so that anti-aliasing counts little.
fn worst_patch(ours: &[[u8; 3]], truth: &[[u8; 3]]) -> f32 {
    let square = |index: usize| {
        let corner = index / (WIDTH / 2) * 2 * WIDTH + index % (WIDTH / 2) * 2;
        let four = [0, 1, WIDTH, WIDTH + 1].map(|offset| corner + offset);
        let error = |c: usize| four.iter().map(|&i| f32::from(ours[i][c]) - f32::from(truth[i][c])).sum::<f32>() / 4.0;
        (0..3).map(|channel| error(channel).powi(2)).sum::<f32>() / 3.0
    };
    worst_rms(&Vec::from_iter((0..WIDTH * HEIGHT / 4).map(square)), WIDTH / 2, 8, 1)
}

/// Grain, seams and blocks: in the worst 16x16 patch, roughness that the truth has nowhere within two pixels.
fn false_detail(ours: &[[u8; 3]], truth: &[[u8; 3]]) -> f32 {
    let beside = |index: usize, x: isize, y: isize| {
        let row = (index / WIDTH).saturating_add_signed(y).min(HEIGHT - 1);
        row * WIDTH + (index % WIDTH).saturating_add_signed(x).min(WIDTH - 1)
    };
    let roughness = |picture: &[[u8; 3]]| {
        let at_pixel = |index: usize| {
            let around = [(-1, 0), (1, 0), (0, -1), (0, 1)].map(|(x, y)| picture[beside(index, x, y)]);
            let mean = |c: usize| around.iter().map(|pixel| f32::from(pixel[c])).sum::<f32>() / 4.0;
            (0..3).map(|c| (f32::from(picture[index][c]) - mean(c)).abs()).fold(0.0, f32::max)
        };
        Vec::from_iter((0..picture.len()).map(at_pixel))
    };
    let (ours, truth) = (roughness(ours), roughness(truth));
    let allowed = |index: usize| (0..25).map(|i| truth[beside(index, i % 5 - 2, i / 5 - 2)]).fold(0.0, f32::max);
    let squares = (0..ours.len()).map(|index| (ours[index] - allowed(index)).max(0.0).powi(2));
    worst_rms(&Vec::from_iter(squares), WIDTH, 16, 4)
}

fn rendered(scene: &str, options: &str) -> Vec<[u8; 3]> {
    let folder = tempdir().unwrap();
    let out = folder.path().join("a.png");
    succeed_with(vblur(Path::new("tests/data"), &format!("render {scene} --size 640x360 {options} --out")).arg(&out));
    read_png(out)
}

fn reference(name: &str, scene: &str, options: &str) -> Vec<[u8; 3]> {
    stored_reference(name, [WIDTH as u32, HEIGHT as u32], || rendered(scene, &format!("{options} --method reference")))
}

fn studio_reference(name: &str, scene: &str, frame: u32) -> Vec<[u8; 3]> {
    reference(&format!("{name}-{frame}"), scene, &format!("--studio --frame {frame} --samples 128"))
}

#[test]
fn false_detail_is_as_published() {
    let scenes = files_in(Path::new("tests/data/truth"));
    for method in TILED {
        let score = |truth: &String| {
            let mut lab =
                Lab::new(&Scene::open(format!("tests/data/scenes/{}", truth.replace(".png", ".glb"))).unwrap());
            (lab.settings.size, lab.settings.background) = ([WIDTH as u32, HEIGHT as u32], None);
            let ours = lab.render(method, FRAME).to_srgb8().pixels;
            false_detail(&ours, &read_png(format!("tests/data/truth/{truth}")))
        };
        let mean = f64::from(scenes.iter().map(score).sum::<f32>()) / scenes.len() as f64;
        let published = published("False detail", "false detail, mean of the path-traced scenes", &method.to_string());
        assert!((mean - published).abs() < 0.2, "{method}: {mean}");
    }
}

#[test]
fn layered_has_no_bad_patch_on_scenes_that_once_broke_it() {
    for (scene, frame, most) in [
        ("post", 10, 12.0),
        ("cape", 2, 8.0),
        ("cape", 16, 8.0),
        ("cape", 10, 11.0),
        ("plumes", 10, 8.7),
        ("propeller", 10, 9.5),
    ] {
        let (file, options) =
            (format!("moving/{scene}.gltf"), format!("--studio --environment sky --no-shadows --frame {frame}"));
        let ours = rendered(&file, &format!("{options} --steps 1"));
        let truth = reference(&format!("{scene}-{frame}-no-shadows"), &file, &options);
        let worst = worst_patch(&ours, &truth);
        assert!(worst <= most, "{scene} at frame {frame}: {worst}");
        // Blades that fall into blocks show here, whatever their mean.
        assert!(scene != "propeller" || false_detail(&ours, &truth) < 1.0, "{}", false_detail(&ours, &truth));
    }
}

#[test]
fn one_step_moves_shadows_as_published() {
    for name in ["hop", "tracked"] {
        let scene = format!("moving/{name}.gltf");
        let (ours, truth) = (rendered(&scene, "--studio --frame 10 --steps 1"), studio_reference(name, &scene, 10));
        let (worst, published) = (worst_patch(&ours, &truth), published("Automatic steps", name, "--steps 1"));
        assert!((f64::from(worst) - published).abs() < 0.5, "{name}: {worst}");
    }
}

#[test]
fn automatic_steps_leave_the_worst_patches_that_are_published() {
    let files = files_in(Path::new("tests/data/moving"));
    let cases = files.iter().map(|file| (file.replace(".gltf", ""), format!("moving/{file}"), 10));
    for (name, scene, frame) in cases.chain(["chase", "orbits"].map(|name| (name.into(), name.into(), 15))) {
        let (ours, truth) =
            (rendered(&scene, &format!("--studio --frame {frame}")), studio_reference(&name, &scene, frame));
        let (worst, published) = (worst_patch(&ours, &truth), published("Automatic steps", &name, "--steps auto"));
        assert!((f64::from(worst) - published).abs() < 0.5, "{name}: {worst}");
    }
}
