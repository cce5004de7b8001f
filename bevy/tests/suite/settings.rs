//! The settings do what they say.

use bevy::prelude::*;
use vblur_bevy::{DebugView, Vblur};

use crate::picture::{Picture, WHOLE, assert_like, assert_unlike, part};
use crate::stage::{FRAME, MOVER, SIZE, SKY, Stage, WALL, image};

struct Pair {
    stage: Stage,
    blurred: Entity,
    sharp: Entity,
}

impl Pair {
    fn new() -> Self {
        let mut stage = Stage::new();
        let [blurred, sharp] = [(); 2].map(|()| stage.camera(SIZE, ()));
        Self { stage, blurred, sharp }
    }

    fn with(&mut self, settings: Vblur) -> [Picture; 2] {
        self.stage.entity(self.blurred).insert(settings);
        self.stage.run_up();
        [self.blurred, self.sharp].map(|camera| self.stage.picture(camera))
    }
}

#[test]
fn the_shutter_and_the_amounts() {
    let mut pair = Pair::new();
    let truth = pair.stage.truth(pair.sharp, 1.0);
    assert_like(&pair.with(Vblur { shutter_degrees: 360.0, samples: 32, ..default() })[0], &truth, WHOLE, 30.6);

    let [usual, sharp] = pair.with(default());
    pair.stage.world().resource_mut::<Time<Virtual>>().set_relative_speed(0.1);
    let timed = Vblur { shutter_degrees: 0.0, exposure_seconds: Some(FRAME.as_secs_f32() / 2.0), ..default() };
    assert_like(&pair.with(timed)[0], &usual, WHOLE, 80.0);

    let [unturned, _] = pair.with(Vblur { camera_rotation_amount: 0.0, ..default() });
    assert_like(&unturned, &sharp, SKY, 100.0);
    assert_unlike(&unturned, &sharp, WALL);
    assert_like(&pair.with(Vblur { longest_streak: 0.0, ..default() })[0], &sharp, WHOLE, 42.5);

    for (settings, speeds) in [
        (Vblur { shutter_degrees: 0.0, ..default() }, (1.0, 1.0)),
        (Vblur { samples: 0, ..default() }, (1.0, 1.0)),
        (Vblur { camera_amount: 0.0, ..default() }, (1.0, 0.0)),
        (Vblur { object_amount: 0.0, ..default() }, (0.0, 1.0)),
    ] {
        (pair.stage.camera_speed, pair.stage.mover_speed) = speeds;
        let [blurred, sharp] = pair.with(settings);
        assert_like(&blurred, &sharp, WHOLE, 100.0);
    }
}

#[test]
fn a_mask_of_any_size_keeps_its_part_sharp() {
    let mut pair = Pair::new();
    let mask = pair.stage.world().add_asset(image(UVec3::new(1, 2, 1), |uv, _| LinearRgba::gray(uv.y.round())));
    let [masked, sharp] = pair.with(Vblur { sharp_mask: Some(mask), ..default() });
    assert_like(&masked, &sharp, WALL, 100.0);
    assert_unlike(&masked, &sharp, SKY);
}

#[test]
fn transparents_stay_sharp_over_a_blurred_picture() {
    const PANE: Rect = part(0.4, 0.8, 0.2, 0.1);
    let mut pair = Pair::new();
    let glass = StandardMaterial { alpha_mode: AlphaMode::Blend, ..pair.stage.paint(Vec3::ONE, 6.0) };
    let rig = pair.stage.rig;
    pair.stage.mesh(Rectangle::new(0.5, 0.15), glass, vec3(0.0, -0.33, -1.0)).insert(ChildOf(rig));
    for msaa in [Msaa::Sample4, Msaa::Off] {
        for camera in [pair.blurred, pair.sharp] {
            *pair.stage.get(camera) = msaa;
        }
        let [late, sharp] = pair.with(default());
        let [early, _] = pair.with(Vblur { transparents_stay_sharp: true, ..default() });
        assert_unlike(&late, &sharp, PANE);
        assert_like(early.save("early"), &sharp, PANE, 100.0);
        assert_like(&early, &late, MOVER, 50.0);
    }
}

#[test]
fn a_transparent_background_blurs_in_alpha() {
    let mut pair = Pair::new();
    for camera in [pair.blurred, pair.sharp] {
        pair.stage.entity(camera).remove::<bevy::light::Skybox>();
        pair.stage.get::<Camera>(camera).clear_color = Color::NONE.into();
    }
    let truth = pair.stage.truth(pair.sharp, 0.5);
    assert_like(&pair.with(Vblur { blurs_alpha: true, ..default() })[0], &truth, MOVER, 32.4);
    assert!(pair.with(default())[0].psnr(&truth, MOVER) < 25.0);
}

#[test]
fn the_debug_views_show_tiles_and_little_mismatch() {
    let mut pair = Pair::new();
    let tint = pair.with(Vblur { debug_view: DebugView::Tiles, ..default() })[0].save("tiles").pixels[8 * 256 + 128];
    assert!(tint.green > tint.blue && tint.green > tint.red, "the sky is not tinted green");
    let [panels, _] = pair.with(Vblur { debug_view: DebugView::Check, ..default() });
    let mismatch = panels.save("check").crop(part(0.5, 0.0, 0.5, 0.5));
    let reds = |part| mismatch.crop(part).pixels.iter().filter(|it| it.red > 0.8 && it.green < 0.5).count();
    assert!(reds(SKY) == 0 && reds(MOVER) > 0, "only what the box uncovers should be red");
}

#[test]
fn the_component_is_registered_for_reflection() {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, vblur_bevy::VblurPlugin)).finish();
    let camera = app.world_mut().spawn(Vblur::default()).id();
    app.update();
    let registry = app.world().resource::<AppTypeRegistry>().clone();
    let reflect =
        registry.read().get_with_short_type_path("Vblur").unwrap().data::<ReflectComponent>().unwrap().clone();
    let mut camera = app.world_mut().entity_mut(camera);
    *reflect.reflect_mut(&mut camera).unwrap().path_mut::<f32>("shutter_degrees").unwrap() = 90.0;
    assert_eq!(camera.get(), Some(&Vblur { shutter_degrees: 90.0, ..default() }));
}
