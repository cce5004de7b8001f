//! Rendering to arrays, with no window.

use ash::vk::Format;
use glam::UVec2;

use super::geometry::{GeometryPass, Output};
use super::placement::Placement;
use super::settings::{RenderSettings, Shot};
use super::studio::{Lane, Rig, Studio};
use super::targets::checked_canvas;
use crate::error::Result;
use crate::gpu::commands::{Load, Target};
use crate::gpu::context::Context;
use crate::gpu::frames::Frames;
use crate::gpu::instance::Instance;
use crate::gpu::memory::Image;
use crate::gpu::transfer::download;
use crate::gpu::validation::Validation;
use crate::scene::Scene;
use crate::scene::stage::Stage;

/// Sub-frames or steps in one submission: few enough for a driver's watchdog, and for their poses to fit in memory.
pub(super) const PARTS_PER_SUBMISSION: u32 = 8;

/// What stays the same for a [`Renderer`]'s life. Start from the default and change fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RendererOptions {
    /// A device's index, or part of its name. Default: the most capable one.
    pub device: Option<String>,
    /// A clip's name or index. Default: all clips that do not overlap.
    pub animation: Option<String>,
    /// A camera's name or index, or `auto` to frame the model. Default: the first, or else `auto`.
    pub camera: Option<String>,
    /// Turns on the Khronos layer with synchronization validation, and counts its messages here.
    pub validation: Option<Validation>,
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
    pub(crate) studio: Studio,
}

impl Renderer {
    /// Opens a device and uploads the scene.
    pub fn new(scene: &Scene, options: &RendererOptions) -> Result<Self> {
        let stage = Stage::new(scene, options.animation.as_deref(), options.camera.as_deref())?;
        let instance = Instance::new(&[], options.validation.as_ref())?;
        Self::on(Context::new(&instance, options.device.as_deref(), None)?, stage)
    }

    pub(crate) fn on(context: Context, stage: Stage) -> Result<Self> {
        let mut frames = Frames::new(context)?;
        let studio = Studio::new(&mut frames, stage)?;
        Ok(Self { frames, studio })
    }

    /// A frame in linear RGB. It is the same whatever was rendered before. Frame 0 has no motion.
    pub fn render(&mut self, frame: u32, settings: &RenderSettings) -> Result<Picture<[f32; 3]>> {
        self.render_shot(&Shot::at_frame(frame, settings.fps, None), settings)
    }

    /// Current minus previous position of what each pixel shows, in pixels a frame, x right and y down.
    pub fn velocity(&mut self, frame: u32, settings: &RenderSettings) -> Result<Picture<[f32; 2]>> {
        self.velocity_of_shot(&Shot::at_frame(frame, settings.fps, None), settings)
    }

    pub(crate) fn render_shot(&mut self, shot: &Shot, settings: &RenderSettings) -> Result<Picture<[f32; 3]>> {
        let Self { frames, studio } = self;
        studio.prepare(frames, Lane::Main, settings)?;
        while !frames.submit(None, |frame| studio.draw(frame, Lane::Main, shot, settings, PARTS_PER_SUBMISSION))? {}
        Picture::download(frames, studio.shown(Lane::Main)?)
    }

    /// A pass of its own, so that every method has velocity, at the output's size and in full precision.
    pub(crate) fn velocity_of_shot(&mut self, shot: &Shot, settings: &RenderSettings) -> Result<Picture<[f32; 2]>> {
        settings.check()?;
        let device = self.frames.device();
        let canvas = checked_canvas(device, &RenderSettings { supersample: 1, ..*settings })?;
        let velocity = Image::target(device, "exported velocity", canvas.size(), Format::R32G32_SFLOAT)?;
        let depth = Image::target(device, "exported velocity's depth", canvas.size(), Format::D32_SFLOAT)?;
        let Rig { stage, assets, geometry, .. } = &mut self.studio.rig;
        self.frames.run(|frame| {
            let placement =
                &Placement::new(frame.uploads, stage, &shot.span(0, settings), &[0.0, -1.0], canvas, settings)?;
            let targets =
                &[Target::new(&velocity, Load::Discard), Target::new(&depth, Load::Clear(0.0)).stored_if(false)];
            geometry.draw(
                frame,
                &GeometryPass {
                    output: Output::Velocity,
                    scene: stage.data(),
                    assets,
                    placement,
                    canvas,
                    targets,
                    front: &[],
                },
            )
        })?;
        let uv: Vec<[f32; 2]> = download(&mut self.frames, &velocity)?;
        let (UVec2 { x: width, y: height }, margin) = (canvas.picture, canvas.margin as usize);
        let rows = uv.chunks(canvas.size().x as usize).skip(margin).take(height as usize);
        let pixels =
            rows.flat_map(|row| &row[margin..][..width as usize]).map(|[u, v]| [u * width as f32, v * height as f32]);
        Ok(Picture { width, height, pixels: pixels.collect() })
    }
}
