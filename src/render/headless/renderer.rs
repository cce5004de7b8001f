//! Rendering to arrays, with no window.

use crate::error::Result;
use crate::gpu::context::Context;
use crate::gpu::frames::Frames;
use crate::gpu::instance::Instance;
use crate::gpu::memory::Image;
use crate::gpu::transfer::download;
use crate::gpu::validation::Validation;
use crate::render::gpu_scene::GpuScene;
use crate::render::settings::RenderSettings;
use crate::render::time::FrameTime;
use crate::render::viewports::{ViewportId, Viewports};
use crate::scene::Scene;
use crate::scene::animator::Animator;

/// Sub-frames or steps in one submission: few enough for a driver's watchdog, and for their poses to fit in memory.
pub(super) const PARTS_PER_SUBMISSION: u32 = 8;

/// What stays the same for a [`Renderer`]'s life. Start from the default and change fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RendererOptions {
    /// A device's index, or part of its name. Default: the most capable one.
    pub device: Option<String>,
    /// A clip's name or index. Default: one take of each thing that is animated.
    pub animation: Option<String>,
    /// A camera's name, its node's, or its index; or `auto` to frame the model. Default: the first, or else `auto`.
    pub camera: Option<String>,
    /// Blurs even a lone jump between two keys a frame apart, which is otherwise taken for a cut.
    pub no_guess_cuts: bool,
    /// Turns on the Khronos layer with synchronization validation, and counts its messages here.
    pub validation: Option<Validation>,
}

impl RendererOptions {
    pub(crate) fn animator(&self, scene: &Scene) -> Result<Animator> {
        Animator::new(scene, self.animation.as_deref(), self.camera.as_deref(), !self.no_guess_cuts)
    }
}

/// Pixels row by row from the top left.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Picture<Pixel> {
    /// Pixels in a row.
    pub width: u32,
    /// Rows.
    pub height: u32,
    /// `width` × `height` of them.
    pub pixels: Vec<Pixel>,
}

impl Picture<[f32; 3]> {
    /// Clamped and sRGB-encoded, as an 8-bit file holds it.
    pub fn to_srgb8(&self) -> Picture<[u8; 3]> {
        Picture {
            width: self.width,
            height: self.height,
            pixels: self.pixels.iter().map(|pixel| pixel.map(crate::srgb::to_byte)).collect(),
        }
    }

    pub(crate) fn download(frames: &mut Frames, image: &Image) -> Result<Self> {
        let pixels = download(frames, image)?.into_iter().map(|[r, g, b, _]: [f32; 4]| [r, g, b]).collect();
        Ok(Self { width: image.size.x, height: image.size.y, pixels })
    }
}

/// Renders one scene on a Vulkan device of its own.
pub struct Renderer {
    pub(crate) frames: Frames,
    pub(crate) viewports: Viewports,
    pub(crate) scene: GpuScene,
}

impl Renderer {
    /// Opens a device and uploads the scene.
    pub fn new(scene: &Scene, options: &RendererOptions) -> Result<Self> {
        let animator = options.animator(scene)?;
        let instance = Instance::new(&[], options.validation.as_ref())?;
        Self::on(Context::new(&instance, options.device.as_deref(), None)?, animator)
    }

    pub(crate) fn on(context: Context, animator: Animator) -> Result<Self> {
        let mut frames = Frames::new(context)?;
        let scene = GpuScene::new(&mut frames, animator)?;
        Ok(Self { frames, viewports: Viewports::default(), scene })
    }

    /// A frame in linear RGB. It is the same whatever was rendered before. Frame 0 moves only in a loop.
    pub fn render(&mut self, frame: u32, settings: &RenderSettings) -> Result<Picture<[f32; 3]>> {
        self.render_at(&FrameTime::at_frame(frame, settings.fps, None), settings)
    }

    /// Current minus previous position of what each pixel shows, in pixels a frame, x right and y down.
    pub fn velocity(&mut self, frame: u32, settings: &RenderSettings) -> Result<Picture<[f32; 2]>> {
        self.velocity_at(&FrameTime::at_frame(frame, settings.fps, None), settings)
    }

    pub(crate) fn render_at(&mut self, time: &FrameTime, settings: &RenderSettings) -> Result<Picture<[f32; 3]>> {
        self.render_in(ViewportId::Main, time, settings)
    }

    pub(crate) fn render_in(
        &mut self,
        id: ViewportId,
        time: &FrameTime,
        settings: &RenderSettings,
    ) -> Result<Picture<[f32; 3]>> {
        let Self { frames, viewports, scene } = self;
        viewports.prepare(frames, scene, id, settings)?;
        while !frames.submit(None, |frame| viewports.draw(frame, scene, id, time, settings, PARTS_PER_SUBMISSION))? {}
        Picture::download(frames, viewports.shown(id)?)
    }
}
