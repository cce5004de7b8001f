//! egui, joined to winit and to Vulkan.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use ash::vk;
use egui::epaint::ImageDelta;
use egui_ash_renderer::allocator::DefaultAllocator;
use egui_ash_renderer::{DynamicRendering, Options, RenderMode, Renderer};
use glam::UVec2;
use winit::event::WindowEvent;
use winit::window::Window;

use crate::error::{During, Error};
use crate::gpu::commands::Commands;
use crate::gpu::device::Owned;
use crate::gpu::frames::{FRAMES_IN_FLIGHT, Frames};
use crate::gpu::memory::extent;
use crate::gpu::swapchain::encodes_srgb;

pub struct Overlay {
    renderer: Renderer<DefaultAllocator>,
    /// For texture uploads. It also keeps the device alive for `renderer`, which is dropped first.
    pool: Owned<vk::CommandPool>,
    /// Full copies of the textures. The renderer discards the rest of a texture on a partial update, so it always gets
    /// whole ones.
    textures: HashMap<egui::TextureId, ImageDelta>,
    input: egui_winit::State,
    shapes: Vec<egui::ClippedPrimitive>,
    pub pixels_per_point: f32,
    /// How soon egui wants another frame, for its own animations.
    pub repaint_after: Duration,
}

impl Overlay {
    pub fn new(window: &Arc<Window>, frames: &Frames, format: vk::Format) -> Result<Self> {
        let device = frames.device();
        let mode = DynamicRendering {
            color_attachment_format: format,
            depth_attachment_format: None,
            stencil_attachment_format: None,
        };
        let options = Options {
            in_flight_frames: FRAMES_IN_FLIGHT,
            srgb_framebuffer: encodes_srgb(format),
            ..Options::default()
        };
        // It gets its own allocator, because in ours the crate would place optimal-tiling images among linear
        // resources.
        let renderer = Renderer::with_default_allocator(
            &device.instance,
            device.physical,
            device.raw.clone(),
            RenderMode::DynamicRendering(mode),
            options,
        );
        let info = vk::CommandPoolCreateInfo::default().queue_family_index(frames.context.queue_family);
        let context = egui::Context::default();
        context.set_theme(egui::Theme::Dark);
        let (scale, largest) = (window.scale_factor() as f32, device.max_side() as usize);
        Ok(Self {
            renderer: renderer.context("could not set up the panel")?,
            // SAFETY: `info` names the device's own queue family.
            pool: device.own("panel uploads", unsafe { device.raw.create_command_pool(&info, None) })?,
            input: egui_winit::State::new(context, egui::ViewportId::ROOT, window, Some(scale), None, Some(largest)),
            textures: HashMap::new(),
            shapes: Vec::new(),
            pixels_per_point: scale,
            repaint_after: Duration::ZERO,
        })
    }

    pub fn is_typing(&self) -> bool {
        self.input.egui_ctx().egui_wants_keyboard_input()
    }

    pub fn has_open_list(&self) -> bool {
        egui::Popup::is_any_open(self.input.egui_ctx())
    }

    pub fn handle(&mut self, window: &Window, event: &WindowEvent) {
        let _ = self.input.on_window_event(window, event);
    }

    /// Lays the interface out for this frame.
    pub fn update(&mut self, window: &Window, frames: &mut Frames, build: impl FnMut(&mut egui::Ui)) -> Result<()> {
        let context = self.input.egui_ctx().clone();
        let mut output = context.run_ui(self.input.take_egui_input(window), build);
        let (set, free) =
            (std::mem::take(&mut output.textures_delta.set), std::mem::take(&mut output.textures_delta.free));
        self.input.handle_platform_output(window, output.platform_output);
        self.repaint_after =
            output.viewport_output.values().map(|viewport| viewport.repaint_delay).min().unwrap_or(Duration::MAX);
        (self.shapes, self.pixels_per_point) =
            (context.tessellate(output.shapes, output.pixels_per_point), output.pixels_per_point);
        if set.is_empty() && free.is_empty() {
            return Ok(());
        }
        // This happens only when a new glyph is needed. Wait, because frames in flight may be reading the font texture.
        frames.finish()?;
        for (id, changes) in set {
            let whole =
                changes.into_iter().fold(self.textures.remove(&id), patched).context("a texture has no start")?;
            let uploaded = self.renderer.set_texture(frames.context.queue, self.pool.raw, id, &whole);
            uploaded.context("could not upload the panel's font")?;
            self.textures.insert(id, whole);
        }
        self.textures.retain(|id, _| !free.contains(id));
        free.into_iter().try_for_each(|id| self.renderer.free_texture(id)).context("could not free a panel texture")?;
        // SAFETY: the uploads were waited for.
        Ok(unsafe { frames.device().raw.reset_command_pool(self.pool.raw, Default::default()) }
            .during("reset a command pool")?)
    }

    /// Call this inside a render pass that covers the whole window.
    pub fn draw(&mut self, commands: Commands<'_>, size: UVec2) -> crate::Result<()> {
        let drawn = self.renderer.cmd_draw(commands.raw, extent(size), self.pixels_per_point, &self.shapes);
        drawn.map_err(|error| Error::Unsupported(format!("could not draw the panel: {error}")))
    }
}

/// Applies a full or partial update to a whole texture.
fn patched(whole: Option<ImageDelta>, change: ImageDelta) -> Option<ImageDelta> {
    let Some([left, top]) = change.pos else { return Some(change) };
    let mut whole = whole?;
    let (egui::ImageData::Color(image), egui::ImageData::Color(patch)) = (&mut whole.image, &change.image);
    let image = Arc::make_mut(image);
    let rows = image.pixels.chunks_mut(image.size[0].max(1)).skip(top);
    for (row, new) in rows.zip(patch.pixels.chunks(patch.width().max(1))) {
        row.iter_mut().skip(left).zip(new).for_each(|(pixel, new)| *pixel = *new);
    }
    Some(whole)
}

#[cfg(test)]
mod tests {
    use egui::{Color32, ColorImage};

    use super::*;

    #[test]
    fn a_new_glyph_is_uploaded_with_all_the_old_ones() {
        let filled = |size: [usize; 2], level: u8| ColorImage::filled(size, Color32::from_gray(level));
        let whole = patched(None, ImageDelta::full(filled([3, 2], 1), Default::default()));
        let whole = patched(whole, ImageDelta::partial([1, 1], filled([2, 1], 7), Default::default())).unwrap();
        let egui::ImageData::Color(image) = &whole.image;
        assert!(whole.is_whole());
        assert_eq!(image.pixels, [1, 1, 1, 1, 7, 7].map(Color32::from_gray));
    }
}
