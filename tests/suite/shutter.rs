//! Shutter curves and the rolling shutter, against analytic answers.

use std::f32::consts::TAU;

use tempfile::tempdir;
use vblur::{Method, ShutterCurve};

use crate::support::*;

/// A white bar from top to bottom, centred at `FRAME`, that moves right.
fn bar(half_width: f32, px_per_frame: f32) -> Lab {
    let mut model = Model::flat();
    let bar = model.patch(WHITE, [0.0; 3], [half_width, 100.0]);
    model.slide(bar, [px_per_frame, 0.0, 0.0]);
    model.lab()
}

fn light_by(curve: ShutterCurve, time: f32) -> f32 {
    let t = time.clamp(0.0, 1.0);
    match curve {
        ShutterCurve::Triangle => 0.5 + (0.5 - 2.0 * (0.5 - (t - 0.5).abs()).powi(2)) * (t - 0.5).signum(),
        ShutterCurve::Cosine => t - (TAU * t).sin() / TAU,
        _ => t,
    }
}

#[test]
fn an_edges_ramp_is_the_integral_of_the_curve_in_every_row() {
    let mut lab = bar(50.0, 64.0);
    for curve in [ShutterCurve::Box, ShutterCurve::Triangle, ShutterCurve::Cosine] {
        for (method, steps, rolling, most) in [
            (Method::Reference, 1, 0.0, 0.01),
            (Method::Layered, 4, 0.0, 0.035),
            (Method::Reference, 1, 0.5, 0.02),
            (Method::Layered, 4, 0.5, 0.07),
        ] {
            (lab.settings.shutter_curve, lab.settings.steps, lab.settings.rolling_shutter) = (curve, steps, rolling);
            let error = |(place, pixel): (glam::Vec2, [f32; 3])| {
                // The bar travels 32 px while a row is exposed.
                let x = place.x - 64.0 * rolling as f32 * place.y / SIZE[1] as f32;
                let passed = |edge: f32| light_by(curve, (x - edge) / 32.0 + 0.5);
                (pixel[0] - (passed(-50.0) - passed(50.0))).abs()
            };
            let worst = placed(&lab.render(method, FRAME)).map(error).fold(0.0, f32::max);
            assert!(worst < most, "{method}, {curve:?}, rolling {rolling}: {worst}");
        }
    }
}

#[test]
fn with_no_exposure_a_rolling_shutter_only_slants_a_bar() {
    let mut lab = bar(6.0, 40.0);
    (lab.settings.shutter_degrees, lab.settings.rolling_shutter, lab.settings.antialias) = (0.0, 0.8, true);
    for (method, supersample) in [(Method::Reference, 1), (Method::Layered, 1), (Method::Layered, 2)] {
        lab.settings.supersample = supersample;
        let picture = lab.render(method, FRAME);
        for row in Vec::from_iter(placed(&picture)).chunks(SIZE[0] as usize) {
            let light: f32 = row.iter().map(|(_, pixel)| pixel[0]).sum();
            let centre = row.iter().map(|(place, pixel)| place.x * pixel[0]).sum::<f32>() / light;
            let expected = 40.0 * 0.8 * row[0].0.y / SIZE[1] as f32;
            assert!((centre - expected).abs() < 0.6 && (light - 12.0).abs() < 0.05, "{method}: {centre}, {light}");
            assert!(row.iter().filter(|(_, pixel)| pixel[0] > 0.99).count() >= 11, "{method} blurs the bar");
        }
    }
}

#[test]
fn other_methods_refuse_by_name_and_the_sharp_frame_does_not_roll() {
    let folder = tempdir().unwrap();
    let render = |options: &str| vblur(folder.path(), &format!("render orbits --size 96x54 --frame 15 {options}"));
    run(&mut render("--method object --rolling-shutter 0.5 --out a.png")).expect_failure(2, &["object", "rolling"]);
    run(&mut render("--method off --shutter-curve cosine --out a.png")).expect_failure(2, &["off", "curve"]);
    run(&mut render("--rolling-shutter 1.5 --out a.png")).expect_failure(2, &["rolling", "1.5"]);

    succeed_with(&mut render("--rolling-shutter 1 --shutter 0 --out rolled.png --sharp sharp.png"));
    succeed_with(&mut render("--method off --out off.png"));
    let [rolled, sharp, off] =
        ["rolled", "sharp", "off"].map(|name| read_png(folder.path().join(format!("{name}.png"))));
    assert!(sharp == off && rolled != off);
}
