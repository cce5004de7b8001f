//! Shadows, against rays cast on the CPU.

use std::f32::consts::PI;

use glam::{Quat, Vec2, Vec3};
use serde_json::json;
use vblur::Method;

use crate::support::*;

/// It throws the shadow of a card at `HEIGHT` 60 to the right.
const SLANT: Vec3 = Vec3::new(1.0, 0.0, -1.0);
const HEIGHT: f32 = 60.0;

/// A wall whose lit radiance is 1, and a card before it whose shadow is 40 wide and centred.
fn card_and_wall() -> (Model, usize) {
    let mut model = Model::flat();
    let (white, red) = (model.matte(WHITE), model.matte(RED));
    model.square(white, [0.0; 3], [130.0, 75.0]);
    model.light(json!({ "type": "directional", "intensity": PI * 2f32.sqrt() / 1.012 }), [0.0; 3], SLANT);
    let card = model.square(red, [-60.0, 0.0, HEIGHT], [20.0; 2]);
    (model, card)
}

/// How dark the wall is at these places along its middle.
fn shade<const N: usize>(picture: &Linear, places: [f32; N]) -> [f32; N] {
    places.map(|x| ((1.0 - at(picture, x, 0.0)[1]) * 40.0).round() / 40.0)
}

#[test]
fn every_kind_of_light_throws_shadows_where_rays_do_in_any_direction() {
    let mut counts = [[0; 2]; 3];
    for seed in 0..18 {
        let (mut model, mut next) = (Model::flat(), random(seed));
        let mut between = |low: f32, high: f32| low + (high - low) * next();
        let kind = ["directional", "point", "spot"][seed as usize % 3];
        // The last third are far enough away for one narrow view.
        let lamp = Vec3::new(between(-40.0, 40.0), between(-30.0, 30.0), between(45.0, 70.0))
            * if seed < 12 { 1.0 } else { 9.0 };
        let cards: Vec<Vec3> =
            (0..5).map(|_| Vec3::new(between(-80.0, 80.0), between(-40.0, 40.0), between(8.0, 25.0))).collect();
        let (white, black) = (model.matte(WHITE), model.matte([0.0; 3]));
        model.square(white, [0.0; 3], [130.0, 75.0]);
        for &card in &cards {
            model.square(black, card.into(), [9.0; 2]);
        }
        let cone = json!({ "innerConeAngle": 0.5, "outerConeAngle": between(0.7, 1.4) });
        model.light(json!({ "type": kind, "spot": cone }), lamp.into(), -lamp);
        // The whole set is turned, camera and all, so that each of a cube's faces comes into play.
        let (count, set) = (model.json["nodes"].as_array().unwrap().len(), model.push("nodes", json!({})));
        (0..count).for_each(|node| model.adopt(set, node));
        model.turn(set, Quat::from_scaled_axis(Vec3::new(between(-3.0, 3.0), between(-3.0, 3.0), between(-3.0, 3.0))));

        let mut lab = model.lab();
        (lab.settings.ambient, lab.settings.size) = (0.0, [512, 288]);
        let shadowed = lab.render(Method::Off, 0);
        lab.settings.shadows = false;
        let clear = lab.render(Method::Off, 0);
        let on_wall = |place: Vec2| Vec3::new(place.x, -place.y, 0.0) / 2.0;
        let is_bare =
            |place: Vec2| cards.iter().all(|card| (on_wall(place) - *card).truncate().abs().max_element() > 9.5);
        let is_blocked = |place: Vec2| {
            let point = on_wall(place);
            let way = if kind == "directional" { lamp } else { lamp - point };
            cards.iter().any(|card| (point + way * card.z / way.z - *card).abs().max_element() < 9.0)
        };
        for ((place, clear), shadowed) in
            placed(&clear).zip(&shadowed.pixels).filter(|((place, clear), _)| clear[0] > 0.02 && is_bare(*place))
        {
            let around = (0..25).map(|step| place + Vec2::new((step % 5 - 2) as f32, (step / 5 - 2) as f32) * 2.5);
            if around.into_iter().all(|other| is_blocked(other) == is_blocked(place)) {
                let share = shadowed[0] / clear[0];
                assert!((share - f32::from(!is_blocked(place))).abs() < 0.02, "{kind} {seed}: {share} at {place}");
                counts[seed as usize % 3][usize::from(is_blocked(place))] += 1;
            }
        }
    }
    assert!(counts.iter().all(|&[lit, shadowed]| lit > 30_000 && shadowed > 1000), "{counts:?}");
}

#[test]
fn skins_morphs_cut_outs_and_backs_cast_but_glass_and_faint_things_do_not() {
    const PLACES: [f32; 3] = [-10.0, 10.0, 50.0];
    let half_clear = image::RgbaImage::from_fn(64, 1, |x, _| image::Rgba([255, 0, 0, if x < 32 { 255 } else { 0 }]));
    let cast = |change: &dyn Fn(&mut Model, usize)| {
        let (mut model, card) = card_and_wall();
        change(&mut model, card);
        shade(&model.dark_lab().render(Method::Off, 0), PLACES)
    };
    assert_eq!(cast(&|_, _| {}), [1.0, 1.0, 0.0]);
    assert_eq!(cast(&|model, card| model.turn(card, Quat::from_rotation_y(PI))), [1.0, 1.0, 0.0]);
    let skinned = cast(&|model, card| {
        let joint = model.push("nodes", json!({ "translation": [-30, 0, HEIGHT + 20.0] }));
        model.skin(card, &[joint], [&[(0, 1.0), (0, 0.0), (0, 0.0), (0, 0.0)]; 4]);
    });
    assert_eq!([skinned[1], skinned[2]], [0.0, 1.0]);
    let morphed = cast(&|model, card| {
        model.morph_target(card, &[25.0, 0.0, 25.0].repeat(4));
        model.json["nodes"][card]["weights"] = json!([1]);
    });
    assert_eq!(morphed, [0.0, 0.0, 1.0]);
    for mode in ["MASK", "BLEND"] {
        let cut = cast(&|model, card| {
            model.primitive(card)["material"] =
                model.textured(&encode(half_clear.clone(), image::ImageFormat::Png)).into();
            model.material(card)["alphaMode"] = mode.into();
        });
        assert_eq!(cut, [1.0, 0.0, 0.0], "{mode}");
    }
    let glass = json!({ "KHR_materials_transmission": { "transmissionFactor": 1 } });
    assert_eq!(cast(&|model, card| model.material(card)["extensions"] = glass.clone()), [0.0; 3]);
}

#[test]
fn a_glowing_bulb_lets_its_lamp_out_and_a_plain_box_does_not() {
    for (glows, lets_out) in [(true, true), (false, false)] {
        let mut model = Model::flat();
        let (white, shell) = (model.matte(WHITE), if glows { model.colour(WHITE) } else { model.matte(WHITE) });
        model.square(white, [0.0; 3], [130.0, 75.0]);
        // A tetrahedron, in one strip.
        let corners = [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0f32]];
        let bulb = model.square(shell, [0.0, 0.0, 40.0], [1.0; 2]);
        model.primitive(bulb)["attributes"]["POSITION"] =
            model.floats(&corners.as_flattened().iter().map(|x| 6.0 * x).collect::<Vec<_>>(), 3).into();
        model.primitive(bulb)["indices"] = model.accessor(&[0u16, 1, 2, 3, 0, 1], 5123, 1).into();
        model.light(json!({ "type": "point", "intensity": 9000 }), [0.0, 0.0, 40.0], Vec3::X);
        assert_eq!(at(&model.dark_lab().render(Method::Off, 0), 30.0, 0.0)[0] > 0.5, lets_out);
    }
}

#[test]
fn a_shadow_stays_put_as_the_camera_moves_through_a_scene_too_large_for_one_map() {
    let (mut model, card) = card_and_wall();
    model.turn(card, Quat::from_rotation_z(0.3));
    for x in [-4000.0, 4000.0] {
        model.patch(RED, [x, 0.0, 30.0], [20.0; 2]);
    }
    model.slide(CAMERA, [7.0, 0.0, 0.0]);
    let mut lab = model.dark_lab();
    let first = lab.render(Method::Off, FRAME);
    assert!(
        placed(&first).filter(|(_, pixel)| (0.1..0.9).contains(&pixel[1])).count() > 100,
        "there is no soft edge to watch"
    );
    for frames in 1..=6 {
        let later = lab.render(Method::Off, FRAME + frames);
        for (place, pixel) in placed(&first).filter(|(place, _)| place.abs().max_element() < 30.0) {
            let moved = at(&later, place.x - 7.0 * frames as f32, place.y);
            assert!((moved[1] - pixel[1]).abs() < 0.01, "{pixel:?} became {moved:?} at {place}, {frames} frames on");
        }
    }
}

#[test]
fn reference_and_layered_move_a_shadow_through_the_exposure_and_the_other_filters_keep_it_sharp() {
    let (mut model, card) = card_and_wall();
    model.slide(card, [40.0, 0.0, 0.0]);
    let mut lab = model.dark_lab();
    // Each edge sweeps from 10 to 30. Their mean is free of the shift that the bias gives both.
    let assert_ramp = |picture: Linear, expected: [f32; 3], what: Method| {
        let [left, right] = [-1.0, 1.0].map(|side| Vec3::from(shade(&picture, [5.5, 14.5, 24.5].map(|x| side * x))));
        assert!(((left + right) / 2.0).abs_diff_eq(expected.into(), 0.03), "{what}: {left} {right}");
    };
    assert_ramp(lab.render(Method::Reference, FRAME), [1.0, 0.775, 0.275], Method::Reference);
    for method in [Method::Object, Method::Reconstruct] {
        assert_ramp(lab.render(method, FRAME), [1.0, 1.0, 0.0], method);
    }
    for steps in [1, 4] {
        lab.settings.steps = steps;
        assert_ramp(lab.render(Method::Layered, FRAME), [1.0, 0.775, 0.275], Method::Layered);
    }
}

#[test]
fn a_swept_shadow_spares_what_is_in_front_of_its_caster_and_leaves_still_shadows_alone() {
    let (mut model, card) = card_and_wall();
    model.slide(card, [0.0, 40.0, 0.0]);
    // The same rays pass this still patch first. Its own shadow lies within the card's.
    let white = model.matte(WHITE);
    model.square(white, [-100.0, 0.0, 100.0], [5.0; 2]);
    model.square(white, [70.0, 40.0, 20.0], [8.0; 2]);
    let mut lab = model.dark_lab();
    let (sharp, blurred) = (lab.render(Method::Off, FRAME), lab.render(Method::Layered, FRAME));
    assert_eq!(shade(&blurred, [-100.0, 0.0]), [0.0, 1.0]);
    assert_eq!(largest_difference(&sharp, &blurred, |place| place.x > 50.0), 0.0);
}

/// A camera that looks down on a striped floor, and a card above the floor. Both slide, in px per frame.
fn card_over_floor(kind: &str, camera_speed: f32, card_speed: f32) -> Lab {
    let mut model = Model::flat();
    let colours = [WHITE, [0.3, 0.5, 0.2], RED].map(|colour| model.matte(colour));
    for stripe in -12..=12_i32 {
        model.square(colours[stripe.rem_euclid(2) as usize], [stripe as f32 * 16.0, 0.0, 0.0], [8.0, 75.0]);
    }
    let card = model.square(colours[2], [-30.0, 0.0, 30.0], [20.0; 2]);
    let intensity = if kind == "point" { 3e5 } else { 3.0 };
    model.light(json!({ "type": kind, "intensity": intensity }), [-200.0, 0.0, 200.0], SLANT);
    model.slide(0, [camera_speed, 0.0, 0.0]);
    model.slide(card, [card_speed, 0.0, 0.0]);
    let (count, set) = (model.json["nodes"].as_array().unwrap().len(), model.push("nodes", json!({})));
    (0..count).for_each(|node| model.adopt(set, node));
    model.turn(set, Quat::from_rotation_x(-PI / 2.0));
    model.dark_lab()
}

#[test]
fn the_shadow_of_what_the_camera_follows_is_not_smeared_with_the_floor() {
    for (kind, card_speed) in [("directional", 40.0), ("directional", 28.0), ("point", 40.0)] {
        let mut lab = card_over_floor(kind, 40.0, card_speed);
        let [truth, ours] = [Method::Reference, Method::Layered].map(|method| lab.render(method, FRAME));
        // Across the shadow's far edge, in runs that are wider than the maps' own softness.
        for start in (0..48).step_by(6) {
            let mean = |picture: &Linear| (start..start + 6).map(|x| at(picture, x as f32, 0.0)[1]).sum::<f32>() / 6.0;
            assert!(
                (mean(&ours) - mean(&truth)).abs() < 0.04,
                "{kind}, {card_speed}, {start}: {} {}",
                mean(&ours),
                mean(&truth)
            );
        }
        assert!(at(&truth, 5.0, 0.0)[1] < 0.01 && at(&truth, 45.0, 0.0)[1] > 0.3, "{kind}: no edge there");
        // The card covers part of its own shadow, and must not be darkened by it.
        assert!((at(&ours, -16.0, 0.0)[0] - at(&truth, -16.0, 0.0)[0]).abs() < 0.02, "{kind}");
    }
}

#[test]
fn the_built_in_sun_casts_shadows_but_shines_into_a_closed_room() {
    let mut model = Model::flat();
    let white = model.matte(WHITE);
    model.square(white, [0.0; 3], [130.0, 75.0]);
    model.square(white, [15.0, 40.0, 31.0], [10.0; 2]);
    let levels = |model: &Model| [0.0, 50.0].map(|x| at(&model.dark_lab().render(Method::Off, 0), x, 0.0)[0]);
    let open = levels(&model);
    assert!(open[0] == 0.0 && open[1] > 0.4, "{open:?}");

    let room = model.square(white, [0.0; 3], [1.0; 2]);
    let corners: Vec<f32> =
        (0..8).flat_map(|corner| [1, 2, 4].map(|bit| if corner & bit == 0 { -250.0 } else { 250.0 })).collect();
    let inwards = [[0u16, 1, 2, 3], [4, 6, 5, 7], [0, 4, 1, 5], [2, 3, 6, 7], [0, 2, 4, 6], [1, 5, 3, 7]];
    let indices: Vec<u16> = inwards.into_iter().flat_map(|[a, b, c, d]| [a, b, c, c, b, d]).collect();
    *model.primitive(room) = json!({ "attributes": { "POSITION": model.floats(&corners, 3) }, "indices": model.accessor(&indices, 5123, 1), "material": white });
    assert_eq!(levels(&model), open);
}
