//! What `apply` draws, against path-traced truth and the exact blur of made-up shots.

use std::path::Path;

use glam::{Vec2, Vec4};
use tempfile::tempdir;

use crate::support::footage::*;
use crate::support::*;

const TILED_NAMES: [&str; 2] = ["layered", "reconstruct"];
const SEQUENCE: &str = "%04d.exr --frame 15";
const SHOTS: &str = "Another renderer's frames";
const PATH_TRACED: [&str; 10] =
    ["bounce", "chase", "cross", "drive", "fan", "limb", "pan", "slide", "sparks", "streak"];
const TEAL: [f32; 3] = [0.0, 0.5, 0.5];

fn data(name: &str) -> String {
    format!("{}/tests/data/{name}", env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn blenders_shots_come_out_well_ahead_of_its_own_vector_blur() {
    let folder = tempdir().unwrap();
    for name in ["fan", "embers"] {
        let (shot, out) = (Path::new("tests/data/shots").join(name), folder.path().join("a.png"));
        let truth = read_png(shot.join("truth.png"));
        let blender = psnr(&read_png(shot.join("blender.png")), &truth);
        assert_as_published(SHOTS, "Blender", &[(name, blender)]);
        for (column, input) in [
            ("no blur", "0015.exr --view sharp"),
            ("layered", SEQUENCE),
            ("layered, one file", "0015.exr"),
            ("reconstruct", "####.exr --frame 15 --method reconstruct"),
        ] {
            assert_eq!(succeed_with(vblur(&shot, &format!("apply {input} --out")).arg(&out)).stderr, "");
            let ours = psnr(&read_png(&out), &truth);
            assert_as_published(SHOTS, column, &[(name, ours)]);
            assert!(column == "no blur" || ours >= blender + 3.5, "{name} {input}: {ours:.1} dB");
        }
    }
}

#[test]
fn one_picture_with_its_flow_and_depth_scores_as_published() {
    let folder = tempdir().unwrap();
    let scores = PATH_TRACED.map(|name| {
        let passes = "--size 640x360 --frame 15 --method off --out a.png --flow a.flo --depth z.exr";
        succeed_with(vblur(folder.path(), &format!("render {passes}")).arg(data(&format!("scenes/{name}.glb"))));
        succeed(folder.path(), "apply a.png --vectors a.flo --depth z.exr --out b.png");
        (name, psnr(&read_png(folder.path().join("b.png")), &read_png(data(&format!("truth/{name}.png")))))
    });
    assert_column_as_published("One picture and its flow", "vblur", &scores);
}

/// The square of the pass files along a parabola through its three places, or straight on from the first two.
fn exact_pass_blur(next_px: Vec2) -> Vec<Vec4> {
    let (previous_px, half) = (Vec2::new(-4.0, 2.0), Vec2::splat(14.55));
    let level = |index: usize| {
        let centre = Vec2::new((index % 96) as f32 - 47.5, (index / 96) as f32 - 31.5);
        let cover = |instant: i32| {
            let t = (instant as f32 + 0.5) / 128.0 - 0.25;
            let offset = (next_px - previous_px) * t / 2.0 + (next_px + previous_px) * t * t / 2.0;
            ((half - (centre - offset).abs()) / 1.5 + 0.5).clamp(Vec2::ZERO, Vec2::ONE).element_product() / 64.0
        };
        0.1 + 0.9 * (0..64).map(cover).sum::<f32>()
    };
    (0..96 * 64).map(|index| Vec4::splat(level(index)).with_w(1.0)).collect()
}

#[test]
fn every_way_that_blender_saves_a_frame_needs_no_options() {
    let folder = tempdir().unwrap();
    let (curved, straight) = (exact_pass_blur(Vec2::new(8.0, -6.0)), exact_pass_blur(Vec2::new(4.0, -2.0)));
    for (name, says) in [
        ("cycles", ""),
        ("eevee", ""),
        ("dwaa", ""),
        ("piz", ""),
        ("half_single_part", ""),
        ("file_output_as_colour", ""),
        ("file_output_three_channels", ""),
        ("two_view_layers", "--layer also takes \"Second\""),
        ("no_depth_pass", "no depth pass"),
    ] {
        std::fs::copy(data(&format!("passes/{name}.exr")), folder.path().join("in.exr")).unwrap();
        let (picture, said) = apply(folder.path(), "in.exr");
        let (right, wrong) = if name.ends_with("three_channels") { (&straight, &curved) } else { (&curved, &straight) };
        let (error, other) = (rms(&picture, right), rms(&picture, wrong));
        assert!(error < 0.009 && other > 1.5 * error, "{name}: {error}, and {other} from the wrong path");
        assert!(said.contains(says) && said.is_empty() == says.is_empty(), "{name}: {said}");
    }
}

#[test]
fn no_outline_of_the_sharp_edge_stays_in_a_streak() {
    for brightness in [1.0, 8.0] {
        let folder = tempdir().unwrap();
        let shot = Cards(vec![Card::disc([80.3, 47.6], 22.0, [70.0, 24.0], [brightness, 0.0, 0.0]), Card::wall(TEAL)]);
        shot.save(folder.path(), 14..=16);
        let truth = shot.truth(-0.25, 0.25);
        for (input, most) in [(SEQUENCE, 0.09), ("0015.exr", 0.09), ("%04d.exr --frame 15 --method reconstruct", 0.13)]
        {
            let (picture, _) = apply(folder.path(), input);
            // Left alone, an edge pixel would keep up to a quarter of the red.
            let red = picture.iter().zip(&truth).map(|(a, b)| (a.x - b.x).abs() / brightness).fold(0.0, f32::max);
            assert!(red < most, "{input} at {brightness}: {red}");
        }
    }
}

#[test]
fn an_edge_that_slides_along_itself_stays_smooth() {
    let folder = tempdir().unwrap();
    let shot = Cards(vec![Card::square([80.0, 48.3], 30.0, [40.0, 0.0], WHITE), Card::wall([0.1; 3]).plain()]);
    shot.save(folder.path(), [15]);
    let sharp = shot.passes(15).colour;
    for method in TILED_NAMES {
        let (picture, _) = apply(folder.path(), &format!("0015.exr --method {method}"));
        let column = |pixels: &[Vec4]| -> Vec<Vec4> { pixels.iter().skip(80).step_by(WIDTH).copied().collect() };
        assert!(worst(&column(&picture), &column(&sharp)) < 0.01, "{method}");
    }
}

#[test]
fn alpha_blurs_with_its_colour() {
    let folder = tempdir().unwrap();
    let shot = Cards(vec![Card::disc([80.0, 48.0], 20.0, [50.0, -14.0], [0.9, 0.4, 0.1])]);
    shot.save(folder.path(), 14..=16);
    for method in ["layered", "reconstruct", "object"] {
        let (picture, _) = apply(folder.path(), &format!("{SEQUENCE} --method {method}"));
        assert!(picture.iter().all(|pixel| (pixel.x - 0.9 * pixel.w).abs() < 0.002), "{method}");
        assert!(picture.iter().filter(|pixel| pixel.w > 0.1 && pixel.w < 0.9).count() > 400, "{method}");
        assert!(method == "object" || worst(&picture, &shot.truth(-0.25, 0.25)) < 0.13, "{method}");
    }
    // A PNG has the same alpha, and colour that is not multiplied by it.
    let (picture, _) = apply(folder.path(), SEQUENCE);
    succeed(folder.path(), &format!("apply {SEQUENCE} --out a.png"));
    for (byte, pixel) in image::open(folder.path().join("a.png")).unwrap().to_rgba8().pixels().zip(picture) {
        assert!((f32::from(byte[3]) - 255.0 * pixel.w).abs() < 1.0 && (byte[3] == 0 || byte[0].abs_diff(243) <= 1));
    }
}

#[test]
fn the_shutter_opens_is_centred_or_closes_on_the_frame() {
    let folder = tempdir().unwrap();
    let shot = Cards(vec![Card::square([80.0, 48.0], 15.0, [36.0, 10.0], RED), Card::wall(TEAL).plain()]);
    shot.save(folder.path(), 14..=16);
    for (position, open) in [("start", 0.0), ("centre", -0.25), ("center", -0.25), ("end", -0.5)] {
        let truth = shot.truth(open, open + 0.5);
        for method in TILED_NAMES {
            let (picture, _) =
                apply(folder.path(), &format!("{SEQUENCE} --method {method} --shutter-position {position}"));
            assert!(rms(&picture, &truth) < 0.008, "{method} at {position}: {}", rms(&picture, &truth));
        }
    }
}

#[test]
fn the_neighbours_show_what_is_behind_movers_and_beyond_the_border() {
    let mover = Card::square([80.0, 48.0], 22.0, [60.0, 0.0], RED);
    let panned = Card { per_frame: Vec2::new(-38.0, 0.0), ..Card::wall(WHITE) };
    for shot in [vec![mover, Card::wall(TEAL)], vec![panned], vec![Card { per_frame: Vec2::ZERO, ..mover }, panned]] {
        let (folder, shot) = (tempdir().unwrap(), Cards(shot));
        shot.save(folder.path(), 14..=16);
        let truth = shot.truth(-0.25, 0.25);
        let [with, without] = [SEQUENCE, "0015.exr"].map(|input| rms(&apply(folder.path(), input).0, &truth));
        assert!(with < 0.006 && with < 0.75 * without, "{with} with them, {without} without");
    }
}

#[test]
fn what_goes_behind_a_post_does_not_spread_along_it_or_come_out_beyond_it() {
    let folder = tempdir().unwrap();
    passing_card::shot().save(folder.path(), [15]);
    let (picture, _) = apply(folder.path(), "0015.exr");
    // The card, which alone has much red, streaks from y 22 to 74, and never to the right of the post.
    let elsewhere = centres().zip(picture).filter(|(place, _)| place.x > 112.0 || !(18.0..76.0).contains(&place.y));
    let red = Vec::from_iter(elsewhere.map(|(place, pixel)| (place, pixel.x)).filter(|(_, red)| *red > 0.11));
    assert_eq!(red, []);
}

#[test]
fn a_cut_a_flash_or_an_object_that_comes_and_goes_leaves_no_ghost() {
    // Nothing in frame 15 has any green, so any green in the result is a ghost.
    let (mover, wall) = (Card::square([80.0, 48.0], 22.0, [60.0, 0.0], RED), Card::wall([0.1, 0.0, 0.5]));
    let behind_mover = |x: f32| Card { distance: 12.0, ..Card::disc([x, 48.0], 8.0, [0.0; 2], GREEN) };
    let panned = |wall: Card| Card { per_frame: Vec2::new(-30.0, 0.0), ..wall };
    let lit = Card { colour: wall.colour + 0.6, ..wall };
    let lamp_light = Card { centre: Vec2::new(90.0, 48.0), half: Vec2::splat(45.0), ..lit };
    let small_mover = Card { half: Vec2::splat(12.0), per_frame: Vec2::new(30.0, 0.0), ..mover };
    let cases = [
        ("a cut", vec![mover, wall], vec![mover, Card::wall(GREEN)], &TILED_NAMES[..]),
        ("a cut in a pan", vec![panned(wall)], vec![panned(Card::wall(GREEN))], &TILED_NAMES),
        ("a flash", vec![mover, wall], vec![mover, lit], &TILED_NAMES),
        ("a flash on part of the wall", vec![small_mover, wall], vec![small_mover, lamp_light, wall], &TILED_NAMES),
        // With no depth for the previous frame, an engine cannot tell these from the wall.
        ("objects", vec![mover, wall], vec![mover, behind_mover(68.0), behind_mover(92.0), wall], &TILED_NAMES[..1]),
    ];
    for (name, own, others, methods) in cases {
        let folder = tempdir().unwrap();
        Cards(own).save(folder.path(), [15]);
        Cards(others).save(folder.path(), [14, 16]);
        for method in methods {
            let (picture, _) = apply(folder.path(), &format!("{SEQUENCE} --method {method}"));
            let green = picture.iter().map(|pixel| pixel.y).fold(0.0, f32::max);
            assert!(green < 0.01, "{name} leaves {green} with {method}");
        }
    }
}

#[test]
fn vectors_that_leap_across_a_cut_are_not_followed() {
    let folder = tempdir().unwrap();
    let shot = Cards(vec![Card::square([80.0, 48.0], 15.0, [20.0, 0.0], RED), Card::wall(TEAL)]);
    Cards(vec![Card::wall(GREEN)]).save(folder.path(), [14]);
    shot.save(folder.path(), [16]);
    let mut channels = shot.passes(15).as_blender_saves().concat();
    channels.iter_mut().filter(|(name, _)| name.ends_with("Vector.X")).for_each(|(_, values)| values.fill(90.0));
    save_exr(&folder.path().join("0015.exr"), channels);
    for method in TILED_NAMES {
        let (picture, _) = apply(folder.path(), &format!("{SEQUENCE} --method {method}"));
        assert!(rms(&picture, &shot.truth(-0.25, 0.25)) < 0.01, "{method}");
    }
}

#[test]
fn a_frame_is_the_same_alone_in_a_run_and_beside_a_gap() {
    let folder = tempdir().unwrap();
    let shot = Cards(vec![Card::disc([80.0, 48.0], 18.0, [22.0, 5.0], RED), Card::wall(TEAL)]);
    shot.save(folder.path(), [13, 14, 15, 17]);
    for method in ["layered", "reconstruct", "object"] {
        let said = succeed(folder.path(), &format!("apply ####.exr --method {method} --out all/%d.exr")).stderr;
        assert!(said.contains("1 frame(s) are missing") && said.contains("being 16"), "{said}");
        assert_eq!(files_in(&folder.path().join("all")), ["13.exr", "14.exr", "15.exr", "17.exr"]);
        for (input, frame) in [("%04d.exr --frame 14", 14), ("0017.exr", 17)] {
            let alone = apply(folder.path(), &format!("{input} --method {method}")).0;
            assert!(alone == read_rgba(&folder.path().join(format!("all/{frame}.exr"))), "{method} {frame}");
        }
    }
}

#[test]
fn with_no_depth_what_strays_from_the_background_is_in_front() {
    let panned = Card { per_frame: Vec2::new(-30.0, 0.0), ..Card::wall(TEAL) };
    for (per_frame, wall) in [([40.0, 0.0], Card::wall(TEAL)), ([0.0; 2], panned)] {
        let (folder, shot) = (tempdir().unwrap(), Cards(vec![Card::disc([80.0, 48.0], 25.0, per_frame, RED), wall]));
        save_exr(&folder.path().join("in.exr"), shot.passes(15).as_blender_saves()[..2].concat());
        let (picture, said) = apply(folder.path(), "in.exr");
        assert!(said.contains("in.exr: it has no depth pass"), "{said}");
        let red = picture.iter().zip(shot.truth(-0.25, 0.25)).map(|(a, b)| (a.x - b.x).powi(2)).sum::<f32>();
        assert!((red / picture.len() as f32).sqrt() < 0.01, "{per_frame:?}");
    }
}

#[test]
fn views_and_samples_work_as_in_render() {
    let folder = tempdir().unwrap();
    let shot = Cards(vec![Card::square([60.0, 40.0], 15.0, [60.0, 0.0], WHITE), Card::wall([0.1; 3]).plain()]);
    shot.save(folder.path(), [15]);
    let with = |options: &str| apply(folder.path(), &format!("0015.exr {options}")).0;
    let (mover, wall) = (40 * WIDTH + 60, 5 * WIDTH + 5);
    assert!(with("--view sharp") == shot.passes(15).colour && with("--shutter 0") == shot.passes(15).colour);
    let [velocity, depth, tiles] = ["velocity", "depth", "tiles"].map(|view| with(&format!("--view {view}")));
    assert!(velocity[wall].min_element() > 0.99 && velocity[mover].x > 0.5 && velocity[mover].y < 0.01);
    assert!(depth[mover].x > 2.0 * depth[wall].x);
    assert!(tiles[mover + 14].x > 1.5 * tiles[mover + 14].z && tiles[wall].x == tiles[wall].z);
    // The resolve hides a lack of samples, except on the long streak of something thin.
    let wire = Card { half: Vec2::new(0.5, 30.0), ..Card::square([80.5, 48.0], 0.5, [78.0, 0.0], WHITE) };
    let shot = Cards(vec![wire, Card::wall([0.1; 3]).plain()]);
    shot.save(folder.path(), [15]);
    let truth = shot.truth(-0.5, 0.5);
    let [few, many] = [4, 64].map(|samples| rms(&with(&format!("--shutter 360 --samples {samples}")), &truth));
    assert!(few > 1.2 * many, "{few} with 4 samples, and {many} with 64");
}
