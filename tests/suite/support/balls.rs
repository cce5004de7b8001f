//! Balls under made-up panoramas, rendered by the program.

use std::f32::consts::{PI, TAU};
use std::fs;
use std::path::Path;

use exr::prelude::{Image, WritableImage};
use glam::{Quat, Vec2, Vec3};
use image::Rgb;
use image::codecs::hdr::HdrEncoder;
use serde_json::{Value, json};

use super::footage::{open_exr, part, pass};
use super::{Model, succeed};

/// Saves `sky.hdr` and `sky.exr`.
pub fn save_sky(folder: &Path, radiance: impl Fn(Vec3) -> Vec3) {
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

pub fn finish(colour: [f32; 3], metallic: f32, roughness: f32) -> Value {
    let colour = Vec3::from(colour).extend(1.0).to_array();
    json!({ "pbrMetallicRoughness": { "baseColorFactor": colour, "metallicFactor": metallic, "roughnessFactor": roughness } })
}

pub fn add_ball(model: &mut Model, material: Value, [x, y]: [f32; 2], radius: f32) {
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

pub fn one_ball(material: Value) -> Model {
    let mut model = Model::flat();
    add_ball(&mut model, material, [0.0; 2], 60.0);
    model
}

/// Each pixel's place, from the middle with y up, and its linear colour.
pub fn render(folder: &Path, model: &Model, options: &str) -> Vec<(Vec2, Vec3)> {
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

pub fn worst(picture: &[(Vec2, Vec3)], expected: impl Fn(Vec2) -> Option<Vec3>) -> f32 {
    let errors = picture.iter().filter_map(|&(place, colour)| Some((colour - expected(place)?).abs().element_sum()));
    errors.max_by(f32::total_cmp).unwrap() / 3.0
}

pub fn colour_at(picture: &[(Vec2, Vec3)], place: Vec2) -> Vec3 {
    picture[(72.0 - place.y) as usize * 256 + (128.0 + place.x) as usize].1
}
