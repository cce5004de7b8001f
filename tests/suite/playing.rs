//! Clips as their authors meant them: takes, shared time, loops and baked cuts; and all that one run can write.

use std::fs;

use glam::{Quat, Vec2};
use serde_json::json;
use vblur::Method;

use crate::support::*;

fn start_clip(model: &mut Model, name: &str) {
    model.push("animations", json!({ "name": name }));
}

fn go(model: &mut Model, node: usize, seconds: f32, [x, y]: [f32; 2]) {
    model.keys(node, "translation", "LINEAR", &[0.0, seconds], &[0.0, y, 0.0, x, y, 0.0]);
}

fn two_squares() -> (Model, [usize; 2]) {
    let mut model = Model::flat();
    let nodes = [(RED, 30.0), (GREEN, -30.0)].map(|(colour, y)| model.patch(colour, [0.0, y, 0.0], [10.0; 2]));
    (model, nodes)
}

/// The x of the middles of the red and the green square.
fn places(model: &Model, frame: u32) -> [f32; 2] {
    let picture = model.lab().render(Method::Off, frame);
    [0, 1].map(|channel| extent(&picture, channel)[0] + 10.0)
}

fn saved(model: &Model) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("m.glb"), model.glb()).unwrap();
    folder
}

#[test]
fn clips_of_one_shot_share_a_timeline_and_the_shorter_holds_its_end() {
    let (mut model, [red, green]) = two_squares();
    for (node, seconds, y) in [(red, 1.0, 30.0), (green, 3.0, -30.0)] {
        start_clip(&mut model, "action");
        go(&mut model, node, seconds, [90.0, y]);
    }
    assert_eq!([45, 90, 105].map(|frame| places(&model, frame)), [[90.0, 45.0], [90.0, 90.0], [45.0, 15.0]]);
}

#[test]
fn takes_are_never_mixed_and_a_still_one_gives_way() {
    let (mut model, [red, green]) = two_squares();
    let takes: [(&str, f32, &[usize]); 4] =
        [("pose", 0.0, &[red]), ("nod", 40.0, &[red]), ("kick", 60.0, &[green]), ("fall", 80.0, &[red, green])];
    for (name, x, nodes) in takes {
        start_clip(&mut model, name);
        nodes.iter().for_each(|&node| go(&mut model, node, 1.0, [x, if node == red { 30.0 } else { -30.0 }]));
    }
    assert_eq!(places(&model, FRAME), [20.0, 0.0]);
    let said = succeed(saved(&model).path(), "render m.glb --size 32x18 --frame 3 --out a.png").stderr;
    assert!(said.contains(r#"playing "nod"; --animation also takes "pose", "kick", "fall""#), "{said}");
}

#[test]
fn clips_of_different_bones_are_takes_unless_there_is_one_for_each_bone() {
    for (seconds, expected) in [(1.0, [20.0, 20.0]), (2.0, [20.0, 0.0])] {
        let (mut model, [red, green]) = two_squares();
        let skinned = model.patch([0.0; 3], [0.0; 3], [1.0; 2]);
        model.skin(skinned, &[red, green], [&[(0, 1.0), (0, 0.0), (0, 0.0), (0, 0.0)]; 4]);
        model.material(skinned)["pbrMetallicRoughness"]["baseColorFactor"] =
            json!(RED.iter().chain(&[1.0]).collect::<Vec<_>>());
        for (name, node, seconds, y) in [("wave", red, 1.0, 30.0), ("kick", green, seconds, -30.0)] {
            start_clip(&mut model, name);
            go(&mut model, node, seconds, [40.0, y]);
        }
        assert_eq!(places(&model, FRAME), expected);
    }
}

#[test]
fn a_loop_is_blurred_on_every_frame_and_all_frames_go_once_round() {
    // The second falls short of a turn by a degree and a half.
    for turn in [1.0, 0.996] {
        let mut model = Model::flat();
        let bar = model.patch(WHITE, [0.0; 3], [60.0, 6.0]);
        model.bake(bar, "rotation", |frame| {
            Quat::from_rotation_z(frame / 30.0 * std::f32::consts::TAU * turn).to_array()
        });
        let mut lab = model.lab();
        for method in OBJECT_METHODS {
            let soft = [15, 0, 1, 30, 31].map(|frame| {
                lab.render(method, frame).pixels.iter().filter(|pixel| (0.05..0.95).contains(&pixel[0])).count()
            });
            assert!(
                soft[0] > 200 && soft.iter().all(|count| count.abs_diff(soft[0]) < soft[0] / 6),
                "{method}, {turn}: {soft:?}"
            );
        }
        let folder = saved(&model);
        succeed(folder.path(), "render m.glb --size 16x9 --method off --frames all --out f/%02d.png");
        assert_eq!(files_in(&folder.path().join("f")), Vec::from_iter((0..30).map(|frame| format!("{frame:02}.png"))));
    }
}

#[test]
fn baked_cuts_and_toggles_are_not_motion_unless_the_guess_is_off() {
    let (mut cut, [red, _]) = two_squares();
    let mut toggle = cut.clone();
    cut.bake(CAMERA, "translation", |frame| [if frame < 15.0 { 0.0 } else { 70.0 }, 0.0, 100.0]);
    // Too slight to be a cut by itself.
    cut.bake(CAMERA, "rotation", |frame| Quat::from_rotation_z(if frame < 15.0 { 0.0 } else { 0.03 }).to_array());
    toggle.bake(red, "scale", |frame| [f32::from(frame == 15.0); 3]);
    for (model, listed) in
        [(cut, "a cut at frame 15 (0.500 s)\n  --no"), (toggle, "frame 15 (0.500 s)\n  a cut at frame 16")]
    {
        let mut lab = model.lab();
        for (method, frame) in BLURS.into_iter().flat_map(|method| [14, 15, 16].map(|frame| (method, frame))) {
            assert!(lab.smear(method, frame) < 0.002, "{method} at {frame}");
        }
        assert!(Lab::with(&model.scene(), |options| options.no_guess_cuts = true).smear(Method::Reference, 15) > 0.2);
        assert!(run(&mut vblur(saved(&model).path(), "info m.glb")).stdout.contains(listed));
    }
}

#[test]
fn a_late_start_and_a_one_frame_video_are_remarked_on() {
    let (mut model, [red, _]) = two_squares();
    model.keys(red, "translation", "LINEAR", &[1001.0 / 30.0, 1004.0 / 30.0], &[0.0, 0.0, 0.0, 9.0, 0.0, 0.0]);
    let folder = saved(&model);
    let render = |options: &str| succeed(folder.path(), &format!("render m.glb --size 16x10 {options}")).stderr;
    assert!(run(&mut vblur(folder.path(), "info m.glb")).stdout.contains("until frame 1001"));
    assert!(render("--frame 15 --out a.png").contains("until frame 1001"));
    assert!(render("--frame 15 --fps 30000/1001 --out a.png").contains("until frame 1000 (33.367 s at 29.97"));
    let said = render("--frame 1002 --out %04d.gif");
    assert!(said.contains("--frames all") && said.contains("warning: --out %04d.gif is one video"), "{said}");
    assert!(!render("--frames all --out f/%d.png").contains("note"));
    assert_eq!(files_in(&folder.path().join("f")), ["1001.png", "1002.png", "1003.png", "1004.png"]);
}

#[test]
fn flow_warps_each_sharp_frame_onto_the_next_and_depth_is_distance() {
    let mut model = Model::deep();
    model.spotted_square(1, [0.0, 0.0, -9.0], [4.0, 9.0]);
    let near = model.spotted_square(2, [0.0, 0.0, -4.0], [0.9; 2]);
    // It speeds up, so forward flow is not velocity; and frame 0, which has no velocity, has flow.
    model.bake(near, "translation", |frame| [0.1 * frame * (frame + 1.0), 0.0, -4.0]);
    model.bake(CAMERA, "translation", |frame| [0.0, 0.3 * frame, 0.0]);
    let folder = saved(&model);
    let files = "--out b%d.png --sharp s%d.png --flow f%d.flo --depth d%d.exr --velocity v%d.flo";
    succeed(folder.path(), &format!("render m.glb --size 256x144 --background 000000 --frames 0..3 {files}"));
    let path = |name: String| folder.path().join(name);
    assert!(read_png(path("s1.png".into())) == model.lab().render(Method::Off, 1).to_srgb8().pixels);
    assert!(fs::read(path("s1.png".into())).unwrap().windows(4).any(|chunk| chunk == b"sRGB"));

    let depth = |frame: u32| -> Vec<f32> {
        let image = exr::prelude::read_first_flat_layer_from_file(path(format!("d{frame}.exr"))).unwrap();
        assert_eq!(image.layer_data.channel_data.list[0].name.to_string(), "Z");
        image.layer_data.channel_data.list[0].sample_data.values_as_f32().collect()
    };
    let row = &depth(0)[72 * 256..];
    assert!((row[128] - 4.0).abs() < 1e-4 && (row[190] - 9.0).abs() < 1e-4 && row[0] == f32::INFINITY);
    for frame in 0..2 {
        let flow: Vec<Vec2> = bytemuck::pod_collect_to_vec(&fs::read(path(format!("f{frame}.flo"))).unwrap()[12..]);
        let ([now, next], [near, next_near]) =
            ([0, 1].map(|age| read_png(path(format!("s{}.png", frame + age)))), [frame, frame + 1].map(depth));
        let exact = Vec2::new(0.2 * (frame + 1) as f32, 0.3) * 72.0 / (FOV / 2.0).tan() / 4.0;
        assert!(flow[72 * 256 + 128].abs_diff_eq(exact, 0.05), "{} is not {exact}", flow[72 * 256 + 128]);
        // To the nearest pixel, which limits the likeness.
        let warped = |scale: f32| -> (Vec<_>, Vec<_>) {
            let pair = |(index, flow): (usize, &Vec2)| {
                let to = (Vec2::new((index % 256) as f32, (index / 256) as f32) + *flow * scale).round();
                let there = (to.cmpge(Vec2::ZERO).all() && to.x < 256.0 && to.y < 144.0)
                    .then_some(to.y as usize * 256 + to.x as usize)?;
                ((near[index] - next_near[there]).abs() < 0.1).then_some((now[index], next[there]))
            };
            flow.iter().enumerate().filter_map(pair).unzip()
        };
        let [(from, to), (half_from, half_to)] = [1.0, 0.5].map(warped);
        let (db, half_db) = (psnr(&from, &to), psnr(&half_from, &half_to));
        assert!(from.len() > 18_000 && db > 27.0 && db > half_db + 8.0, "frame {frame}: {db} and {half_db}");
    }
    let twice = run(&mut vblur(folder.path(), "render m.glb --out a.exr --depth ./a.exr"));
    twice.expect_failure(2, &["--out and --depth name the same file"]);
}
