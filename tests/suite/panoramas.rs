//! The files that `--environment` takes, and the sun in them.

use std::fs;

use exr::prelude::{Image, WritableImage};
use glam::{Vec2, Vec3};
use tempfile::tempdir;

use crate::support::balls::*;
use crate::support::footage::{open_exr, part, pass};
use crate::support::*;

#[test]
fn a_sun_casts_its_shadow_where_geometry_says_and_turns_with_the_panorama() {
    let (folder, sun) = (tempdir().unwrap(), Vec3::new(1.0, 0.0, 1.0).normalize());
    save_sky(folder.path(), |way| Vec3::splat(if way.dot(sun) > 0.997 { 150.0 } else { 0.1 }));
    let mut model = Model::flat();
    let wall = model.matte(WHITE);
    model.square(wall, [0.0; 3], [128.0, 72.0]);
    model.square(wall, [0.0, 0.0, 50.0], [15.0; 2]);
    let beside = |options: &str| {
        let picture = render(folder.path(), &model, &format!("--environment sky.exr {options}"));
        [-50.0, 50.0].map(|x| colour_at(&picture, Vec2::new(x, 0.0)).x)
    };
    // The sun covers 0.006 pi steradians and is 45 degrees off the wall's normal. The sky alone gives 0.1.
    let lit = 0.1 + 150.0 * 0.006 * 0.5f32.sqrt();
    for (options, expected) in [("", [0.1, lit]), ("--environment-turn -90", [lit, 0.1]), ("--no-shadows", [lit; 2])] {
        let got = beside(options);
        assert!(Vec2::from(got).abs_diff_eq(expected.into(), 0.06), "{options}: {got:?} is not {expected:?}");
    }
    run(&mut vblur(folder.path(), "render m.glb --environment-turn 5 -o a.png")).expect_failure(2, &["--environment"]);
}

#[test]
fn polished_metal_shows_a_lamp_with_no_specks_around_it() {
    let (folder, lamp) = (tempdir().unwrap(), Vec3::new(-0.72, 0.68, 0.14).normalize());
    // With a second lamp as strong, one of them is no sun, and is seen only in the panorama's texels.
    let is_lit = |way: Vec3| way.dot(lamp) > 0.998 || way.dot(lamp * Vec3::new(-1.0, -1.0, 1.0)) > 0.998;
    save_sky(folder.path(), |way| Vec3::splat(if is_lit(way) { 3000.0 } else { 0.02 }));
    let picture = render(folder.path(), &one_ball(finish(WHITE, 1.0, 0.0)), "--environment sky.exr");
    let highlight = 60.0 * (lamp + Vec3::Z).normalize().truncate();
    assert!(colour_at(&picture, highlight).x > 100.0 && colour_at(&picture, -highlight).x > 100.0);
    let is_clear =
        |place: Vec2| place.length() < 56.0 && place.distance(highlight).min(place.distance(-highlight)) > 7.0;
    let error = worst(&picture, |place| is_clear(place).then_some(Vec3::splat(0.02)));
    assert!(error < 0.005, "{error}");
}

#[test]
fn a_sun_that_overflowed_half_floats_keeps_its_colour_and_is_reported() {
    let folder = folder_with(&one_ball(finish(WHITE, 0.0, 1.0)));
    let mut texels = vec![Vec3::splat(0.01); 256 * 128];
    texels[64 * 256] = Vec3::new(f32::INFINITY, 6e4, 2e4);
    let channels = pass("", "RGB", &texels, |texel| texel.extend(1.0));
    Image::from_layer(part((256, 128), channels)).write().to_file(folder.path().join("sky.exr")).unwrap();
    let said = succeed(folder.path(), "render a.glb --size 16x9 --method off --environment sky.exr -o a.exr").stderr;
    let channels = open_exr(&folder.path().join("a.exr")).layer_data.channel_data.list;
    let [red, green, blue] = [2, 1, 0].map(|nth| channels[nth].sample_data.value_by_flat_index(4 * 16 + 8).to_f32());
    assert!(said.contains("sky.exr: it has infinite values"), "{said}");
    assert!((red / green - 1.09).abs() < 0.03 && (blue / green - 0.333).abs() < 0.01, "{red} {green} {blue}");
}

#[test]
fn a_bad_environment_is_refused_by_name() {
    let folder = tempdir().unwrap();
    save_sky(folder.path(), |direction| direction.abs());
    let [hdr, exr] = ["sky.hdr", "sky.exr"].map(|name| fs::read(folder.path().join(name)).unwrap());
    let files: [(&str, &[u8]); 5] = [
        ("cut.hdr", &hdr[..hdr.len() / 2]),
        ("cut.exr", &exr[..exr.len() / 2]),
        ("empty.hdr", b""),
        ("huge.hdr", b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 900000 +X 900000\n"),
        ("sky.txt", b"blue"),
    ];
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    for name in files.iter().map(|(name, _)| *name).chain(["missing.hdr"]) {
        run(&mut vblur(folder.path(), &format!("render orbits -o a.png --environment {name}")))
            .expect_failure(1, &[name]);
    }
}
