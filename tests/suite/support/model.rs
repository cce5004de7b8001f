//! Builds small glTF files.

use std::io::Cursor;

use base64::Engine;
use glam::{Quat, Vec3};
use serde_json::{Value, json};
use vblur::Scene;

use super::{FRAME, SIZE, random};

pub const WHITE: [f32; 3] = [1.0; 3];
pub const RED: [f32; 3] = [1.0, 0.0, 0.0];
pub const GREEN: [f32; 3] = [0.0, 1.0, 0.0];
pub const FOV: f32 = 0.8;
/// A square that faces +z, in the order of a triangle strip.
pub const SQUARE: [f32; 12] = [-1.0, 1.0, 0.0, -1.0, -1.0, 0.0, 1.0, 1.0, 0.0, 1.0, -1.0, 0.0];
pub const SQUARE_UV: [f32; 8] = [0.0, 0.0, 0.0, 1.0, 1.0, 0.0, 1.0, 1.0];
/// The node that `flat` and `deep` put the camera on.
pub const CAMERA: usize = 0;

#[derive(Clone)]
pub struct Model {
    pub json: Value,
    pub binary: Vec<u8>,
}

pub fn data_uri(bytes: &[u8]) -> String {
    format!("data:application/octet-stream;base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes))
}

pub fn encode(image: impl Into<image::DynamicImage>, format: image::ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

impl Model {
    pub fn empty() -> Self {
        Self { json: json!({ "asset": { "version": "2.0" } }), binary: Vec::new() }
    }

    pub fn from_glb(bytes: &[u8]) -> Self {
        let end = 20 + u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize;
        let mut json: Value = serde_json::from_slice(&bytes[20..end]).unwrap();
        json["buffers"].take();
        Self { json, binary: bytes[end + 8..].to_vec() }
    }

    /// An orthographic camera: a unit is a pixel, with y up.
    pub fn flat() -> Self {
        let half = SIZE[1] / 2;
        Self::with_camera(
            json!({ "type": "orthographic", "orthographic": { "xmag": half, "ymag": half, "znear": 1, "zfar": 400 } }),
            100.0,
        )
    }

    /// A perspective camera at the origin, with no far plane.
    pub fn deep() -> Self {
        Self::with_camera(json!({ "type": "perspective", "perspective": { "yfov": FOV, "znear": 0.1 } }), 0.0)
    }

    fn with_camera(camera: Value, z: f32) -> Self {
        let mut model = Self::empty();
        model.push("cameras", camera);
        model.push("nodes", json!({ "camera": 0, "translation": [0, 0, z] }));
        model
    }

    pub fn push(&mut self, list: &str, item: Value) -> usize {
        append(&mut self.json[list], item)
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let view = self
            .push("bufferViews", json!({ "buffer": 0, "byteOffset": self.binary.len(), "byteLength": bytes.len() }));
        self.binary.extend(bytes);
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        view
    }

    pub fn accessor<T: bytemuck::Pod>(&mut self, values: &[T], component: u32, width: usize) -> usize {
        let kind = match width {
            1 => "SCALAR".to_owned(),
            16 => "MAT4".to_owned(),
            _ => format!("VEC{width}"),
        };
        let view = self.view(bytemuck::cast_slice(values));
        self.push(
            "accessors",
            json!({ "bufferView": view, "componentType": component, "type": kind, "count": values.len() / width }),
        )
    }

    pub fn floats(&mut self, values: &[f32], width: usize) -> usize {
        let accessor = self.accessor(values, 5126, width);
        for (name, pick) in [("min", f32::min as fn(f32, f32) -> f32), ("max", f32::max)] {
            let of_column = |column: usize| values.iter().skip(column).step_by(width).copied().reduce(pick);
            self.json["accessors"][accessor][name] = json!((0..width).map(of_column).collect::<Vec<_>>());
        }
        accessor
    }

    pub fn colour(&mut self, [red, green, blue]: [f32; 3]) -> usize {
        self.push("materials", json!({ "pbrMetallicRoughness": { "baseColorFactor": [red, green, blue, 1] }, "extensions": { "KHR_materials_unlit": {} } }))
    }

    pub fn textured(&mut self, encoded: &[u8]) -> usize {
        let view = self.view(encoded);
        let source = self.push("images", json!({ "bufferView": view, "mimeType": "image/png" }));
        let sampler = self.push("samplers", json!({ "minFilter": 9729, "magFilter": 9729 }));
        let index = self.push("textures", json!({ "source": source, "sampler": sampler }));
        let material = self.colour(WHITE);
        self.json["materials"][material]["pbrMetallicRoughness"]["baseColorTexture"] = json!({ "index": index });
        material
    }

    /// Lit, and with next to no highlight.
    pub fn matte(&mut self, [red, green, blue]: [f32; 3]) -> usize {
        let finish = json!({ "baseColorFactor": [red, green, blue, 1], "metallicFactor": 0, "roughnessFactor": 1 });
        self.push("materials", json!({ "pbrMetallicRoughness": finish }))
    }

    /// On a new node.
    pub fn light(&mut self, light: Value, position: [f32; 3], direction: Vec3) -> usize {
        let light = append(&mut self.json["extensions"]["KHR_lights_punctual"]["lights"], light);
        let node = self.push(
            "nodes",
            json!({ "translation": position, "extensions": { "KHR_lights_punctual": { "light": light } } }),
        );
        self.turn(node, Quat::from_rotation_arc(Vec3::NEG_Z, direction.normalize()));
        node
    }

    /// With only the model's own lights, at their own strength.
    pub fn dark_lab(&self) -> super::Lab {
        let mut lab = self.lab();
        (lab.settings.ambient, lab.settings.exposure) = (0.0, Some(0.0));
        lab
    }

    /// Overlapping discs of all sizes, which give a blur detail at every scale.
    pub fn spotted(&mut self, seed: u64, side: u32, tint: [f32; 3]) -> usize {
        let (mut next, mut image) = (random(seed), image::RgbImage::from_pixel(side, side, image::Rgb([90; 3])));
        for _ in 0..side * side / 40 {
            let (x, y, radius, level) =
                (next() * side as f32, next() * side as f32, 2.5 / (next() + 0.012).sqrt(), 60.0 + 130.0 * next());
            let colour = image::Rgb(tint.map(|tint| ((0.3 + 0.7 * tint) * (level + 40.0 * next())) as u8));
            for v in (y - radius) as u32..((y + radius) as u32 + 1).min(side) {
                for u in ((x - radius) as u32..((x + radius) as u32 + 1).min(side))
                    .filter(|&u| (u as f32 - x).hypot(v as f32 - y) < radius)
                {
                    image.put_pixel(u, v, colour);
                }
            }
        }
        self.textured(&encode(image, image::ImageFormat::Png))
    }

    /// A square mesh on a new node.
    pub fn square(&mut self, material: usize, position: [f32; 3], [half_width, half_height]: [f32; 2]) -> usize {
        let corners: Vec<f32> =
            SQUARE.chunks(3).flat_map(|corner| [corner[0] * half_width, corner[1] * half_height, 0.0]).collect();
        let attributes = json!({ "POSITION": self.floats(&corners, 3), "TEXCOORD_0": self.floats(&SQUARE_UV, 2) });
        let mesh = self
            .push("meshes", json!({ "primitives": [{ "attributes": attributes, "mode": 5, "material": material }] }));
        self.push("nodes", json!({ "mesh": mesh, "translation": position }))
    }

    pub fn patch(&mut self, colour: [f32; 3], position: [f32; 3], half_size: [f32; 2]) -> usize {
        let material = self.colour(colour);
        self.square(material, position, half_size)
    }

    pub fn spotted_square(&mut self, seed: u64, position: [f32; 3], half_size: [f32; 2]) -> usize {
        let material = self.spotted(seed, 128, WHITE);
        self.square(material, position, half_size)
    }

    /// Six squares under one node.
    pub fn cube(&mut self, material: usize, position: [f32; 3], half: f32) -> usize {
        let cube = self.push("nodes", json!({ "translation": position }));
        for normal in [Vec3::X, Vec3::Y, Vec3::Z, Vec3::NEG_X, Vec3::NEG_Y, Vec3::NEG_Z] {
            let face = self.square(material, (normal * half).into(), [half; 2]);
            self.turn(face, Quat::from_rotation_arc(Vec3::Z, normal));
            self.adopt(cube, face);
        }
        cube
    }

    pub fn turn(&mut self, node: usize, rotation: Quat) {
        self.json["nodes"][node]["rotation"] = json!(rotation.to_array());
    }

    pub fn adopt(&mut self, parent: usize, child: usize) {
        append(&mut self.json["nodes"][parent]["children"], child.into());
    }

    /// The first primitive of a node's mesh.
    pub fn primitive(&mut self, node: usize) -> &mut Value {
        let mesh = self.json["nodes"][node]["mesh"].as_u64().unwrap() as usize;
        &mut self.json["meshes"][mesh]["primitives"][0]
    }

    pub fn material(&mut self, node: usize) -> &mut Value {
        let material = self.primitive(node)["material"].as_u64().unwrap() as usize;
        &mut self.json["materials"][material]
    }

    /// Gives each of a square's corners these joints and weights, four to a set.
    pub fn skin(&mut self, node: usize, joints: &[usize], influences: [&[(u16, f32)]; 4]) {
        for set in 0..influences[0].len() / 4 {
            let (indices, weights): (Vec<u16>, Vec<f32>) =
                influences.iter().flat_map(|corner| &corner[4 * set..4 * set + 4]).copied().unzip();
            self.primitive(node)["attributes"][format!("JOINTS_{set}")] = self.accessor(&indices, 5123, 4).into();
            self.primitive(node)["attributes"][format!("WEIGHTS_{set}")] = self.floats(&weights, 4).into();
        }
        self.json["nodes"][node]["skin"] = self.push("skins", json!({ "joints": joints })).into();
    }

    pub fn morph_target(&mut self, node: usize, deltas: &[f32]) {
        let target = json!({ "POSITION": self.floats(deltas, 3) });
        append(&mut self.primitive(node)["targets"], target);
    }

    /// Adds a channel to the last clip.
    pub fn keys(&mut self, node: usize, path: &str, interpolation: &str, times: &[f32], values: &[f32]) {
        let width = match path {
            "rotation" => 4,
            "weights" => 1,
            _ => 3,
        };
        self.channel(json!({ "node": node, "path": path }), width, interpolation, times, values);
    }

    /// One second from the first half of the values to the second, through `KHR_animation_pointer`.
    pub fn point_at(&mut self, pointer: &str, values: &[f32]) {
        let target = json!({ "path": "pointer", "extensions": { "KHR_animation_pointer": { "pointer": pointer } } });
        self.channel(target, values.len() / 2, "LINEAR", &[0.0, 1.0], values);
    }

    pub fn channel(&mut self, target: Value, width: usize, interpolation: &str, times: &[f32], values: &[f32]) {
        let sampler = json!({ "input": self.floats(times, 1), "output": self.floats(values, width), "interpolation": interpolation });
        if self.json["animations"].is_null() {
            self.push("animations", json!({}));
        }
        let clip = self.json["animations"].as_array_mut().unwrap().last_mut().unwrap();
        let sampler = append(&mut clip["samplers"], sampler);
        append(&mut clip["channels"], json!({ "sampler": sampler, "target": target }));
    }

    /// A key on each of frames 0 to 30, as Blender bakes them.
    pub fn bake<const WIDTH: usize>(&mut self, node: usize, path: &str, value: impl Fn(f32) -> [f32; WIDTH]) {
        let times: Vec<f32> = (0..=30).map(|frame| frame as f32 / 30.0).collect();
        self.keys(node, path, "LINEAR", &times, &Vec::from_iter((0..=30).flat_map(|frame| value(frame as f32))));
    }

    /// One second of keys from a function of the frames since `FRAME`.
    pub fn animate<const WIDTH: usize>(&mut self, node: usize, path: &str, value: impl Fn(f32) -> [f32; WIDTH]) {
        let times: Vec<f32> = (0..=480).map(|key| key as f32 / 480.0).collect();
        let values: Vec<f32> = (0..=480).flat_map(|key| value(key as f32 / 16.0 - FRAME as f32)).collect();
        self.keys(node, path, "LINEAR", &times, &values);
    }

    /// Moves a node by this much a frame, through its own position at `FRAME`.
    pub fn slide(&mut self, node: usize, per_frame: [f32; 3]) {
        let position: [f32; 3] =
            serde_json::from_value(self.json["nodes"][node]["translation"].clone()).unwrap_or_default();
        self.animate(node, "translation", |frames| (Vec3::from(position) + Vec3::from(per_frame) * frames).into());
    }

    /// Turns a node about the axis by its length in radians a frame, through no rotation at `FRAME`.
    pub fn spin(&mut self, node: usize, axis: [f32; 3]) {
        self.animate(node, "rotation", |frames| Quat::from_scaled_axis(Vec3::from(axis) * frames).to_array());
    }

    /// The JSON alone, with its buffer at this URI.
    pub fn gltf(&self, uri: &str) -> Vec<u8> {
        let mut json = self.json.clone();
        json["buffers"] = json!([{ "byteLength": self.binary.len(), "uri": uri }]);
        serde_json::to_vec_pretty(&json).unwrap()
    }

    pub fn glb(&self) -> Vec<u8> {
        let mut json = self.json.clone();
        if json["buffers"].is_null() {
            json["buffers"] = json!([{ "byteLength": self.binary.len() }]);
        }
        let mut text = json.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let word = |value: usize| (value as u32).to_le_bytes();
        let length = 28 + text.len() + self.binary.len();
        [
            b"glTF",
            &word(2)[..],
            &word(length),
            &word(text.len()),
            b"JSON",
            &text,
            &word(self.binary.len()),
            b"BIN\0",
            &self.binary,
        ]
        .concat()
    }

    pub fn scene(&self) -> Scene {
        open_bytes(&self.glb()).unwrap_or_else(|error| panic!("{error}"))
    }

    pub fn lab(&self) -> super::Lab {
        super::Lab::new(&self.scene())
    }
}

pub fn compressed(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/data/compressed/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// A new folder that holds the model as `a.glb`.
pub fn folder_with(model: &Model) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.glb"), model.glb()).unwrap();
    folder
}

pub fn open_bytes(bytes: &[u8]) -> vblur::Result<Scene> {
    let file = tempfile::NamedTempFile::with_suffix(".glb").unwrap();
    std::fs::write(&file, bytes).unwrap();
    Scene::open(&file)
}

fn append(list: &mut Value, item: Value) -> usize {
    if list.is_null() {
        *list = json!([]);
    }
    let list = list.as_array_mut().unwrap();
    list.push(item);
    list.len() - 1
}
