//! What an engine needs: a blur in place, and pipelines that are shared and built in the background.

use glam::UVec2;
use vblur_wgpu::{Blur, BlurSettings, Error, Filter, Inputs, Quality, Rect};
use wgpu::TextureFormat;

use crate::gpu::{descriptor, psnr, with_gpu, with_gpu_from};
use crate::scene::Scene;

const SIZE: UVec2 = UVec2::new(320, 180);

#[test]
fn a_blur_in_place_gives_the_same_picture_and_keeps_the_rest() {
    let cases = [
        (Filter::Off, SIZE, None),
        (Filter::Object, SIZE, None),
        (Filter::Reconstruct, SIZE, Some(Rect { x: 33, y: 9, width: 250, height: 160 })),
        (Filter::Reconstruct, SIZE * 4, None),
    ];
    with_gpu(|gpu| {
        for (filter, size, picture_rect) in cases {
            let scene = Scene::new(&gpu.device, size.into(), 1);
            let [apart, in_place] = [(); 2].map(|()| gpu.output(size));
            let mut copier = Blur::new(&gpu.device, &gpu.queue, Default::default());
            let mut blurs = [(); 2].map(|()| copier.for_another_view(Default::default()));
            let (mut off, mut settings) = (BlurSettings::default(), BlurSettings::default());
            (off.filter, settings.filter, settings.quality) = (Filter::Off, filter, Quality::Fast);
            for frame in 20..22 {
                gpu.submit(|encoder| {
                    scene.draw(&gpu.queue, encoder, [frame, frame - 1].map(|frame| frame as f32 / 30.0));
                    let inputs = [
                        Inputs::new(&scene.colour, &scene.depth, &scene.velocity, &apart),
                        Inputs::in_place(&in_place, &scene.depth, &scene.velocity),
                    ];
                    for (blur, mut inputs) in blurs.iter_mut().zip(inputs) {
                        copier.record(encoder, &Inputs::new(&scene.colour, None, None, inputs.output), &off).unwrap();
                        inputs.picture_rect = picture_rect;
                        blur.record(encoder, &inputs, &settings).unwrap();
                    }
                });
                let db = psnr(&gpu.read(&apart), &gpu.read(&in_place));
                assert!(db > 65.0, "{db:.1} dB in frame {frame} of {filter:?} at {size}");
            }
        }
    });
}

#[test]
fn pipelines_built_on_another_thread_serve_every_view() {
    with_gpu(|gpu| {
        let (scene, output) = (Scene::new(&gpu.device, SIZE.into(), 1), gpu.output(SIZE));
        let (inputs, settings) =
            (Inputs::new(&scene.colour, &scene.depth, &scene.velocity, &output), Default::default());
        let first = Blur::new(&gpu.device, &gpu.queue, Default::default());
        let second = first.for_another_view(Default::default());
        let missing = first.missing_pipelines(&inputs, &settings).unwrap().unwrap();
        assert!(second.missing_pipelines(&inputs, &settings).unwrap().is_some());
        std::thread::spawn(|| pollster::block_on(missing.build())).join().unwrap().unwrap();
        assert!(second.missing_pipelines(&inputs, &settings).unwrap().is_none());
    });
}

#[test]
fn a_pipeline_that_cannot_be_made_is_an_error_and_stays_missing() {
    let open = |adapter: &wgpu::Adapter| {
        let required_limits = wgpu::Limits { max_color_attachments: 1, ..Default::default() };
        pollster::block_on(adapter.request_device(&wgpu::DeviceDescriptor { required_limits, ..Default::default() }))
            .unwrap()
    };
    with_gpu_from(open, |gpu| {
        let (picture, velocity) = (gpu.output(SIZE), gpu.texture(&descriptor(SIZE, TextureFormat::Rg16Float)));
        let (blur, inputs) =
            (Blur::new(&gpu.device, &gpu.queue, Default::default()), Inputs::in_place(&picture, None, &velocity));
        let missing = || blur.missing_pipelines(&inputs, &Default::default()).unwrap();
        assert!(matches!(pollster::block_on(missing().unwrap().build()), Err(Error::Unsupported(_))));
        assert!(missing().is_some());
    });
}
