//! What cannot work gets one warning, and the picture passes through.

use bevy::core_pipeline::prepass::MotionVectorPrepass;
use bevy::post_process::motion_blur::MotionBlur;
use bevy::prelude::*;
use bevy::render::settings::{WgpuLimits, WgpuSettings};
use vblur_bevy::Vblur;

use crate::picture::{WHOLE, assert_like, assert_unlike};
use crate::stage::{SIZE, Stage, image};

#[test]
fn a_camera_with_both_blurs_is_blurred_once() {
    let mut stage = Stage::new();
    let cameras =
        [stage.camera(SIZE, (MotionBlur::default(), Vblur::default())), stage.camera(SIZE, MotionBlur::default())];
    stage.run_up();
    stage.log.expect_one("both `Vblur` and `MotionBlur`");
    assert_like(&stage.picture(cameras[0]), &stage.picture(cameras[1]), WHOLE, 100.0);
}

#[test]
fn a_wrong_setting_is_named_and_the_blur_goes_on_once_it_is_mended() {
    let mut stage = Stage::new();
    let [camera, sharp] = [(); 2].map(|()| stage.camera(SIZE, ()));
    let layers = stage.world().add_asset(image(UVec3::splat(2), |_, _| LinearRgba::BLACK));
    for (wrong, words) in [
        (Vblur { shutter_degrees: f32::NAN, ..default() }, "the shutter angle"),
        (Vblur { camera_amount: -1.0, ..default() }, "the camera amount"),
        (Vblur { samples: 1000, ..default() }, "samples"),
        (Vblur { sharp_mask: Some(layers), ..default() }, "sharp_mask"),
    ] {
        stage.entity(camera).insert(wrong);
        stage.run_up();
        stage.log.expect_one(words);
        assert_like(&stage.picture(camera), &stage.picture(sharp), WHOLE, 100.0);
        stage.entity(camera).insert(Vblur::default());
        stage.run_up();
        assert_unlike(&stage.picture(camera), &stage.picture(sharp), WHOLE);
    }
    stage.entity(camera).remove::<MotionVectorPrepass>();
    stage.run_up();
    stage.log.expect_one("needs velocity");

    let flat = (Camera2d, stage.target(SIZE), Vblur::default());
    stage.world().spawn(flat);
    stage.run_up();
    stage.log.expect_one("is 2D");
}

/// Returns whether the cameras keep their prepass.
fn passes_through_with(limits: WgpuLimits, words: &str) -> bool {
    let mut stage = Stage::on(WgpuSettings { constrained_limits: Some(limits), ..default() }, true);
    let size = UVec2::new(1280, 720);
    let sharp = stage.camera(size, ());
    // With such limits, one of Bevy's own pipelines never arrives, so the stage cannot settle.
    let run_up = |stage: &mut Stage| (-9..=0).for_each(|time| stage.show(time as f32));
    run_up(&mut stage);
    // Bevy lists what it cannot do either.
    stage.log.take();
    let cameras = [(); 2].map(|()| stage.camera(size, Vblur::default()));
    run_up(&mut stage);
    stage.log.expect_one(words);
    assert!(stage.picture(sharp).pixels.iter().any(|pixel| pixel.red > 0.9 && pixel.green < 0.6), "nothing is drawn");
    assert_like(&stage.picture(cameras[0]), &stage.picture(sharp), WHOLE, 100.0);
    stage.entity(cameras[0]).contains::<MotionVectorPrepass>()
}

#[test]
fn a_device_that_cannot_make_a_pipeline_passes_the_picture_through() {
    // Enough for Bevy, but not for the pass that reduces the picture.
    let few_targets = WgpuLimits { max_color_attachment_bytes_per_sample: 16, ..default() };
    passes_through_with(few_targets, "cannot make the blur's pipelines");
}

#[test]
fn with_the_limits_of_webgl_2_it_passes_the_picture_through() {
    // Bevy remembers its first device's limits, so this needs a process of its own.
    if std::env::var_os("VBLUR_TEST_IS_ALONE").is_none() {
        let mut alone = std::process::Command::new(std::env::current_exe().unwrap());
        let ran = alone.arg("the_limits_of_webgl_2").env("VBLUR_TEST_IS_ALONE", "1").output().unwrap();
        let said = String::from_utf8_lossy(&ran.stdout);
        return assert!(said.contains("1 passed"), "{said}");
    }
    let keeps_prepass = passes_through_with(WgpuLimits::downlevel_webgl2_defaults(), "WebGL 2");
    assert!(!keeps_prepass, "a multisampled prepass would panic on WebGL 2");
}
