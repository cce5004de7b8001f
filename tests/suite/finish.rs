//! Anti-aliasing, tone maps, the ground and a transparent background.

use std::path::Path;
use std::process::Command;

use glam::{Quat, Vec2, Vec3, Vec4};
use serde_json::json;
use vblur::Method;

use crate::support::*;

/// Frame 15 of `a.glb`, as the file holds it; a PNG's levels run from 0 to 1.
fn rendered(folder: &Path, options: &str, name: &str) -> Vec<Vec4> {
    succeed(folder, &format!("render a.glb --frame 15 --size 256x144 {options} --out {name}"));
    if name.ends_with("exr") {
        let new = |size: exr::math::Vec2<usize>, _: &_| vec![Vec4::ZERO; size.area()];
        let set = |pixels: &mut Vec<Vec4>, place: exr::math::Vec2<usize>, pixel: (f32, f32, f32, f32)| {
            pixels[place.1 * 256 + place.0] = pixel.into();
        };
        return exr::prelude::read_first_rgba_layer_from_file(folder.join(name), new, set)
            .unwrap()
            .layer_data
            .channel_data
            .pixels;
    }
    image::open(folder.join(name)).unwrap().to_rgba32f().pixels().map(|pixel| Vec4::from(pixel.0)).collect()
}

fn srgb(linear: f32) -> f32 {
    if linear <= 0.0031308 { 12.92 * linear.max(0.0) } else { 1.055 * linear.min(1.0).powf(1.0 / 2.4) - 0.055 }
}

#[test]
fn anti_aliased_edges_hold_their_coverage_and_motion_stays_that_of_the_centres() {
    let mut model = Model::flat();
    let square = model.patch(WHITE, [0.0; 3], [40.0; 2]);
    model.turn(square, Quat::from_rotation_z(0.2));
    // Something must move for `layered` to run.
    let mover = model.patch(RED, [100.0, 0.0, 0.0], [6.0; 2]);
    model.slide(mover, [3.0, 1.0, 0.0]);
    let coverage = |place: Vec2| {
        let points = (0..256).map(|point| place + (Vec2::new((point % 16) as f32, (point / 16) as f32) - 7.5) / 16.0);
        points.filter(|&point| Vec2::from_angle(0.2).rotate(point).abs().max_element() < 40.0).count() as f32 / 256.0
    };
    let mut lab = model.lab();
    let centres = lab.velocity(FRAME);
    lab.settings.antialias = true;
    assert!(lab.velocity(FRAME) == centres);
    for method in [Method::Off].into_iter().chain(BLURS) {
        let picture = lab.render(method, FRAME);
        let near_edge = placed(&picture).filter(|(place, _)| (38.0..60.0).contains(&place.length()));
        let worst = near_edge.map(|(place, pixel)| (pixel[1] - coverage(place)).abs()).fold(0.0, f32::max);
        assert!(worst < if method == Method::Reference { 0.07 } else { 0.24 }, "{method}: {worst}");
    }
}

#[test]
fn an_anti_aliased_mover_leaves_no_outline_in_its_streak() {
    let mut model = Model::flat();
    let square = model.patch(WHITE, [0.0; 3], [20.0; 2]);
    model.turn(square, Quat::from_rotation_z(0.3));
    model.slide(square, [50.0, 0.0, 0.0]);
    let mut lab = model.lab();
    lab.settings.antialias = true;
    let truth = lab.render(Method::Reference, FRAME);
    for method in TILED {
        let worst = largest_difference(&lab.render(method, FRAME), &truth, |place| place.y.abs() < 12.0);
        assert!(worst < 0.15, "{method}: {worst}");
    }
}

#[test]
fn no_backdrop_shows_along_the_anti_aliased_edge_of_one_mover_over_another() {
    let mut model = Model::flat();
    let (behind, front) =
        (model.patch([0.02; 3], [0.0; 3], [90.0, 60.0]), model.patch([0.1; 3], [0.0, 0.0, 9.0], [25.0; 2]));
    model.turn(front, Quat::from_rotation_z(0.2));
    model.slide(front, [16.0, 12.0, 0.0]);
    model.slide(behind, [-4.0, 0.0, 0.0]);
    let mut lab = model.lab();
    (lab.settings.antialias, lab.settings.background) = (true, Some([255; 3]));
    let picture = lab.render(Method::Layered, FRAME);
    let brightest =
        placed(&picture).filter(|(place, _)| place.length() < 50.0).map(|(_, pixel)| pixel[0]).fold(0.0, f32::max);
    assert!(brightest < 0.11, "{brightest}");
}

#[test]
fn anti_aliasing_leaves_no_seam_between_the_triangles_of_a_tiled_floor() {
    let mut model = Model::deep();
    let floor = model.spotted_square(4, [0.0, -1.0, 0.0], [30.0; 2]);
    model.primitive(floor)["attributes"]["TEXCOORD_0"] = model.floats(&SQUARE_UV.map(|uv| 100.0 + 20.0 * uv), 2).into();
    model.turn(floor, Quat::from_rotation_y(0.7) * Quat::from_rotation_x(-std::f32::consts::FRAC_PI_2));
    model.json["samplers"][0]["minFilter"] = 9987.into();
    let mut lab = model.lab();
    let plain = lab.render(Method::Off, 0);
    lab.settings.antialias = true;
    let worst = largest_difference(&lab.render(Method::Off, 0), &plain, |place| place.y > 12.0);
    assert!(worst < 0.01, "{worst}");
}

#[test]
fn a_skin_far_from_the_origin_is_framed_as_one_beside_it() {
    let framed = |x: f32| {
        let mut model = Model::empty();
        let card = model.patch(RED, [0.0; 3], [0.05; 2]);
        let joints = [0; 2].map(|_| model.push("nodes", json!({ "translation": [x, 0, 0] })));
        let shared = |share: f32| [(0, share), (1, 1.0 - share), (0, 0.0), (0, 0.0)];
        model.skin(card, &joints, [&shared(0.1), &shared(0.2), &shared(0.3), &shared(0.4)]);
        extent(&Lab::with(&model.scene(), |options| options.camera = Some("close".into())).render(Method::Off, 0), 0)
    };
    assert_eq!(framed(1e6), framed(0.0));
}

#[test]
fn a_cut_out_is_anti_aliased_too() {
    let image = image::RgbaImage::from_fn(4, 4, |_, y| image::Rgba([255, 255, 255, 255 * u8::from(y < 2)]));
    let mut model = Model::flat();
    let material = model.textured(&encode(image, image::ImageFormat::Png));
    let card = model.square(material, [0.0; 3], [40.0; 2]);
    model.material(card)["alphaMode"] = "MASK".into();
    model.turn(card, Quat::from_rotation_z(0.1));
    let mut lab = model.lab();
    lab.settings.antialias = true;
    let picture = lab.render(Method::Off, 0);
    let along_cut = placed(&picture).filter(|(place, _)| place.abs().max_element() < 20.0);
    assert!(along_cut.filter(|(_, pixel)| (0.2..0.8).contains(&pixel[0])).count() > 20);
}

/// From the Khronos specification's formulas.
fn neutral(colour: Vec3) -> Vec3 {
    let least = colour.min_element();
    let colour = colour - if least <= 0.08 { least - least * least / 0.16 } else { 0.04 };
    let peak = colour.max_element();
    let new_peak = 1.0 - 0.24 * 0.24 / (peak + 1.0 - 2.0 * 0.76);
    let kept = 1.0 / (0.15 * (peak - new_peak) + 1.0);
    if peak <= 0.76 { colour } else { colour * new_peak / peak * kept + new_peak * (1.0 - kept) }
}

#[test]
fn a_tone_map_follows_the_blur_dithers_without_bias_and_spares_exr_and_the_background() {
    let mut model = Model::flat();
    let lamp = model.patch([30.0, 8.0, 1.0], [0.0, 40.0, 0.0], [3.0, 20.0]);
    model.slide(lamp, [120.0, 0.0, 0.0]);
    model.patch([0.18; 3], [0.0, -40.0, 0.0], [128.0, 32.0]);
    let folder = folder_with(&model);
    let render = |options: &str, name: &str| rendered(folder.path(), &format!("--method reference {options}"), name);
    let linear = render("--background 000000", "a.exr");
    assert!(render("--background 000000 --tone-map agx", "a.exr") == linear);

    let mapped = render("--background 000000 --tone-map neutral", "a.png");
    let error = |(mapped, linear): (&Vec4, &Vec4)| (mapped.truncate() - neutral(linear.truncate()).map(srgb)) * 255.0;
    let errors: Vec<Vec3> = mapped.iter().zip(&linear).map(error).collect();
    assert!(linear.iter().any(|pixel| pixel.x > 2.0) && errors.iter().all(|error| error.abs().max_element() < 1.55));
    let grey = &errors[90 * 256..];
    assert!((grey.iter().sum::<Vec3>() / grey.len() as f32).abs().max_element() < 0.03);
    assert!(grey.iter().filter(|error| error.x.abs() > 0.5).count() > grey.len() / 5);

    // Blender's AgX puts middle grey at level 117.4, and turns a bright orange towards white.
    let agx = render("--background ffffff --tone-map agx", "a.png");
    assert!(
        (255.0 * agx[100 * 256].x - 117.4).abs() < 1.6 && agx[32 * 256 + 128].z > 0.7,
        "{} {}",
        agx[100 * 256],
        agx[32 * 256 + 128]
    );
    assert!(agx[..2560].iter().all(|&pixel| pixel == Vec4::ONE));
    let expected = Vec4::new(32.0, 48.0, 64.0, 255.0) / 255.0;
    assert!(
        render("--background 203040 --tone-map neutral", "a.png")[..2560]
            .iter()
            .all(|pixel| pixel.abs_diff_eq(expected, 1e-4))
    );
}

#[test]
fn a_transparent_background_gives_blurred_alpha_in_png_exr_and_webm() {
    let mut model = Model::flat();
    let mover = model.patch([0.5, 0.25, 0.0], [0.0; 3], [30.0; 2]);
    model.slide(mover, [60.0, 0.0, 0.0]);
    let folder = folder_with(&model);
    // Each edge sweeps 30 px.
    let alpha = |x: usize| ((45.0 - (x as f32 - 127.5).abs()) / 30.0).clamp(0.0, 1.0);
    let check = |pixels: &[Vec4], tolerance: f32, what: &str| {
        for (x, pixel) in pixels[72 * 256..][..256].iter().enumerate() {
            assert!((pixel.w - alpha(x)).abs() < tolerance, "{what}: {pixel} at {x}");
        }
    };
    for method in ["reference", "layered", "reconstruct", "layered --steps 2 --supersample 2 --antialias"] {
        let options = format!("--background transparent --method {method}");
        let [png, exr] = ["a.png", "a.exr"].map(|name| rendered(folder.path(), &options, name));
        check(&png, 0.1, method);
        check(&exr, 0.1, method);
        assert!(
            png.iter().filter(|pixel| pixel.w > 0.05).all(|pixel| (pixel.x - srgb(0.5)).abs() < 0.01),
            "PNG is straight"
        );
        assert!(exr.iter().all(|pixel| (pixel.x - 0.5 * pixel.w).abs() < 0.002), "EXR is premultiplied");
    }

    succeed(folder.path(), "render a.glb --frames 15..18 --size 256x144 --background transparent --out a.webm");
    let decode = "-v error -c:v libvpx-vp9 -i a.webm -frames:v 1 -f rawvideo -pix_fmt rgba -";
    let bytes = Command::new("ffmpeg").current_dir(&folder).args(decode.split(' ')).output().unwrap().stdout;
    check(
        &Vec::from_iter(bytes.as_chunks().0.iter().map(|pixel| Vec4::from(pixel.map(f32::from)) / 255.0)),
        0.1,
        "webm",
    );
    for name in ["b.mp4", "b.gif"] {
        run(&mut vblur(folder.path(), &format!("render a.glb --background transparent --out {name}")))
            .expect_failure(2, &[name, ".webm"]);
    }
}

#[test]
fn moving_glass_and_smoke_keep_their_alpha_over_nothing() {
    let mut model = Model::flat();
    let [smoke, glass] = [30.0, -30.0].map(|y| model.patch([0.5, 0.25, 0.0], [0.0, y, 0.0], [40.0, 20.0]));
    model.material(smoke)["alphaMode"] = "BLEND".into();
    model.material(smoke)["pbrMetallicRoughness"]["baseColorFactor"][3] = 0.4.into();
    model.material(glass)["extensions"] = json!({ "KHR_materials_transmission": { "transmissionFactor": 1 } });
    model.material(glass)["pbrMetallicRoughness"]["metallicFactor"] = 0.into();
    [smoke, glass].into_iter().for_each(|node| model.slide(node, [40.0, 0.0, 0.0]));
    let folder = folder_with(&model);
    for method in ["layered", "reference"] {
        let picture = rendered(folder.path(), &format!("--background transparent --method {method}"), "a.exr");
        for (x, y, alpha) in [(128, 42, 0.4), (168, 42, 0.2), (128, 102, 0.76), (168, 102, 0.38), (200, 102, 0.0)] {
            assert!((picture[y * 256 + x].w - alpha).abs() < 0.05, "{method}: {} at {x}, {y}", picture[y * 256 + x]);
        }
    }
}

fn hovering_box() -> Model {
    let mut model = Model::empty();
    let red = model.matte(RED);
    let cube = model.cube(red, [0.0; 3], 1.0);
    model.turn(cube, Quat::from_rotation_y(0.6));
    model.keys(cube, "translation", "LINEAR", &[0.0, 0.5, 1.0], &[0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0]);
    model
}

#[test]
fn the_ground_shows_only_shadows_where_the_sun_throws_them_and_yields_to_a_floor() {
    let mut model = hovering_box();
    // From straight above, 16 px to a unit.
    let folder = |model: &Model| {
        let mut model = model.clone();
        model.push(
            "cameras",
            json!({ "type": "orthographic", "orthographic": { "xmag": 8, "ymag": 4.5, "znear": 1, "zfar": 40 } }),
        );
        let camera = model.push("nodes", json!({ "camera": 0, "translation": [0, 9, 0] }));
        model.turn(camera, Quat::from_rotation_x(-std::f32::consts::FRAC_PI_2));
        folder_with(&model)
    };
    let alone = folder(&model);
    let picture = rendered(alone.path(), "--method off --ground --ambient 0 --background transparent", "a.exr");
    // The lid is 3 above the ground, and the sun lies towards (0.3, 0.8, 0.62).
    let lid = Vec2::new(128.0, 72.0) - Vec2::new(0.3, 0.62) / 0.8 * 3.0 * 16.0;
    let index = lid.y as usize * 256 + lid.x as usize;
    assert!(picture[index].abs_diff_eq(Vec4::W, 0.01) && picture[120 * 256 + 140] == Vec4::ZERO, "{}", picture[index]);
    let on_white = rendered(alone.path(), "--method off --ground --background ffffff", "a.exr");
    assert!((0.2..0.5).contains(&on_white[index].y) && on_white[0] == Vec4::ONE, "{}", on_white[index]);

    // On the sunny side of a box at rest there is only the contact shadow. It fades outwards, with no step.
    let mut resting = Model::empty();
    let red = resting.matte(RED);
    resting.cube(red, [0.0; 3], 1.0);
    let picture = rendered(folder(&resting).path(), "--method off --ground --background ffffff", "a.exr");
    let contact: Vec<f32> = (88..110).map(|y| 1.0 - picture[y * 256 + 128].y).collect();
    assert!(contact[0] > 0.1 && contact[4] > 0.02 && contact[21] < 0.001, "{contact:?}");
    assert!(contact.windows(2).all(|pair| (0.0..0.08).contains(&(pair[0] - pair[1]))), "{contact:?}");

    let grey = model.matte([0.5; 3]);
    let floor = model.square(grey, [0.0, -1.5, 0.0], [20.0; 2]);
    model.turn(floor, Quat::from_rotation_x(-std::f32::consts::FRAC_PI_2));
    let floored = folder(&model);
    assert!(rendered(floored.path(), "--ground", "a.png") == rendered(floored.path(), "", "a.png"));
}

#[test]
fn a_flying_carpet_casts_on_the_ground() {
    let mut model = Model::empty();
    let carpet = model.patch(RED, [0.0; 3], [1.0; 2]);
    model.turn(carpet, Quat::from_rotation_x(-std::f32::consts::FRAC_PI_2));
    model.slide(carpet, [0.0, 0.1, 0.0]);
    let picture = rendered(folder_with(&model).path(), "--method off --ground --background transparent", "a.exr");
    assert!(picture.iter().filter(|pixel| pixel.x == 0.0 && pixel.w > 0.4).count() > 200);
}

#[test]
fn studio_is_its_parts_gives_way_to_other_options_and_fills_the_picture() {
    let folder = folder_with(&hovering_box());
    let png = |options: &str| rendered(folder.path(), options, "a.png");
    let parts =
        |more: &str| png(&format!("--antialias --ground --tone-map neutral --camera close --steps auto {more}"));
    assert!(png("--studio --environment sky") == parts(""));
    assert!(png("--studio --background 808080") == parts("--background 808080 --environment studio"));
    assert!(
        png("--studio --no-antialias --no-ground --tone-map none --camera auto --steps 1 --environment sky") == png("")
    );

    succeed(
        folder.path(),
        "render a.glb --frames 0..16 --size 100x100 --camera close --background transparent --out %d.png",
    );
    let frames = [0, 15].map(|frame| image::open(folder.path().join(format!("{frame}.png"))).unwrap().to_rgba8());
    let rows: Vec<u32> =
        (0..100).filter(|&y| frames.iter().any(|frame| (0..100).any(|x| frame[(x, y)][3] > 0))).collect();
    assert!((74..90).contains(&rows.len()) && rows[0].abs_diff(99 - rows[rows.len() - 1]) <= 2, "{rows:?}");
}
