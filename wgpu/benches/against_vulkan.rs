//! Times this package against the Vulkan library, on the same device and textures, in turns.
//!
//!     cargo bench -p vblur-wgpu

#[path = "../tests/suite/as_hal.rs"]
mod as_hal;
#[path = "../tests/suite/gpu.rs"]
#[allow(dead_code)]
mod gpu;
#[path = "../examples/demo/scene.rs"]
mod scene;

use std::time::Instant;

use glam::UVec2;

const SIZE: UVec2 = UVec2::new(1280, 720);
const FRAMES: u32 = 40;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let adapter = gpu::adapter(wgpu::InstanceFlags::default());
    let (device, queue) = as_hal::request_device(&adapter, &Default::default())?;
    let gpu = gpu::Gpu { adapter, device, queue };
    let (scene, output) = (scene::Scene::new(&gpu.device, SIZE.into(), 1), gpu.output(SIZE));
    let (colour, depth, velocity) = (scene.colour.clone(), scene.depth.clone(), scene.velocity.clone());
    let views = as_hal::Views { colour, depth, velocity, output: gpu.output(SIZE), sharp_mask: None, paths: None };
    println!("{} at {}x{}, medians of {FRAMES} frames", gpu.adapter.get_info().name, SIZE.x, SIZE.y);
    for filters in [
        (vblur::Filter::Camera, vblur_wgpu::Filter::Camera),
        (vblur::Filter::Object, vblur_wgpu::Filter::Object),
        (vblur::Filter::Reconstruct, vblur_wgpu::Filter::Reconstruct),
    ] {
        let (mut their_settings, mut settings) = (vblur::BlurSettings::default(), vblur_wgpu::BlurSettings::default());
        (their_settings.filter, settings.filter) = filters;
        let mut conventions = vblur::Conventions::default();
        conventions.clip_y_up = true;
        // SAFETY: the device came from `as_hal::request_device`.
        let mut theirs =
            unsafe { as_hal::MotionBlur::new(&gpu.adapter, &gpu.device, output.texture().format(), conventions) }?;
        let mut ours = vblur_wgpu::Blur::new(&gpu.device, &gpu.queue, Default::default());
        let (mut times, mut least_db) = ([Vec::new(), Vec::new()], f32::INFINITY);
        for frame in 1..=FRAMES {
            let seconds = [frame, frame - 1].map(|frame| frame as f32 / 30.0);
            let mut inputs = vblur_wgpu::Inputs::new(&scene.colour, &scene.depth, &scene.velocity, &output);
            let matrix = Some(gpu.submit(|encoder| scene.draw(&gpu.queue, encoder, seconds)));
            inputs.previous_clip_from_clip = matrix;

            let start = Instant::now();
            let encoder = gpu.device.create_command_encoder(&Default::default());
            theirs.submit(&gpu.queue, encoder, &views, &their_settings, |inputs| {
                inputs.previous_clip_from_clip = matrix
            })?;
            gpu.device.poll(wgpu::PollType::wait_indefinitely())?;
            let between = Instant::now();
            gpu.submit(|encoder| ours.record(encoder, &inputs, &settings))?;
            times[1].push(between.elapsed());
            times[0].push(between - start);
            least_db = least_db.min(gpu::psnr(&gpu.read(&output), &gpu.read(&views.output)));
        }
        let [vulkan, wgpu] =
            times.map(|mut times| times.select_nth_unstable(FRAMES as usize / 2).1.as_secs_f64() * 1e3);
        let ratio = wgpu / vulkan;
        println!(
            "{:?}: Vulkan {vulkan:.1} ms, wgpu {wgpu:.1} ms, ratio {ratio:.2}; equal to {least_db:.0} dB",
            filters.0
        );
    }
    Ok(())
}
