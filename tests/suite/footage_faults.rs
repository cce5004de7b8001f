//! Passes that other programs are known to leave wrong or odd. Each is put right, or named.

use std::path::Path;

use glam::{Vec2, Vec4};
use image::{ImageBuffer, Luma, Rgb};
use tempfile::tempdir;

use crate::support::footage::*;
use crate::support::passing_card::*;
use crate::support::*;

const SIDES: [u32; 2] = [WIDTH as u32, HEIGHT as u32];

fn save_flow(folder: &Path, name: &str, flow: impl Fn(u32) -> Vec<Vec2>) {
    for frame in 13..=17 {
        write_flo(&folder.join(format!("{name}{frame}.flo")), [WIDTH, HEIGHT], flow(frame).into_iter());
    }
}

#[test]
fn flow_that_is_misnumbered_upside_down_or_negated_is_put_right() {
    // Off the middle row, so that turning the flow over moves it.
    let shot = Cards(shot().0.iter().map(|card| Card { centre: card.centre - 10.0 * Vec2::Y, ..*card }).collect());
    let (folder, flow, truth) = (tempdir().unwrap(), |frame| shot.passes(frame).velocity, shot.truth(-0.25, 0.25));
    shot.save(folder.path(), 13..=17);
    save_flow(folder.path(), "right", flow);
    save_flow(folder.path(), "blank", |_| vec![Vec2::ZERO; WIDTH * HEIGHT]);
    save_flow(folder.path(), "late", |frame| flow(frame - 1));
    save_flow(folder.path(), "early", |frame| flow(frame + 1));
    save_flow(folder.path(), "turned", |frame| flow(frame).chunks(WIDTH).rev().flatten().copied().collect());
    for (options, fault) in [
        ("late%d.flo", "late15.flo: the vectors are numbered one higher"),
        ("early%d.flo", "early15.flo: the vectors are numbered one lower"),
        ("turned%d.flo", "turned15.flo: the picture of the vectors is upside down"),
        ("right%d.flo --vectors-back right%d.flo", "right15.flo: these vectors point the other way"),
        ("right%d.flo --vectors-back blank%d.flo", "blank15.flo: the second pair of vectors does not lead"),
    ] {
        let (picture, said) = apply(folder.path(), &format!("####.exr --frame 15 --vectors {options}"));
        assert!(rms(&picture, &truth) < 0.008, "{options}: {}", rms(&picture, &truth));
        assert!(said.contains(fault) && said.matches("warning").count() == 1, "{options}: {said}");
    }
    for frame in 13..=17 {
        let inverse = pass("", "Z", &shot.passes(frame).depth, |depth| Vec4::splat(depth.recip()));
        save_exr(&folder.path().join(format!("near{frame}.exr")), inverse);
    }
    let (picture, said) = apply(folder.path(), "####.exr --frame 15 --vectors late%d.flo --depth near%d.exr");
    assert!(rms(&picture, &truth) < 0.008 && said.contains("one higher") && said.contains("--inverse-depth"), "{said}");
}

#[test]
fn a_shuffled_second_pair_of_vectors_is_ignored() {
    let folder = tempdir().unwrap();
    save_as(folder.path(), |passes| {
        let [colour, _, depth] = passes.as_blender_saves();
        vec![colour, depth, pass("ViewLayer.Vector", "XYZW", &passes.velocity, |v| Vec4::new(-v.x, v.y, v.y, -v.x))]
    });
    assert!(assert_right(folder.path(), "####.exr --frame 15", 0.008).contains("0015.exr: the second pair"));
}

#[test]
fn vectors_that_explain_nothing_are_named_and_leave_the_depth_as_it_is() {
    let (folder, mut next) = (tempdir().unwrap(), random(2));
    shot().save(folder.path(), 13..=17);
    let noise: Vec<Vec2> = centres().map(|_| 20.0 * Vec2::new(next(), next()) - 10.0).collect();
    save_flow(folder.path(), "noise", |_| noise.clone());
    save_flow(folder.path(), "swirl", |_| centres().map(|place| 0.2 * (place - PICTURE / 2.0).perp()).collect());
    for frame in 13..=17 {
        let hue = |velocity: &Vec2| if *velocity == Vec2::ZERO { [255; 3] } else { [255, 120, 0] };
        let bytes: Vec<u8> = shot().passes(frame).velocity.iter().flat_map(hue).collect();
        let wheel = ImageBuffer::<Rgb<u8>, _>::from_raw(SIDES[0], SIDES[1], bytes).unwrap();
        wheel.save(folder.path().join(format!("wheel{frame}.png"))).unwrap();
        let beauty = pass("", "RGB", &shot().passes(frame).colour, |&colour| colour);
        save_exr(&folder.path().join(format!("beauty{frame}.exr")), beauty);
    }
    for name in ["noise%d.flo", "swirl%d.flo", "wheel%d.png", "beauty%d.exr"] {
        let said = apply(folder.path(), &format!("####.exr --frame 15 --vectors {name}")).1;
        let expected = format!("warning: {}: the vectors disagree", name.replace("%d", "15"));
        assert!(said.contains(&expected) && !said.contains("depth"), "{name}: {said}");
    }
}

#[test]
fn markers_sparse_flow_and_packed_depth_are_read() {
    let (folder, passes, mut next) = (tempdir().unwrap(), shot().passes(15), random(4));
    let path = |name: &str| folder.path().join(name);
    passes.save(&path("in.exr"));
    let marked = |&v: &Vec2| pair(if v == Vec2::ZERO { Vec2::NEG_ONE } else { v * UP / PICTURE });
    save_exr(&path("marked.exr"), pass("", "RG", &passes.velocity, marked));
    assert!(
        !assert_right(folder.path(), "in.exr --vectors marked.exr --vector-scale 160,96", 0.01).contains("warning")
    );

    let known = |v: &Vec2| [64.0 * v.x + 32768.0, 64.0 * v.y + 32768.0, 1.0].map(|value| value as u16);
    let sparse = passes.velocity.iter().flat_map(|v| if next() < 0.2 { known(v) } else { [0; 3] }).collect();
    ImageBuffer::<Rgb<u16>, Vec<u16>>::from_raw(SIDES[0], SIDES[1], sparse).unwrap().save(path("sparse.png")).unwrap();
    assert!(
        assert_right(folder.path(), "in.exr --vectors sparse.png", 0.011).contains("sparse.png: the flow is sparse")
    );

    for (name, order) in [("low.png", [0, 1, 2]), ("high.png", [2, 1, 0])] {
        let packed = |(place, depth): (Vec2, &f32)| {
            let bytes = (((depth + 0.01 * place.y) * 16_777.0) as u32).to_le_bytes();
            order.map(|nth| bytes[nth])
        };
        let bytes: Vec<u8> = centres().zip(&passes.depth).flat_map(packed).collect();
        ImageBuffer::<Rgb<u8>, _>::from_raw(SIDES[0], SIDES[1], bytes).unwrap().save(path(name)).unwrap();
        assert!(assert_right(folder.path(), &format!("in.exr --depth {name}"), 0.01).contains("three bytes"));
    }
}

#[test]
fn vectors_back_give_a_turn_that_one_direction_cannot() {
    let folder = tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let going =
        |per_frame| Cards(vec![Card::square([80.0, 48.0], 14.0, per_frame, WHITE), Card::wall([0.1; 3]).plain()]);
    let (before, after) = (going([32.0, 0.0]), going([0.0, 32.0]));
    after.passes(15).save(&path("in.exr"));
    write_flo(&path("on.flo"), [WIDTH, HEIGHT], after.passes(15).velocity.into_iter());
    write_flo(&path("back.flo"), [WIDTH, HEIGHT], before.passes(15).velocity.into_iter().map(|v| -v));
    // Closing a whole frame early, the shutter sees only the way from the previous frame.
    let truth = before.truth(-1.0, 0.0);
    let [both, one] = ["--vectors-back back.flo", ""].map(|more| {
        let arguments = format!("in.exr --vectors on.flo {more} --shutter 360 --shutter-position end");
        rms(&apply(folder.path(), &arguments).0, &truth)
    });
    assert!(both < 0.5 * one, "{both} {one}");
}

#[test]
fn vblurs_own_files_need_no_options_and_a_frame_is_the_same_in_any_range() {
    let folder = tempdir().unwrap();
    let render = "render corridor --size 160x90 --frames 12..18 --method off -o s%d.exr --depth z%d.exr";
    succeed(folder.path(), &format!("{render} --flow f%d.exr --velocity v%d.exr"));
    succeed(folder.path(), &format!("{render} --flow f%d.flo --velocity v%d.flo"));
    let alone = |vectors: &str| {
        let (picture, said) = apply(folder.path(), &format!("s%d.exr --depth z%d.exr --frame 15 --vectors {vectors}"));
        assert_eq!(said, "", "{vectors}");
        picture
    };
    let flow = alone("f%d.exr");
    assert!(flow == alone("f%d.flo") && alone("v%d.exr") == alone("v%d.flo --vector-direction from-previous"));
    let said = succeed(folder.path(), "apply s%d.exr --depth z%d.exr --vectors f%d.exr -o all/%d.exr").stderr;
    assert!(read_rgba(&folder.path().join("all/15.exr")) == flow && said.is_empty(), "{said}");
}

#[test]
fn a_last_frame_is_not_judged_by_the_neighbour_that_its_vectors_lead_away_from() {
    let folder = tempdir().unwrap();
    let going = |per_frame| Cards(vec![Card { per_frame, ..Card::wall(WHITE) }]);
    let (before, after) = (going(Vec2::new(12.0, 0.0)), going(Vec2::new(-9.0, 7.0)));
    before.save(folder.path(), 14..=15);
    for (frame, shot) in [(14, &before), (15, &after)] {
        write_flo(
            &folder.path().join(format!("v{frame}.flo")),
            [WIDTH, HEIGHT],
            shot.passes(frame).velocity.into_iter(),
        );
    }
    let said = apply(folder.path(), "####.exr --frame 15 --vectors v%d.flo").1;
    assert!(!said.contains("no better than no motion"), "{said}");
}

#[test]
fn a_first_frame_with_no_backward_vectors_borrows_its_neighbours_or_says_so() {
    let folder = tempdir().unwrap();
    shot().save(folder.path(), 15..=17);
    save_flow(folder.path(), "v", |frame| {
        shot().passes(frame).velocity.iter().map(|v| v * f32::from(frame > 15)).collect()
    });
    let arguments = "####.exr --frame 15 --vectors v%d.flo --vector-direction from-previous";
    assert!(assert_right(folder.path(), arguments, 0.015).contains("takes its neighbour's"));

    let passes = shot().passes(15);
    let [colour, _, depth] = passes.as_blender_saves();
    let onward = pass("ViewLayer.Vector", "XYZW", &passes.velocity, |v| Vec4::new(0.0, 0.0, -v.x, v.y));
    save_exr(&folder.path().join("first.exr"), [colour, depth, onward].concat());
    assert!(
        apply(folder.path(), "first.exr --method reconstruct").1.contains("first.exr: its backward vectors are all")
    );
}

#[test]
fn a_sharp_mask_keeps_its_region_and_leaves_the_rest() {
    let (folder, passes) = (tempdir().unwrap(), shot().passes(15));
    let is_kept = |place: Vec2| place.y < 48.0;
    let matte = pass("ViewLayer.Logo", "A", &Vec::from_iter(centres()), |&place| Vec4::splat(is_kept(place).into()));
    save_exr(&folder.path().join("in.exr"), [passes.as_blender_saves().concat(), matte].concat());
    // A file may have half the size.
    let half = ImageBuffer::from_fn(SIDES[0] / 2, SIDES[1] / 2, |_, y| Luma([if y < 24 { 255u8 } else { 0 }]));
    half.save(folder.path().join("mask.png")).unwrap();
    let blurred = apply(folder.path(), "in.exr").0;
    for mask in ["Logo", "mask.png"] {
        // Just below the mask, the streaks that would have come out of it are missing.
        let (masked, row) = (apply(folder.path(), &format!("in.exr --sharp-mask {mask}")).0, |y: usize| y * WIDTH);
        let (kept, rest) = (..row(48), row(56)..);
        let errors = [worst(&masked[kept], &passes.colour[kept]), worst(&masked[rest.clone()], &blurred[rest])];
        assert!(
            errors[0] < 0.001 && errors[1] < 0.03 && worst(&blurred[kept], &passes.colour[kept]) > 0.2,
            "{mask}: {errors:?}"
        );
    }
}

#[test]
fn light_passes_add_up_under_a_sharp_mask() {
    let folder = tempdir().unwrap();
    save_with_lights(folder.path(), |frame| shot().passes(frame));
    ImageBuffer::from_fn(SIDES[0], SIDES[1], |_, y| Luma([(2 * y) as u8]))
        .save(folder.path().join("mask.png"))
        .unwrap();
    let beauty = apply(folder.path(), "####.exr --frame 15 --sharp-mask mask.png").0;
    assert_lights_add_up(folder.path(), "--sharp-mask mask.png", &beauty);
}
