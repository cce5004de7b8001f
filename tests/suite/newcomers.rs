//! A first model and a first command: turntables, framing, and slips that get what was meant or say what to type.

use std::fs;
use std::path::Path;

use glam::Vec3;
use serde_json::json;

use crate::support::*;

const SMALL: &str = "--size 96x54 --background 000000";

fn red_cube() -> (Model, usize) {
    let mut model = Model::empty();
    let red = model.colour(RED);
    let cube = model.cube(red, [0.0; 3], 1.0);
    (model, cube)
}

fn picture(folder: &Path, arguments: &str) -> Vec<[u8; 3]> {
    succeed(folder, &format!("render {arguments} {SMALL} -o a.png"));
    read_png(folder.join("a.png"))
}

fn red_share(picture: &[[u8; 3]]) -> f32 {
    picture.iter().filter(|pixel| pixel[0] > 128 && pixel[1] < 64).count() as f32 / picture.len() as f32
}

#[test]
fn a_turntable_is_a_seamless_loop_and_a_still_model_is_told_of_it() {
    let (mut model, _) = red_cube();
    let green = model.colour(GREEN);
    model.cube(green, [2.0, 0.0, 0.0], 0.5);
    let folder = folder_with(&model);
    let said = succeed(folder.path(), &format!("render a.glb {SMALL} --frames all -o a.gif")).stderr;
    assert!(said.contains("--turntable"), "{said}");
    succeed(folder.path(), &format!("render a.glb {SMALL} --turntable 0.4 --frames all -o turn/##.png"));
    assert_eq!(files_in(&folder.path().join("turn")), Vec::from_iter((0..12).map(|frame| format!("{frame:02}.png"))));

    let [first, half] = ["00", "06"].map(|frame| read_png(folder.path().join(format!("turn/{frame}.png"))));
    let next_lap = picture(folder.path(), "a.glb --turntable 0.4 --frame 12");
    let sharp = picture(folder.path(), "a.glb --turntable 0.4 --method off");
    assert!(psnr(&first, &next_lap) > 50.0 && psnr(&first, &half) < 25.0 && psnr(&first, &sharp) < 35.0);
    for frame in files_in(&folder.path().join("turn")) {
        let shown = read_png(folder.path().join("turn").join(frame));
        let mut border =
            shown.iter().enumerate().filter(|(i, _)| [0, 95].contains(&(i % 96)) || [0, 53].contains(&(i / 96)));
        assert!(red_share(&shown) > 0.05 && border.all(|(_, pixel)| *pixel == [0; 3]));
    }
}

#[test]
fn a_model_that_runs_off_is_followed_and_one_that_shatters_is_framed_where_it_begins() {
    let (mut runner, cube) = red_cube();
    runner.bake(cube, "translation", |frame| [4.0 * frame, 0.0, 0.0]);
    let folder = folder_with(&runner);
    for options in ["--frame 0", "--frame 15 --camera close", "--frame 29"] {
        let share = red_share(&picture(folder.path(), &format!("a.glb --method off {options}")));
        assert!(share > 0.1, "{options}: {share}");
    }

    let mut letters = Model::empty();
    let red = letters.colour(RED);
    for x in [-4.5, -1.5, 1.5, 4.5] {
        let letter = letters.cube(red, [0.0; 3], 1.0);
        letters.bake(letter, "translation", |frame| [x * (1.0 + frame), -0.2 * frame * frame, 0.0]);
    }
    let share = red_share(&picture(folder_with(&letters).path(), "a.glb --method off --camera close"));
    assert!(share > 0.1, "{share}");
}

#[test]
fn a_picture_of_next_to_nothing_says_why() {
    for (position, half, reason) in [
        ([900.0, 0.0, 0.0], 20.0, "out of the camera's view"),
        ([0.0, 0.0, -900.0], 20.0, "far plane"),
        ([0.0; 3], 1.0, "a speck"),
        ([0.0; 3], 20.0, ""),
    ] {
        let mut model = Model::flat();
        model.patch(RED, position, [half; 2]);
        let said = succeed(folder_with(&model).path(), &format!("render a.glb {SMALL} --method off -o a.png")).stderr;
        assert!(said.contains(reason) && said.contains("next to nothing") != reason.is_empty(), "{reason}: {said}");
    }
}

#[test]
fn rounding_noise_in_a_resting_channel_is_not_a_cut() {
    let cuts = |jump: f32| {
        let (mut model, cube) = red_cube();
        model.bake(cube, "translation", |frame| Vec3::splat(if frame > 14.0 { jump } else { 0.0 }).into());
        model.bake(cube, "scale", |frame| [if frame > 20.0 { 1.000_001 } else { 1.0 }; 3]);
        run(&mut vblur(folder_with(&model).path(), "info a.glb")).stdout
    };
    let [none, noise, real] = [0.0, 1e-4, 0.5].map(cuts);
    assert!(
        !none.contains("a cut") && !noise.contains("a cut") && real.contains("a cut at frame 15"),
        "{none}{noise}{real}"
    );
}

#[test]
fn a_slip_says_what_to_type() {
    let (mut model, cube) = red_cube();
    model.slide(cube, [0.4, 0.0, 0.0]);
    model.json["animations"][0]["name"] = json!("Walking");
    let folder = folder_with(&model);
    ["a.fbx", "a.obj", "a.blend"].iter().for_each(|name| fs::write(folder.path().join(name), "model").unwrap());
    fs::write(folder.path().join("lfs.glb"), "version https://git-lfs.github.com/spec/v1\noid sha256:0\n").unwrap();
    for (arguments, code, words) in [
        ("rendr a.glb --out a.png", 2, "vblur render"),
        ("a.glb -o a.png", 2, "vblur render"),
        ("render a.glb -o a.png --animation Walkign", 2, "did you mean \"Walking\""),
        ("render a.glb -o a.png --shutter fast", 2, "1/60"),
        ("render a.fbx -o a.png", 1, "Export > glTF"),
        ("render a.obj -o a.png", 1, "Export > glTF"),
        ("render a.blend -o a.png", 1, "Export > glTF"),
        ("render lfs.glb -o a.png", 1, "git lfs pull"),
    ] {
        run(&mut vblur(folder.path(), arguments)).expect_failure(code, &[words]);
    }
    for (options, words) in [
        ("--shutter 0.5 -o a.png", "give 180"),
        ("--method object --steps 4 -o a.png", "object ignores --steps"),
        ("--quality fast -o a.png", "layered ignores --quality; it is for --method reconstruct"),
        ("--animation walking -o ####.png", "%04d"),
    ] {
        let said = succeed(folder.path(), &format!("render a.glb --frame 15 {SMALL} {options}")).stderr;
        assert!(said.contains("warning") && said.contains(words), "{options}: {said}");
    }
    let [time, angle, usual] = ["--shutter 1/40", "--shutter 270", ""]
        .map(|shutter| picture(folder.path(), &format!("a.glb --frame 15 {shutter}")));
    assert!(time == angle && time != usual);
}
