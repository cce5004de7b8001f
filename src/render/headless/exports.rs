//! Exports velocity, optical flow and depth as arrays. They come from a separate pass, so they are available with every
//! method, at the output size and in full precision.

use ash::vk::Format;
use glam::{DVec2, UVec2, Vec4};

use super::renderer::{Picture, Renderer};
use crate::error::Result;
use crate::gpu::commands::{Load, Target};
use crate::gpu::constants::BIND_COLOUR;
use crate::gpu::memory::Image;
use crate::gpu::shaders::ACCUMULATE_FRAG;
use crate::render::draws::{DrawList, Instant};
use crate::render::frame::{AccumulateConstants, depth_terms};
use crate::render::geometry::{Meshes, PassKind};
use crate::render::gpu_scene::GpuScene;
use crate::render::settings::RenderSettings;
use crate::render::size::TargetSize;
use crate::render::time::FrameTime;

/// The export pass's targets, after it has run.
pub struct Surfaces {
    size: TargetSize,
    velocity: Image,
    depth: Image,
    /// The terms that linearise depth; see the function `depth_terms`.
    depth_terms: Vec4,
}

impl Renderer {
    /// Returns each pixel's velocity: its surface's current minus previous position, in pixels per frame, with x right
    /// and y down.
    pub fn velocity(&mut self, frame: u32, settings: &RenderSettings) -> Result<Picture<[f32; 2]>> {
        let surfaces = self.surfaces(&FrameTime::at_frame(frame, settings.fps, None), settings)?;
        self.velocity_of(&surfaces)
    }

    pub(crate) fn surfaces(&mut self, time: &FrameTime, settings: &RenderSettings) -> Result<Surfaces> {
        let span = time.span(0, settings);
        self.draw_motion([(span, 0.0), (span, -1.0)], settings)
    }

    pub(crate) fn velocity_of(&mut self, surfaces: &Surfaces) -> Result<Picture<[f32; 2]>> {
        self.motion_px(surfaces, 1.0)
    }

    /// Returns forward optical flow: the offset from each pixel to where the next frame shows the same point, even
    /// across a jump in the animation.
    pub(crate) fn flow(&mut self, times: &[FrameTime; 2], settings: &RenderSettings) -> Result<Picture<[f32; 2]>> {
        let surfaces = self.draw_flow(times, settings)?;
        self.motion_px(&surfaces, -1.0)
    }

    /// The flow from the first frame to the second, and the first's depth, from one pass.
    pub(crate) fn flow_and_depth(
        &mut self,
        times: &[FrameTime; 2],
        settings: &RenderSettings,
    ) -> Result<(Picture<[f32; 2]>, Picture<f32>)> {
        let surfaces = self.draw_flow(times, settings)?;
        Ok((self.motion_px(&surfaces, -1.0)?, self.depth_of(&surfaces)?))
    }

    fn draw_flow(&mut self, times: &[FrameTime; 2], settings: &RenderSettings) -> Result<Surfaces> {
        self.draw_motion(times.map(|time| (time.span(0, settings), 0.0)), settings)
    }

    /// Distance along the camera's axis; infinite for the sky.
    pub(crate) fn depth_of(
        &mut self,
        &Surfaces { size, ref depth, depth_terms: terms, .. }: &Surfaces,
    ) -> Result<Picture<f32>> {
        let Self { frames, scene, downloads, .. } = self;
        let cropped = Image::target(frames.device(), "exported depth", size.picture, Format::R32G32B32A32_SFLOAT)?;
        let constants = AccumulateConstants { margin_px: size.margin, supersample: 1, ..Default::default() };
        let images = [(BIND_COLOUR, depth.view())];
        frames.run(|frame| scene.screen.draw_whole(frame, &ACCUMULATE_FRAG, &images, &constants, &cropped))?;
        let distance = |texel: Vec4| {
            if texel.x > 0.0 { (terms.x * texel.x + terms.y) / (terms.z * texel.x + terms.w) } else { f32::INFINITY }
        };
        let pixels = downloads.now(frames, &cropped)?.texels().into_iter().map(distance).collect();
        Ok(Picture { width: size.picture.x, height: size.picture.y, pixels })
    }

    /// The first instant's position minus the second's, times `sign`.
    fn motion_px(&mut self, Surfaces { size, velocity, .. }: &Surfaces, sign: f32) -> Result<Picture<[f32; 2]>> {
        let uv: Vec<[f32; 2]> = self.downloads.now(&mut self.frames, velocity)?.texels();
        let (UVec2 { x: width, y: height }, margin) = (size.picture, size.margin as usize);
        let rows = uv.chunks(size.whole().x as usize).skip(margin).take(height as usize);
        // Adding 0 turns -0 into 0.
        let in_pixels = |[u, v]: &[f32; 2]| [u * width as f32 * sign + 0.0, v * height as f32 * sign + 0.0];
        Ok(Picture {
            width,
            height,
            pixels: rows.flat_map(|row| &row[margin..][..width as usize]).map(in_pixels).collect(),
        })
    }

    fn draw_motion(&mut self, instants: [Instant; 2], settings: &RenderSettings) -> Result<Surfaces> {
        settings.check()?;
        let device = self.frames.device();
        let size = TargetSize::new(device, &RenderSettings { supersample: 1, ..*settings })?;
        let velocity = Image::target(device, "exported velocity", size.whole(), Format::R32G32_SFLOAT)?;
        let depth = Image::target(device, "exported velocity's depth", size.whole(), Format::D32_SFLOAT)?;
        let GpuScene { animator, assets, geometry, .. } = &mut self.scene;
        self.frames.run(|frame| {
            let draws = DrawList::new(frame.uploads, animator, &instants, size, DVec2::ZERO, None, settings)?;
            let targets = &[Target::new(&velocity, Load::Discard), Target::new(&depth, Load::Clear(0.0))];
            let (kind, scene, pose) = (PassKind::Velocity, animator.data(), &draws.pose);
            let meshes =
                Meshes { kind, scene, assets, pose, instants_per_pose: draws.instant_count, lights: 0, targets };
            geometry.draw(frame, &meshes, &draws, size, &[])
        })?;
        let depth_terms = depth_terms(animator.lens(&instants[0].0, 0.0, size.aspect()));
        Ok(Surfaces { size, velocity, depth, depth_terms })
    }
}
