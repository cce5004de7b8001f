//! A file's lights, ambient light and exposure, on a white wall that `Model::flat` sees square on.

use std::f32::consts::PI;

use glam::{Vec2, Vec3};
use serde_json::{Value, json};
use vblur::Method;

use crate::support::*;

fn wall() -> Model {
    let mut model = Model::flat();
    let white = model.matte(WHITE);
    model.square(white, [0.0; 3], [200.0; 2]);
    model
}

fn sun(lux: f32) -> Value {
    json!({ "type": "directional", "intensity": lux })
}

/// Lambert's law, for a lamp with the fall-off that the extension's text gives.
fn lamp_radiance(place: Vec2, lamp: Vec3, candela: f32) -> f32 {
    let way = lamp - Vec3::new(place.x, -place.y, 0.0);
    candela * way.normalize().z / way.length_squared() / PI
}

/// The wall's faint highlight adds up to 4%.
#[track_caller]
fn assert_radiance(picture: &Linear, expected: impl Fn(Vec2) -> Vec3) {
    for (place, pixel) in placed(picture) {
        let (got, wanted) = (Vec3::from(pixel), expected(place));
        assert!((got - wanted).abs().cmple(wanted * 0.04 + 0.002).all(), "{got} at {place} is not {wanted}");
    }
}

#[test]
fn both_lit_scenes_match_cycles() {
    for name in ["sunlit", "lamps"] {
        let (folder, data) = (tempfile::tempdir().unwrap(), concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/lit"));
        std::fs::copy(format!("{data}/{name}.glb"), folder.path().join("lit.glb")).unwrap();
        let options = "--ambient 0 --exposure 0 --background 000000 --size 640x360";
        for method in ["off", "layered", "layered --steps 4", "reference"] {
            succeed(folder.path(), &format!("render lit.glb --frame 15 {options} --method {method} --out lit.png"));
            let db = psnr(&read_png(folder.path().join("lit.png")), &read_png(format!("{data}/{name}.png")));
            assert_as_published("Light and shadow", method, &[(name, db)]);
        }
    }
}

#[test]
fn each_kind_of_light_has_its_own_units_and_fall_off_and_replaces_the_sun() {
    let lamp = Vec3::new(30.0, 20.0, 50.0);
    let lit_by = |light: Value, direction: Vec3| {
        let mut model = wall();
        let node = model.light(light, lamp.into(), direction);
        model.json["nodes"][node]["scale"] = json!([3, 3, 3]);
        model.dark_lab().render(Method::Off, 0)
    };
    let tinted = json!({ "type": "directional", "intensity": 2, "color": [1, 0.5, 0] });
    assert_radiance(&lit_by(tinted, Vec3::new(0.6, 0.0, -0.8)), |_| Vec3::new(1.0, 0.5, 0.0) * 2.0 * 0.8 / PI);

    let plain = |place: Vec2| Vec3::splat(lamp_radiance(place, lamp, 9000.0));
    let way = |place: Vec2| Vec3::new(place.x, -place.y, 0.0) - lamp;
    assert_radiance(&lit_by(json!({ "type": "point", "intensity": 9000 }), Vec3::X), plain);
    assert_radiance(&lit_by(json!({ "type": "point", "intensity": 9000, "range": 90 }), Vec3::X), |place| {
        plain(place) * (1.0 - (way(place).length() / 90.0).powi(4)).max(0.0)
    });
    let spot = json!({ "type": "spot", "intensity": 9000, "spot": { "innerConeAngle": 0.3, "outerConeAngle": 0.6 } });
    assert_radiance(&lit_by(spot, -lamp), |place| {
        let share = (way(place).angle_between(-lamp).cos() - 0.6f32.cos()) / (0.3f32.cos() - 0.6f32.cos());
        plain(place) * share.clamp(0.0, 1.0).powi(2)
    });
}

/// Seen and lit head on, GGX peaks at 1 / (4 pi alpha^2), where alpha is the roughness squared.
#[test]
fn a_highlight_has_the_peak_that_ggx_gives() {
    for roughness in [0.3f32, 0.6] {
        let mut model = wall();
        model.json["materials"][0] = json!({ "pbrMetallicRoughness": { "roughnessFactor": roughness } });
        model.light(sun(1.0), [0.0; 3], Vec3::NEG_Z);
        assert_radiance(&model.dark_lab().render(Method::Off, 0), |_| Vec3::splat(0.25 / PI / roughness.powi(4)));
    }
}

#[test]
fn a_light_follows_its_parent_and_its_pointers_and_goes_out_with_its_node() {
    let mut model = wall();
    let lamp = model.light(json!({ "type": "point" }), [0.0, 0.0, 40.0], Vec3::X);
    let arm = model.push("nodes", json!({}));
    model.adopt(arm, lamp);
    model.slide(arm, [5.0, 0.0, 0.0]);
    model.point_at("/extensions/KHR_lights_punctual/lights/0/intensity", &[0.0, 6000.0]);
    model.point_at("/extensions/KHR_lights_punctual/lights/0/color", &[1.0, 1.0, 1.0, 1.0, 0.0, 1.0]);
    let mut lab = model.dark_lab();
    for frame in [6, 24] {
        let (lamp, share) = (Vec3::new(5.0 * (frame as f32 - 15.0), 0.0, 40.0), frame as f32 / 30.0);
        let expected = |place| Vec3::new(1.0, 1.0 - share, 1.0) * lamp_radiance(place, lamp, 6000.0 * share);
        assert_radiance(&lab.render(Method::Off, frame), expected);
    }
    model.json["nodes"][arm]["extensions"] = json!({ "KHR_node_visibility": { "visible": false } });
    assert_radiance(&model.dark_lab().render(Method::Off, 24), |_| Vec3::ZERO);
}

#[test]
fn a_spot_opens_and_reaches_further_by_pointer() {
    let lit_width = |field: &str, values: [f32; 2]| {
        let mut model = wall();
        let spot =
            json!({ "type": "spot", "intensity": 1e6, "spot": { "innerConeAngle": 1.5, "outerConeAngle": 1.5 } });
        model.light(spot, [0.0, 0.0, 40.0], Vec3::NEG_Z);
        model.point_at(&format!("/extensions/KHR_lights_punctual/lights/0/{field}"), &values);
        extent(&model.dark_lab().render(Method::Off, FRAME), 0)[2]
    };
    assert_eq!(lit_width("spot/outerConeAngle", [0.0, PI / 2.0]), 40.0);
    assert_eq!(lit_width("range", [40.0, 60.0]), 30.0);
}

#[test]
fn sixteen_lights_add_up_and_a_seventeenth_costs_the_weakest_and_a_warning() {
    let (mut model, mut next) = (wall(), random(3));
    let lamps: Vec<Vec3> =
        (0..16).map(|_| Vec3::new(next() * 200.0 - 100.0, next() * 100.0 - 50.0, 40.0 + next() * 40.0)).collect();
    for &lamp in &lamps {
        model.light(json!({ "type": "point", "intensity": 900 }), lamp.into(), Vec3::X);
    }
    let sum = |place| Vec3::splat(lamps.iter().map(|&lamp| lamp_radiance(place, lamp, 900.0)).sum());
    assert!(model.scene().warnings().is_empty());
    assert_radiance(&model.dark_lab().render(Method::Off, 0), sum);

    model.light(json!({ "type": "point", "intensity": 800 }), [0.0, 0.0, 9.0], Vec3::X);
    model.json["nodes"].as_array_mut().unwrap().swap(2, 18);
    assert_eq!(model.scene().warnings(), ["the scene has 17 lights, and the limit is 16; the weakest are left out"]);
    assert_radiance(&model.dark_lab().render(Method::Off, 0), sum);
}

#[test]
fn a_bad_light_is_left_out_with_its_reason() {
    for (light, reason) in [
        (json!({ "type": "area" }), "node 2: light 0: its type is not directional, point or spot"),
        (json!({ "type": "point", "intensity": -1 }), "its intensity is negative"),
        (json!({ "type": "point", "color": [1e39, 0, 0] }), "NaN or infinity"),
    ] {
        let mut model = wall();
        model.light(light, [0.0; 3], Vec3::X);
        assert!(model.scene().warnings()[0].contains(reason), "{:?}", model.scene().warnings());
        model.json["nodes"][2]["extensions"]["KHR_lights_punctual"]["light"] = 7.into();
        assert!(model.scene().warnings()[0].contains("light 7 is out of range"));
    }
}

#[test]
fn the_automatic_exposure_tames_any_sun_spares_what_glows_and_holds_through_a_fade() {
    let level = |lux: f32, frames: &[u32]| {
        let mut model = wall();
        model.patch([0.5; 3], [100.0, 0.0, 1.0], [9.0; 2]);
        model.light(sun(lux), [0.0; 3], Vec3::NEG_Z);
        model.point_at("/extensions/KHR_lights_punctual/lights/0/intensity", &[lux, 0.0]);
        let mut lab = model.lab();
        lab.settings.ambient = 0.0;
        let pictures = frames.iter().map(|&frame| lab.render(Method::Off, frame));
        Vec::from_iter(
            pictures
                .inspect(|picture| assert_colour(picture, [100.0, 0.0], [0.5; 3]))
                .map(|picture| at(&picture, 0.0, 0.0)[0]),
        )
    };
    let blender = level(683.0, &[0, 15]);
    assert!((0.6..0.9).contains(&blender[0]) && (blender[1] / blender[0] - 0.5).abs() < 0.01, "{blender:?}");
    for lux in [0.01, 100_000.0] {
        assert!((level(lux, &[15])[0] - blender[1]).abs() < 0.002);
    }
}

#[test]
fn a_stop_doubles_all_but_the_background_and_ambient_scales_only_the_sky_light() {
    let mut model = Model::flat();
    let grey = model.matte([0.25; 3]);
    model.square(grey, [0.0; 3], [20.0; 2]);
    model.patch([0.25; 3], [60.0, 0.0, 0.0], [20.0; 2]);
    let mut lab = model.lab();
    lab.settings.background = Some([128; 3]);
    let mut levels = |ambient: f64, exposure: Option<f64>| {
        (lab.settings.ambient, lab.settings.exposure) = (ambient, exposure);
        let picture = lab.render(Method::Off, 0);
        Vec3::from([0.0, 60.0, -60.0].map(|x| at(&picture, x, 0.0)[0]))
    };
    let (plain, sun_only) = (levels(1.0, None), levels(0.0, None));
    assert_eq!(levels(1.0, Some(0.0)), plain);
    assert!(levels(1.0, Some(1.0)).abs_diff_eq(plain * Vec3::new(2.0, 2.0, 1.0), 1e-3));
    assert!(plain.x > sun_only.x + 0.05 && plain.with_x(0.0) == sun_only.with_x(0.0));
    assert!(levels(3.0, None).abs_diff_eq(sun_only + 3.0 * (plain - sun_only), 2e-3));
}

#[test]
fn the_sun_can_be_had_back() {
    let mut model = wall();
    let plain = model.lab().render(Method::Off, 0);
    model.light(sun(683.0), [0.0; 3], Vec3::Z);
    let mut lab = model.lab();
    assert!(lab.render(Method::Off, 0) != plain);
    lab.settings.scene_lights = false;
    assert!(lab.render(Method::Off, 0) == plain);
}

#[test]
fn the_night_scene_keeps_its_lamps_brighter_than_white_along_their_streaks() {
    let mut lab = Lab::new(&vblur::Scene::builtin("night").unwrap());
    lab.settings.size = [480, 270];
    let [sharp, blurred] = [Method::Off, Method::Layered].map(|method| {
        lab.render(method, FRAME).pixels.iter().filter(|pixel| Vec3::from(**pixel).max_element() > 1.0).count()
    });
    assert!(sharp > 200 && blurred > 2 * sharp, "{sharp} pixels, then {blurred}");
}
