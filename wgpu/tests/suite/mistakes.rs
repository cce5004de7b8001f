//! What a newcomer gets wrong is named, by an error or by the verdict.

use glam::UVec2;
use vblur_wgpu::{Blur, BlurSettings, Conventions, Filter, Inputs, Rect, VelocityUnit};
use wgpu::{TextureFormat, TextureUsages};

use crate::gpu::{descriptor, with_gpu};
use crate::scene::Scene;

const SIZE: UVec2 = UVec2::new(320, 180);

#[test]
fn the_verdict_on_a_real_scene_names_each_wrong_convention() {
    let with = |change: fn(&mut Conventions)| {
        let mut conventions = Conventions::default();
        change(&mut conventions);
        conventions
    };
    let cases = [
        (Filter::Reconstruct, with(|_| {}), "Right: velocity and depth agree with the picture."),
        (Filter::Reconstruct, with(|it| it.velocity_y_up = true), "Wrong: flipped y."),
        (Filter::Reconstruct, with(|it| it.velocity_points_back = true), "Wrong: sign."),
        (
            Filter::Object,
            with(|it| it.velocity_unit = VelocityUnit::Ndc),
            "Wrong: scale. Velocity is about 2.0 times too small",
        ),
        (Filter::Reconstruct, with(|it| it.reversed_depth = true), "Wrong: depth order."),
        (Filter::Camera, with(|_| {}), "Right"),
        (Filter::Camera, with(|it| it.clip_y_up = false), "Wrong"),
    ];
    with_gpu(|gpu| {
        let (scene, output) = (Scene::new(&gpu.device, SIZE.into(), 4), gpu.output(SIZE));
        let mut wrong = Vec::new();
        for (filter, conventions, words) in cases {
            let (mut blur, mut settings) = (Blur::new(&gpu.device, &gpu.queue, conventions), BlurSettings::default());
            (settings.filter, settings.show_check) = (filter, true);
            assert!(blur.verdict().starts_with("No verdict yet"));
            for frame in 1..6 {
                gpu.submit(|encoder| {
                    let mut inputs = Inputs::new(&scene.colour, &scene.depth, &scene.velocity, &output);
                    let seconds = [frame, frame - 1].map(|frame| frame as f32 / 30.0);
                    inputs.previous_clip_from_clip = Some(scene.draw(&gpu.queue, encoder, seconds));
                    blur.record(encoder, &inputs, &settings).unwrap();
                });
            }
            wrong.extend((!blur.verdict().starts_with(words)).then(|| (words, blur.verdict())));
        }
        assert!(wrong.is_empty(), "{wrong:#?}");
    });
}

#[test]
fn a_texture_that_cannot_work_is_refused_by_name() {
    with_gpu(|gpu| {
        let (scene, output) = (Scene::new(&gpu.device, SIZE.into(), 4), gpu.output(SIZE));
        let halves = descriptor(SIZE, TextureFormat::Rgba16Float);
        let [floats, integers] =
            [TextureFormat::Rgba32Float, TextureFormat::Rgba8Uint].map(|it| gpu.texture(&descriptor(SIZE, it)));
        let unbindable =
            gpu.texture(&wgpu::TextureDescriptor { usage: TextureUsages::RENDER_ATTACHMENT, ..halves.clone() });
        let (small, same_pixels) = (gpu.output(SIZE / 2), output.texture().create_view(&Default::default()));
        let mut blur = Blur::new(&gpu.device, &gpu.queue, Conventions::default());
        let whole = Inputs::new(&scene.colour, &scene.depth, &scene.velocity, &output);
        macro_rules! refuses {
            ($($field:ident = $value:expr => $words:literal,)*) => {$(
                let mut inputs = whole;
                inputs.$field = $value;
                let message = gpu.submit(|encoder| blur.record(encoder, &inputs, &Default::default())).unwrap_err();
                assert!(message.to_string().contains($words), "{message}");
            )*};
        }
        refuses! {
            colour = &same_pixels => "not the colour input",
            previous_colour = Some(&output) => "not the previous_colour input",
            colour = &floats => "the colour texture is Rgba32Float",
            colour = &scene.velocity => "the colour texture is multisampled",
            colour = &unbindable => "TEXTURE_BINDING",
            velocity = None => "needs velocity",
            velocity = Some(&small) => "the velocity texture is 160x90; it must cover 320x180",
            depth = Some(&integers) => "the depth texture is Rgba8Uint",
            output = &integers => "the output texture is Rgba8Uint",
            output_format = Some(TextureFormat::Rgba8Unorm) => "cannot be viewed as Rgba8Unorm",
            margin = 1 => "must cover 322x182",
            picture_rect = Some(Rect { x: u32::MAX, y: 0, width: 9, height: 9 }) => "picture_rect",
        }
        gpu.blurred(&mut blur, &whole, &Default::default());
    });
}

#[test]
fn textures_outlive_a_resize_and_the_blur_itself_until_their_frames_are_submitted() {
    with_gpu(|gpu| {
        let (scene, mut blur) =
            (Scene::new(&gpu.device, SIZE.into(), 1), Blur::new(&gpu.device, &gpu.queue, Default::default()));
        let outputs = [SIZE, SIZE / 2, SIZE / 5, SIZE].map(|size| gpu.output(size));
        let mut drawn = gpu.device.create_command_encoder(&Default::default());
        scene.draw(&gpu.queue, &mut drawn, [1.0, 0.97]);
        let mut frames = vec![drawn.finish()];
        for (nth, output) in outputs.iter().enumerate() {
            let mut encoder = gpu.device.create_command_encoder(&Default::default());
            let inputs = Inputs::new(&scene.colour, &scene.depth, &scene.velocity, output);
            blur.record(&mut encoder, &inputs, &Default::default()).unwrap();
            // One frame is given up.
            frames.extend((nth != 1).then(|| encoder.finish()));
        }
        drop(blur);
        gpu.queue.submit(frames);
        let [first, last] = [0, 3].map(|nth| gpu.read(&outputs[nth]));
        assert!(first == last && first.iter().any(|pixel| pixel.x > 0.1));
    });
}
