//! Other programs' names, conventions and file formats, and sequences as a render farm leaves them.

use glam::{Vec2, Vec4};
use image::{ImageBuffer, Rgb};
use tempfile::tempdir;

use crate::support::footage::*;
use crate::support::passing_card::*;
use crate::support::*;

/// What a file holds for a true value.
type Store<T> = fn(T) -> T;

#[test]
fn each_renderers_passes_are_found_by_name() {
    const UNREAL: &str = "FinalImageMovieRenderQueue_";
    let depth = |name: &str, components: &str, passes: &Passes| {
        pass(name, components, &passes.depth, |&depth| Vec4::splat(depth))
    };
    let colour =
        |name: &str, components: &str, passes: &Passes| pass(name, components, &passes.colour, |&colour| colour);
    type Layout<'a> = &'a dyn Fn(&Passes) -> Vec<Channels>;
    let layouts: [(&str, Layout<'_>); 4] = [
        ("", &|passes| {
            let vectors = pass(&format!("{UNREAL}MotionVectors"), "RGBA", &passes.velocity, |&v| {
                pair(v * UP / PICTURE / 2.0 + 0.5)
            });
            vec![colour("", "RGBA", passes), vectors, depth(&format!("{UNREAL}WorldDepth"), "RGB", passes)]
        }),
        ("", &|passes| {
            let vectors = [("motionFore", UP), ("motionBack", -UP)]
                .map(|(name, way)| pass(name, "xyz", &passes.velocity, |&v| pair(v * way)));
            vec![
                colour("Ci", "rgb", passes),
                pass("", "a", &passes.colour, |_| Vec4::splat(0.75)),
                vectors.concat(),
                depth("", "z", passes),
            ]
        }),
        ("", &|passes| {
            vec![
                colour("", "RGB", passes),
                pass("VRayVelocity", "XYZ", &passes.velocity, |&v| pair(v * UP)),
                depth("VRayZDepth", "Y", passes),
            ]
        }),
        ("--layer Composite", &|passes| {
            let [beauty, vectors, depth] = passes.as_blender_saves();
            let black = beauty.iter().map(|(name, values)| (name.clone(), vec![0.0; values.len()])).collect();
            vec![colour("Composite.Combined", "RGBA", passes), black, vectors, depth]
        }),
    ];
    for (nth, (options, layout)) in layouts.into_iter().enumerate() {
        let folder = tempdir().unwrap();
        save_as(folder.path(), layout);
        assert!(!assert_right(folder.path(), &format!("####.exr --frame 15 {options}"), 0.008).contains("warning"));
        let alpha = read_rgba(&folder.path().join("out/result.exr"))[0].w;
        assert_eq!(alpha, if nth == 1 { 0.75 } else { 1.0 });
    }
}

#[test]
fn depth_that_disagrees_with_what_covers_what_is_put_right_or_named() {
    let stores: [(Store<f32>, &str); 2] =
        [(f32::recip, "--inverse-depth"), (|depth| (depth - 3.0).max(0.0), "--zero-depth-is-near")];
    for (stored, cure) in stores {
        let folder = tempdir().unwrap();
        save_as(folder.path(), |passes| {
            Passes { depth: passes.depth.iter().copied().map(stored).collect(), ..passes.clone() }
                .as_blender_saves()
                .into()
        });
        assert!(assert_right(folder.path(), "####.exr --frame 15", 0.008).contains(cure));
        assert_eq!(assert_right(folder.path(), &format!("####.exr --frame 15 {cure}"), 0.008), "");
        let (wrong, said) = apply(folder.path(), "####.exr --frame 15 --no-estimates");
        assert!(said.contains(cure) && rms(&wrong, &shot().truth(-0.25, 0.25)) > 0.012, "{said}");
    }
    let folder = tempdir().unwrap();
    shot().save(folder.path(), 14..=16);
    assert!(apply(folder.path(), "####.exr --frame 15 --inverse-depth").1.contains("leave out --inverse-depth"));
}

#[test]
fn advice_on_swapped_or_unscaled_vectors_works() {
    let stores: [(Store<Vec2>, &str, &str); 2] =
        [(|v| Vec2::new(-v.y, v.x), "####.exr --frame 15", "fit with "), (|v| v * UP / PICTURE, "0015.exr", "give ")];
    for (stored, input, before_advice) in stores {
        let folder = tempdir().unwrap();
        save_as(folder.path(), |passes| {
            let [colour, _, depth] = passes.as_blender_saves();
            vec![colour, depth, pass("ViewLayer.motion", "RG", &passes.velocity, |&v| pair(stored(v)))]
        });
        let said = apply(folder.path(), input).1;
        let advice = said.split_once(before_advice).unwrap_or_else(|| panic!("{input}: {said}")).1.trim();
        assert_eq!(assert_right(folder.path(), &format!("{input} {advice}"), 0.01), "");
    }
}

#[test]
fn every_format_is_read_and_flow_may_be_small_or_end_a_frame_early() {
    let folder = tempdir().unwrap();
    let (path, size) = (|name: &str| folder.path().join(name), (WIDTH as u32, HEIGHT as u32));
    let (earlier, passes) = (shot().passes(14), shot().passes(15));
    let linear: Vec<f32> = passes.colour.iter().flat_map(|colour| colour.truncate().to_array()).collect();
    let srgb: Vec<u8> =
        linear.iter().map(|value| (255.0 * (1.055 * value.powf(1.0 / 2.4) - 0.055)).round() as u8).collect();
    let picture = ImageBuffer::<Rgb<u8>, _>::from_raw(size.0, size.1, srgb.clone()).unwrap();
    ["c.ppm", "c.jpg", "c14.png", "c15.png"].iter().for_each(|name| picture.save(path(name)).unwrap());
    let tiff = |name: &str| tiff::encoder::TiffEncoder::new(std::fs::File::create(path(name)).unwrap()).unwrap();
    tiff("c.tif").write_image::<tiff::encoder::colortype::RGB8>(size.0, size.1, &srgb).unwrap();
    tiff("linear.tif").write_image::<tiff::encoder::colortype::RGB32Float>(size.0, size.1, &linear).unwrap();
    tiff("z.tif").write_image::<tiff::encoder::colortype::Gray32Float>(size.0, size.1, &passes.depth).unwrap();
    let pfm = |name: &str, kind: &str, values: Vec<f32>| {
        let rows = values.chunks(values.len() / HEIGHT).rev().flatten().flat_map(|value| value.to_be_bytes());
        std::fs::write(path(name), format!("{kind}\n{WIDTH} {HEIGHT}\n1.0\n").bytes().chain(rows).collect::<Vec<_>>())
            .unwrap();
    };
    pfm("c.pfm", "PF", linear);
    pfm("v.pfm", "PF", passes.velocity.iter().flat_map(|v| [v.x, v.y, 0.0]).collect());
    ["z14.pfm", "z15.pfm"].iter().for_each(|name| pfm(name, "Pf", passes.depth.clone()));
    let kitti = passes
        .velocity
        .iter()
        .flat_map(|v| [64.0 * v.x + 32768.0, 64.0 * v.y + 32768.0, 1.0].map(|value| value as u16));
    ImageBuffer::<Rgb<u16>, Vec<u16>>::from_raw(size.0, size.1, kitti.collect())
        .unwrap()
        .save(path("kitti.png"))
        .unwrap();
    let every_second = passes.velocity.chunks(WIDTH).step_by(2).flat_map(|row| row.iter().step_by(2));
    write_flo(&path("half.flo"), [WIDTH / 2, HEIGHT / 2], every_second.map(|&velocity| velocity / 2.0));
    write_flo(&path("v14.flo"), [WIDTH, HEIGHT], earlier.velocity.iter().copied());

    for (arguments, most) in [
        ("c.ppm --vectors v.pfm --depth z.tif", 0.01),
        ("c.tif --vectors kitti.png --depth z15.pfm", 0.01),
        ("linear.tif --vectors v.pfm --depth z.tif", 0.01),
        ("c.pfm --vectors half.flo --depth z.tif", 0.012),
        ("c.jpg --vectors v.pfm --depth z.tif", 0.02),
    ] {
        assert_eq!(assert_right(folder.path(), arguments, most), "");
    }
    assert_right(folder.path(), "c%d.png --frame 15 --vectors v%d.flo --depth z%d.pfm", 0.02);
    assert!(run(&mut vblur(folder.path(), "info c.jpg --vectors v.pfm")).stdout.contains("sRGB"));
}

#[test]
fn frames_are_found_under_any_mark_below_zero_and_on_twos() {
    let folder = tempdir().unwrap();
    for (name, frame) in [("-0003", 13), ("-0001", 15), ("0001", 17), ("0003", 19)] {
        shot().passes(frame).save(&folder.path().join(format!("in/take2.{name}.exr")));
    }
    for (nth, (input, out, expected)) in [
        ("take2.$F4.exr", "$F4", &["-001", "-003", "0001", "0003"][..]),
        ("take2.@@@@.exr --frames -3..=1x4", "####", &["-0003", "0001"]),
        ("take2.*.exr --frame -1", "%d", &["-1"]),
        ("*.exr --frames 0..4", "*", &["0001", "0003"]),
    ]
    .into_iter()
    .enumerate()
    {
        let said = succeed(folder.path(), &format!("apply in/{input} --out {nth}/{out}.png")).stderr;
        assert_eq!(
            files_in(&folder.path().join(nth.to_string())),
            Vec::from_iter(expected.iter().map(|name| format!("{name}.png")))
        );
        assert!(said.contains("2 apart") && !said.contains("warning"), "{input}: {said}");
    }
    run(&mut vblur(folder.path(), "apply in/take2.0001.exr in/take2.0003.exr --out a.mp4"))
        .expect_failure(2, &["take2.####.exr"]);
    assert!(succeed(folder.path(), "apply in/take2.0001.exr --out a.gif").stderr.contains("take2.####.exr"));
}

#[test]
fn a_damaged_frame_is_named_and_skipped_and_the_run_can_be_resumed() {
    let folder = tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    shot().save(folder.path(), [13, 14, 16]);
    std::fs::write(path("0015.exr"), "").unwrap();
    let command = || vblur(folder.path(), "apply ####.exr --skip-existing --out out/%d.png");
    run(&mut command()).expect_failure(1, &["frame 15 is left out", "0015.exr", "1 of 4 frames"]);
    assert_eq!(files_in(&path("out")), ["13.png", "14.png", "16.png"]);

    shot().save(folder.path(), [15]);
    std::fs::write(path("out/13.png"), "kept").unwrap();
    std::fs::write(path("out/16.png"), "").unwrap();
    assert!(succeed_with(&mut command()).stderr.contains("2 of 4 frames are already written"));
    assert!(
        std::fs::read(path("out/13.png")).unwrap() == b"kept"
            && read_png(path("out/15.png")) != read_png(path("out/16.png"))
    );
}

#[test]
fn a_held_part_is_no_error_but_vectors_that_are_zero_throughout_are() {
    let folder = tempdir().unwrap();
    let save_still = |frame: u32, shown: u32| {
        Passes { velocity: vec![Vec2::ZERO; WIDTH * HEIGHT], ..shot().passes(shown) }
            .save(&folder.path().join(format!("{frame}.exr")));
    };
    let command = || vblur(folder.path(), "apply %d.exr --frames 1..=2 --out out/%d.png");
    (1..=4).for_each(|frame| save_still(frame, 15));
    assert_eq!(succeed_with(&mut command()).stderr, "");
    (1..=4).for_each(|frame| save_still(frame, 13 + frame));
    run(&mut command()).expect_failure(1, &["all zero", "Motion Blur"]);
    shot().passes(15).save(&folder.path().join("5.exr"));
    assert_eq!(succeed_with(&mut command()).stderr, "");
}
