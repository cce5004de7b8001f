//! Each of Bevy's ways of rendering, against the mean of many sharp pictures.

use bevy::anti_alias::taa::TemporalAntiAliasing;
use bevy::camera::{Hdr, MainPassResolutionOverride, ScalingMode};
use bevy::core_pipeline::blit::{BlitPipeline, BlitPipelineKey};
use bevy::core_pipeline::prepass::{DeferredPrepass, DepthPrepass, MotionVectorPrepass};
use bevy::core_pipeline::{Core3d, Core3dSystems};
use bevy::pbr::DefaultOpaqueRendererMethod;
use bevy::post_process::bloom::Bloom;
use bevy::prelude::*;
use bevy::render::render_resource::*;
use bevy::render::renderer::{RenderContext, ViewQuery};
use bevy::render::{RenderApp, sync_world::RenderEntity, view::ViewTarget};
use vblur_bevy::{Quality, Vblur};

use crate::picture::{Picture, WHOLE, assert_like, assert_unlike, part};
use crate::stage::{CARRIED, MOVER, SIZE, SKY, Stage, WALL};

/// The least PSNR of the sky, the wall, the mover and the carried box.
#[track_caller]
fn assert_parts(name: &str, picture: &Picture, truth: &Picture, least: [f32; 4]) {
    let found = [SKY, WALL, MOVER, CARRIED].map(|part| picture.save(name).psnr(truth, part));
    println!("{name}: {found:.1?}");
    assert!(found.iter().zip(least).all(|(&db, least)| db >= least), "{name} has {found:.1?}, not {least:?}");
}

#[test]
fn forward_rendering_comes_close_to_the_truth_and_leaves_a_still_scene_alone() {
    let mut stage = Stage::new();
    let sharp = stage.camera(SIZE, ());
    let truth = stage.truth(sharp, 0.5);
    truth.save("truth");
    let modes: [(&str, fn(&mut EntityWorldMut) -> Entity, [f32; 4]); 4] = [
        ("msaa", |it| it.id(), [41.5, 36.9, 32.8, 100.0]),
        ("plain", |it| it.insert(Msaa::Off).id(), [41.5, 36.9, 33.7, 100.0]),
        ("hdr", |it| it.insert(Hdr).id(), [41.5, 36.9, 32.8, 60.0]),
        ("taa", |it| it.insert((Hdr, Msaa::Off, TemporalAntiAliasing::default())).id(), [32.0, 34.3, 28.3, 29.5]),
    ];
    for (name, set_up, least) in modes {
        let pair = [stage.camera(SIZE, Vblur::default()), stage.camera(SIZE, ())];
        let [blurred, unblurred] = pair.map(|camera| set_up(&mut stage.entity(camera)));
        stage.run_up();
        assert_parts(name, &stage.picture(blurred), &truth, least);
        stage.step();
        assert_like(&stage.picture(blurred), &stage.picture(unblurred), WHOLE, 100.0);
        for camera in pair {
            stage.world().despawn(camera);
        }
    }
}

#[test]
fn deferred_rendering_comes_close_to_the_truth() {
    let mut stage = Stage::new();
    stage.world().insert_resource(DefaultOpaqueRendererMethod::deferred());
    let deferred = || (Msaa::Off, DepthPrepass, DeferredPrepass);
    let [blurred, sharp] = [stage.camera(SIZE, (deferred(), Vblur::default())), stage.camera(SIZE, deferred())];
    let truth = stage.truth(sharp, 0.5);
    stage.run_up();
    assert_parts("deferred", &stage.picture(blurred), &truth, [41.5, 36.9, 33.2, 100.0]);
}

#[test]
fn an_orthographic_camera_comes_close_to_the_truth() {
    let mut stage = Stage::new();
    let scaling_mode = ScalingMode::FixedVertical { viewport_height: 3.7 };
    let lens =
        Projection::Orthographic(OrthographicProjection { scaling_mode, ..OrthographicProjection::default_3d() });
    let pair = [stage.camera(SIZE, (lens.clone(), Vblur::default())), stage.camera(SIZE, lens)];
    let [blurred, sharp] = pair.map(|camera| stage.entity(camera).remove::<bevy::light::Skybox>().id());
    let truth = stage.truth(sharp, 0.5);
    stage.run_up();
    assert_parts("orthographic", &stage.picture(blurred), &truth, [100.0, 46.5, 36.1, 44.5]);
}

/// Stands in for DLSS: it stretches the part that was drawn over the whole target.
fn upscale(
    view: ViewQuery<(&ViewTarget, &MainPassResolutionOverride)>,
    (mut cache, blit): (ResMut<PipelineCache>, Res<BlitPipeline>),
    mut pipelines: ResMut<SpecializedRenderPipelines<BlitPipeline>>,
    mut context: RenderContext,
) {
    let (target, drawn) = view.into_inner();
    let key = BlitPipelineKey {
        target_format: target.main_texture_format(),
        blend_state: None,
        samples: 1,
        source_space: None,
    };
    let id = pipelines.specialize(&cache, &blit, key);
    cache.process_queue();
    let Some(pipeline) = cache.get_render_pipeline(id) else { return };
    let write = target.post_process_write();
    let source = blit.create_bind_group(context.render_device(), write.source, &cache);
    let attachment =
        RenderPassColorAttachment { view: write.destination, depth_slice: None, resolve_target: None, ops: default() };
    let mut pass = context
        .command_encoder()
        .begin_render_pass(&RenderPassDescriptor { color_attachments: &[Some(attachment)], ..default() });
    let stretched = SIZE.as_vec2() * SIZE.as_vec2() / drawn.as_vec2();
    pass.set_viewport(0.0, 0.0, stretched.x, stretched.y, 0.0, 1.0);
    pass.set_pipeline(pipeline);
    pass.set_bind_group(0, &source, &[]);
    pass.draw(0..3, 0..1);
}

#[test]
fn a_lowered_main_pass_is_blurred_before_or_after_its_upscaler() {
    let mut stage = Stage::new();
    stage.app.sub_app_mut(RenderApp).add_systems(Core3d, upscale.in_set(Core3dSystems::EarlyPostProcess));
    let early = Vblur { transparents_stay_sharp: true, ..default() };
    let cameras =
        [stage.camera(SIZE, Vblur::default()), stage.camera(SIZE, early), stage.camera(SIZE, MotionVectorPrepass)];
    stage.step();
    for camera in cameras {
        let rendered = stage.entity(camera).insert(Msaa::Off).get::<RenderEntity>().unwrap().id();
        stage
            .app
            .sub_app_mut(RenderApp)
            .world_mut()
            .entity_mut(rendered)
            .insert(MainPassResolutionOverride(SIZE * 3 / 4));
    }
    let truth = stage.truth(cameras[2], 0.5);
    stage.run_up();
    assert_parts("lowered", &stage.picture(cameras[0]), &truth, [33.2, 34.5, 31.3, 100.0]);
    assert_parts("lowered early", &stage.picture(cameras[1]), &truth, [34.6, 36.2, 30.9, 100.0]);
}

#[test]
fn fast_comes_close_to_full_and_keeps_what_is_still() {
    const LARGE: UVec2 = UVec2::new(1280, 720);
    let mut stage = Stage::new();
    stage.camera_speed = 0.02;
    let full = Vblur { quality: Quality::Full, ..default() };
    let cameras = [stage.camera(LARGE, Vblur::default()), stage.camera(LARGE, full), stage.camera(LARGE, ())];
    stage.run_up();
    let [fast, full, sharp] = cameras.map(|camera| stage.picture(camera));
    assert_like(fast.save("fast"), full.save("full"), MOVER, 43.9);
    assert_like(&fast, &full, WALL, 68.0);
    assert_like(&fast, &sharp, CARRIED, 100.0);
    assert!(fast.pixels != full.pixels);
}

#[test]
fn it_runs_before_bloom_and_under_the_ui() {
    let mut stage = Stage::new();
    (stage.camera_speed, stage.mover_speed) = (0.0, 1.0);
    let glow = StandardMaterial { base_color: LinearRgba::rgb(20.0, 8.0, 2.0).into(), unlit: true, ..default() };
    let (mover, bloom) = (stage.mover, Bloom { intensity: 0.6, ..Bloom::NATURAL });
    stage.mesh(Rectangle::new(0.1, 0.1), glow, vec3(0.0, 0.8, 0.0)).insert(ChildOf(mover));
    let [blurred, sharp] = [stage.camera(SIZE, (bloom.clone(), Vblur::default())), stage.camera(SIZE, bloom)];
    for camera in [blurred, sharp] {
        let bar = Node { left: px(100), top: px(64), width: px(8), height: px(16), ..default() };
        stage.world().spawn((bar, BackgroundColor(Color::WHITE), UiTargetCamera(camera)));
    }
    stage.run_up();
    let [blurred, sharp] = [blurred, sharp].map(|camera| stage.picture(camera));
    assert_unlike(blurred.save("bloom"), &sharp, MOVER);
    assert_like(&blurred, &sharp, part(100.0 / 256.0, 64.0 / 144.0, 8.0 / 256.0, 16.0 / 144.0), 100.0);
    // The streak's glow reaches still sky, which a blur after the bloom would have left as it was.
    let above = part(0.4, 0.1, 0.2, 0.08);
    assert!(blurred.crop(above).pixels != sharp.crop(above).pixels);
}
