//! Several cameras, and cameras that come, go and change.

use std::time::Instant;

use bevy::camera::{RenderTarget, Viewport};
use bevy::prelude::*;
use bevy::render::render_resource::Extent3d;
use vblur_bevy::{Quality, Vblur};

use crate::picture::{WHOLE, assert_like, assert_unlike, part};
use crate::stage::{SIZE, Stage};

#[test]
fn each_part_of_a_split_screen_is_as_it_would_be_alone() {
    let on_top = |nth: u32| Camera { order: nth as isize, clear_color: ClearColorConfig::None, ..default() };
    for size in [SIZE, UVec2::new(1280, 720)] {
        let mut stage = Stage::new();
        let screen = stage.target(size * UVec2::new(3, 1));
        let early = Vblur { transparents_stay_sharp: true, shutter_degrees: 90.0, ..default() };
        let alone = [stage.camera(size, Vblur::default()), stage.camera(size, ()), stage.camera(size, early.clone())];
        let parts = [stage.camera(size, Vblur::default()), stage.camera(size, ()), stage.camera(size, early)];
        for (nth, camera) in (0..).zip(parts) {
            let viewport = Viewport { physical_position: UVec2::X * size * nth, physical_size: size, ..default() };
            stage.entity(camera).insert((screen.clone(), Camera { viewport: Some(viewport), ..on_top(nth) }));
        }
        // A camera for the UI shows the whole target again, so each blur must have left the other parts alone.
        stage.world().spawn((Camera2d, screen, on_top(3)));
        stage.run_up();
        let screen = stage.picture(parts[0]);
        screen.save("split");
        for (nth, camera) in (0_u8..).zip(alone) {
            let shown = screen.crop(part(f32::from(nth) / 3.0, 0.0, 1.0 / 3.0, 1.0));
            assert_like(&shown, &stage.picture(camera), WHOLE, 80.0);
        }
    }
}

#[test]
fn after_a_resize_or_a_change_of_msaa_a_camera_blurs_as_a_new_one_does() {
    const SMALL: UVec2 = UVec2::new(101, 77);
    let mut stage = Stage::new();
    let blur = Vblur { guess_jumps: false, ..default() };
    let [changed, new, sharp] = [stage.camera(SIZE, blur.clone()), stage.camera(SMALL, blur), stage.camera(SMALL, ())];
    stage.run_up();
    let image = stage.get::<RenderTarget>(changed).as_image().unwrap().clone();
    let extent = Extent3d { width: SMALL.x, height: SMALL.y, depth_or_array_layers: 1 };
    stage.world().resource_mut::<Assets<Image>>().get_mut(&image).unwrap().resize(extent);
    // Bevy itself takes a frame to follow.
    stage.step();
    for _ in 0..2 {
        stage.step();
        assert_like(&stage.picture(changed), &stage.picture(sharp), WHOLE, 100.0);
    }
    for msaa in [Msaa::Sample4, Msaa::Off] {
        for camera in [changed, new] {
            *stage.get(camera) = msaa;
        }
        stage.run_up();
        assert_like(&stage.picture(changed), &stage.picture(new), WHOLE, 100.0);
        assert_unlike(&stage.picture(changed), &stage.picture(sharp), WHOLE);
    }
}

#[test]
fn a_cameras_images_go_with_it_or_with_its_component() {
    fn images(stage: &mut Stage) -> usize {
        stage.run_up();
        let report = stage.device().wgpu_device().generate_allocator_report().unwrap();
        report.allocations.iter().filter(|it| it.name == "tiles" || it.name == "adapted motion").count()
    }
    let mut stage = Stage::new();
    let cameras = [(); 3].map(|()| stage.camera(SIZE, Vblur::default()));
    let of_each = images(&mut stage) / 3;
    assert!(of_each >= 2);
    stage.world().despawn(cameras[0]);
    assert_eq!(images(&mut stage), 2 * of_each);
    stage.entity(cameras[1]).remove::<Vblur>();
    assert_eq!(images(&mut stage), of_each);
    stage.get::<Camera>(cameras[2]).is_active = false;
    assert_eq!(images(&mut stage), 0);
}

#[test]
fn no_frame_waits_for_a_pipeline_and_none_is_built_twice() {
    let mut stage = Stage::on(default(), false);
    let [first, sharp] = [(); 2].map(|()| stage.camera(SIZE, bevy::core_pipeline::prepass::MotionVectorPrepass));
    stage.run_up();
    let mut time = 0.0_f32;
    let mut is_blurred = |stage: &mut Stage, camera| {
        time += 0.2;
        stage.place(stage.mover).translation = (Vec2::from_angle(time) * 1.5).extend(-4.0);
        stage.step();
        stage.picture(camera).psnr(&stage.picture(sharp), WHOLE) < 60.0
    };
    // With the guess off, only a camera's very first frame would be sharp anyway.
    let blur = Vblur { guess_jumps: false, ..default() };
    stage.entity(first).insert(blur.clone());
    let (start, mut sharp_frames) = (Instant::now(), 0);
    while !is_blurred(&mut stage, first) {
        sharp_frames += 1;
        assert!(start.elapsed().as_secs() < 300, "the blur never starts");
    }
    assert!(sharp_frames > 1, "the first frame waited");

    // The old settings serve until the new ones have their pipelines.
    stage.entity(first).insert(Vblur { blurs_alpha: true, quality: Quality::Full, ..blur.clone() });
    assert!((0..5).all(|_| is_blurred(&mut stage, first)));

    stage.entity(first).remove::<Vblur>();
    assert!(!is_blurred(&mut stage, first));
    stage.entity(first).insert(blur);
    assert_eq!([(); 2].map(|()| is_blurred(&mut stage, first)), [false, true]);
}
