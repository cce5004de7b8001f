//! Light from an environment, and the materials that show it, against what energy and geometry demand.

use std::f32::consts::{PI, TAU};
use std::fs;
use std::path::Path;

use exr::prelude::{Image, WritableImage};
use glam::{Quat, Vec2, Vec3};
use image::codecs::hdr::HdrEncoder;
use image::{ImageFormat, Rgb, RgbImage};
use serde_json::{Value, json};
use tempfile::tempdir;

use crate::support::footage::{open_exr, part, pass};
use crate::support::*;

/// Saves `sky.hdr` and `sky.exr`.
fn save_sky(folder: &Path, radiance: impl Fn(Vec3) -> Vec3) {
    let texel = |index: usize| {
        let (east, down) = (((index % 256) as f32 - 127.5) / 256.0 * TAU, ((index / 256) as f32 + 0.5) / 128.0 * PI);
        radiance(Quat::from_rotation_y(-east) * Quat::from_rotation_x(-down) * Vec3::Y)
    };
    let texels: Vec<Vec3> = (0..256 * 128).map(texel).collect();
    let channels = pass("", "RGB", &texels, |texel| texel.extend(1.0));
    Image::from_layer(part((256, 128), channels)).write().to_file(folder.join("sky.exr")).unwrap();
    let pixels: Vec<Rgb<f32>> = texels.iter().map(|texel| Rgb(texel.to_array())).collect();
    HdrEncoder::new(fs::File::create(folder.join("sky.hdr")).unwrap()).encode(&pixels, 256, 128).unwrap();
}

fn finish(colour: [f32; 3], metallic: f32, roughness: f32) -> Value {
    let colour = Vec3::from(colour).extend(1.0).to_array();
    json!({ "pbrMetallicRoughness": { "baseColorFactor": colour, "metallicFactor": metallic, "roughnessFactor": roughness } })
}

fn add_ball(model: &mut Model, material: Value, [x, y]: [f32; 2], radius: f32) {
    let normal = |around: u32, down: u32| {
        Quat::from_rotation_y(around as f32 / 64.0 * TAU) * Quat::from_rotation_x(down as f32 / 32.0 * PI) * Vec3::Y
    };
    let corners =
        |cell: u32| [(0, 0), (0, 1), (1, 1), (0, 0), (1, 1), (1, 0)].map(|(a, d)| (cell % 64 + a, cell / 64 + d));
    let normals: Vec<f32> = (0..64 * 32).flat_map(corners).flat_map(|(a, d)| normal(a, d).to_array()).collect();
    let (normals, material) = (model.floats(&normals, 3), model.push("materials", material));
    let primitive = json!({ "attributes": { "POSITION": normals, "NORMAL": normals }, "material": material });
    let mesh = model.push("meshes", json!({ "primitives": [primitive] }));
    model.push("nodes", json!({ "mesh": mesh, "translation": [x, y, 0.0], "scale": [radius, radius, radius] }));
}

fn one_ball(material: Value) -> Model {
    let mut model = Model::flat();
    add_ball(&mut model, material, [0.0; 2], 60.0);
    model
}

/// Each pixel's place, from the middle with y up, and its linear colour.
fn render(folder: &Path, model: &Model, options: &str) -> Vec<(Vec2, Vec3)> {
    fs::write(folder.join("m.glb"), model.glb()).unwrap();
    let method = if options.contains("--method") { "" } else { "--method off" };
    let said = succeed(folder, &format!("render m.glb --size 256x144 --frame 15 -o m.exr {method} {options}")).stderr;
    assert!(!said.contains("warning"), "{said}");
    let channels = open_exr(&folder.join("m.exr")).layer_data.channel_data.list;
    let pixel = |index: usize| {
        let colour = [2, 1, 0].map(|channel| channels[channel].sample_data.value_by_flat_index(index).to_f32());
        (Vec2::new((index % 256) as f32 - 127.5, 71.5 - (index / 256) as f32), colour.into())
    };
    (0..256 * 144).map(pixel).collect()
}

fn worst(picture: &[(Vec2, Vec3)], expected: impl Fn(Vec2) -> Option<Vec3>) -> f32 {
    let errors = picture.iter().filter_map(|&(place, colour)| Some((colour - expected(place)?).abs().element_sum()));
    errors.max_by(f32::total_cmp).unwrap() / 3.0
}

fn colour_at(picture: &[(Vec2, Vec3)], place: Vec2) -> Vec3 {
    picture[(72.0 - place.y) as usize * 256 + (128.0 + place.x) as usize].1
}

#[test]
fn white_balls_of_any_finish_vanish_in_a_white_environment_which_ambient_scales() {
    let (folder, mut model) = (tempdir().unwrap(), Model::flat());
    save_sky(folder.path(), |_| Vec3::ONE);
    for (row, metallic) in [(-35.0, 0.0), (35.0, 1.0)] {
        for (nth, roughness) in [0.0, 0.2, 0.45, 0.7, 1.0].into_iter().enumerate() {
            add_ball(&mut model, finish(WHITE, metallic, roughness), [50.0 * nth as f32 - 100.0, row], 24.0);
        }
    }
    for file in ["sky.hdr", "sky.exr"] {
        let error = worst(&render(folder.path(), &model, &format!("--environment {file}")), |_| Some(Vec3::ONE));
        assert!(error < 0.01, "{file}: {error}");
    }
    let dimmed = render(folder.path(), &model, "--environment sky.exr --ambient 0.25");
    assert!(worst(&dimmed, |place| (place.distance(Vec2::new(0.0, 35.0)) < 22.0).then_some(Vec3::splat(0.25))) < 0.005);
}

#[test]
fn a_mirror_ball_shows_the_environment_where_geometry_says_and_a_matte_one_its_irradiance() {
    let folder = tempdir().unwrap();
    save_sky(folder.path(), |direction| 0.5 + 0.5 * direction);
    let normal =
        |place: Vec2| (place.length() < 54.0).then(|| place.extend((3600.0 - place.length_squared()).sqrt()) / 60.0);
    let mirror = render(folder.path(), &one_ball(finish(WHITE, 1.0, 0.0)), "--environment sky.exr");
    let error = worst(&mirror, |place| normal(place).map(|normal| 0.5 + 0.5 * Vec3::NEG_Z.reflect(normal)));
    assert!(error < 0.012, "{error}");
    // The cosine-weighted mean of a direction is two thirds of the normal. The gloss takes a few hundredths.
    let matte = render(folder.path(), &one_ball(finish(WHITE, 0.0, 1.0)), "--environment sky.exr");
    let error = worst(&matte, |place| normal(place).map(|normal| 0.5 + normal / 3.0));
    assert!(error < 0.012, "{error}");
}

#[test]
fn the_environment_is_the_sky_and_blurs_in_a_pan() {
    let (folder, mut model) = (tempdir().unwrap(), Model::deep());
    // Red says where a direction is, and green has stripes, one period of which passes while the shutter is open.
    save_sky(folder.path(), |way| Vec3::new(0.5 + 0.5 * way.x, 0.5 + 0.5 * (32.0 * way.x.atan2(-way.z)).cos(), 0.0));
    model.patch(RED, [0.0, 0.0, 9.0], [1.0; 2]);
    model.spin(0, [0.0, 2.0 * TAU / 32.0, 0.0]);
    let error = |method: &str| {
        let picture = render(folder.path(), &model, &format!("--environment sky.exr --method {method}"));
        let way = |place: Vec2| place.extend(-72.0 / (FOV / 2.0).tan()).normalize();
        worst(&picture, |place| (place.length() < 40.0).then(|| Vec3::new(0.5 + 0.5 * way(place).x, 0.5, 0.0)))
    };
    let errors = ["off", "layered", "reference"].map(error);
    assert!(errors[0] > 0.14 && errors[1] < 0.012 && errors[2] < 0.005, "{errors:?}");
}

#[test]
fn a_specular_glossiness_gold_matches_the_metal() {
    let (folder, gold) = (tempdir().unwrap(), [1.0, 0.766, 0.336]);
    let glossy = json!({ "diffuseFactor": [0, 0, 0, 1], "specularFactor": gold, "glossinessFactor": 0.7 });
    let other = one_ball(json!({ "extensions": { "KHR_materials_pbrSpecularGlossiness": glossy } }));
    for options in ["", "--environment studio"] {
        let metal = render(folder.path(), &one_ball(finish(gold, 1.0, 0.3)), options);
        let error = worst(&render(folder.path(), &other, options), |place| Some(colour_at(&metal, place)));
        assert!(error < 0.01, "{options}: {error}");
    }
}

#[test]
fn a_clear_coat_reflects_as_fresnel_says_and_sheen_lights_the_rim() {
    let folder = tempdir().unwrap();
    save_sky(folder.path(), |_| Vec3::ONE);
    let [bare, coated, velvet] = [
        json!({}),
        json!({ "KHR_materials_clearcoat": { "clearcoatFactor": 1 } }),
        json!({ "KHR_materials_sheen": { "sheenColorFactor": [1, 0, 0], "sheenRoughnessFactor": 0.4 } }),
    ]
    .map(|extensions| {
        let mut material = finish([0.0; 3], 1.0, 1.0);
        material["extensions"] = extensions;
        render(folder.path(), &one_ball(material), "--environment sky.exr")
    });
    let schlick = |place: Vec2| 0.04 + 0.96 * (1.0 - (1.0 - place.length_squared() / 3600.0).sqrt()).powi(5);
    let under_coat = |place: Vec2| colour_at(&bare, place).lerp(Vec3::ONE, schlick(place));
    assert!(worst(&coated, |place| (place.length() < 57.0).then(|| under_coat(place))) < 0.005);
    let [middle, rim] = [0.0, 57.0].map(|x| colour_at(&velvet, Vec2::new(x, 0.0)));
    assert!(middle.x > 0.03 && rim.x > 2.0 * middle.x && rim.y < 0.01, "{middle} {rim}");
}

#[test]
fn a_normal_map_does_not_frost_a_dark_surface_seen_aslant() {
    let (folder, mut next) = (tempdir().unwrap(), random(1));
    let bumps = RgbImage::from_fn(32, 32, |_, _| {
        let normal = Vec3::new(1.6 * next() - 0.8, 1.6 * next() - 0.8, 1.0).normalize();
        Rgb((127.5 + 127.5 * normal).to_array().map(|part| part as u8))
    });
    let brightest = |has_bumps: bool| {
        let mut model = Model::flat();
        let material = model.textured(&encode(bumps.clone(), ImageFormat::Png));
        model.json["materials"][material] = finish([0.02; 3], 0.0, 0.5);
        if has_bumps {
            model.json["materials"][material]["normalTexture"] = json!({ "index": 0 });
        }
        let slope = model.square(material, [0.0; 3], [60.0; 2]);
        model.turn(slope, Quat::from_rotation_x(-1.05));
        model.light(json!({ "type": "directional", "intensity": 1 }), [0.0; 3], Vec3::new(0.0, 1.0, 1.0));
        worst(&render(folder.path(), &model, "--background 000000 --exposure 0"), |_| Some(Vec3::ZERO))
    };
    let [plain, bumpy] = [false, true].map(brightest);
    assert!(plain > 0.0 && bumpy < 1.6 * plain, "{plain} {bumpy}");
}

#[test]
fn dark_glass_casts_a_shadow_and_clear_glass_does_not() {
    let mut model = Model::flat();
    let wall = model.matte(WHITE);
    model.square(wall, [0.0; 3], [128.0, 72.0]);
    for (y, tint) in [(-30.0, 0.05), (30.0, 1.0)] {
        let mut glass = finish([tint; 3], 0.0, 0.0);
        glass["extensions"] = json!({ "KHR_materials_transmission": { "transmissionFactor": 1 } });
        let glass = model.push("materials", glass);
        model.square(glass, [-50.0, y, 50.0], [15.0; 2]);
    }
    model.light(json!({ "type": "directional", "intensity": 3 }), [0.0; 3], Vec3::new(1.0, 0.0, -1.0));
    let picture = model.dark_lab().render(vblur::Method::Off, 0);
    let [dark, clear, open] = [(0.0, 30.0), (0.0, -30.0), (60.0, -30.0)].map(|(x, y)| at(&picture, x, y)[0]);
    assert!(open > 0.3 && dark < 0.1 * open && clear > 0.95 * open, "{dark} {clear} {open}");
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
