//! Glass and blended surfaces: their order, their colour, and each one's own motion.

use serde_json::json;
use vblur::Method;

use crate::support::*;

fn blend(model: &mut Model, node: usize, alpha: f32) -> usize {
    model.material(node)["alphaMode"] = "BLEND".into();
    model.material(node)["pbrMetallicRoughness"]["baseColorFactor"][3] = alpha.into();
    node
}

fn glaze(model: &mut Model, node: usize, [red, green, blue]: [f32; 3]) -> usize {
    let pbr = json!({ "baseColorFactor": [red, green, blue, 1], "metallicFactor": 0, "roughnessFactor": 0 });
    *model.material(node) = json!({ "pbrMetallicRoughness": pbr, "extensions": { "KHR_materials_transmission": { "transmissionFactor": 1 } } });
    node
}

#[test]
fn glass_shows_what_is_behind_it_in_its_own_tint() {
    let through = |behind: [f32; 3]| {
        let mut model = Model::flat();
        model.patch(behind, [0.0, 0.0, -9.0], [50.0; 2]);
        let pane = model.patch(WHITE, [0.0; 3], [30.0; 2]);
        glaze(&mut model, pane, [1.0, 0.5, 0.0]);
        glam::Vec3::from(at(&model.lab().render(Method::Off, 0), 0.0, 0.0))
    };
    let reflected = through([0.0; 3]);
    assert!(reflected.min_element() > 0.005 && reflected.max_element() < 0.06, "{reflected}");
    assert!((through(WHITE) - reflected).abs_diff_eq(glam::vec3(0.96, 0.48, 0.0), 0.003));
}

#[test]
fn cards_within_one_mesh_draw_near_over_far_from_either_side() {
    // Red, green and red again from the front, as two primitives, which no order of whole ones can draw.
    let mut model = Model::flat();
    let [node, other] = [RED, GREEN].map(|colour| model.patch(colour, [0.0; 3], [1.0; 2]));
    for (node, depths) in [(node, &[9.0, -9.0][..]), (other, &[5.0])] {
        let card = |&z: &f32| {
            [0, 1, 2, 2, 1, 3]
                .into_iter()
                .flat_map(move |corner| [30.0 * SQUARE[3 * corner], 30.0 * SQUARE[3 * corner + 1], z])
        };
        let positions = model.floats(&Vec::from_iter(depths.iter().flat_map(card)), 3);
        (model.primitive(node)["attributes"], model.primitive(node)["mode"]) =
            (json!({ "POSITION": positions }), 4.into());
        blend(&mut model, node, if node == other { 0.6 } else { 0.5 });
        model.material(node)["doubleSided"] = true.into();
    }
    let second = model.primitive(other).clone();
    model.json["meshes"][0]["primitives"].as_array_mut().unwrap().push(second);
    model.json["nodes"][other] = json!({});
    for turn in [0.0, std::f32::consts::PI] {
        model.turn(node, glam::Quat::from_rotation_y(turn));
        assert_colour(&model.lab().render(Method::Off, 0), [5.0, 9.0], [0.6, 0.3, 0.0]);
    }
}

#[test]
fn a_mover_of_any_alpha_has_the_exact_ramp() {
    for alpha in [0.1, 0.4, 0.7, 0.95] {
        let mut model = Model::flat();
        model.patch(GREEN, [0.0, 0.0, -9.0], [200.0; 2]);
        let mover = model.patch(RED, [0.0; 3], [30.0; 2]);
        blend(&mut model, mover, alpha);
        model.slide(mover, [40.0, 0.0, 0.0]);
        let picture = model.lab().render(Method::Layered, FRAME);
        for x in (0..50).map(|x| x as f32 + 0.5) {
            let ([red, green, _], cover) = (at(&picture, x, 0.0), alpha * ((40.0 - x) / 20.0).clamp(0.0, 1.0));
            assert!(
                (red - cover).abs() < 0.05 * alpha && (red + green - 1.0).abs() < 0.005,
                "{alpha}: {red} at {x}, not {cover}"
            );
        }
    }
}

#[test]
fn a_translucent_layer_and_what_is_behind_it_each_blur_by_their_own_motion() {
    let cases: [fn(&mut Model, [usize; 2]); 5] = [
        |model, [front, _]| model.slide(front, [0.0, 30.0, 0.0]),
        |_, _| {},
        |model, [front, behind]| {
            blend(model, behind, 0.7);
            model.slide(front, [0.0, 30.0, 0.0]);
        },
        |model, [front, _]| {
            glaze(model, front, [0.1, 1.0, 0.4]);
            model.slide(front, [0.0, 30.0, 0.0]);
        },
        // It passes behind a still post.
        |model, [front, _]| {
            model.patch(RED, [0.0, 0.0, 9.0], [80.0, 8.0]);
            model.slide(front, [0.0, 30.0, 0.0]);
        },
    ];
    for (case, change) in cases.into_iter().enumerate() {
        let mut model = Model::flat();
        model.patch([0.3; 3], [0.0, 0.0, -30.0], [200.0; 2]);
        let [front, behind] =
            [(1, 0.0), (2, -9.0)].map(|(seed, z)| model.spotted_square(seed, [z, z, z], [50.0, 40.0]));
        model.material(front)["pbrMetallicRoughness"]["baseColorFactor"] = json!([1, 0.5, 0, 1]);
        blend(&mut model, front, 0.45);
        model.slide(behind, [30.0, 0.0, 0.0]);
        change(&mut model, [front, behind]);
        let mut lab = model.lab();
        let truth = lab.render(Method::Reference, FRAME).to_srgb8().pixels;
        let [off, layered] =
            [Method::Off, Method::Layered].map(|method| psnr(&lab.render(method, FRAME).to_srgb8().pixels, &truth));
        assert!(layered > 46.0 && layered > off + 10.0, "case {case}: {layered} dB, and {off} with no blur");
    }
}

#[test]
fn a_mover_before_still_glass_keeps_its_whole_streak() {
    let mut model = Model::flat();
    let pane = model.patch(GREEN, [0.0, 0.0, -9.0], [90.0; 2]);
    blend(&mut model, pane, 0.8);
    let mover = model.patch(RED, [0.0; 3], [30.0; 2]);
    model.slide(mover, [40.0, 0.0, 0.0]);
    let [red, green, _] = at(&model.lab().render(Method::Layered, FRAME), 32.5, 0.0);
    assert!((red - 0.375).abs() < 0.04 && (green - 0.5).abs() < 0.04, "{red}, {green}");
}
