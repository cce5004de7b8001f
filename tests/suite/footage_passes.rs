//! What `apply` does with a file's other passes, and with its colour.

use std::path::Path;

use exr::meta::attribute::{AttributeValue, Chromaticities};
use exr::prelude::{AnyChannel, FlatSamples, Image, WritableImage};
use glam::{Mat3, Vec2, Vec3, Vec4};
use tempfile::tempdir;

use crate::support::footage::*;
use crate::support::*;

fn shot() -> Cards {
    let mover = Card { is_patterned: true, ..Card::disc([80.0, 48.0], 24.0, [30.0, 9.0], [0.9, 0.5, 0.1]) };
    Cards(vec![mover, Card { per_frame: Vec2::new(-20.0, 0.0), ..Card::wall([0.1, 0.3, 0.5]) }])
}

#[test]
fn light_passes_add_up_to_the_beauty_by_every_method() {
    let folder = tempdir().unwrap();
    save_with_lights(folder.path(), |frame| shot().passes(frame));
    for method in ["layered", "object", "reconstruct"] {
        // With light passes, `reconstruct` does not look back.
        let input = if method == "reconstruct" { "0015.exr" } else { "####.exr --frame 15" };
        let (beauty, said) = apply(folder.path(), &format!("{input} --method {method}"));
        assert!(
            said.contains("not \"ViewLayer.Fill\", \"ViewLayer.Key\"; --passes all") && said.lines().count() == 1,
            "{said}"
        );
        assert_lights_add_up(folder.path(), &format!("--method {method}"), &beauty);
    }
}

#[test]
fn data_is_copied_to_the_bit_and_mattes_are_blurred() {
    let folder = tempdir().unwrap();
    let passes = shot().passes(15);
    let is_mover = |depth: &f32| Vec4::splat(f32::from(*depth < 10.0));
    let hash = |depth: &f32| Vec4::splat(if *depth < 10.0 { -3.3e33 } else { 1.2e-30 });
    let others = [
        pass("ViewLayer.Asset00", "rgba", &passes.depth, hash),
        pass("ViewLayer.Normal", "RGB", &passes.depth, is_mover),
        pass("ViewLayer.Mover", "A", &passes.depth, is_mover),
    ];
    let mut part = part((WIDTH, HEIGHT), [passes.as_blender_saves().concat(), others.concat()].concat());
    let ids = passes.depth.iter().map(|&depth| u32::MAX - depth as u32).collect();
    part.channel_data.list.push(AnyChannel::new("ViewLayer.tag.R", FlatSamples::U32(ids)));
    for (key, value) in [("name", "ViewLayer.Asset"), ("manifest", r#"{"ball":"f7222d4b"}"#)] {
        part.attributes
            .other
            .insert(format!("cryptomatte/1a2b3c4/{key}").as_str().into(), AttributeValue::Text(value.into()));
    }
    Image::from_layer(part.clone()).write().to_file(folder.path().join("in.exr")).unwrap();

    assert_eq!(succeed(folder.path(), "apply in.exr --passes all --out all.exr").stderr, "");
    let written = open_exr(&folder.path().join("all.exr")).layer_data;
    assert_eq!(written.attributes.other, part.attributes.other);
    assert_eq!(written.channel_data.list.len(), part.channel_data.list.len());
    for (after, before) in written.channel_data.list.iter().zip(&part.channel_data.list) {
        let is_blurred = ["Combined.R", "Combined.G", "Combined.B", "Mover.A"]
            .iter()
            .any(|end| before.name.to_string().ends_with(end));
        let is_alpha = before.name.to_string().ends_with("Combined.A");
        assert!(
            after.name == before.name && (is_alpha || (after.sample_data != before.sample_data) == is_blurred),
            "{}",
            after.name
        );
    }
    let white = Cards(vec![Card { colour: Vec3::ONE, ..shot().0[0].plain() }]).truth(-0.25, 0.25);
    let matte = read_pass(&folder.path().join("all.exr"), "ViewLayer.Mover", "AAA");
    assert!(rms(&matte, &white) < 0.02, "{}", rms(&matte, &white));

    succeed(folder.path(), "apply in.exr --passes asset,Depth --out some.exr");
    assert_eq!(open_exr(&folder.path().join("some.exr")).layer_data.channel_data.list.len(), 9);
    run(&mut vblur(folder.path(), "apply in.exr --passes spec --out a.exr"))
        .expect_failure(1, &["in.exr", "\"spec\"", "Normal"]);
    run(&mut vblur(folder.path(), "apply in.exr --passes all --out a.png")).expect_failure(2, &["--passes", ".exr"]);
}

/// One flat colour, that moves.
fn flat(colour: Vec4) -> Image<Part> {
    let passes = Passes { colour: vec![colour; WIDTH * HEIGHT], ..Cards(vec![shot().0[1]]).passes(15) };
    Image::from_layer(part((WIDTH, HEIGHT), passes.as_blender_saves().concat()))
}

fn shown(folder: &Path, image: &Image<Part>, options: &str) -> ([u8; 4], String) {
    image.write().to_file(folder.join("in.exr")).unwrap();
    let said = succeed(folder, &format!("apply in.exr {options} --out a.png")).stderr;
    (image::open(folder.join("a.png")).unwrap().to_rgba8().get_pixel(80, 48).0, said)
}

#[test]
fn other_primaries_are_shown_as_srgb() {
    let folder = tempdir().unwrap();
    // The published matrices from linear sRGB, row by row.
    let ap1 = [0.613_097, 0.339_523, 0.047_379, 0.070_194, 0.916_354, 0.013_452, 0.020_616, 0.109_570, 0.869_815];
    let ap0 = [0.439_633, 0.382_989, 0.177_378, 0.089_776, 0.813_439, 0.096_784, 0.017_541, 0.111_547, 0.870_912];
    let xyz = [0.4124, 0.3576, 0.1805, 0.2126, 0.7152, 0.0722, 0.0193, 0.1192, 0.9505];
    let in_space =
        |rows: [f32; 9]| flat((Mat3::from_cols_array(&rows).transpose() * Vec3::new(0.8, 0.2, 0.05)).extend(1.0));
    let assert_shows = |image: &Image<Part>| {
        let (pixel, said) = shown(folder.path(), image, "");
        assert!(
            pixel.iter().zip([231, 124, 63, 255]).all(|(a, b)| a.abs_diff(b) <= 1) && said.is_empty(),
            "{pixel:?} {said}"
        );
    };
    for (rows, primaries) in [
        (ap1, [(0.713, 0.293), (0.165, 0.83), (0.128, 0.044), (0.32168, 0.33767)]),
        (xyz, [(1.0, 0.0), (0.0, 1.0), (0.0, 0.0), (1.0 / 3.0, 1.0 / 3.0)]),
    ] {
        let (mut image, [red, green, blue, white]) = (in_space(rows), primaries.map(Into::into));
        image.attributes.chromaticities = Some(Chromaticities { red, green, blue, white });
        assert_shows(&image);
    }
    let named = |rows, key: &str, value: AttributeValue| {
        let mut image = in_space(rows);
        image.layer_data.attributes.other.insert(key.into(), value);
        image
    };
    assert_shows(&named(ap1, "colorInteropID", AttributeValue::Text("lin_ap1_scene".into())));
    assert_shows(&named(ap0, "arnold/color_space", AttributeValue::Text("ACES2065-1".into())));
    assert_shows(&named(ap0, "acesImageContainerFlag", AttributeValue::I32(1)));
    let (_, said) = shown(folder.path(), &named(ap1, "oiio:ColorSpace", AttributeValue::Text("ACEScct".into())), "");
    assert!(said.contains("in.exr") && said.contains("ACEScct"), "{said}");
}

#[test]
fn exposure_tone_map_glow_and_pixel_shape_reach_the_display() {
    let folder = tempdir().unwrap();
    let grey = flat(Vec4::new(0.125, 0.125, 0.125, 1.0));
    assert_eq!(shown(folder.path(), &grey, "--exposure 2").0, [188, 188, 188, 255]);
    // PBR Neutral takes 0.04 off a colour in this range, which leaves 180.6 levels before the dither.
    assert!(shown(folder.path(), &grey, "--exposure 2 --tone-map neutral").0[0].abs_diff(181) <= 1);
    assert_eq!(shown(folder.path(), &flat(Vec4::new(0.5, 0.25, 0.0, 0.0)), "").0, [255, 188, 0, 128]);
    let (picture, said) = apply(folder.path(), "in.exr --exposure 2");
    assert!((picture[0].x - 0.5).abs() < 1e-3 && picture[0].w == 0.0 && said.contains("stays as it came"), "{said}");

    let mut wide = grey;
    wide.attributes.pixel_aspect = 2.0;
    shown(folder.path(), &wide, "");
    succeed(folder.path(), "apply in.exr --out a.mp4");
    let words = "-v error -show_entries stream=sample_aspect_ratio -of csv=p=0".split(' ');
    assert_eq!(
        run(std::process::Command::new("ffprobe").args(words).arg(folder.path().join("a.mp4"))).stdout.trim(),
        "2:1"
    );
    let png = png::Decoder::new(std::io::Cursor::new(std::fs::read(folder.path().join("a.png")).unwrap()));
    let density = png.read_info().unwrap().info().pixel_dims.unwrap();
    assert_eq!(2 * density.xppu, density.yppu);
}

#[test]
fn a_png_keeps_its_gamma_and_its_sixteen_bits() {
    let folder = tempdir().unwrap();
    flat(Vec4::ONE).write().to_file(folder.path().join("passes.exr")).unwrap();
    for (gamma, expected) in [(None, 0x8123), (Some(0.45455), 0x8123), (Some(1.0), 48_382)] {
        let mut encoder = png::Encoder::new(
            std::fs::File::create(folder.path().join("in.png")).unwrap(),
            WIDTH as u32,
            HEIGHT as u32,
        );
        encoder.set_depth(png::BitDepth::Sixteen);
        gamma.into_iter().for_each(|gamma| encoder.set_source_gamma(png::ScaledFloat::new(gamma)));
        encoder.write_header().unwrap().write_image_data(&[0x81, 0x23].repeat(WIDTH * HEIGHT)).unwrap();
        succeed(folder.path(), "apply in.png --vectors passes.exr --depth passes.exr --view sharp --out a.png");
        let level = image::open(folder.path().join("a.png")).unwrap().as_rgba16().unwrap().get_pixel(80, 48)[0];
        assert!(level.abs_diff(expected) <= 3, "{gamma:?}: {level}");
    }
}
