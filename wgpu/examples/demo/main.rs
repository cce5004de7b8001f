//! A scene with motion blur, in a window or on a web page. All that concerns vblur is in `Demo::draw`.
//!
//!     cargo run --release -p vblur-wgpu --example demo

mod scene;
#[cfg(target_arch = "wasm32")]
mod web;
#[cfg(not(target_arch = "wasm32"))]
mod window;

use vblur_wgpu::{Blur, BlurSettings, Conventions, Filter, Inputs};

use self::scene::Scene;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// Velocity covers this long whatever the frame rate, so that a slow machine shows the same picture.
const FRAME_SECONDS: f32 = 1.0 / 30.0;
const MSAA_SAMPLES: u32 = 4;

struct Demo {
    device: wgpu::Device,
    queue: wgpu::Queue,
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    scene: Scene,
    blur: Blur,
}

impl Demo {
    async fn new(instance: &wgpu::Instance, surface: wgpu::Surface<'static>, size: [u32; 2]) -> Outcome<Self> {
        let options = wgpu::RequestAdapterOptions { compatible_surface: Some(&surface), ..Default::default() };
        let adapter = instance.request_adapter(&options).await?;
        let (device, queue) = adapter.request_device(&Default::default()).await?;
        let mut config =
            surface.get_default_config(&adapter, size[0], size[1]).ok_or("the GPU cannot show this window")?;
        // The blur writes linear light, and a canvas can encode that only through a view.
        config.view_formats = vec![config.format.add_srgb_suffix()];
        surface.configure(&device, &config);
        let (scene, blur) =
            (Scene::new(&device, size, MSAA_SAMPLES), Blur::new(&device, &queue, Conventions::default()));
        Ok(Self { device, queue, surface, config, scene, blur })
    }

    fn draw(&mut self, size: [u32; 2], frame: u32, method: &str, shutter_degrees: f32) -> Outcome<()> {
        let Some(shown) = self.next_image(size) else { return Ok(()) };
        let format = self.config.view_formats.first().copied();
        let output = shown.texture.create_view(&wgpu::TextureViewDescriptor { format, ..Default::default() });
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let seconds = frame as f32 * FRAME_SECONDS;
        let previous_clip_from_clip = self.scene.draw(&self.queue, &mut encoder, [seconds, seconds - FRAME_SECONDS]);

        let mut inputs = Inputs::new(&self.scene.colour, &self.scene.depth, &self.scene.velocity, &output);
        inputs.output_format = format;
        inputs.previous_clip_from_clip = Some(previous_clip_from_clip);
        let mut settings = BlurSettings::default();
        settings.shutter_degrees = shutter_degrees;
        settings.show_check = method == "check";
        settings.filter = match method {
            "off" => Filter::Off,
            "camera" => Filter::Camera,
            "object" => Filter::Object,
            _ => Filter::Reconstruct,
        };
        self.blur.record(&mut encoder, &inputs, &settings)?;

        self.queue.submit([encoder.finish()]);
        self.queue.present(shown);
        Ok(())
    }

    fn next_image(&mut self, size: [u32; 2]) -> Option<wgpu::SurfaceTexture> {
        use wgpu::CurrentSurfaceTexture::{Suboptimal, Success};
        if size.contains(&0) {
            return None;
        }
        if size != [self.config.width, self.config.height] {
            [self.config.width, self.config.height] = size;
            self.surface.configure(&self.device, &self.config);
            std::mem::replace(&mut self.scene, Scene::new(&self.device, size, MSAA_SAMPLES)).destroy();
        }
        match self.surface.get_current_texture() {
            Success(image) | Suboptimal(image) => Some(image),
            _ => {
                self.surface.configure(&self.device, &self.config);
                None
            }
        }
    }
}

/// On the web, `index.html` drives the demo instead.
fn main() -> Outcome<()> {
    #[cfg(not(target_arch = "wasm32"))]
    window::run()?;
    Ok(())
}
