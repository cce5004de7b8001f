//! Light from an environment, and the materials that show it, against what energy and geometry demand.

use std::f32::consts::TAU;

use glam::{Quat, Vec2, Vec3};
use image::{ImageFormat, Rgb, RgbImage};
use serde_json::json;
use tempfile::tempdir;

use crate::support::balls::*;
use crate::support::*;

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
