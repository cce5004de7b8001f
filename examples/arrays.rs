//! Loads a glTF file, and gets a blurred frame and its velocity as arrays.
//!
//!     cargo run --release --example arrays -- tests/data/scenes/slide.glb

use vblur::{Method, RenderSettings, Renderer, RendererOptions, Scene};

/// The mean brightness of frame 15, and the speed of its fastest pixel.
fn measure(path: &str) -> vblur::Result<(f32, f32)> {
    let mut renderer = Renderer::new(&Scene::open(path)?, &RendererOptions::default())?;
    let mut settings = RenderSettings::default();
    settings.method = Method::Layered;
    settings.size = [640, 360];

    let colour: Vec<[f32; 3]> = renderer.render(15, &settings)?.pixels;
    let velocity: Vec<[f32; 2]> = renderer.velocity(15, &settings)?.pixels;

    let brightness = colour.as_flattened().iter().sum::<f32>() / (3 * colour.len()) as f32;
    Ok((brightness, velocity.iter().map(|[x, y]| x.hypot(*y)).fold(0.0, f32::max)))
}

fn main() -> std::process::ExitCode {
    let Some(path) = std::env::args().nth(1) else {
        eprintln!("usage: arrays FILE.glb");
        return 2.into();
    };
    match measure(&path) {
        Ok((brightness, speed)) => println!("mean brightness {brightness:.3}; fastest pixel {speed:.1} px a frame"),
        Err(error) => {
            eprintln!("error: {error}");
            return 1.into();
        }
    }
    0.into()
}

#[test]
fn a_moving_scene_gives_light_and_speed() {
    let (brightness, speed) = measure("tests/data/scenes/slide.glb").unwrap();
    assert!((0.05..0.5).contains(&brightness) && speed > 20.0, "{brightness} {speed}");
}
