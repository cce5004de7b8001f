//! Against answers that owe nothing to the blur.

use glam::{UVec2, Vec2, Vec4};
use half::f16;
use vblur_wgpu::{Blur, BlurSettings, Conventions, Filter, Inputs};
use wgpu::TextureFormat;

use crate::gpu::{descriptor, pixels, psnr, with_gpu};
use crate::scene::Scene;

#[test]
fn a_square_has_the_exact_ramps_with_any_depth_or_none() {
    const SIZE: UVec2 = UVec2::new(128, 96);
    const VELOCITY_PX: Vec2 = Vec2::new(20.0, 10.0);
    let covers = |pixel: UVec2, time: f32| {
        let inside = pixel.as_vec2() + 0.5 - Vec2::new(40.0, 24.0) - VELOCITY_PX * time;
        inside.min_element() > 0.0 && inside.max_element() < 32.0
    };
    with_gpu(|gpu| {
        let cover = |pixel: UVec2| f32::from(covers(pixel, 0.0));
        let colour = gpu.filled(SIZE, TextureFormat::Rgba16Float, |pixel| [f16::from_f32(cover(pixel)); 4]);
        let velocity = gpu.filled(SIZE, TextureFormat::Rg32Float, |pixel| VELOCITY_PX / SIZE.as_vec2() * cover(pixel));
        let depth = gpu.filled(SIZE, TextureFormat::R32Float, |pixel| 0.75 - 0.5 * cover(pixel));
        let with_stencil = gpu.texture(&descriptor(SIZE, TextureFormat::Depth24PlusStencil8));
        let output = gpu.output(SIZE);
        // By default this streak gets eight taps, so it may be off by most of an eighth. More taps must close in.
        let cases = [Some(&depth), Some(&with_stencil), None].map(|depth| (depth, None, [0.115, 0.036]));
        for (depth, samples, most) in cases.into_iter().chain([(Some(&depth), Some(64), [0.015, 0.003])]) {
            let (mut blur, mut settings) =
                (Blur::new(&gpu.device, &gpu.queue, Conventions::default()), BlurSettings::default());
            settings.samples = samples;
            let picture = gpu.blurred(&mut blur, &Inputs::new(&colour, depth, &velocity, &output), &settings);
            let exact =
                |pixel| (0..200).filter(|&nth| covers(pixel, (nth as f32 - 99.5) / 400.0)).count() as f32 / 200.0;
            let errors = Vec::from_iter(pixels(SIZE).zip(picture).map(|(pixel, level)| (level.x - exact(pixel)).abs()));
            let on_ramps = pixels(SIZE).filter(|&pixel| exact(pixel).fract() > 0.0).count() as f32;
            let (worst, mean) = (errors.iter().copied().fold(0.0, f32::max), errors.iter().sum::<f32>() / on_ramps);
            assert!(worst < most[0] && mean < most[1], "{samples:?}: off by {worst} at worst, and {mean} on average");
        }
    });
}

#[test]
fn a_multisampled_scene_comes_close_to_the_mean_of_many_instants_and_a_still_one_keeps_its_bits() {
    const SIZE: UVec2 = UVec2::new(320, 180);
    const FRAME: f32 = 1.0 / 30.0;
    with_gpu(|gpu| {
        let (scene, output) = (Scene::new(&gpu.device, SIZE.into(), 4), gpu.output(SIZE));
        let mut blur = Blur::new(&gpu.device, &gpu.queue, Conventions::default());
        let mut shoot = |filter: Filter, instants: &[[f32; 2]]| {
            let mut settings = BlurSettings::default();
            settings.filter = filter;
            let mut frame = |seconds: &[f32; 2]| {
                let mut inputs = Inputs::new(&scene.colour, &scene.depth, &scene.velocity, &output);
                inputs.previous_clip_from_clip = Some(gpu.submit(|encoder| scene.draw(&gpu.queue, encoder, *seconds)));
                gpu.blurred(&mut blur, &inputs, &settings)
            };
            instants.iter().map(&mut frame).collect::<Vec<_>>()
        };
        let instants: Vec<_> = (0..32).map(|nth| [1.0 + (nth as f32 - 15.5) / 64.0 * FRAME; 2]).collect();
        let sharp = shoot(Filter::Off, &instants);
        let truth: Vec<Vec4> =
            (0..sharp[0].len()).map(|at| sharp.iter().map(|each| each[at]).sum::<Vec4>() / 32.0).collect();
        let frames = [[1.0 - FRAME, 1.0 - 2.0 * FRAME], [1.0, 1.0 - FRAME]];
        let [off, blurred] = [Filter::Off, Filter::Reconstruct].map(|filter| psnr(&shoot(filter, &frames)[1], &truth));
        assert!(off < 35.0 && blurred > 40.6, "{off} dB sharp, {blurred} dB blurred");
        for filter in [Filter::Camera, Filter::Object, Filter::Reconstruct] {
            assert!(shoot(filter, &[instants[0]; 2])[1] == sharp[0], "{filter:?} changes a still scene");
        }
    });
}
