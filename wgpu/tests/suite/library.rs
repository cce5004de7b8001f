//! The Vulkan library and this package blur the same textures, on one device.

use glam::{UVec2, Vec2, Vec4};
use half::f16;
use vblur::ash::vk;
use wgpu::TextureFormat;

use crate::as_hal::{self, MotionBlur, Views};
use crate::gpu::{Gpu, psnr, with_gpu_from};
use crate::scene::Scene;

const SIZE: UVec2 = UVec2::new(320, 180);

fn library_blur(gpu: &Gpu, conventions: vblur::Conventions) -> MotionBlur {
    // SAFETY: `with_scene` took the device from `as_hal::request_device`.
    unsafe { MotionBlur::new(&gpu.adapter, &gpu.device, TextureFormat::Rgba16Float, conventions) }.unwrap()
}

/// The two crates have types of the same names, so the same statements set up both.
macro_rules! assert_equal_pictures {
    ($gpu:expr, $scene:expr, $views:expr, $filter:ident, |$conventions:ident, $inputs:ident, $settings:ident, $rect:ident| $options:block) => {{
        let (gpu, scene, views): (&Gpu, &Scene, &Views) = ($gpu, $scene, $views);
        macro_rules! set_up {
            ($host:ident, $given:expr, $make_rect:expr) => {{
                let (mut $conventions, mut $settings) = ($host::Conventions::default(), $host::BlurSettings::default());
                ($conventions.clip_y_up, $settings.filter) = (true, $host::Filter::$filter);
                #[allow(unused_variables)]
                let ($inputs, $rect) = ($given, $make_rect);
                $options;
                ($conventions, $settings)
            }};
        }
        let vulkan_rect = |x: u32, y: u32, width, height| {
            Some(vk::Rect2D {
                offset: vk::Offset2D { x: x as i32, y: y as i32 },
                extent: vk::Extent2D { width, height },
            })
        };
        let null = vk::ImageView::null();
        let mut options = vblur::Inputs::new(null, null, null, null);
        let (conventions, their_settings) = set_up!(vblur, &mut options, vulkan_rect);
        let mut theirs = library_blur(gpu, conventions);

        let size = views.output.texture().size();
        let output = gpu.output(UVec2::new(size.width, size.height));
        let mut inputs = vblur_wgpu::Inputs::new(&views.colour, &views.depth, &views.velocity, &output);
        (inputs.sharp_mask, inputs.paths) = (views.sharp_mask.as_ref(), views.paths.as_ref());
        let (conventions, settings) =
            set_up!(vblur_wgpu, &mut inputs, |x, y, width, height| Some(vblur_wgpu::Rect { x, y, width, height }));
        let mut ours = vblur_wgpu::Blur::new(&gpu.device, &gpu.queue, conventions);

        for frame in 20..23 {
            let mut encoder = gpu.device.create_command_encoder(&Default::default());
            let matrix =
                Some(scene.draw(&gpu.queue, &mut encoder, [frame, frame - 1].map(|frame| frame as f32 / 30.0)));
            (options.previous_clip_from_clip, inputs.previous_clip_from_clip) = (matrix, matrix);
            let set_options = |inputs: &mut vblur::Inputs| {
                let given = std::mem::replace(inputs, options);
                (inputs.colour, inputs.depth, inputs.velocity, inputs.output) =
                    (given.colour, given.depth, given.velocity, given.output);
            };
            theirs.submit(&gpu.queue, encoder, views, &their_settings, set_options).unwrap();
            let (ours, theirs) = (gpu.blurred(&mut ours, &inputs, &settings), gpu.read(&views.output));
            let (db, name) = (psnr(&ours, &theirs), stringify!($filter $options));
            // The driver orders the resolve's sums differently for the two languages. It may also round a wheel's slope
            // differently, which shifts a few tiles' taps.
            let (rounding, most) = match settings.filter {
                vblur_wgpu::Filter::Reconstruct => (0.004, ours.len() / 130),
                vblur_wgpu::Filter::Layered => (0.004, 0),
                _ => (0.0, 0),
            };
            let differs = |(a, b): &(&Vec4, &Vec4)| (*a - *b).abs().cmpgt(rounding * b.abs()).any();
            let differing = ours.iter().zip(&theirs).filter(differs).count();
            assert!(differing <= most && db > 60.0, "{differing} differ, at {db:.1} dB, in frame {frame} of {name}");
        }
        let blurred = gpu.read(&output);
        let sharp = gpu.blurred(&mut ours, &inputs, &{
            let mut off = vblur_wgpu::BlurSettings::default();
            off.filter = vblur_wgpu::Filter::Off;
            off
        });
        assert!(psnr(&blurred, &sharp) < 42.0, "{} {} hardly blurs", stringify!($filter), stringify!($options));
    }};
}

fn with_scene(size: UVec2, samples: u32, test: impl FnOnce(&Gpu, &Scene, Views)) {
    with_gpu_from(
        |adapter| as_hal::request_device(adapter, &Default::default()).unwrap(),
        |gpu| {
            let scene = Scene::new(&gpu.device, size.into(), samples);
            let (colour, depth, velocity) = (scene.colour.clone(), scene.depth.clone(), scene.velocity.clone());
            test(
                gpu,
                &scene,
                Views { colour, depth, velocity, output: gpu.output(size), sharp_mask: None, paths: None },
            );
        },
    );
}

#[test]
fn every_filter_gives_the_librarys_picture() {
    for samples in [1, 4] {
        with_scene(SIZE, samples, |gpu, scene, views| {
            assert_equal_pictures!(gpu, scene, &views, Camera, |conventions, inputs, settings, rect| {});
            assert_equal_pictures!(gpu, scene, &views, Object, |conventions, inputs, settings, rect| {});
            assert_equal_pictures!(gpu, scene, &views, Reconstruct, |conventions, inputs, settings, rect| {});
        });
    }
    with_scene(SIZE, 1, |gpu, scene, views| {
        let paths = Some(gpu.filled(SIZE, TextureFormat::Rgba32Uint, |pixel| {
            let motion = Vec2::from_angle((pixel.x / 50 + pixel.y / 40) as f32) * 31.3;
            [-0.125, -0.25, 0.125, 0.25].map(|frames| (motion * frames).to_array().map(f16::from_f32))
        }));
        assert_equal_pictures!(
            gpu,
            scene,
            &Views { paths, ..views },
            Layered,
            |conventions, inputs, settings, rect| {}
        );
    });
}

#[test]
fn every_option_gives_the_librarys_picture() {
    with_scene(SIZE, 1, |gpu, scene, views| {
        assert_equal_pictures!(gpu, scene, &views, Reconstruct, |conventions, inputs, settings, rect| {
            (settings.antialiased, settings.blurs_alpha, settings.samples) = (false, true, Some(40));
            (settings.shutter_degrees, settings.longest_streak_px) = (500.0, Some(20.0));
            (inputs.picture_rect, inputs.velocity_scale) = (rect(13, 21, 280, 130), [1.5, -1.0]);
        });
        let sharp_mask = Some(gpu.filled(SIZE, TextureFormat::R8Unorm, |pixel| pixel.x as u8 / 2));
        let masked = Views { sharp_mask, ..views.clone() };
        assert_equal_pictures!(gpu, scene, &masked, Reconstruct, |conventions, inputs, settings, rect| {
            (settings.camera_amount, settings.object_amount, settings.show_tiles) = (0.5, 2.0, true);
            (inputs.jitter_px, inputs.previous_jitter_px) = ([0.25, -0.3], [-0.4, 0.1]);
            (inputs.render_rect, conventions.reversed_depth) = (rect(10, 5, 200, 120), true);
        });
        assert_equal_pictures!(gpu, scene, &views, Reconstruct, |conventions, inputs, settings, rect| {
            settings.show_check = true;
        });
    });
}

#[test]
fn the_fast_quality_gives_the_librarys_picture() {
    with_scene(SIZE * 4, 4, |gpu, scene, views| {
        assert_equal_pictures!(gpu, scene, &views, Reconstruct, |conventions, inputs, settings, rect| {
            // The two crates share this type.
            settings.quality = vblur::Quality::Fast;
            (settings.guess_jumps, settings.exposure_seconds, inputs.frame_seconds) = (true, Some(0.02), Some(0.03));
        });
    });
}
