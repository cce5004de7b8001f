//! The motion faults that engines' users report.

use glam::Vec2;
use serde_json::json;
use vblur::{Method, Scene};

use crate::support::*;

fn wall_and_box() -> (Model, usize) {
    let mut model = Model::deep();
    model.spotted_square(1, [0.0, 0.0, -9.0], [20.0; 2]);
    let near = model.spotted_square(2, [0.0, 0.0, -4.0], [0.6; 2]);
    (model, near)
}

/// In a sequence that leads up to them, so that any history is live.
#[track_caller]
fn assert_sharp(model: &Model, frames: &[u32]) {
    let (mut lab, mut sharp) = (model.lab(), model.lab());
    for method in BLURS {
        lab.render(method, frames[0].saturating_sub(1));
        for &frame in frames {
            let change = largest_difference(&lab.render(method, frame), &sharp.render(Method::Off, frame), |_| true);
            assert!(change < 0.002, "{method} changes frame {frame} by {change}");
        }
    }
}

#[test]
fn a_step_key_on_an_object_or_the_camera_is_not_motion() {
    let (mut model, near) = wall_and_box();
    model.keys(near, "translation", "STEP", &[0.0, 0.5, 1.0], &[0.0, 0.0, -4.0, 1.0, 0.3, -4.0, 1.0, 0.3, -4.0]);
    model.keys(CAMERA, "translation", "STEP", &[0.0, 0.57, 1.0], &[0.0, 0.0, 0.0, -1.0, 0.0, 1.0, -1.0, 0.0, 1.0]);
    assert_sharp(&model, &[14, 15, 16, 17, 18, 19]);
}

#[test]
fn a_cut_from_a_moving_camera_to_a_still_one_leaves_no_streak() {
    let (mut model, _) = wall_and_box();
    model.keys(
        CAMERA,
        "translation",
        "LINEAR",
        &[0.0, 0.4999, 0.5, 1.0],
        &[-6.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.5, 2.0, 1.0, 0.5, 2.0],
    );
    assert!(model.lab().smear(Method::Object, 14) > 0.05);
    assert_sharp(&model, &[15, 16]);
}

#[test]
fn a_clip_that_wraps_round_leaves_no_streak() {
    let (mut model, near) = wall_and_box();
    // It rests, then is moving fast when the clip ends.
    model.keys(near, "translation", "LINEAR", &[0.0, 0.3, 0.5], &[-1.0, 0.0, -4.0, -1.0, 0.0, -4.0, 1.5, 0.0, -4.0]);
    assert!(model.lab().smear(Method::Object, 15) > 0.05);
    assert_sharp(&model, &[16, 17]);
}

#[test]
fn a_resize_or_a_new_background_leaves_no_trace() {
    let mut model = Model::deep();
    let mover = model.spotted_square(2, [0.0, 0.0, -4.0], [0.6; 2]);
    model.slide(mover, [0.4, 0.0, 0.0]);
    for method in OBJECT_METHODS {
        let mut resized = model.lab();
        resized.settings.size = [99, 131];
        resized.render(method, FRAME - 1);
        resized.settings.size = SIZE;
        let alone = Lab::fresh(&model.scene()).render(method, FRAME);
        assert!(resized.render(method, FRAME) == alone, "{method}");
        resized.settings.background = Some([255; 3]);
        resized.render(method, FRAME - 1);
        resized.settings.background = Some([0; 3]);
        assert!(resized.render(method, FRAME) == alone, "{method}");
    }
}

#[test]
fn what_does_not_move_on_screen_stays_sharp_even_100_km_out() {
    for distance in [0.0, 1e5] {
        let mut model = Model::deep();
        let root = model.push("nodes", json!({ "translation": [distance, 0.0, -distance], "children": [CAMERA] }));
        let place = |column: f32| [1.2 * column, 0.0, -5.0];
        let [held, stopped, paused, running] =
            [-2.0, -1.0, 0.0, 2.0].map(|column| model.spotted_square(3, place(column), [0.5; 2]));
        model.morph_target(held, &SQUARE.map(|coordinate| 0.1 * coordinate));
        model.keys(held, "weights", "LINEAR", &[0.0, 0.2, 1.0], &[0.0, 1.0, 1.0]);
        model.keys(
            stopped,
            "translation",
            "LINEAR",
            &[0.0, 0.4, 1.0],
            &[[0.0, 9.0, -5.0], place(-1.0), place(-1.0)].concat(),
        );
        for (rig, column, speed) in [(paused, 0.0, 0.0), (running, 2.0, 0.4)] {
            let joint = model.push("nodes", json!({ "translation": place(column) }));
            model.skin(rig, &[joint], [&[(0, 1.0), (0, 0.0), (0, 0.0), (0, 0.0)]; 4]);
            model.slide(joint, [0.0, speed, 0.0]);
            model.adopt(root, joint);
        }
        [held, stopped].into_iter().for_each(|node| model.adopt(root, node));

        // Once before a still camera, and once with all of it carried by a moving one.
        for carried in [false, true] {
            if carried {
                model.slide(root, [0.9, 0.2, -0.5]);
                model.spin(root, [0.02, 0.1, 0.05]);
            }
            let mut lab = model.lab();
            for method in OBJECT_METHODS {
                let (blurred, sharp) = (lab.render(method, FRAME), lab.render(Method::Off, FRAME));
                // The sky behind turns with the camera, so only the meshes' own pixels are still.
                let is_still = |place: Vec2| place.x < 40.0 && at(&sharp, place.x, place.y) != [0.0; 3];
                let still = largest_difference(&blurred, &sharp, is_still);
                let moving = largest_difference(&blurred, &sharp, |place| place.x > 40.0);
                assert!(
                    still < 0.002 && moving > 0.05,
                    "{method} at {distance} m, carried {carried}: {still}, {moving}"
                );
            }
        }
    }
}

/// The ramp that the edge of a red mover makes, seen at this height through whatever is in front.
#[track_caller]
fn assert_mover_blurs_behind(model: &mut Model, y: f32) {
    let mover = model.patch(RED, [0.0, 0.0, -50.0], [20.0, 60.0]);
    model.slide(mover, [32.0, 0.0, 0.0]);
    let mut lab = model.lab();
    assert!((at(&lab.velocity(FRAME), 0.0, y)[0] - 32.0).abs() < 0.05);
    for method in OBJECT_METHODS {
        let picture = lab.render(method, FRAME);
        let (edge, full) =
            (at(&picture, if method == Method::Object { 12.0 } else { 20.0 }, y)[0], at(&picture, 0.0, y)[0]);
        assert!(full > 0.3 && (edge / full - 0.5).abs() < 0.15, "{method}: {edge} of {full}");
    }
}

#[test]
fn holes_in_a_mask_carry_the_velocity_of_what_is_behind() {
    let mut model = Model::flat();
    let top_half_clear =
        image::RgbaImage::from_fn(2, 64, |_, y| image::Rgba([0, 255, 0, if y < 32 { 0 } else { 255 }]));
    let material = model.textured(&encode(top_half_clear, image::ImageFormat::Png));
    model.json["materials"][material]["alphaMode"] = "MASK".into();
    model.square(material, [0.0; 3], [100.0, 60.0]);
    assert_mover_blurs_behind(&mut model, -30.0);
    assert_eq!(at(&model.lab().velocity(FRAME), 0.0, 30.0), [0.0; 2]);
}

fn pane(model: &mut Model, alpha: f32) -> usize {
    let pane = model.patch(GREEN, [0.0; 3], [100.0, 60.0]);
    model.material(pane)["alphaMode"] = "BLEND".into();
    model.material(pane)["pbrMetallicRoughness"]["baseColorFactor"][3] = alpha.into();
    pane
}

#[test]
fn a_still_pane_of_glass_does_not_freeze_what_moves_behind_it() {
    for alpha in [0.2, 0.6] {
        let mut model = Model::flat();
        pane(&mut model, alpha);
        assert_mover_blurs_behind(&mut model, 0.0);
    }
}

#[test]
fn a_dense_blended_mover_has_velocity_of_its_own() {
    for alpha in [0.7, 1.0] {
        let mut model = Model::flat();
        let pane = pane(&mut model, alpha);
        model.slide(pane, [9.0, 0.0, 0.0]);
        assert!((at(&model.lab().velocity(FRAME), 0.0, 0.0)[0] - 9.0).abs() < 0.05);
    }
}

#[test]
fn one_instance_of_a_mesh_moves_while_another_rests() {
    let mut model = Model::flat();
    model.spotted_square(1, [-60.0, 0.0, 0.0], [25.0; 2]);
    let twin = model.push("nodes", json!({ "mesh": 0, "translation": [60, 0, 0] }));
    model.slide(twin, [0.0, 30.0, 0.0]);
    let mut lab = model.lab();
    for method in OBJECT_METHODS {
        let (blurred, sharp) = (lab.render(method, FRAME), lab.render(Method::Off, FRAME));
        assert_eq!(largest_difference(&blurred, &sharp, |place| place.x < 0.0), 0.0, "{method}");
        assert!(largest_difference(&blurred, &sharp, |place| place.x > 0.0) > 0.05, "{method}");
    }
}

#[test]
fn a_mover_comes_out_from_wholly_behind_something_still() {
    let mut model = Model::flat();
    model.patch(GREEN, [0.0; 3], [20.0; 2]);
    let mover = model.patch(RED, [0.0, 0.0, -50.0], [15.0; 2]);
    model.slide(mover, [100.0, 0.0, 0.0]);
    let picture = model.lab().render(Method::Layered, FRAME);
    // Its front edge passes 25.5 px with 14.5 of its 50 px still to go.
    assert!((at(&picture, 25.5, 0.0)[0] - 0.29).abs() < 0.05 && at(&picture, 15.0, 0.0) == GREEN);
}

#[test]
fn the_sky_blurs_in_a_pan() {
    let mut model = Model::deep();
    let mount = model.push("nodes", json!({ "children": [CAMERA] }));
    model.turn(CAMERA, glam::Quat::from_rotation_x(0.5));
    model.spin(mount, [0.0, 0.4, 0.0]);
    let mut lab = model.lab();
    lab.settings.background = None;
    let detail = |picture: Linear| {
        picture
            .pixels
            .chunks(SIZE[0] as usize)
            .flat_map(|row| row.windows(5))
            .map(|run| (run[4][0] - run[0][0]).powi(2))
            .sum::<f32>()
    };
    let sharp = detail(lab.render(Method::Off, FRAME));
    BLURS.into_iter().for_each(|method| assert!(detail(lab.render(method, FRAME)) < 0.7 * sharp, "{method}"));
}

#[test]
fn one_exposure_gives_the_same_streak_at_30_and_144_frames_a_second() {
    let mut model = Model::flat();
    model.patch([0.0; 3], [0.0, 0.0, -50.0], [900.0; 2]);
    model.patch(WHITE, [0.0; 3], [20.0; 2]);
    model.slide(CAMERA, [100.0, 0.0, 0.0]);
    let (mut slow, mut fast) = (model.lab(), model.lab());
    slow.settings.shutter_degrees = 360.0 * 30.0 / 200.0;
    (fast.settings.fps, fast.settings.shutter_degrees) = (144.0, 360.0 * 144.0 / 200.0);
    for method in BLURS {
        // One tap that rounds the other way changes a pixel a good deal, so this compares the pictures whole.
        let [at_30, at_144] = [slow.render(method, 15), fast.render(method, 72)].map(|picture| picture.to_srgb8());
        assert!(psnr(&at_30.pixels, &at_144.pixels) > 45.0, "{method}");
        // Over a straight ramp from 0 to 1, this sums to the ramp's length.
        let picture = fast.render(method, 72);
        let row = placed(&picture).filter(|(place, _)| place.y == 0.5);
        let ramps: f32 = row.map(|(_, [level, ..])| 6.0 * level * (1.0 - level)).sum();
        assert!((ramps / 30.0 - 1.0).abs() < 0.1, "{method} has ramps of {ramps} px in all, not 30");
    }
}

#[test]
fn odd_sizes_work() {
    let mut lab = Lab::new(&Scene::builtin("orbits").unwrap());
    (lab.settings.background, lab.settings.samples) = (None, Some(4));
    for size in [[1, 1], [17, 9], [1, 300], [1921, 1079]] {
        lab.settings.size = size;
        for method in BLURS {
            let picture = lab.render(method, FRAME);
            assert_eq!([picture.width, picture.height], size);
            assert!(
                placed(&picture)
                    .all(|(_, pixel): (Vec2, _)| pixel.iter().all(|&channel| channel > 0.0 && channel < 100.0)),
                "{method} at {size:?}"
            );
        }
    }
}

#[test]
fn a_mesh_that_the_camera_carries_is_not_copied_to_the_border() {
    for (x, speed) in [(-100.0, 30.0), (100.0, -30.0)] {
        let mut model = Model::flat();
        let wall = model.spotted_square(1, [0.0, 0.0, -50.0], [900.0, 200.0]);
        model.material(wall)["pbrMetallicRoughness"]["baseColorFactor"] = json!([0, 1, 1, 1]);
        let carried = model.patch(RED, [x, 0.0, 0.0], [6.0, 30.0]);
        [CAMERA, carried].into_iter().for_each(|node| model.slide(node, [speed, 0.0, 0.0]));
        let mut lab = model.lab();
        for method in TILED {
            for (place, pixel) in placed(&lab.render(method, FRAME)) {
                assert!((place.x - x).abs() < 6.0 || pixel[0] == 0.0, "{method} gives {pixel:?} at {place}");
            }
        }
    }
}

/// A white box on black, at these places along x on frames 13 to 16.
fn keyed_box(places: [f32; 4]) -> Lab {
    let mut model = Model::flat();
    let mover = model.patch(WHITE, [0.0; 3], [30.0, 20.0]);
    let values = [places[0], places[0], places[1], places[2], places[3], places[3]].map(|x| [x, 0.0, 0.0]);
    model.keys(
        mover,
        "translation",
        "LINEAR",
        &[0.0, 13.0, 14.0, 15.0, 16.0, 30.0].map(|frame| frame / 30.0),
        values.as_flattened(),
    );
    model.lab()
}

#[test]
fn a_start_from_rest_or_an_exact_reversal_blurs_as_steady_motion_does() {
    let steady = keyed_box([-48.0, -24.0, 0.0, 24.0]).render(Method::Reconstruct, FRAME);
    for places in [[-24.0, -24.0, 0.0, 24.0], [0.0, -24.0, 0.0, 24.0]] {
        let change = largest_difference(&keyed_box(places).render(Method::Reconstruct, FRAME), &steady, |_| true);
        assert!(change < 0.01, "{places:?}: {change}");
    }
}
