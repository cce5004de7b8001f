//! glTF as exporters write it.

use std::fs;

use glam::Quat;
use image::ImageFormat;
use serde_json::{Value, json};
use vblur::{Method, Scene};

use crate::support::*;

const BLACK: [f32; 3] = [0.0; 3];

fn red_square() -> (Model, usize) {
    let mut model = Model::flat();
    let node = model.patch(RED, [0.0; 3], [32.0; 2]);
    (model, node)
}

fn sharp(scene: &Scene) -> Linear {
    Lab::new(scene).render(Method::Off, FRAME)
}

#[track_caller]
fn assert_red_square(scene: &Scene) {
    let wrong = placed(&sharp(scene))
        .filter(|(place, pixel)| *pixel != if place.abs().max_element() < 32.0 { RED } else { BLACK })
        .count();
    assert_eq!(wrong, 0);
}

#[test]
fn any_container_name_uri_and_encoding() {
    let (folder, (model, _)) = (tempfile::tempdir().unwrap(), red_square());
    fs::create_dir(folder.path().join("sub")).unwrap();
    ["sub/a b ❤.bin", "100%25.bin"]
        .into_iter()
        .for_each(|name| fs::write(folder.path().join(name), &model.binary).unwrap());
    let embedded = model.gltf(&data_uri(&model.binary));
    let utf16 =
        format!("\u{feff}{}", String::from_utf8_lossy(&embedded)).encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (name, bytes) in [
        ("Ünï ❤.GLB", model.glb()),
        ("bom.GLTF", [b"\xef\xbb\xbf", &embedded[..]].concat()),
        ("utf16.gltf", utf16),
        ("encoded.gltf", model.gltf("sub/a%20b%20%E2%9D%A4.bin")),
        ("windows.gltf", model.gltf("sub\\a b ❤.bin")),
        ("percent.gltf", model.gltf("100%25.bin")),
    ] {
        fs::write(folder.path().join(name), bytes).unwrap();
        assert_red_square(&Scene::open(folder.path().join(name)).unwrap());
    }
}

#[test]
fn strided_unaligned_quantized_sparse_and_meshopt_positions() {
    let with_positions = |make: &dyn Fn(&mut Model) -> Value| {
        let (mut model, node) = red_square();
        let mut accessor = make(&mut model);
        (accessor["type"], accessor["count"]) = ("VEC3".into(), 4.into());
        model.primitive(node)["attributes"]["POSITION"] = model.push("accessors", accessor).into();
        model.json["nodes"][node]["scale"] = json!([32, 32, 32]);
        assert_red_square(&model.scene());
    };
    with_positions(&|model| {
        let bytes: Vec<u8> =
            SQUARE.chunks(3).flat_map(|corner| [&[7; 3], bytemuck::cast_slice(corner), &[9; 2]].concat()).collect();
        let view = model.view(&bytes);
        model.json["bufferViews"][view]["byteStride"] = 17.into();
        json!({ "bufferView": view, "byteOffset": 3, "componentType": 5126 })
    });
    with_positions(
        &|model| json!({ "bufferView": model.view(&SQUARE.map(|x| (x * 127.0) as i8 as u8)), "componentType": 5120, "normalized": true }),
    );
    with_positions(
        &|model| json!({ "bufferView": model.view(bytemuck::cast_slice(&SQUARE.map(|x| x as i16))), "componentType": 5122 }),
    );
    with_positions(&|model| {
        let (indices, values) = (model.view(&[0, 1, 2, 3]), model.view(bytemuck::cast_slice(&SQUARE)));
        json!({ "componentType": 5126, "sparse": { "count": 4, "indices": { "bufferView": indices, "componentType": 5121 }, "values": { "bufferView": values } } })
    });
    with_positions(&|model| {
        let (packed, offset) = (meshopt::encode_vertex_buffer(SQUARE.as_chunks::<3>().0).unwrap(), model.binary.len());
        model.view(&packed);
        let compression = json!({ "buffer": 0, "byteOffset": offset, "byteLength": packed.len(), "byteStride": 12, "count": 4, "mode": "ATTRIBUTES" });
        model.json["buffers"] = json!([{ "byteLength": model.binary.len() }, { "byteLength": 48 }]);
        model.json["extensionsRequired"] = json!(["EXT_meshopt_compression"]);
        let view = model.push(
            "bufferViews",
            json!({ "buffer": 1, "byteLength": 48, "extensions": { "EXT_meshopt_compression": compression } }),
        );
        json!({ "bufferView": view, "componentType": 5126 })
    });
}

#[test]
fn every_primitive_mode() {
    let with_mode = |mode: u32, indices: &[u8]| {
        let (mut model, node) = red_square();
        model.primitive(node)["indices"] = model.accessor(indices, 5121, 1).into();
        model.primitive(node)["mode"] = mode.into();
        model.json["nodes"][node]["translation"] = json!([0.25, 0.25, 0]);
        model.scene()
    };
    [with_mode(4, &[0, 1, 2, 2, 1, 3]), with_mode(5, &[0, 1, 2, 3]), with_mode(6, &[0, 1, 3, 2])]
        .iter()
        .for_each(assert_red_square);
    for (mode, pixels) in [(0, 4), (1, 128), (2, 256), (3, 192)] {
        let lit = sharp(&with_mode(mode, &[0, 1, 3, 2])).pixels.iter().filter(|pixel| **pixel == RED).count();
        assert!(lit.abs_diff(pixels) <= pixels / 40, "mode {mode} lights {lit} pixels");
    }
}

#[test]
fn grey_deep_jpeg_and_webp_images() {
    // sRGB 188 is linear 0.5.
    let grey = image::GrayImage::from_pixel(8, 8, image::Luma([188]));
    let deep = image::ImageBuffer::from_pixel(8, 8, image::Rgb([188u16 * 257; 3]));
    for (bytes, webp) in [
        (encode(grey.clone(), ImageFormat::Png), false),
        (encode(deep, ImageFormat::Png), false),
        (encode(grey.clone(), ImageFormat::Jpeg), false),
        (encode(grey, ImageFormat::WebP), true),
    ] {
        let mut model = Model::flat();
        let material = model.textured(&bytes);
        model.square(material, [0.0; 3], [32.0; 2]);
        if webp {
            model.json["textures"][0] = json!({ "extensions": { "EXT_texture_webp": { "source": 0 } } });
        }
        assert_colour(&sharp(&model.scene()), [0.0; 2], [0.5; 3]);
    }
}

#[test]
fn texture_transforms_second_uv_sets_and_vertex_colours() {
    let mut model = Model::flat();
    let red_then_green =
        image::RgbImage::from_fn(64, 1, |x, _| image::Rgb(if x < 32 { [255, 0, 0] } else { [0, 255, 0] }));
    let material = model.textured(&encode(red_then_green, ImageFormat::Png));
    let node = model.square(material, [0.0; 3], [32.0; 2]);
    let shown = |change: &dyn Fn(&mut Model)| {
        let mut model = model.clone();
        change(&mut model);
        sharp(&model.scene())
    };
    let placing = |model: &mut Model, transform: Value| {
        model.material(node)["pbrMetallicRoughness"]["baseColorTexture"]["extensions"] =
            json!({ "KHR_texture_transform": transform })
    };
    assert_colour(&shown(&|_| {}), [-16.0, 16.0], RED);
    assert_colour(&shown(&|model| placing(model, json!({ "offset": [0.5, 0] }))), [-16.0, 16.0], GREEN);
    // A quarter turn takes u from v.
    let turned = shown(&|model| placing(model, json!({ "rotation": std::f32::consts::FRAC_PI_2 })));
    [([16.0, -16.0], RED), ([-16.0, 16.0], GREEN)]
        .into_iter()
        .for_each(|(place, colour)| assert_colour(&turned, place, colour));
    let second_set = shown(&|model| {
        model.primitive(node)["attributes"]["TEXCOORD_1"] = model.floats(&[0.75; 8], 2).into();
        model.material(node)["pbrMetallicRoughness"]["baseColorTexture"]["texCoord"] = 1.into();
    });
    assert_colour(&second_set, [-16.0, 16.0], GREEN);
    let tinted = shown(&|model| {
        let colours = model.accessor(&[51u8; 12], 5121, 3);
        model.json["accessors"][colours]["normalized"] = true.into();
        model.primitive(node)["attributes"]["COLOR_0"] = colours.into();
    });
    assert_colour(&tinted, [-16.0, 16.0], [0.2, 0.0, 0.0]);
}

#[test]
fn sidedness_mirroring_and_zero_scale() {
    let shown = |rotation: Quat, scale: [f32; 3], double_sided: bool| {
        let (mut model, node) = red_square();
        model.turn(node, rotation);
        model.json["nodes"][node]["scale"] = json!(scale);
        model.material(node)["doubleSided"] = double_sided.into();
        at(&model.lab().render(Method::Layered, FRAME), 0.0, 0.0)
    };
    let (facing, away) = (Quat::IDENTITY, Quat::from_rotation_y(std::f32::consts::PI));
    assert_eq!([shown(away, [1.0; 3], false), shown(away, [1.0; 3], true)], [BLACK, RED]);
    assert_eq!(
        [[-1.0, 1.0, 1.0], [1.0, 1.0, 0.0], [0.0; 3]].map(|scale| shown(facing, scale, false)),
        [RED, RED, BLACK]
    );
}

#[test]
fn missing_normals_light_as_flat_ones_do_and_a_normal_map_tilts_them() {
    let (mut model, node) = red_square();
    *model.material(node) = json!({ "pbrMetallicRoughness": { "metallicFactor": 0 } });
    let with_normal = |normal: [f32; 3]| {
        let mut model = model.clone();
        model.primitive(node)["attributes"]["NORMAL"] = model.floats([normal; 4].as_flattened(), 3).into();
        at(&sharp(&model.scene()), 0.0, 0.0)
    };
    let (flat, tilted) = (with_normal([0.0, 0.0, 1.0]), with_normal([-0.48, 0.64, 0.6]));
    assert!(flat[0] > 0.2 && (flat[0] - tilted[0]).abs() > 0.04, "{flat:?} {tilted:?}");
    assert_colour(&sharp(&model.scene()), [0.0; 2], flat);
    model.textured(&encode(image::RgbImage::from_pixel(1, 1, image::Rgb([66, 209, 204])), ImageFormat::Png));
    model.material(node)["normalTexture"] = json!({ "index": 0 });
    assert_colour(&sharp(&model.scene()), [0.0; 2], tilted);
}

#[test]
fn blended_surfaces_go_from_back_to_front() {
    let mut model = Model::flat();
    for (colour, z) in [(RED, 10.0), (GREEN, 0.0)] {
        let node = model.patch(colour, [0.0, 0.0, z], [32.0; 2]);
        model.material(node)["alphaMode"] = "BLEND".into();
        model.material(node)["pbrMetallicRoughness"]["baseColorFactor"][3] = 0.5.into();
    }
    assert_colour(&sharp(&model.scene()), [0.0; 2], [0.5, 0.25, 0.0]);
}

#[test]
fn gpu_instancing_and_scenes_that_are_not_shown() {
    let mut model = Model::flat();
    let node = model.patch(RED, [0.0; 3], [16.0; 2]);
    let places = model.floats(&SQUARE.map(|coordinate| 16.0 * coordinate), 3);
    model.json["nodes"][node]["extensions"] =
        json!({ "EXT_mesh_gpu_instancing": { "attributes": { "TRANSLATION": places } } });
    let other = model.patch(GREEN, [0.0, 0.0, 9.0], [50.0; 2]);
    model.json["scenes"] = json!([{ "nodes": [CAMERA, node] }, { "nodes": [other] }, {}]);
    assert_red_square(&model.scene());
}

#[test]
fn a_model_with_no_camera_or_material_is_framed_alike_at_any_size_through_its_animation() {
    let frames_at = |size: f32| {
        let mut model = Model::empty();
        let node = model.patch(WHITE, [0.0; 3], [size / 2.0; 2]);
        model.primitive(node).as_object_mut().unwrap().remove("material");
        model.slide(node, [size / 10.0, 0.0, 0.0]);
        let mut lab = model.lab();
        [0, 30].map(|frame| lab.render(Method::Off, frame).to_srgb8())
    };
    let usual = frames_at(1.0);
    for picture in &usual {
        let lit: Vec<_> = placed(picture).filter(|(_, pixel)| pixel[0] > 30).map(|(place, _)| place.abs()).collect();
        assert!(lit.len() > 1000 && lit.iter().all(|place| place.x < 126.0 && place.y < 70.0));
    }
    for (picture, expected) in [1e-3, 1e4].into_iter().flat_map(|size| frames_at(size).into_iter().zip(&usual)) {
        assert!(psnr(&picture.pixels, &expected.pixels) > 45.0);
    }
}

#[test]
fn an_unknown_optional_extension_and_a_missing_texture_are_warnings() {
    let (mut model, node) = red_square();
    model.json["extensionsUsed"] = json!(["ACME_sparkle"]);
    model.push("images", json!({ "uri": "gone.png" }));
    model.push("textures", json!({ "source": 0 }));
    model.material(node)["pbrMetallicRoughness"]["baseColorTexture"] = json!({ "index": 0 });
    let scene = model.scene();
    assert!(
        matches!(scene.warnings(), [first, second] if first.contains("ACME_sparkle") && second.contains("gone.png"))
    );
    assert_red_square(&scene);
}
