//! Renderers under validation. Building their pipelines takes far longer than most tests draw for, so they are reused.

use std::sync::Mutex;

use vblur::{Method, Picture, RenderSettings, Renderer, RendererOptions, Scene, Validation};

use super::{Linear, SIZE, can_validate, largest_difference};

const CLEAN: &str = "validation: 0 errors, 0 warnings";

static IDLE: Mutex<Vec<(Renderer, Validation)>> = Mutex::new(Vec::new());

/// The layer reports leaks only when a renderer is dropped, and the test harness has no step for that.
extern "C" fn close_idle_renderers() {
    for (renderer, validation) in IDLE.lock().unwrap().drain(..) {
        drop(renderer);
        assert_eq!(validation.to_string(), CLEAN, "some test leaked a Vulkan object");
    }
}

/// A renderer, with the settings that it is being used at.
pub struct Lab {
    renderer: Option<Renderer>,
    validation: Validation,
    is_reused: bool,
    pub settings: RenderSettings,
}

impl Lab {
    pub fn new(scene: &Scene) -> Self {
        Self::with(scene, |_| {})
    }

    pub fn with(scene: &Scene, change: impl FnOnce(&mut RendererOptions)) -> Self {
        let mut options = RendererOptions::default();
        change(&mut options);
        let idle = IDLE.lock().unwrap().pop();
        let Some((mut renderer, validation)) = idle else { return Self::open(scene, options) };
        renderer.set_scene(scene, &options).unwrap_or_else(|error| panic!("{error}"));
        Self::on(renderer, validation)
    }

    /// On a device that has drawn nothing yet.
    pub fn fresh(scene: &Scene) -> Self {
        let mut lab = Self::open(scene, RendererOptions::default());
        lab.is_reused = false;
        lab
    }

    fn open(scene: &Scene, mut options: RendererOptions) -> Self {
        let _ = log::set_logger(&Stderr).map(|()| log::set_max_level(log::LevelFilter::Warn));
        let validation = Validation::default();
        options.validation = can_validate().then(|| validation.clone());
        Self::on(Renderer::new(scene, &options).unwrap_or_else(|error| panic!("{error}")), validation)
    }

    fn on(renderer: Renderer, validation: Validation) -> Self {
        let mut settings = RenderSettings::default();
        (settings.size, settings.background) = (SIZE, Some([0; 3]));
        Self { renderer: Some(renderer), validation, is_reused: true, settings }
    }

    pub fn render(&mut self, method: Method, frame: u32) -> Linear {
        self.settings.method = method;
        self.renderer.as_mut().unwrap().render(frame, &self.settings).unwrap()
    }

    pub fn velocity(&mut self, frame: u32) -> Picture<[f32; 2]> {
        self.renderer.as_mut().unwrap().velocity(frame, &self.settings).unwrap()
    }

    /// The largest change that a method makes to the sharp frame.
    pub fn smear(&mut self, method: Method, frame: u32) -> f32 {
        largest_difference(&self.render(method, frame), &self.render(Method::Off, frame), |_| true)
    }
}

impl Drop for Lab {
    fn drop(&mut self) {
        let kept = self.renderer.take().filter(|_| self.is_reused);
        if !std::thread::panicking() {
            assert_eq!(self.validation.to_string(), CLEAN);
            IDLE.lock().unwrap().extend(kept.map(|renderer| (renderer, self.validation.clone())));
            // SAFETY: handlers run last first, so this one precedes the clean-up of all that the driver has set up.
            assert_eq!(unsafe { libc::atexit(close_idle_renderers) }, 0);
        }
    }
}

struct Stderr;

impl log::Log for Stderr {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        eprintln!("{}", record.args());
    }

    fn flush(&self) {}
}
