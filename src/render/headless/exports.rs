//! Velocity, flow and depth as arrays. They come from a pass of their own, so every method has them, at the output's
//! size and in full precision.

use ash::vk::Format;
use glam::{UVec2, Vec4};

use super::renderer::{Picture, Renderer};
use crate::error::Result;
use crate::gpu::commands::{Load, Target};
use crate::gpu::memory::Image;
use crate::gpu::shaders::ACCUMULATE_FRAG;
use crate::gpu::transfer::download;
use crate::render::draws::{DrawList, Instant};
use crate::render::frame::{AccumulateConstants, depth_terms};
use crate::render::geometry::{GeometryPass, PassKind};
use crate::render::gpu_scene::GpuScene;
use crate::render::settings::RenderSettings;
use crate::render::size::TargetSize;
use crate::render::time::FrameTime;
use crate::shared::BIND_COLOUR;

impl Renderer {
    pub(crate) fn velocity_at(&mut self, time: &FrameTime, settings: &RenderSettings) -> Result<Picture<[f32; 2]>> {
        let span = time.span(0, settings);
        self.motion([(span, 0.0), (span, -1.0)], 1.0, settings)
    }

    /// The way from each pixel to where the next frame shows its point, even across a jump.
    pub(crate) fn flow(
        &mut self,
        time: &FrameTime,
        next: &FrameTime,
        settings: &RenderSettings,
    ) -> Result<Picture<[f32; 2]>> {
        self.motion([time, next].map(|time| (time.span(0, settings), 0.0)), -1.0, settings)
    }

    /// Distance along the camera's axis; infinite for the sky.
    pub(crate) fn depth(&mut self, time: &FrameTime, settings: &RenderSettings) -> Result<Picture<f32>> {
        let span = time.span(0, settings);
        let (size, _, depth) = self.draw_motion([(span, 0.0), (span, -1.0)], settings)?;
        let cropped = Image::target(self.frames.device(), "exported depth", size.picture, Format::R32G32B32A32_SFLOAT)?;
        let (GpuScene { screen, animator, .. }, images) = (&mut self.scene, [(BIND_COLOUR, depth.view())]);
        let constants = AccumulateConstants { margin_px: size.margin, supersample: 1, has_earlier: 0 };
        self.frames.run(|frame| screen.draw_whole(frame, &ACCUMULATE_FRAG, &images, &constants, &cropped))?;
        let terms = depth_terms(animator.lens(&span, 0.0, size.aspect()));
        let distance = |texel: Vec4| {
            if texel.x > 0.0 { (terms.x * texel.x + terms.y) / (terms.z * texel.x + terms.w) } else { f32::INFINITY }
        };
        let pixels = download(&mut self.frames, &cropped)?.into_iter().map(distance).collect();
        Ok(Picture { width: size.picture.x, height: size.picture.y, pixels })
    }

    /// The first instant's position minus the second's, times `sign`, in pixels.
    fn motion(&mut self, instants: [Instant; 2], sign: f32, settings: &RenderSettings) -> Result<Picture<[f32; 2]>> {
        let (size, velocity, _) = self.draw_motion(instants, settings)?;
        let uv: Vec<[f32; 2]> = download(&mut self.frames, &velocity)?;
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

    /// Returns velocity and depth.
    fn draw_motion(&mut self, instants: [Instant; 2], settings: &RenderSettings) -> Result<(TargetSize, Image, Image)> {
        settings.check()?;
        let device = self.frames.device();
        let size = TargetSize::new(device, &RenderSettings { supersample: 1, ..*settings })?;
        let velocity = Image::target(device, "exported velocity", size.whole(), Format::R32G32_SFLOAT)?;
        let depth = Image::target(device, "exported velocity's depth", size.whole(), Format::D32_SFLOAT)?;
        let GpuScene { animator, assets, geometry, .. } = &mut self.scene;
        self.frames.run(|frame| {
            let draws = &DrawList::new(frame.uploads, animator, &instants, size, settings)?;
            let targets = &[Target::new(&velocity, Load::Discard), Target::new(&depth, Load::Clear(0.0))];
            let (kind, scene) = (PassKind::Velocity, animator.data());
            geometry.draw(frame, &GeometryPass { kind, scene, assets, draws, size, targets, front: &[] })
        })?;
        Ok((size, velocity, depth))
    }
}
