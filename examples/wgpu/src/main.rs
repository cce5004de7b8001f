//! Draws a moving mesh in ordinary wgpu, blurs it with vblur, and compares the result with the exact answer.
//!
//!     cargo run -- --validate

mod blur;
mod scene;

use std::error::Error;
use std::sync::atomic::{AtomicU32, Ordering};

use self::blur::MotionBlur;
use self::scene::{OUTPUT_FORMAT, SIDE_PX, SIZE, Scene, corner_px};

const FRAMES: u32 = 5;

/// Every frame's picture.
fn render(flags: wgpu::InstanceFlags) -> Result<Vec<Vec<f32>>, Box<dyn Error>> {
    let backends = wgpu::Backends::VULKAN;
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
        backends,
        flags,
        ..wgpu::InstanceDescriptor::new_without_display_handle()
    });
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;

    // Once.
    let (device, queue) = blur::request_device(&adapter, &Default::default())?;
    // SAFETY: the device was opened just above.
    let mut blur = unsafe { MotionBlur::new(&adapter, &device, OUTPUT_FORMAT) }?;
    let (scene, settings) = (Scene::new(&device), vblur::BlurSettings::default());

    // Each frame.
    let mut pictures = Vec::new();
    for frame in 0..FRAMES {
        let mut encoder = device.create_command_encoder(&Default::default());
        scene.draw(&queue, &mut encoder, frame as f32);
        blur.submit(&queue, encoder, &scene.views, &settings)?;
        pictures.push(scene.read_output(&device, &queue)?);
    }
    Ok(pictures)
}

/// The share of the exposure, half a frame long, for which the square covers a pixel.
fn exact(frame: usize, pixel: usize) -> f32 {
    let centre = [pixel % SIZE[0] as usize, pixel / SIZE[0] as usize].map(|whole| whole as f32 + 0.5);
    let covers =
        |time: f32| centre.iter().zip(corner_px(time)).all(|(at, corner)| (corner..corner + SIDE_PX).contains(at));
    (0..200).filter(|&instant| covers(frame as f32 + (instant as f32 - 99.5) / 400.0)).count() as f32 / 200.0
}

/// wgpu logs what the validation layer says.
struct Complaints(AtomicU32);

impl log::Log for Complaints {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        let text = record.args().to_string();
        eprintln!("{text}");
        // Other warnings are remarks on the system from the loader and from wgpu, and do not count.
        let counts =
            record.level() == log::Level::Error || text.starts_with("VALIDATION") || text.starts_with("PERFORMANCE");
        self.0.fetch_add(counts.into(), Ordering::Relaxed);
    }

    fn flush(&self) {}
}

/// wgpu silently carries on if the layer is missing, so check for it.
fn has_validation_layer() -> Result<bool, Box<dyn Error>> {
    // SAFETY: the system's loader is trusted to be one.
    let layers = unsafe { ash::Entry::load()?.enumerate_instance_layer_properties() }?;
    Ok(layers.iter().any(|layer| layer.layer_name_as_c_str() == Ok(c"VK_LAYER_KHRONOS_validation")))
}

fn main() -> Result<(), Box<dyn Error>> {
    static COMPLAINTS: Complaints = Complaints(AtomicU32::new(0));
    log::set_logger(&COMPLAINTS).map_err(|error| error.to_string())?;
    log::set_max_level(log::LevelFilter::Warn);
    let validates = std::env::args().any(|argument| argument == "--validate");
    if validates && !has_validation_layer()? {
        return Err("--validate needs vulkan-validationlayers or the Vulkan SDK".into());
    }
    let pictures = render(if validates { wgpu::InstanceFlags::debugging() } else { wgpu::InstanceFlags::empty() })?;

    for row in pictures[2].chunks(SIZE[0] as usize).step_by(4) {
        let shade = |level: &f32| [' ', '.', ':', '+', '*', '#'][(level * 5.0).round() as usize];
        println!("|{}|", row.iter().step_by(2).map(shade).collect::<String>());
    }
    // In frame 0 the square is partly outside the picture, so the leftmost columns are not checked.
    let errors = pictures.iter().enumerate().flat_map(|(frame, picture)| {
        let counted = picture.iter().enumerate().filter(move |(pixel, _)| frame > 0 || pixel % SIZE[0] as usize > 16);
        counted.map(move |(pixel, level)| (level - exact(frame, pixel)).abs())
    });
    let (worst, complaints) = (errors.fold(0.0, f32::max), COMPLAINTS.0.load(Ordering::Relaxed));
    println!("largest error from the exact blur: {worst:.3}; validation messages: {complaints}");
    if worst < 0.15 && complaints == 0 { Ok(()) } else { Err("the blur is wrong, or was complained of".into()) }
}
