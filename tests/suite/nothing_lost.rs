//! No command overwrites what it reads, or garbles or drops a frame in silence.

use std::fs;

use image::{ImageFormat, RgbImage};
use serde_json::json;
use tempfile::tempdir;

use crate::support::balls::save_sky;
use crate::support::passing_card::shot;
use crate::support::*;

#[test]
fn no_command_writes_over_a_file_that_it_reads() {
    let (folder, mut model) = (tempdir().unwrap(), Model::flat());
    let path = |name: &str| folder.path().join(name);
    let texture = encode(RgbImage::new(2, 2), ImageFormat::Png);
    let material = model.textured(&texture);
    model.square(material, [0.0; 3], [20.0; 2]);
    model.json["images"] = json!([{ "uri": "wood%2007.png" }, { "uri": "sheet.png" }]);
    model.json["materials"][material]["emissiveTexture"] =
        json!({ "index": model.push("textures", json!({ "source": 1 })) });
    fs::write(path("m.glb"), model.glb()).unwrap();
    ["wood 07.png", "sheet.png", "mask.png"].iter().for_each(|name| fs::write(path(name), &texture).unwrap());
    save_sky(folder.path(), |way| way.abs());
    shot().save(folder.path(), [15]);
    let contents = || files_in(folder.path()).into_iter().map(|name| (fs::read(path(&name)).unwrap(), name));
    let before: Vec<_> = contents().collect();
    for (command, output) in [
        ("render m.glb -o", "wood 07.png"),
        ("render m.glb --frames 6..9 -o", "./wood ##.png"),
        ("render orbits --environment sky.exr -o", "sky.exr"),
        ("render orbits --environment sky.exr -o a.png --depth", "sky.exr"),
        ("compare m.glb -o", "."),
        ("apply 0015.exr --sharp-mask mask.png -o", "mask.png"),
    ] {
        run(vblur(folder.path(), command).arg(output)).expect_failure(2, &["one of the inputs"]);
    }
    assert!(contents().eq(before));
}

#[test]
fn a_frame_of_another_size_costs_only_itself_and_never_joins_a_video() {
    let folder = tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let save_small = |name: &str| {
        fs::copy(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/passes/cycles.exr"), path(name)).unwrap();
    };
    shot().save(folder.path(), [13, 14, 16]);
    save_small("0015.exr");
    run(&mut vblur(folder.path(), "apply ####.exr -o out/%d.png"))
        .expect_failure(1, &["frame 15 is left out: 0015.exr", "96x64", "1 of 4 frames"]);
    assert_eq!(files_in(&path("out")), ["13.png", "14.png", "16.png"]);

    save_small("0016.exr");
    run(&mut vblur(folder.path(), "apply ####.exr -o a.mp4")).expect_failure(1, &["0015.exr", "the video is 160x96"]);
    assert_eq!(video_frames(&path("a.mp4")), 2);
}

#[test]
fn a_video_of_twos_keeps_its_length_and_a_missing_frame_that_was_asked_for_fails() {
    let folder = tempdir().unwrap();
    shot().save(folder.path(), [13, 15, 17]);
    succeed(folder.path(), "apply ####.exr -o a.mp4");
    assert_eq!(video_frames(&folder.path().join("a.mp4")), 6);
    run(&mut vblur(folder.path(), "apply ####.exr --frames 15..=19 -o out/%d.png"))
        .expect_failure(1, &["missing", "19"]);
    assert_eq!(files_in(&folder.path().join("out")), ["15.png", "17.png"]);
}

#[test]
fn one_file_with_a_negative_number_keeps_it() {
    let folder = tempdir().unwrap();
    shot().passes(15).save(&folder.path().join("shot/-0001.exr"));
    succeed(folder.path(), "apply shot/-0001.exr -o out/####.exr");
    assert_eq!(files_in(&folder.path().join("out")), ["-0001.exr"]);
}
