//! Rendering to arrays, with no window.

use crate::error::Result;
use crate::gpu::context::Context;
use crate::gpu::download::{Downloads, PendingDownload};
use crate::gpu::encode::Encoding;
use crate::gpu::frames::{Frame, Frames};
use crate::gpu::instance::Instance;
use crate::gpu::validation::Validation;
use crate::render::gpu_scene::GpuScene;
use crate::render::settings::RenderSettings;
use crate::render::time::FrameTime;
use crate::render::viewports::{ViewportId, Viewports};
use crate::scene::Scene;
use crate::scene::animator::Animator;

/// The most sub-frames or steps in one submission. More could trip a driver's watchdog, or need too much memory for
/// their poses.
pub(super) const PARTS_PER_SUBMISSION: u32 = 8;

/// The device of a [`Renderer`], and how it plays its scene. Start from the default and change fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RendererOptions {
    /// A device's index, or part of its name. Default: the most capable one.
    pub device: Option<String>,
    /// The name or index of the clip to play. Default: one clip for each animated object.
    pub animation: Option<String>,
    /// The camera to use: its name, its node's name or its index, or `auto` or `close` to frame the model
    /// automatically. Default: the scene's first camera, or `auto` if it has none.
    pub camera: Option<String>,
    /// Turns off cut detection. By default, an isolated jump between two keyframes one frame apart is treated as a cut
    /// and is not blurred.
    pub no_guess_cuts: bool,
    /// Turns on the Khronos layer with synchronization validation, and counts its messages here.
    pub validation: Option<Validation>,
    /// The seconds in which the camera circles the model.
    pub(crate) turntable: Option<f64>,
}

impl RendererOptions {
    pub(crate) fn animator(&self, scene: &Scene) -> Result<Animator> {
        Animator::new(scene, self.animation.as_deref(), self.camera.as_deref(), !self.no_guess_cuts)
            .map(|animator| animator.with_turntable(self.turntable))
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
    /// Clamps the picture and encodes it as 8-bit sRGB.
    pub fn to_srgb8(&self) -> Picture<[u8; 3]> {
        Picture {
            width: self.width,
            height: self.height,
            pixels: self.pixels.iter().map(|pixel| pixel.map(crate::gpu::srgb::to_byte)).collect(),
        }
    }
}

/// Renders scenes on a Vulkan device of its own.
pub struct Renderer {
    pub(crate) frames: Frames,
    pub(crate) viewports: Viewports,
    pub(crate) scene: GpuScene,
    pub(crate) downloads: Downloads,
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Renderer").finish_non_exhaustive()
    }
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
        Ok(Self { frames, viewports: Viewports::default(), scene, downloads: Downloads::default() })
    }

    /// Changes to another scene, clip or camera. That is much quicker than a new renderer, as the device and its
    /// pipelines are kept; so `device` and `validation` in `options` are ignored. After an error the old scene stays.
    pub fn set_scene(&mut self, scene: &Scene, options: &RendererOptions) -> Result<()> {
        self.set_animator(options.animator(scene)?)
    }

    pub(crate) fn set_animator(&mut self, animator: Animator) -> Result<()> {
        self.scene.set_animator(&mut self.frames, animator).map(|()| self.viewports.forget_history())
    }

    /// Renders a frame in linear RGB. The result does not depend on what was rendered before. Frame 0 has motion only
    /// if the animation loops.
    pub fn render(&mut self, frame: u32, settings: &RenderSettings) -> Result<Picture<[f32; 3]>> {
        let time = FrameTime::at_frame(frame, settings.fps, None);
        let download = self.start(ViewportId::Main, &time, settings, None)?.wait(&mut self.frames)?;
        let pixels = download.texels().into_iter().map(|[red, green, blue, _]: [f32; 4]| [red, green, blue]).collect();
        Ok(Picture { width: download.size.x, height: download.size.y, pixels })
    }

    /// Submits a picture and its readback without waiting for them. With an `encoding`, the readback is 8-bit.
    pub(crate) fn start(
        &mut self,
        id: ViewportId,
        time: &FrameTime,
        settings: &RenderSettings,
        encoding: Option<&Encoding>,
    ) -> Result<PendingDownload> {
        let Self { frames, viewports, scene, downloads } = self;
        viewports.prepare(frames, scene, id, settings)?;
        let mut draw_more = |frame: &mut Frame<'_>| {
            if !viewports.draw(frame, scene, id, time, settings, PARTS_PER_SUBMISSION)? {
                return Ok(None);
            }
            let image = match encoding {
                Some(encoding) => viewports.encode(frame, scene, id, encoding)?,
                None => viewports.shown(id)?,
            };
            downloads.record(frame, image).map(Some)
        };
        loop {
            if let Some(download) = frames.submit(None, &mut draw_more)? {
                return Ok(download);
            }
        }
    }
}
