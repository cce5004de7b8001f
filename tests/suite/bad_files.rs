//! Broken glTF gets a message, never a panic or a huge allocation.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::{Value, json};
use vblur::Method;

use crate::support::*;

const MESH_NODE: usize = 1;

/// Uses most of what the loader reads.
fn rich_model() -> Model {
    let mut model = Model::deep();
    let material = model.spotted(1, 16, WHITE);
    let node = model.square(material, [0.0, 0.0, -3.0], [1.0; 2]);
    model.primitive(node)["indices"] = model.accessor(&[0u16, 1, 2, 3], 5123, 1).into();
    let joint = model.push("nodes", json!({ "translation": [0, 0, -3], "scale": [1, 1, 1] }));
    model.adopt(node, joint);
    model.skin(node, &[joint], [&[(0, 1.0), (0, 0.0), (0, 0.0), (0, 0.0)]; 4]);
    model.json["skins"][0]["inverseBindMatrices"] = model.floats(&glam::Mat4::IDENTITY.to_cols_array(), 16).into();
    model.morph_target(node, &SQUARE);
    let (indices, values) = (model.view(&[2]), model.view(&[0; 12]));
    model.json["accessors"][0]["sparse"] = json!({ "count": 1, "indices": { "bufferView": indices, "componentType": 5121 }, "values": { "bufferView": values } });
    let places = model.floats(&[0.0, 0.0, 0.0, 1.0, 0.0, 0.0], 3);
    model.json["nodes"][node]["extensions"] =
        json!({ "EXT_mesh_gpu_instancing": { "attributes": { "TRANSLATION": places } } });
    model.keys(joint, "rotation", "LINEAR", &[0.0, 1.0], &[0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0]);
    model.keys(node, "weights", "CUBICSPLINE", &[0.0, 1.0], &[0.0, 0.0, 1.0, 1.0, 1.0, 0.0]);
    model.point_at("/cameras/0/perspective/yfov", &[0.8, 0.5]);
    model.point_at("/materials/0/pbrMetallicRoughness/baseColorFactor", &[1.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.5]);
    model.point_at("/nodes/1/weights/0", &[0.0, 1.0]);
    model.json["nodes"][node]["extensions"]["KHR_node_visibility"] = json!({ "visible": true });
    model.json["materials"][0]["extensions"] = json!({ "KHR_materials_transmission": { "transmissionFactor": 0.5 } });
    let cone = json!({ "innerConeAngle": 0.2, "outerConeAngle": 0.7 });
    let spot = json!({ "type": "spot", "color": [1, 1, 1], "intensity": 9, "range": 9, "spot": cone });
    let lamp = model.light(spot, [0.0, 1.0, 0.0], glam::Vec3::NEG_Z);
    model.point_at("/extensions/KHR_lights_punctual/lights/0/intensity", &[9.0, 0.0]);
    model.json["scenes"] = json!([{ "nodes": [CAMERA, node, lamp] }]);
    model
}

fn changed(change: impl FnOnce(&mut Model)) -> Vec<u8> {
    let mut model = rich_model();
    change(&mut model);
    model.glb()
}

fn with_image_size(side: u32) -> Vec<u8> {
    // A JPEG's size has no checksum to mend.
    let mut jpeg = encode(image::GrayImage::new(8, 8), image::ImageFormat::Jpeg);
    let frame = jpeg.windows(2).position(|marker| marker == [0xff, 0xc0]).unwrap();
    jpeg[frame + 5..frame + 9].copy_from_slice([(side as u16).to_be_bytes(); 2].as_flattened());
    changed(|model| model.json["images"][0] = json!({ "uri": data_uri(&jpeg) }))
}

fn with_ktx2(name: &str, change: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut bytes = compressed(&format!("{name}.ktx2"));
    change(&mut bytes);
    changed(|model| model.json["images"][0] = json!({ "bufferView": model.view(&bytes) }))
}

/// The sample, with its first primitive's Draco data changed.
fn draco_with(change: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut model = Model::from_glb(&compressed("draco.glb"));
    let place = "/meshes/0/primitives/0/extensions/KHR_draco_mesh_compression/bufferView";
    let view = &model.json["bufferViews"][model.json.pointer(place).unwrap().as_u64().unwrap() as usize];
    let [offset, length] = ["byteOffset", "byteLength"].map(|field| view[field].as_u64().unwrap() as usize);
    let mut data = model.binary[offset..][..length].to_vec();
    change(&mut data);
    *model.json.pointer_mut(place).unwrap() = model.view(&data).into();
    model.glb()
}

#[test]
fn each_fault_is_named_under_a_4_gb_memory_cap() {
    let (folder, whole) = (tempfile::tempdir().unwrap(), rich_model());
    let unbacked = json!({ "componentType": 5126, "type": "VEC3", "count": 300_000_000 });
    let faults: Vec<(Vec<u8>, &str)> = vec![
        (Vec::new(), "empty"),
        (b"solid cube".to_vec(), "not a glTF file"),
        (whole.glb()[..900].to_vec(), "truncated"),
        (whole.gltf("x.bin")[..500].to_vec(), "truncated"),
        (whole.gltf(&data_uri(&whole.binary[..40])), "truncated"),
        (whole.gltf("gone.bin"), "gone.bin"),
        (whole.gltf(&folder.path().join("x.bin").to_string_lossy()), "absolute or network"),
        (whole.gltf("http://localhost/x.bin"), "absolute or network"),
        (whole.gltf("C:\\models\\x.bin"), "absolute or network"),
        (whole.gltf("."), "not a regular file"),
        (changed(|model| model.json["asset"]["version"] = "1.0".into()), "only glTF 2"),
        (changed(|model| model.json["extensionsRequired"] = json!(["ACME_sparkle"])), "ACME_sparkle"),
        (draco_with(|data| data.truncate(40)), "Draco data cannot be decoded"),
        // Billions of faces, in the sequential layout.
        (
            draco_with(|data| {
                *data = b"DRACO\x02\x02\x01\x00\x00\x00\xff\xff\xff\xff\x07\xff\xff\xff\xff\x07\x01".into()
            }),
            "Draco",
        ),
        (
            with_ktx2("uastc", |bytes| bytes[20..28].copy_from_slice(&[0x80, 0x3e, 0, 0, 0x80, 0x3e, 0, 0])),
            "far beyond",
        ),
        (
            changed(|model| model.primitive(MESH_NODE)["indices"] = model.accessor(&[0u16, 1, 4], 5123, 1).into()),
            "index 4 is out of range",
        ),
        (changed(|model| model.primitive(MESH_NODE)["material"] = 9.into()), "material 9 is out of range"),
        (
            changed(|model| {
                model.primitive(MESH_NODE)["attributes"]["JOINTS_0"] = model.accessor(&[5u8; 16], 5121, 4).into()
            }),
            "joint 5 is out of range",
        ),
        (changed(|model| model.adopt(2, MESH_NODE)), "cycle"),
        (changed(|model| model.keys(2, "scale", "LINEAR", &[0.0, f32::NAN], &[1.0; 6])), "NaN"),
        (changed(|model| model.keys(2, "scale", "LINEAR", &[0.0], &[f32::INFINITY; 3])), "NaN or infinity"),
        (changed(|model| model.keys(2, "scale", "LINEAR", &[1.0, 0.0], &[1.0; 6])), "rising order"),
        (changed(|model| model.json["accessors"][0]["count"] = 4_000_000_000u64.into()), "runs beyond"),
        (changed(|model| model.json["accessors"][0] = unbacked), "far beyond"),
        (changed(|model| model.json["accessors"][0]["count"] = "many".into()), "accessors[0].count"),
        (with_image_size(60000), "image 0"),
        (with_image_size(16000), "far beyond"),
    ];
    for (bytes, cause) in faults {
        std::fs::write(folder.path().join("bad file.glb"), bytes).unwrap();
        run(vblur_in_limited_memory(folder.path()).args(["render", "bad file.glb", "--out", "out.png"]))
            .expect_failure(1, &["bad file.glb", cause]);
        assert_eq!(files_in(folder.path()), ["bad file.glb"]);
    }
}

fn pointers(value: &Value, prefix: &str, found: &mut Vec<String>) {
    let children: Vec<(String, &Value)> = match value {
        Value::Object(fields) => fields.iter().map(|(key, child)| (key.clone(), child)).collect(),
        Value::Array(items) => items.iter().enumerate().map(|(index, child)| (index.to_string(), child)).collect(),
        _ => Vec::new(),
    };
    for (key, child) in children {
        found.push(format!("{prefix}/{key}"));
        pointers(child, &format!("{prefix}/{key}"), found);
    }
}

/// Whatever loads must also render cleanly; every `render_every`th does.
fn survives(cases: u32, render_every: u32, files: impl Strategy<Value = Vec<u8>>) {
    let (loaded, refused) = (std::cell::Cell::new(0u32), std::cell::Cell::new(0u32));
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&files, |bytes| {
        match open_bytes(&bytes) {
            Err(error) => {
                prop_assert!(refused.replace(refused.get() + 1) < cases && error.to_string().contains(".glb: "))
            }
            Ok(scene) if loaded.replace(loaded.get() + 1).is_multiple_of(render_every) => {
                let mut lab = Lab::new(&scene);
                (lab.settings.size, lab.settings.ground) = ([32, 18], true);
                prop_assert!(
                    lab.render(Method::Layered, FRAME).pixels.as_flattened().iter().all(|channel| channel.is_finite())
                );
            }
            Ok(_) => {}
        }
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{}", failure.to_string().chars().take(400).collect::<String>()));
    assert!(loaded.get() > cases / 20 && refused.get() > cases / 20, "{loaded:?} loaded, {refused:?} refused");
}

#[test]
fn mutated_json() {
    let (model, mut places) = (rich_model(), Vec::new());
    pointers(&model.json, "", &mut places);
    let odd = json!([
        -1,
        0,
        1,
        2,
        3,
        5,
        255,
        5120,
        5125,
        4_294_967_295u64,
        u64::MAX,
        1e-40,
        3e38,
        1e300,
        -0.5,
        null,
        "",
        "MAT4",
        "VEC2",
        [],
        {}
    ]);
    let edits = prop::collection::vec(
        (prop::sample::select(places), prop::sample::select(odd.as_array().unwrap().clone())),
        1..3,
    );
    let mutate = move |edits: Vec<(String, Value)>| {
        let mut model = model.clone();
        for (place, value) in edits {
            model.json.pointer_mut(&place).into_iter().for_each(|slot| *slot = value.clone());
        }
        model.glb()
    };
    survives(4000, 25, edits.prop_map(mutate));
}

#[test]
fn mutated_and_truncated_bytes() {
    mutate_bytes(rich_model().glb(), 0, 25);
}

#[test]
fn mutated_draco_data() {
    let whole = compressed("draco.glb");
    let start = whole.windows(5).position(|magic| magic == b"DRACO").unwrap();
    mutate_bytes(whole, start, 200);
}

#[test]
fn a_mutated_ktx2_texture_is_read_or_left_out() {
    let (mut next, mut counts) = (random(12), [0; 2]);
    for name in ["etc1s", "uastc"].repeat(1500) {
        let file = with_ktx2(name, |bytes| {
            for _ in 0..2 {
                let place = (next() * bytes.len() as f32) as usize;
                bytes[place] = [0, 255, (next() * 256.0) as u8][(next() * 3.0) as usize];
            }
        });
        match open_bytes(&file) {
            Ok(scene) => counts[scene.warnings().len()] += 1,
            Err(error) => assert!(error.to_string().contains("its size"), "{error}"),
        }
    }
    assert!(counts.iter().all(|&count| count > 300), "{counts:?}");
}

/// The first `kept` bytes stay as they are.
fn mutate_bytes(whole: Vec<u8>, kept: usize, render_every: u32) {
    let edits =
        (prop::collection::vec((any::<Index>(), any::<u8>()), 1..3), prop::option::weighted(0.1, any::<Index>()));
    let mutate = move |(edits, cut): (Vec<(Index, u8)>, Option<Index>)| {
        let mut bytes = whole.clone();
        edits.into_iter().for_each(|(place, byte)| *place.get_mut(&mut bytes[kept..]) = byte);
        bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(whole.len())));
        bytes
    };
    survives(4000, render_every, edits.prop_map(mutate));
}
