//! What eyes see and PSNR forgives, for `reconstruct` and `layered`. A white box on black has an exact answer.

use glam::Vec2;
use serde_json::json;
use vblur::Method;

use crate::support::*;

/// The share of the exposure for which a moving box covers a place.
fn coverage(place: Vec2, half: Vec2, per_frame: Vec2) -> f32 {
    let inside =
        |instant: i32| (place - per_frame * 0.5 * ((instant as f32 + 0.5) / 400.0 - 0.5)).abs().cmplt(half).all();
    (0..400).filter(|&instant| inside(instant)).count() as f32 / 400.0
}

fn white_box(half: Vec2, per_frame: Vec2) -> Lab {
    let mut model = Model::flat();
    let mover = model.patch(WHITE, [0.0; 3], half.into());
    model.slide(mover, [per_frame.x, -per_frame.y, 0.0]);
    model.lab()
}

fn mean(values: impl Iterator<Item = f32>) -> f32 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

/// The mean over the 4x4 pixels round a place, which is what is left when grain is too fine to see.
fn local(value: impl Fn(f32, f32) -> f32, place: Vec2) -> f32 {
    mean((0..16).map(|i| value(place.x + (i % 4 - 2) as f32, place.y + (i / 4 - 2) as f32)))
}

#[test]
fn a_streak_has_no_tile_edges_and_little_grain() {
    for per_frame in [Vec2::new(37.0, 23.0), Vec2::new(-12.0, 90.0), Vec2::new(110.0, 0.0)] {
        let (half, mut lab) = (Vec2::new(21.0, 13.0), white_box(Vec2::new(21.0, 13.0), per_frame));
        // Stratified taps leave 0.41 of one tap's weight: these allow for 16 taps, and for 18.
        for (method, most_grain) in [(Method::Reconstruct, 0.03), (Method::Layered, 0.025)] {
            let picture = lab.render(method, FRAME);
            let mut errors = picture.clone();
            errors.pixels = placed(&picture)
                .map(|(place, pixel)| [pixel[0] - coverage(place, half, per_frame), f32::from(pixel[0] > 0.0), 0.0])
                .collect();
            let worst =
                placed(&errors).map(|(place, _)| local(|x, y| at(&errors, x, y)[0], place).abs()).fold(0.0, f32::max);
            let grain = mean(errors.pixels.iter().filter(|pixel| pixel[1] > 0.0).map(|pixel| pixel[0].powi(2))).sqrt();
            assert!(
                worst < 0.05 && grain < most_grain,
                "{method} at {per_frame}: patches of {worst}, grain of {grain}"
            );
        }
    }
}

#[test]
fn more_samples_give_less_grain() {
    let (half, per_frame) = (Vec2::splat(20.0), Vec2::X * 90.0);
    let mut lab = white_box(half, per_frame);
    for method in TILED {
        let [usual, more] = [None, Some(128)].map(|samples| {
            lab.settings.samples = samples;
            let picture = lab.render(method, FRAME);
            mean(placed(&picture).map(|(place, pixel)| (pixel[0] - coverage(place, half, per_frame)).powi(2))).sqrt()
        });
        assert!(more < 0.6 * usual, "{method}: {usual} then {more}");
    }
}

#[test]
fn a_thin_fast_bar_leaves_a_level_streak_and_no_ghost_copies() {
    let mut lab = white_box(Vec2::new(1.0, 50.0), Vec2::X * 200.0);
    for method in TILED {
        let picture = lab.render(method, FRAME);
        for x in -46..46 {
            let level = mean((-48..48).map(|y| at(&picture, x as f32, y as f32)[0]));
            assert!((level / 0.02 - 1.0).abs() < 0.2, "{method} gives {level} at {x}");
        }
    }
}

#[test]
fn a_sharp_foreground_gets_no_halo_and_gives_none() {
    [[50.0, 20.0, 0.0], [5.0, 2.0, 0.0], [0.9, -1.3, 0.0], [11.0, 0.7, 0.0]].into_iter().for_each(assert_no_halo);
}

fn assert_no_halo(per_frame: [f32; 3]) {
    let mut model = Model::flat();
    let behind = model.spotted_square(1, [0.0, 0.0, -50.0], [300.0, 200.0]);
    model.material(behind)["pbrMetallicRoughness"]["baseColorFactor"] = json!([0, 1, 1, 1]);
    model.slide(behind, per_frame);
    model.patch(RED, [0.0; 3], [19.0, 27.0]);
    let mut lab = model.lab();
    for method in TILED {
        for (place, pixel) in placed(&lab.render(method, FRAME)) {
            let inside = place.x.abs() < 19.0 && place.y.abs() < 27.0;
            assert!(
                if inside { pixel == RED } else { pixel[0] < 0.02 },
                "{method} gives {pixel:?} at {place}, {per_frame:?}"
            );
        }
    }
}

#[test]
fn a_mover_stays_solid_where_it_passes_behind_a_bar() {
    let mut model = Model::flat();
    model.patch(GREEN, [0.0, 0.0, 10.0], [5.0, 90.0]);
    let mover = model.patch(RED, [-20.0, 0.0, 0.0], [50.0, 30.0]);
    model.slide(mover, [50.0, 0.0, 0.0]);
    let mut lab = model.lab();
    for method in TILED {
        let picture = lab.render(method, FRAME);
        let beside = [-7.0, 7.0].map(|x| at(&picture, x, 0.0));
        assert!(beside.iter().all(|pixel| pixel[0] > 0.99), "{method} gives {beside:?}");
    }
}

#[test]
fn still_pixels_that_no_mover_reaches_equal_off_exactly() {
    let mut model = Model::flat();
    model.spotted_square(1, [0.0, 0.0, -50.0], [300.0, 200.0]);
    for (x, speed) in [(-60.0, 40.0), (60.0, 0.6)] {
        let mover = model.spotted_square(2, [x, 0.0, 0.0], [15.0; 2]);
        model.slide(mover, [speed, 0.0, 0.0]);
    }
    let mut lab = model.lab();
    let unreached =
        |place: Vec2| place.y.abs() > 15.0 || ((place.x + 60.0).abs() > 25.0 && (place.x - 60.0).abs() > 15.2);
    for method in TILED {
        assert_eq!(
            largest_difference(&lab.render(method, FRAME), &lab.render(Method::Off, FRAME), unreached),
            0.0,
            "{method}"
        );
    }
}

#[test]
fn a_steady_mover_does_not_flicker_as_it_crosses_tiles() {
    let mut lab = white_box(Vec2::new(7.0, 11.0), Vec2::new(19.0, 5.0));
    for method in TILED {
        let pictures: Vec<Linear> = (FRAME - 4..FRAME + 5).map(|frame| lab.render(method, frame)).collect();
        for (age, picture) in (-4..).zip(&pictures) {
            let light: f32 = picture.pixels.iter().map(|pixel| pixel[0]).sum();
            let shift = Vec2::new(19.0, 5.0) * age as f32;
            let change = |x: f32, y: f32| at(picture, x + shift.x, y + shift.y)[0] - at(&pictures[4], x, y)[0];
            let worst = placed(picture)
                .filter(|(place, _)| place.length() < 30.0)
                .map(|(place, _)| local(change, place).abs())
                .fold(0.0, f32::max);
            assert!(
                (light / (14.0 * 22.0) - 1.0).abs() < 0.05 && worst < 0.03,
                "{method} at {age}: light {light}, change {worst}"
            );
        }
    }
}

#[test]
fn borders_do_not_darken() {
    let mut model = Model::deep();
    model.patch([0.5; 3], [0.0, 0.0, -9.0], [90.0; 2]);
    model.patch([0.5; 3], [2.0, 0.0, -3.0], [0.5, 4.0]);
    model.slide(CAMERA, [0.5, 0.3, -0.3]);
    model.spin(CAMERA, [0.1, 0.2, 0.1]);
    let mut lab = model.lab();
    BLURS.into_iter().for_each(|method| assert!(lab.smear(method, FRAME) < 0.002, "{method}"));
}

#[test]
fn a_bright_point_leaves_an_even_streak_of_the_same_energy() {
    for camera_moves in [false, true] {
        let mut model = Model::flat();
        model.patch([0.0; 3], [0.0, 0.0, -50.0], [900.0; 2]);
        let point = model.patch(WHITE, [0.0; 3], [1.0; 2]);
        let glow = json!({ "KHR_materials_emissive_strength": { "emissiveStrength": 200 } });
        *model.material(point) = json!({ "pbrMetallicRoughness": { "baseColorFactor": [0, 0, 0, 1] }, "emissiveFactor": WHITE, "extensions": glow });
        model.slide(if camera_moves { CAMERA } else { point }, [100.0, 0.0, 0.0]);
        let mut lab = model.lab();
        for method in TILED {
            let picture = lab.render(method, FRAME);
            let energy: f32 = picture.pixels.iter().map(|pixel| pixel[0]).sum();
            assert!((energy / 800.0 - 1.0).abs() < 0.03, "{method} keeps {energy} of 800");
            for x in -22..22 {
                let level = at(&picture, x as f32, 0.0)[0];
                assert!((level / 8.0 - 1.0).abs() < 0.15, "{method} gives {level} at {x}, not 8");
            }
        }
    }
}

#[test]
fn reach_scales_with_resolution_and_is_bounded() {
    let width_lit = |lab: &mut Lab, method: Method| {
        let picture = lab.render(method, FRAME);
        let lit: Vec<f32> =
            placed(&picture).filter(|(_, pixel)| pixel[0] > 0.0).map(|(place, _)| place.x.abs()).collect();
        2.0 * lit.into_iter().fold(0.0, f32::max) / picture.width as f32
    };
    let (mut long, mut two_screens) =
        (white_box(Vec2::splat(8.0), Vec2::X * 200.0), white_box(Vec2::splat(8.0), Vec2::X * 512.0));
    for (method, size) in TILED.into_iter().flat_map(|method| [[256, 144], [1536, 864]].map(|size| (method, size))) {
        (long.settings.size, two_screens.settings.size) = (size, size);
        assert!((width_lit(&mut long, method) - 116.0 / 256.0).abs() < 0.02, "{method} at {size:?}");
        assert!((width_lit(&mut two_screens, method) - (0.5 + 16.0 / 256.0)).abs() < 0.02, "{method} at {size:?}");
    }
}

#[test]
fn a_fast_wheel_keeps_a_round_rim() {
    for radians_per_frame in [0.6, 1.5] {
        let mut model = Model::flat();
        let hub = model.push("nodes", json!({}));
        for spoke in 0..5 {
            let spoke_node = model.patch(WHITE, [0.0; 3], [60.0, 5.0]);
            model.turn(spoke_node, glam::Quat::from_rotation_z(spoke as f32 * std::f32::consts::PI / 5.0));
            model.adopt(hub, spoke_node);
        }
        model.spin(hub, [0.0, 0.0, radians_per_frame]);
        let mut lab = model.lab();
        let truth = lab.render(Method::Reference, FRAME);
        for method in TILED {
            let picture = lab.render(method, FRAME);
            let beyond = largest_difference(&picture, &truth, |place| place.length() > 62.5);
            let error = |x: f32, y: f32| at(&picture, x, y)[0] - at(&truth, x, y)[0];
            let worst = placed(&picture).map(|(place, _)| local(error, place).abs()).fold(0.0, f32::max);
            assert!(
                beyond == 0.0 && worst < 0.13,
                "{method} at {radians_per_frame}: {beyond} beyond, patches of {worst}"
            );
        }
    }
}

#[test]
fn no_backdrop_shows_where_one_slow_mover_comes_out_from_behind_another() {
    for (far_speed, near_speed) in [(2.5, -2.0), (3.5, -6.0), (6.0, -3.0), (14.0, -9.0)] {
        let mut model = Model::flat();
        model.patch(WHITE, [0.0, 0.0, -90.0], [900.0; 2]);
        let far = model.patch([0.0; 3], [0.0, 0.0, -40.0], [70.0; 2]);
        // Its hidden part is the nearer one.
        model.turn(far, glam::Quat::from_rotation_y(0.3));
        model.slide(far, [far_speed, 0.0, 0.0]);
        let near = model.patch([0.0; 3], [-50.0, 0.0, 0.0], [50.0; 2]);
        model.slide(near, [near_speed, 0.0, 0.0]);
        let mut lab = model.lab();
        for antialias in [false, true] {
            lab.settings.antialias = antialias;
            let picture = lab.render(Method::Layered, FRAME);
            let inside = placed(&picture).filter(|(place, _)| place.abs().max_element() < 30.0);
            let brightest = inside.map(|(_, pixel)| pixel[0]).fold(0.0, f32::max);
            assert!(brightest < 0.01, "{brightest} at {far_speed} and {near_speed}, anti-aliased: {antialias}");
        }
    }
}

#[test]
fn the_shutter_may_open_or_close_on_the_frame() {
    use vblur::ShutterPosition::{End, Start};
    let (half, per_frame) = (Vec2::new(21.0, 13.0), Vec2::new(44.0, 12.0));
    let mut model = Model::flat();
    model.patch([0.0; 3], [0.0, 0.0, -50.0], [900.0; 2]);
    model.patch(WHITE, [0.0; 3], half.into());
    model.slide(CAMERA, [-per_frame.x, per_frame.y, 0.0]);
    let mut lab = model.lab();
    for (method, (position, middle)) in
        BLURS.into_iter().flat_map(|method| [(Start, 0.25), (End, -0.25)].map(|at| (method, at)))
    {
        lab.settings.shutter_position = position;
        let picture = lab.render(method, FRAME);
        let errors =
            placed(&picture).map(|(place, pixel)| pixel[0] - coverage(place - per_frame * middle, half, per_frame));
        let error = mean(errors.map(|error| error * error)).sqrt();
        assert!(error < 0.015, "{method} at {position:?}: {error}");
    }
}
