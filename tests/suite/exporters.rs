//! Real exports: compression, odd and spare parts, extensions, cameras and framing.

use std::fs;

use glam::Quat;
use serde_json::json;
use vblur::{Method, Scene};

use crate::support::*;

fn sharp(model: &Model) -> Linear {
    model.lab().render(Method::Off, FRAME)
}

#[test]
fn a_draco_file_matches_its_plain_twin_through_skin_and_morph() {
    let [mut plain, mut draco] =
        ["plain.glb", "draco.glb"].map(|name| Lab::new(&open_bytes(&compressed(name)).unwrap()));
    let mut pair =
        |frame: u32| [&mut plain, &mut draco].map(|lab| lab.render(Method::Layered, frame).to_srgb8().pixels);
    let ([start, twin_start], [end, twin_end]) = (pair(1), pair(29));
    assert!(psnr(&start, &twin_start) > 42.0 && psnr(&end, &twin_end) > 42.0 && psnr(&start, &end) < 20.0);
}

#[test]
fn ktx2_textures_have_their_colours_and_alpha() {
    for (name, leeway) in [("etc1s.ktx2", 0.06), ("uastc.ktx2", 0.015)] {
        let mut model = Model::flat();
        let material = model.textured(&compressed(name));
        model.json["textures"][0] = json!({ "extensions": { "KHR_texture_basisu": { "source": 0 } } });
        model.json["extensionsRequired"] = json!(["KHR_texture_basisu"]);
        model.json["materials"][material]["alphaMode"] = "MASK".into();
        model.square(material, [0.0; 3], [32.0; 2]);
        let picture = sharp(&model);
        for (x, y, expected) in [(-16, -16, RED), (16, -16, GREEN), (-16, 16, [0.5; 3]), (16, 16, [0.0; 3])] {
            let got = glam::Vec3::from(at(&picture, x as f32, y as f32));
            assert!(got.abs_diff_eq(expected.into(), leeway), "{name}: {got} at {x}, {y}");
        }
    }
}

#[test]
fn a_fault_in_a_part_that_is_not_needed_costs_one_warning() {
    fn with_texture(model: &mut Model, image: serde_json::Value) {
        model.json["images"] = json!([image]);
        model.json["textures"] = json!([{ "source": 0 }]);
        model.material(1)["pbrMetallicRoughness"]["baseColorTexture"] = json!({ "index": 0 });
    }
    fn with_primitive(model: &mut Model, primitive: serde_json::Value) {
        model.json["meshes"][0]["primitives"].as_array_mut().unwrap().push(primitive);
    }
    let faults: [(fn(&mut Model), _); 12] = [
        (|model| model.json["extensionsRequired"] = json!(["EXT_lights_image_based"]), "EXT_lights_image_based"),
        (|model| model.json["extensionsRequired"] = json!(["KHR_materials_iridescence"]), "KHR_materials_iridescence"),
        (|model| with_texture(model, json!({ "uri": data_uri(b"DDS |") })), "cannot be decoded"),
        (|model| with_texture(model, json!({ "uri": "C:\\Models\\wood.png" })), "absolute or network"),
        (|model| with_texture(model, json!({ "bufferView": 99 })), "buffer view 99"),
        (|model| with_primitive(model, json!({})), "empty primitive"),
        (
            |model| {
                let none = model
                    .push("accessors", json!({ "componentType": 5126, "type": "VEC3", "count": 0, "bufferView": 77 }));
                with_primitive(model, json!({ "attributes": { "POSITION": none } }));
            },
            "empty primitive",
        ),
        (
            |model| _ = model.push("meshes", json!({ "primitives": [{ "attributes": { "POSITION": 99 } }] })),
            "accessor 99",
        ),
        (|model| _ = model.push("materials", json!({ "alphaCutoff": "half" })), "materials[1].alphaCutoff"),
        (|model| _ = model.push("skins", json!({ "joints": [99] })), "skin 0"),
        (
            |model| {
                let camera = model.push("cameras", json!({ "type": "perspective", "perspective": { "yfov": 0 } }));
                model.push("nodes", json!({ "camera": camera }));
            },
            "yfov",
        ),
        (
            |model| {
                model.keys(1, "scale", "LINEAR", &[0.0], &[f32::NAN; 3]);
                model.push("animations", json!({}));
                model.keys(1, "scale", "LINEAR", &[0.0], &[1.0; 3]);
            },
            "animation 0",
        ),
    ];
    for (add_fault, words) in faults {
        let mut model = Model::flat();
        model.patch(RED, [0.0; 3], [32.0; 2]);
        add_fault(&mut model);
        let scene = model.scene();
        assert!(matches!(scene.warnings(), [only] if only.contains(words)), "{words}: {:?}", scene.warnings());
        assert_eq!(extent(&Lab::new(&scene).render(Method::Off, FRAME), 0), [-32.0, -32.0, 32.0, 32.0]);
    }
}

#[test]
fn a_file_is_found_beside_the_model_in_any_case_but_never_by_an_absolute_path() {
    let (folder, mut model) = (tempfile::tempdir().unwrap(), Model::flat());
    let png = |colour: [u8; 3]| encode(image::RgbImage::from_pixel(1, 1, image::Rgb(colour)), image::ImageFormat::Png);
    let material = model.textured(&[]);
    model.square(material, [0.0; 3], [32.0; 2]);
    let [beside, elsewhere] = ["model", "Elsewhere"].map(|name| folder.path().join(name));
    for (folder, name, colour) in
        [(&beside, "WOOD grain.PNG", [0, 255, 0]), (&elsewhere, "wood grain.png", [255, 0, 0])]
    {
        fs::create_dir(folder).unwrap();
        fs::write(folder.join(name), png(colour)).unwrap();
    }
    fs::write(beside.join("data.bin"), &model.binary).unwrap();
    for (uri, expected) in [
        (elsewhere.join("wood grain.png").to_str().unwrap(), GREEN),
        ("D:\\Art\\Wood Grain.png", GREEN),
        ("file:///art/wood%20grain.png", GREEN),
        ("textures/wood grain.png", GREEN),
        (&format!("./{}", elsewhere.join("wood grain.png").display()), GREEN),
        ("../elsewhere/Wood grain.png", RED),
    ] {
        model.json["images"][0] = json!({ "uri": uri });
        fs::write(beside.join("model.gltf"), model.gltf("C:\\Export\\DATA.BIN")).unwrap();
        let picture = Lab::new(&Scene::open(beside.join("model.gltf")).unwrap()).render(Method::Off, 0);
        assert_eq!(at(&picture, 0.0, 0.0), expected, "{uri}");
    }
}

#[test]
fn every_integer_may_be_written_as_a_decimal() {
    fn to_decimals(json: &mut serde_json::Value) {
        match json {
            serde_json::Value::Array(items) => items.iter_mut().for_each(to_decimals),
            serde_json::Value::Object(fields) => fields.values_mut().for_each(to_decimals),
            other => *other = other.as_f64().map_or(other.clone(), Into::into),
        }
    }
    let mut model = Model::from_glb(&compressed("draco.glb"));
    let expected = sharp(&model);
    to_decimals(&mut model.json);
    assert!(model.json.to_string().contains("5126.0") && sharp(&model) == expected);
}

#[test]
fn visibility_is_inherited_and_can_be_animated() {
    let mut model = Model::flat();
    let (parent, child) = (model.patch(RED, [0.0; 3], [9.0; 2]), model.patch(GREEN, [40.0, 0.0, 0.0], [9.0; 2]));
    model.adopt(parent, child);
    model.json["nodes"][parent]["extensions"] = json!({ "KHR_node_visibility": { "visible": false } });
    assert!(sharp(&model).pixels.iter().all(|pixel| *pixel == [0.0; 3]));
    let pointer = format!("/nodes/{parent}/extensions/KHR_node_visibility/visible");
    let target = json!({ "path": "pointer", "extensions": { "KHR_animation_pointer": { "pointer": pointer } } });
    model.channel(target, 1, "STEP", &[0.0, 0.5, 1.0], &[0.0, 1.0, 1.0]);
    let mut lab = model.lab();
    assert_eq!([14, 15].map(|frame| at(&lab.render(Method::Reference, frame), 40.0, 0.0)), [[0.0; 3], GREEN]);
}

#[test]
fn pointers_drive_transforms_weights_and_materials() {
    for weights in ["/nodes/1/weights", "/nodes/1/weights/0", "/meshes/0/weights"] {
        let mut model = Model::flat();
        let node = model.patch(RED, [0.0; 3], [10.0; 2]);
        model.morph_target(node, &SQUARE.map(|coordinate| 20.0 * coordinate));
        model.point_at("/nodes/1/translation", &[0.0, 0.0, 0.0, 60.0, 0.0, 0.0]);
        model.point_at(weights, &[0.0, 1.0]);
        model.point_at("/materials/0/pbrMetallicRoughness/baseColorFactor", &[1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 1.0]);
        let picture = sharp(&model);
        assert_eq!(extent(&picture, 0), [10.0, -20.0, 50.0, 20.0], "{weights}");
        assert_colour(&picture, [30.0, 0.0], [0.5, 0.0, 0.5]);
    }
}

#[test]
fn a_zoom_has_its_analytic_velocity_and_blurs() {
    for (mut model, pointer, from, to) in [
        (Model::deep(), "/cameras/0/perspective/yfov", 1.6, 0.1),
        (Model::flat(), "/cameras/0/orthographic/ymag", 100.0, 2.0),
    ] {
        let is_flat = from > 50.0;
        model.spotted_square(1, [0.0, 0.0, -5.0], [if is_flat { 40.0 } else { 2.0 }; 2]);
        model.point_at(pointer, &[from, to]);
        let half_height = |frame: f32| {
            Some(from + (to - from) * frame / 30.0).map(|value| if is_flat { value } else { (value / 2.0).tan() })
        };
        let expected = 40.5 * (1.0 - half_height(24.0).unwrap() / half_height(23.0).unwrap());
        let mut lab = model.lab();
        assert!((at(&lab.velocity(24), 40.5, 0.0)[0] - expected).abs() < 0.05, "{pointer}");
        let truth = lab.render(Method::Reference, 24).to_srgb8().pixels;
        let [off, blurs @ ..] = [Method::Off, Method::Camera, Method::Reconstruct, Method::Layered]
            .map(|method| psnr(&lab.render(method, 24).to_srgb8().pixels, &truth));
        assert!(blurs.iter().all(|&db| db > off + 6.0), "{pointer}: {off} and {blurs:?}");
    }
}

#[test]
fn a_camera_is_chosen_by_its_node_and_fitted_to_the_picture() {
    let mut model = Model::deep();
    let lens = json!({ "yfov": 2.0 * 0.5f32.atan(), "aspectRatio": 4, "znear": 0 });
    let camera = model.push("cameras", json!({ "name": "Camera.001", "type": "perspective", "perspective": lens }));
    model.push("nodes", json!({ "name": "Wide", "camera": camera, "translation": [100, 0, 0] }));
    // Half of that camera's width, and all of its height.
    model.patch(RED, [100.0, 0.0, -10.0], [10.0, 5.0]);
    for name in ["Wide", "Camera.001", "1"] {
        let mut lab = Lab::with(&model.scene(), |options| options.camera = Some(name.into()));
        assert_eq!(extent(&lab.render(Method::Off, 0), 0), [-64.0, -32.0, 64.0, 32.0]);
    }
}

#[test]
fn framing_passes_over_a_huge_floor_a_dome_and_strays_but_not_over_the_subject() {
    let mut alone = Model::empty();
    let red = alone.colour(RED);
    alone.cube(red, [0.0, 1.0, 0.0], 1.0);
    let height_with = |add: fn(&mut Model)| {
        let mut model = alone.clone();
        add(&mut model);
        let [_, top, _, bottom] = extent(&model.lab().render(Method::Off, 0), 0);
        bottom - top
    };
    fn floor(model: &mut Model) {
        let floor = model.patch(GREEN, [0.0; 3], [500.0; 2]);
        model.turn(floor, Quat::from_rotation_x(-std::f32::consts::FRAC_PI_2));
    }
    fn debris(model: &mut Model) {
        let piece = model.patch(GREEN, [1.0, 1.0, 0.0], [0.3; 2]);
        model.bake(piece, "translation", |frame| [1.0, 1.0 - frame * frame, 0.0]);
    }
    let usual = height_with(|_| {});
    assert!(usual > 0.75 * SIZE[1] as f32);
    let spoilers: [fn(&mut Model); 5] = [
        floor,
        debris,
        |model| [floor, debris].iter().for_each(|add| add(model)),
        |model| _ = model.patch(GREEN, [900.0, 0.0, 0.0], [0.05; 2]),
        |model| {
            let green = model.colour(GREEN);
            model.cube(green, [0.0; 3], -300.0);
        },
    ];
    spoilers
        .into_iter()
        .map(height_with)
        .for_each(|height| assert!((0.85..1.01).contains(&(height / usual)), "{height} of {usual}"));
    // A second figure as large as the first stays in view, however far off.
    assert!(height_with(|model| _ = model.cube(0, [40.0, 1.0, 0.0], 1.0)) < 0.6 * usual);
}
