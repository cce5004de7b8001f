//! The files that `apply` reads and writes, and what it says of bad ones.

use std::path::Path;

use exr::meta::attribute::{AttributeValue, Chromaticities, IntegerBounds, LineOrder};
use exr::prelude::{Blocks, Compression, Encoding, FlatSamples, Image, ImageAttributes, WritableImage};
use glam::{Vec2, Vec4};
use tempfile::tempdir;

use crate::support::footage::*;
use crate::support::*;

fn shot() -> Cards {
    let mover = Card { is_patterned: true, ..Card::square([80.0, 48.0], 24.0, [14.0, 9.0], [1.0, 0.6, 0.1]) };
    Cards(vec![mover, Card::wall([0.1, 0.3, 0.5])])
}

fn copy_pass(name: &str, folder: &Path) {
    std::fs::copy(format!("tests/data/passes/{name}"), folder.join(name)).unwrap();
}

/// Frames 14 to 16, with colour in RGBA, depth in Z, and vectors as `vectors` stores them.
fn save_with_vectors(folder: &Path, vectors: impl Fn(&[Vec2]) -> Channels) {
    for (frame, passes) in (14..=16).map(|frame| (frame, shot().passes(frame))) {
        let colour = pass("", "RGBA", &passes.colour, |&colour| colour);
        let depth = pass("", "Z", &passes.depth, |&depth| Vec4::splat(depth));
        save_exr(&folder.join(format!("{frame:04}.exr")), [colour, depth, vectors(&passes.velocity)].concat());
    }
}

fn pair(value: Vec2) -> Vec4 {
    (value, Vec2::ZERO).into()
}

#[test]
fn wrong_conventions_are_noticed_and_the_options_given_put_them_right() {
    let (truth, size) = (shot().truth(-0.25, 0.25), Vec2::new(WIDTH as f32, HEIGHT as f32));
    let up = Vec2::new(1.0, -1.0);
    for (name, components, scale, offset, advice) in [
        ("forward", "uv", up, 0.0, ""),
        ("motion", "RG", up, 0.0, ""),
        ("forward", "uv", up * 0.4, 0.0, "--vector-scale 2.5"),
        ("forward", "uv", Vec2::ONE, 0.0, "--vector-y down"),
        ("motion", "XY", -up, 0.0, "--vector-direction to-previous"),
        ("MotionVectors", "RG", up / size, 0.0, "--vector-scale 160,96"),
        ("velocity", "RG", up / 40.0, 0.5, "--vector-scale 40 --vector-offset 0.5"),
    ] {
        let folder = tempdir().unwrap();
        save_with_vectors(folder.path(), |velocity| pass(name, components, velocity, |&v| pair(v * scale + offset)));
        let (_, said) = apply(folder.path(), "%04d.exr --frame 15");
        assert_eq!(said.trim().split_once("they would fit with ").map_or(said.trim(), |(_, options)| options), advice);
        let (picture, said) = apply(folder.path(), &format!("%04d.exr --frame 15 {advice}"));
        assert!(said.is_empty() && rms(&picture, &truth) < 0.006, "{advice}: {said}, {}", rms(&picture, &truth));
    }
}

#[test]
fn channels_can_be_named_and_passes_can_be_files_of_their_own() {
    let (folder, truth) = (tempdir().unwrap(), shot().truth(-0.25, 0.25));
    let path = |name: String| folder.path().join(name);
    for (frame, passes) in (14..=16).map(|frame| (frame, shot().passes(frame))) {
        let odd = [
            pass("lit", "RGB", &passes.colour, |&colour| colour),
            pass("aov7", "abc", &passes.velocity, |v| Vec4::new(7.0, v.x, -v.y, 0.0)),
            pass("aov8", "q", &passes.depth, |depth| Vec4::splat(1.0 / depth)),
        ];
        save_exr(&path(format!("odd/{frame}/a.exr")), odd.concat());
        let linear = passes.colour.iter().map(|colour| colour.truncate().to_array());
        let encode = |value: f32| (65535.0 * (1.055 * value.powf(1.0 / 2.4) - 0.055)).round() as u16;
        let samples = linear.flat_map(|colour| colour.map(encode)).collect();
        let colour = image::ImageBuffer::<image::Rgb<u16>, Vec<u16>>::from_raw(WIDTH as u32, HEIGHT as u32, samples);
        colour.unwrap().save(path(format!("rgb{frame}.png"))).unwrap();
        let header = [*b"PIEH", (WIDTH as u32).to_le_bytes(), (HEIGHT as u32).to_le_bytes()];
        let flow = passes.velocity.iter().flat_map(|velocity| velocity.to_array().map(f32::to_le_bytes));
        std::fs::write(path(format!("{frame}.flo")), header.into_iter().chain(flow).flatten().collect::<Vec<_>>())
            .unwrap();
        save_exr(&path(format!("z{frame}.exr")), pass("", "RGB", &passes.depth, |&depth| Vec4::splat(-depth)));
    }
    for input in [
        "odd/%d/a.exr --colour lit --vectors aov7.b,aov7.c --depth aov8 --inverse-depth",
        "rgb##.png --vectors %d.flo --depth z%d.exr",
        "rgb%d.png --vectors odd/%d/a.exr:aov7.b,aov7.c --depth odd/%d/a.exr:aov8.q --inverse-depth",
    ] {
        let (picture, said) = apply(folder.path(), &format!("{input} --frame 15"));
        assert!(said.is_empty() && rms(&picture, &truth) < 0.006, "{input}: {said} {}", rms(&picture, &truth));
    }
}

#[test]
fn a_layer_is_picked_by_name_and_info_says_what_would_be_used() {
    let folder = tempdir().unwrap();
    let channels = shot().passes(15).as_blender_saves().concat();
    let dim = channels.iter().map(|(name, values)| {
        let scale = if name.ends_with("Combined.R") { 0.5 } else { 1.0 };
        (name.replace("ViewLayer", "A.001"), values.iter().map(|value| value * scale).collect())
    });
    save_exr(&folder.path().join("in.exr"), dim.chain(channels.clone()).collect());
    let [usual, dim] = ["", "--layer A.001"].map(|option| apply(folder.path(), &format!("in.exr {option}")).0);
    assert!((dim[0].x - 0.5 * usual[0].x).abs() < 1e-6 && usual[0].x > 0.0);
    run(&mut vblur(folder.path(), "apply in.exr --layer B --out a.png")).expect_failure(1, &["in.exr", "\"A.001\""]);

    let told = run(&mut vblur(folder.path(), "info in.exr")).stdout;
    for line in ["160x96", "A.001.Vector", "colour   ViewLayer.Combined.R", "to-previous", "depth    ViewLayer.Depth.Z"]
    {
        assert!(told.contains(line), "{line} is not in {told}");
    }
    copy_pass("no_vector_pass.exr", folder.path());
    assert!(run(&mut vblur(folder.path(), "info no_vector_pass.exr")).stdout.contains("it has no vector pass"));
}

/// Each pass as a part of its own, cut to a window of the made-up frame.
fn cropped_parts(passes: &Passes, windows: [[usize; 4]; 3], encoding: Encoding) -> Vec<Part> {
    let crop = |(channels, [x, y, width, height]): (Channels, [usize; 4])| {
        let name = channels[0].0.rsplit_once('.').unwrap().0.to_owned();
        let rows = |values: Vec<f32>| {
            values.chunks(WIDTH).skip(y).take(height).flat_map(|row| row[x..][..width].to_vec()).collect()
        };
        let mut part = part((width, height), channels.into_iter().map(|(name, values)| (name, rows(values))).collect());
        (part.attributes.layer_name, part.encoding) = (Some((*name).into()), encoding);
        part.attributes.layer_position = (x as i32 - 10, y as i32 + 20).into();
        part
    };
    passes.as_blender_saves().into_iter().zip(windows).map(crop).collect()
}

#[test]
fn the_output_keeps_precision_windows_and_colour_attributes() {
    let folder = tempdir().unwrap();
    let mut passes = shot().passes(15);
    passes.colour[5 * WIDTH + 10].x = 123_456.79;
    let tiles = Encoding {
        compression: Compression::PIZ,
        blocks: Blocks::Tiles((32, 16).into()),
        line_order: LineOrder::Increasing,
    };
    let mut parts = cropped_parts(&passes, [[10, 5, 140, 85], [50, 20, 60, 56], [0, 0, 160, 96]], tiles);
    parts[0].attributes.other.insert("colorInteropID".into(), AttributeValue::Text("lin_ap1_scene".into()));
    let mut attributes = ImageAttributes::new(IntegerBounds::new((-10, 20), (WIDTH, HEIGHT)));
    let [red, green, blue, white] = [(0.713, 0.293), (0.165, 0.83), (0.128, 0.044), (0.32168, 0.33767)].map(Into::into);
    (attributes.chromaticities, attributes.pixel_aspect) = (Some(Chromaticities { red, green, blue, white }), 2.0);
    Image::from_layers(attributes.clone(), parts.clone()).write().to_file(folder.path().join("in.exr")).unwrap();

    let (picture, _) = apply(folder.path(), "in.exr");
    let written = open_exr(&folder.path().join("out/result.exr"));
    assert_eq!(written.attributes, attributes);
    assert_eq!(written.layer_data.absolute_bounds(), parts[0].absolute_bounds());
    assert_eq!(written.layer_data.attributes.other, parts[0].attributes.other);
    assert_eq!(picture[0], passes.colour[5 * WIDTH + 10]);
    let truth = shot().truth(-0.25, 0.25);
    let truth: Vec<Vec4> = truth.chunks(WIDTH).skip(5).take(85).flat_map(|row| row[10..150].to_vec()).collect();
    assert!(rms(&picture[1..], &truth[1..]) < 0.008);

    copy_pass("half_single_part.exr", folder.path());
    apply(folder.path(), "half_single_part.exr");
    let channels = open_exr(&folder.path().join("out/result.exr")).layer_data.channel_data.list;
    assert!(channels.len() == 4 && channels.iter().all(|channel| matches!(channel.sample_data, FlatSamples::F16(_))));
}

#[test]
fn the_box_round_a_cut_out_grows_to_hold_its_streak() {
    let folder = tempdir().unwrap();
    let passes = Cards(vec![Card::disc([80.0, 48.0], 15.0, [40.0, 0.0], WHITE)]).passes(15);
    let parts = cropped_parts(&passes, [[64, 32, 32, 32]; 3], Encoding::SMALL_LOSSLESS);
    let attributes = ImageAttributes::new(IntegerBounds::new((-10, 20), (WIDTH, HEIGHT)));
    Image::from_layers(attributes, parts).write().to_file(folder.path().join("in.exr")).unwrap();
    let light = |pixels: &[Vec4]| pixels.iter().map(|pixel| pixel.x).sum::<f32>();
    assert!((light(&apply(folder.path(), "in.exr").0) / light(&passes.colour) - 1.0).abs() < 0.01);
    let size = open_exr(&folder.path().join("out/result.exr")).layer_data.size;
    assert!((48..=52).contains(&size.x()) && size.y() == 32, "{size:?}");
    succeed(folder.path(), "apply in.exr --out a.png");
    assert_eq!(image::image_dimensions(folder.path().join("a.png")).unwrap(), (WIDTH as u32, HEIGHT as u32));
}

#[test]
fn a_range_of_frames_becomes_a_video() {
    let folder = tempdir().unwrap();
    shot().save(folder.path(), 13..=17);
    for (name, options, expected) in [("a.mp4", "", "24/1,5"), ("a.webm", "--frames 14..17 --fps 50", "50/1,3")] {
        succeed(folder.path(), &format!("apply %04d.exr {options} --out {name}"));
        let words = "-v error -count_frames -show_entries stream=r_frame_rate,nb_read_frames -of csv=p=0".split(' ');
        assert_eq!(
            run(std::process::Command::new("ffprobe").args(words).arg(folder.path().join(name))).stdout.trim(),
            expected
        );
    }
}

#[test]
fn an_input_is_never_written_over() {
    let folder = tempdir().unwrap();
    shot().save(&folder.path().join("shot"), 14..=15);
    // Each system's other name for the folder: a link, or another letter case.
    #[cfg(unix)]
    std::os::unix::fs::symlink("shot", folder.path().join("link")).unwrap();
    let through_alias = format!("shot/%04d.exr --out {}/%04d.exr", if cfg!(unix) { "link" } else { "SHOT" });
    let before = std::fs::read(folder.path().join("shot/0014.exr")).unwrap();
    for arguments in [
        "shot/%04d.exr --out shot/####.exr",
        &through_alias,
        "shot/%04d.exr --frame 15 --out new/../shot/0014.exr",
        "shot/0015.exr --depth shot/0014.exr --out ./shot/0014.exr",
    ] {
        run(&mut vblur(folder.path(), &format!("apply {arguments}")))
            .expect_failure(2, &["0014.exr", "one of the inputs"]);
    }
    assert!(std::fs::read(folder.path().join("shot/0014.exr")).unwrap() == before);
}

fn link_frames(folder: &Path, count: u32) {
    shot().save(folder, [15]);
    (0..count)
        .for_each(|frame| std::fs::hard_link(folder.join("0015.exr"), folder.join(format!("in{frame}.exr"))).unwrap());
}

#[test]
fn ctrl_c_keeps_whole_frames_and_memory_stays_flat_until_then() {
    let folder = tempdir().unwrap();
    // NTFS allows 1023 links to a file.
    link_frames(folder.path(), 1000);
    let child = spawn_in_group(&mut vblur(folder.path(), "apply in%d.exr --out out/%d.exr"));
    // Memory is measured only on Linux, which shows it in a file.
    let peak_kb_at = |frame: u32| -> Option<u64> {
        wait_until("a frame is written", || folder.path().join(format!("out/{frame}.exr")).exists());
        cfg!(target_os = "linux").then(|| {
            let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
            let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
            peak.replace("kB", "").trim().parse().unwrap()
        })
    };
    let (early, late) = (peak_kb_at(20), peak_kb_at(120));
    interrupt(&child);
    let ended = child.wait_with_output().unwrap();
    // A hundred frames kept would be 57 MB.
    assert!(late <= early.map(|kb| kb + 10_000), "{early:?} kB, then {late:?}");
    let written = files_in(&folder.path().join("out"));
    let said = String::from_utf8_lossy(&ended.stderr);
    assert!(ended.status.code() == Some(1) && said.contains(&format!("{} of 1000 frames", written.len())), "{said}");
    written.iter().for_each(|name| assert_eq!(read_rgba(&folder.path().join("out").join(name)).len(), WIDTH * HEIGHT));
}

#[test]
fn nan_and_infinity_in_any_pass_do_not_spread() {
    let folder = tempdir().unwrap();
    shot().save(folder.path(), 14..=16);
    let clean = ["layered", "reconstruct", "object"]
        .map(|method| (method, apply(folder.path(), &format!("%04d.exr --frame 15 --method {method}")).0));
    for frame in 14..=16 {
        let mut channels = shot().passes(frame).as_blender_saves().concat();
        for (index, (name, values)) in channels.iter_mut().enumerate() {
            for (row, poison) in [(8, f32::NAN), (40, f32::NAN), (48, f32::INFINITY), (56, f32::NEG_INFINITY)] {
                // An infinite depth is the sky's, and no fault.
                let is_fault = poison.is_nan() || !name.contains("Depth");
                let value = &mut values[row * WIDTH + 62 + 4 * index];
                *value = if is_fault { poison } else { *value };
            }
        }
        save_exr(&folder.path().join(format!("{frame:04}.exr")), channels);
    }
    for (method, clean) in clean {
        let (picture, said) = apply(folder.path(), &format!("%04d.exr --frame 15 --method {method}"));
        assert!(said.contains("0015.exr: 34 NaN or infinite") && worst(&picture, &clean) < 0.03, "{method}: {said}");
    }
}

/// The file with the value of a header attribute replaced.
fn with_attribute(bytes: &[u8], name_and_type: &[u8], value: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    let at = bytes.windows(name_and_type.len()).position(|window| window == name_and_type).unwrap();
    bytes[at + name_and_type.len() + 4..][..value.len()].copy_from_slice(value);
    bytes
}

#[test]
fn bad_input_is_named_with_its_cause_and_cure() {
    let folder = tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    ["no_vector_pass.exr", "already_blurred.exr", "cycles.exr"]
        .into_iter()
        .for_each(|name| copy_pass(name, folder.path()));
    shot().save(folder.path(), [15]);
    let (good, parts) = (std::fs::read(path("0015.exr")).unwrap(), std::fs::read(path("cycles.exr")).unwrap());
    let window = |side: i32| [0, 0, side, side].map(i32::to_le_bytes).concat();
    let mut deep = good.clone();
    deep[5] |= 0x08;
    deep.splice(8..8, *b"type\0string\0\x0c\0\0\0deepscanlineversion\0int\0\x04\0\0\0\x01\0\0\0");
    let mut huge_png = encode(image::RgbaImage::new(1, 1), image::ImageFormat::Png);
    huge_png.truncate(40);
    for (name, bytes) in [
        ("short.exr", parts[..parts.len() - 300].to_vec()),
        ("stub.exr", good[..100].to_vec()),
        ("empty.exr", Vec::new()),
        ("text.exr", b"not a picture at all".to_vec()),
        ("deep.exr", deep),
        ("unknown.exr", with_attribute(&good, b"compression\0compression\0", &[99])),
        ("huge.exr", with_attribute(&good, b"dataWindow\0box2i\0", &window(200_000))),
        ("large.exr", with_attribute(&good, b"dataWindow\0box2i\0", &window(8000))),
        ("wide.exr", with_attribute(&good, b"displayWindow\0box2i\0", &window(200_000))),
        ("huge.flo", [&b"PIEH"[..], &60_000u32.to_le_bytes(), &60_000u32.to_le_bytes()].concat()),
        ("short.png", huge_png),
    ] {
        std::fs::write(path(name), bytes).unwrap();
    }
    for (input, words) in [
        ("no_vector_pass.exr", &["no_vector_pass.exr", "no vector pass", "View Layer > Passes"][..]),
        ("already_blurred.exr", &["already_blurred.exr", "all zero", "Motion Blur", "--allow-still"]),
        ("0015.exr --depth cycles.exr", &["cycles.exr", "96x64", "160x96"]),
        ("0015.exr --vectors speed", &["0015.exr", "\"speed\"", "ViewLayer.Vector.X"]),
        ("%04d.exr --frame 3", &["no such frame", "15 to 15"]),
        ("%02d.exr", &["%02d.exr", "no file"]),
        ("missing.exr", &["missing.exr", "cannot be read"]),
        ("short.exr", &["short.exr", "cut short", "again"]),
        ("stub.exr", &["stub.exr", "cut short"]),
        ("empty.exr", &["empty.exr", "cut short"]),
        ("text.exr", &["text.exr", "not an OpenEXR"]),
        ("deep.exr", &["deep.exr", "deep", "flatten"]),
        ("unknown.exr", &["unknown.exr", "ZIP, PIZ or DWA"]),
        ("huge.exr", &["huge.exr", "200001x200001", "at most"]),
        ("large.exr", &["large.exr", "again"]),
        ("wide.exr", &["wide.exr", "200001x200001"]),
        ("0015.exr --vectors huge.flo", &["huge.flo", "60000x60000"]),
        ("short.png", &["short.png", "unfinished PNG"]),
    ] {
        let arguments = format!("apply {input} --out out/a.png");
        run(vblur_in_limited_memory(folder.path()).args(arguments.split(' '))).expect_failure(1, words);
    }
    assert!(files_in(&path("out")).is_empty());
    succeed(folder.path(), "apply already_blurred.exr --allow-still --out a.png");
}

#[test]
fn a_still_frame_or_a_broken_neighbour_does_not_stop_the_others() {
    let folder = tempdir().unwrap();
    shot().save(folder.path(), 14..=15);
    Cards(vec![Card::wall(WHITE)]).save(folder.path(), [13]);
    std::fs::write(folder.path().join("0016.exr"), b"still being written").unwrap();
    let said = succeed(folder.path(), "apply %04d.exr --frames 13..16 --out out/%d.png").stderr;
    assert!(said.contains("without its neighbour 0016.exr") && !said.contains("all zero"), "{said}");
    assert_eq!(files_in(&folder.path().join("out")).len(), 3);
}
