//! The motion that `apply` finds where the vectors have none, against the exact blur of made-up shots.

use std::path::Path;

use glam::{Vec2, Vec4};
use tempfile::tempdir;

use crate::support::footage::*;
use crate::support::*;

/// The error with estimates, and without. They also have to leave light passes adding up.
fn errors(frames: impl Fn(u32) -> Passes, truth: &[Vec4]) -> [f32; 2] {
    let folder = tempdir().unwrap();
    save_with_lights(folder.path(), frames);
    let without = apply(folder.path(), "####.exr --frame 15 --no-estimates").0;
    let (with, said) = apply(folder.path(), "####.exr --frame 15 --estimates all");
    assert!(!said.contains("warning"), "{said}");
    assert_lights_add_up(folder.path(), "--estimates all", &with);
    [with, without].map(|picture| rms(&picture, truth))
}

/// As a renderer saves it, if it takes everything at this distance for a still surface at `stored`.
fn without_vectors(mut passes: Passes, distances: &[f32], stored: f32) -> Passes {
    let pixels = passes.depth.iter_mut().zip(&mut passes.velocity).filter(|(depth, _)| distances.contains(depth));
    pixels.for_each(|(depth, velocity)| (*depth, *velocity) = (stored, Vec2::ZERO));
    passes
}

#[test]
fn a_sky_with_no_vectors_moves_as_its_neighbours_show_and_a_still_one_stays() {
    for per_frame in [Vec2::new(-22.0, 6.0), Vec2::ZERO] {
        let tower = Card::square([50.0, 80.0], 20.0, [-26.0, 6.0], RED);
        let shot = Cards(vec![tower, Card { per_frame, ..Card::wall([0.4, 0.6, 1.0]) }]);
        let [with, without] =
            errors(|frame| without_vectors(shot.passes(frame), &[20.0], 1e10), &shot.truth(-0.25, 0.25));
        assert!(with < 0.008, "{with} {without}");
        assert!(if per_frame == Vec2::ZERO { with == without } else { without > 5.0 * with }, "{with} {without}");
    }
}

#[test]
fn a_shadow_moves_and_the_pattern_beneath_it_does_not() {
    let ground = Cards(vec![Card::wall([0.8, 0.7, 0.5])]).passes(15);
    // A small fast one, and one that covers some ground in all three frames.
    for (radius, per_frame, most) in [(14.0, [36.0, -10.0], 0.005), (36.0, [-20.0, 4.0], 0.006)] {
        let light =
            Cards(vec![Card::disc([80.0, 48.0], radius, per_frame, [0.2, 0.25, 0.3]), Card::wall(WHITE).plain()]);
        let lit = |light: Vec<Vec4>| -> Vec<Vec4> { light.iter().zip(&ground.colour).map(|(a, b)| a * b).collect() };
        // Something has to have vectors.
        let velocity = vec![Vec2::new(1e-3, 0.0); WIDTH * HEIGHT];
        let frames =
            |frame| Passes { colour: lit(light.passes(frame).colour), velocity: velocity.clone(), ..ground.clone() };
        let [with, without] = errors(frames, &lit(light.truth(-0.25, 0.25)));
        assert!(with < most && without > 3.0 * with, "{radius}: {with} {without}");
    }
}

#[test]
fn a_shadow_leaves_no_trace_in_the_albedo_and_a_grey_pass_is_blurred_as_alpha_is() {
    let (folder, ball) = (tempdir().unwrap(), Card::disc([80.0, 12.0], 8.0, [30.0, 0.0], RED));
    let light = Cards(vec![Card::disc([80.0, 60.0], 14.0, [36.0, 0.0], [0.2; 3]), Card::wall(WHITE).plain()]);
    let unlit = Cards(vec![ball, Card::wall([0.8, 0.7, 0.5])]);
    for frame in 14..=16 {
        let mut passes = unlit.passes(frame);
        let albedo = pass("ViewLayer.Diffuse Color", "RGB", &passes.colour, |&colour| colour);
        let matte = pass("ViewLayer.Ball", "X", &Cards(vec![ball]).passes(frame).colour, |own| Vec4::splat(own.w));
        passes.colour.iter_mut().zip(light.passes(frame).colour).for_each(|(colour, light)| *colour *= light);
        save_exr(
            &folder.path().join(format!("{frame}.exr")),
            [passes.as_blender_saves().concat(), albedo, matte].concat(),
        );
    }
    succeed(folder.path(), "apply %d.exr --frame 15 --estimates shadows --passes all -o out.exr");
    let read = |name: &str, letters| read_pass(&folder.path().join("out.exr"), &format!("ViewLayer.{name}"), letters);
    let (ground, sharp) = (30 * WIDTH.., unlit.passes(15).colour);
    let rgb = |pixels: &[Vec4]| Vec::from_iter(pixels.iter().map(|pixel| pixel.with_w(1.0)));
    assert!(worst(&rgb(&read("Diffuse Color", "RGB")[ground.clone()]), &sharp[ground.clone()]) < 0.002);
    // The shadow's leading edge has moved over this pixel.
    assert!(read("Combined", "RGB")[60 * WIDTH + 97].x < 0.9 * sharp[60 * WIDTH + 97].x);
    let coverage = Vec::from_iter(Cards(vec![ball]).truth(-0.25, 0.25).iter().map(|own| Vec4::X * own.w));
    let error = rms(&Vec::from_iter(read("Ball", "X").iter().map(|own| Vec4::X * own.x)), &coverage);
    assert!(error < 0.006, "{error}");
}

/// A ball, and two cards that stand for its reflection in a floor.
fn over_a_mirror() -> Cards {
    let half = |x: f32, colour| Card {
        is_patterned: true,
        distance: 7.0,
        half: Vec2::new(9.0, 18.0),
        ..Card::square([x, 60.0], 0.0, [26.0, 4.0], colour)
    };
    let real = Card::disc([80.0, 14.0], 9.0, [26.0, -4.0], RED);
    Cards(vec![real, half(71.0, [0.9, 0.2, 0.1]), half(89.0, [0.1, 0.8, 0.1]), Card::wall([0.1, 0.2, 0.4])])
}

#[test]
fn a_reflection_moves_over_a_still_floor() {
    let shot = over_a_mirror();
    let [with, without] =
        errors(|frame| without_vectors(shot.passes(frame), &[7.0, 20.0], 20.0), &shot.truth(-0.25, 0.25));
    assert!(with < 0.005 && without > 3.0 * with, "{with} {without}");
}

#[test]
fn the_view_shows_a_reflection_only_if_it_is_asked_for_and_no_light_pass_rules_it_out() {
    // The light pass holds this share of the beauty.
    for (options, light, share, is_found) in [
        ("--estimates reflections", "Specular", 1.0, true),
        ("", "Specular", 1.0, false),
        ("--estimates all", "Specular", 0.1, false),
        ("--estimates all", "Emit", 1.0, false),
    ] {
        let folder = tempdir().unwrap();
        for frame in 14..=16 {
            let passes = without_vectors(over_a_mirror().passes(frame), &[7.0, 20.0], 20.0);
            let light = pass(&format!("ViewLayer.{light}"), "RGB", &passes.colour, |colour| colour * share);
            save_exr(&folder.path().join(format!("{frame}.exr")), [passes.as_blender_saves().concat(), light].concat());
        }
        let view = apply(folder.path(), &format!("%d.exr --frame 15 --view estimates {options}")).0;
        let pink =
            Vec::from_iter(centres().zip(view).filter(|(_, tint)| tint.z > tint.y + 0.3).map(|(place, _)| place));
        let on_it = pink.iter().filter(|place| (*place - Vec2::new(80.0, 60.0)).abs().max_element() < 18.0).count();
        let is_right = if is_found { on_it > 1100 && pink.len() < on_it + 300 } else { pink.is_empty() };
        assert!(is_right, "{options} with {light}: {on_it} of {}", pink.len());
    }
}

#[test]
fn strands_thinner_than_a_pixel_blur_without_their_background() {
    let mut next = random(3);
    let mut strand = |_| {
        let centre = [50.0 + 60.0 * next(), 25.0 + 46.0 * next()];
        Card { half: Vec2::new(0.2, 7.0), ..Card::square(centre, 0.0, [30.0, 6.0], [1.0, 0.8, 0.4]) }
    };
    let strands: Vec<Card> = (0..120).map(&mut strand).collect();
    let panned = Card { per_frame: Vec2::new(-8.0, 0.0), ..Card::wall([0.1, 0.3, 0.5]) };
    for behind in [Card::wall([0.1, 0.3, 0.5]), panned] {
        let shot = Cards([&strands[..], &[behind]].concat());
        let [with, without] = errors(|frame| shot.passes(frame), &shot.truth(-0.25, 0.25));
        assert!(with < 0.006 && without > 2.0 * with, "{with} {without}");
    }
}

#[test]
fn a_wall_behind_a_net_keeps_its_pattern_with_no_estimates() {
    let wire = |nth: i32| Card {
        half: Vec2::new(0.2, 36.0),
        ..Card::square([30.5 + (4 * nth + nth / 2 * 2) as f32, 48.0], 0.0, [27.0, 0.0], [0.2, 0.5, 0.2])
    };
    let joint = |nth: i32| Card {
        half: Vec2::new(1e3, 0.5),
        distance: 20.0,
        ..Card::square([80.0, 0.5 + 6.0 * nth as f32], 0.0, [0.0; 2], [0.02; 3])
    };
    let shot = Cards((0..20).map(wire).chain((0..16).map(joint)).chain([Card::wall([0.8, 0.5, 0.4])]).collect());
    let (folder, truth) = (tempdir().unwrap(), shot.truth(-0.25, 0.25));
    shot.save(folder.path(), 14..=16);
    let [blurred, sharp] =
        [apply(folder.path(), "####.exr --frame 15").0, shot.passes(15).colour].map(|p| rms(&p, &truth));
    assert!(blurred < 0.67 * sharp, "{blurred} {sharp}");
}

fn assert_nothing_is_invented(name: &str, folder: &Path) {
    let [(with, said), (without, _)] =
        ["--estimates all", "--estimates none"].map(|option| apply(folder, &format!("####.exr --frame 15 {option}")));
    assert!(with == without && said.is_empty(), "{name} moves by {}: {said}", worst(&with, &without));
}

#[test]
fn noise_and_flickering_light_are_not_motion_and_raise_no_alarm() {
    let shot = Cards(vec![Card::disc([20.0, 16.0], 10.0, [6.0, 0.0], RED), Card::wall([0.5, 0.6, 0.7])]);
    type Light = fn(Vec2, f32, f32) -> f32;
    fn pool(place: Vec2) -> f32 {
        (1.0 - place.distance(Vec2::new(95.0, 55.0)) / 30.0).max(0.0)
    }
    let lights: [(&str, Light); 6] = [
        ("noise", |_, _, noise| 0.3 + 1.4 * noise),
        ("flicker", |_, frames, _| 1.0 + 0.3 * frames - 0.4 * frames.abs()),
        ("a lamp that blinks off", |place, frames, _| 1.0 + 3.0 * pool(place) * frames.abs()),
        ("a lamp that blinks on", |place, frames, _| 1.0 + 3.0 * pool(place) * (1.0 - frames.abs())),
        ("a lamp that fades", |place, frames, _| 1.0 + 2.0 * pool(place) * (1.0 - frames)),
        ("a spot light", |place, frames, _| if pool(place) > 0.0 { 1.0 + frames.abs() + 0.5 * frames } else { 0.3 }),
    ];
    for ((name, light), depth) in lights.into_iter().flat_map(|light| [(light, 20.0), (light, 1e10)]) {
        let (folder, mut next) = (tempdir().unwrap(), random(5));
        for frame in 14..=16 {
            let mut passes = without_vectors(shot.passes(frame), &[20.0], depth);
            for (place, colour) in centres().zip(&mut passes.colour) {
                *colour = (*colour * light(place, frame as f32 - 15.0, next())).with_w(1.0);
            }
            passes.save(&folder.path().join(format!("{frame:04}.exr")));
        }
        assert_nothing_is_invented(name, folder.path());
    }
}

#[test]
fn a_shot_in_which_nothing_moves_keeps_its_bits_while_a_lamp_brightens() {
    let (folder, mut next) = (tempdir().unwrap(), random(7));
    let still = Cards(vec![Card::disc([60.0, 40.0], 20.0, [0.0; 2], RED), Card::wall([0.5, 0.6, 0.7])]).passes(15);
    let frames = [14, 15, 16].map(|frame| {
        let lit = |(place, colour): (Vec2, &Vec4)| colour * (1.0 + 0.01 * place.x * (frame - 14) as f32 + 0.3 * next());
        let colour = Vec::from_iter(centres().zip(&still.colour).map(lit).map(|colour| colour.with_w(1.0)));
        let passes = Passes { colour, ..still.clone() };
        passes.save(&folder.path().join(format!("{frame}.exr")));
        passes.colour
    });
    for options in ["", "--estimates all"] {
        assert!(
            apply(folder.path(), &format!("%d.exr --frame 15 --allow-still {options}")).0 == frames[1],
            "{options}"
        );
    }
}

#[test]
fn a_panorama_blurs_across_its_seam() {
    let level = |x: f32| Vec4::splat(0.5 + 0.4 * (x * 5.0 * std::f32::consts::TAU / WIDTH as f32).sin()).with_w(1.0);
    let (folder, width) = (tempdir().unwrap(), WIDTH as f32);
    let mut passes = Cards(vec![Card::wall(WHITE)]).passes(15);
    passes.colour = centres().map(|place| level(place.x)).collect();
    passes.velocity = centres().map(|place| Vec2::X * if place.x < 24.0 { 24.0 - width } else { 24.0 }).collect();
    passes.save(&folder.path().join("in.exr"));
    let mean = |place: Vec2| (0..48).map(|nth| level(place.x + (nth as f32 - 23.5) / 4.0) / 48.0).sum();
    let error = worst(&apply(folder.path(), "in.exr").0, &Vec::from_iter(centres().map(mean)));
    assert!(error < 0.04, "{error}");
}
