//! Recording. Every barrier in the crate is made here, from the uses in `sync`.

use std::ops::Range;

use ash::vk;
use glam::UVec3;

use super::device::Device;
use super::memory::{Buffer, Image, all_levels};
use super::pipeline::{Blend, Pipelines};
use super::sync::Use;
use crate::error::Result;

/// An attachment's load operation.
#[derive(Clone, Copy, PartialEq)]
pub enum Load {
    Discard,
    /// Every channel set to this value.
    Clear(f32),
    Keep,
}

#[derive(Clone, Copy)]
pub struct Target {
    pub view: vk::ImageView,
    pub format: vk::Format,
    pub load: Load,
    /// Off for depth that nothing reads afterwards, which a tiling GPU then never writes to memory.
    pub is_stored: bool,
    /// How a full-screen pass blends into it.
    pub blend: Blend,
    owner: Owner,
    resolve: Option<(vk::Image, vk::ImageView)>,
}

/// Who looks after an attachment's layout.
#[derive(Clone, Copy)]
enum Owner {
    Us(vk::Image),
    Caller(vk::ImageLayout),
}

impl Target {
    pub fn new(image: &Image, load: Load) -> Self {
        Self { owner: Owner::Us(image.handle.raw), ..Self::foreign(image.view(), image.format, load) }
    }

    /// Resolves this multisampled target into `mean`, and discards its samples.
    pub fn resolved_into(self, mean: &Image) -> Self {
        Self { resolve: Some((mean.handle.raw, mean.view())), is_stored: false, ..self }
    }

    pub fn is_multisampled(&self) -> bool {
        self.resolve.is_some()
    }

    /// A view that is in `COLOR_ATTACHMENT_OPTIMAL` and stays so.
    pub fn foreign(view: vk::ImageView, format: vk::Format, load: Load) -> Self {
        Self {
            view,
            format,
            load,
            is_stored: true,
            blend: Blend::Replace,
            owner: Owner::Caller(Use::COLOUR_TARGET.layout),
            resolve: None,
        }
    }

    /// For a foreign view that stays in another layout.
    pub fn left_in(self, layout: vk::ImageLayout) -> Self {
        Self { owner: Owner::Caller(layout), ..self }
    }

    pub fn blended(self, blend: Blend) -> Self {
        Self { blend, ..self }
    }

    pub fn stored_if(self, is_stored: bool) -> Self {
        Self { is_stored, ..self }
    }

    fn is_depth(&self) -> bool {
        self.format == vk::Format::D32_SFLOAT
    }

    fn usage(&self) -> Use {
        if self.is_depth() { Use::DEPTH_TARGET } else { Use::COLOUR_TARGET }
    }

    fn attachment(&self) -> vk::RenderingAttachmentInfo<'static> {
        let (load_op, value) = match self.load {
            Load::Discard => (vk::AttachmentLoadOp::DONT_CARE, 0.0),
            Load::Clear(value) => (vk::AttachmentLoadOp::CLEAR, value),
            Load::Keep => (vk::AttachmentLoadOp::LOAD, 0.0),
        };
        let clear_value = if self.is_depth() {
            vk::ClearValue { depth_stencil: vk::ClearDepthStencilValue { depth: value, stencil: 0 } }
        } else {
            vk::ClearValue { color: vk::ClearColorValue { float32: [value; 4] } }
        };
        let resolving = self.resolve.map_or_else(Default::default, |(_, view)| {
            vk::RenderingAttachmentInfo::default()
                .resolve_mode(vk::ResolveModeFlags::AVERAGE)
                .resolve_image_view(view)
                .resolve_image_layout(Use::COLOUR_TARGET.layout)
        });
        resolving
            .image_view(self.view)
            .image_layout(if let Owner::Caller(layout) = self.owner { layout } else { self.usage().layout })
            .load_op(load_op)
            .store_op(if self.is_stored { vk::AttachmentStoreOp::STORE } else { vk::AttachmentStoreOp::DONT_CARE })
            .clear_value(clear_value)
    }
}

/// A command buffer in the recording state. Handles given to it stay alive until its frame has finished.
#[derive(Clone, Copy)]
pub struct Commands<'a> {
    pub device: &'a Device,
    pub raw: vk::CommandBuffer,
}

impl Commands<'_> {
    pub fn barrier(self, from: Use, to: Use) {
        self.depend(&vk::DependencyInfo::default().memory_barriers(&[from.memory_barrier(to)]));
    }

    pub fn transition(self, image: vk::Image, levels: vk::ImageSubresourceRange, from: Use, to: Use) {
        self.transitions(&[from.image_barrier(to, image, levels)]);
    }

    pub fn transitions(self, barriers: &[vk::ImageMemoryBarrier2<'_>]) {
        if !barriers.is_empty() {
            self.depend(&vk::DependencyInfo::default().image_memory_barriers(barriers));
        }
    }

    /// Discards the image's contents and runs `draw` with it in `COLOR_ATTACHMENT_OPTIMAL`, then makes it readable
    /// again. This is for code that does no layout transitions itself.
    pub fn lend(self, image: &Image, draw: impl FnOnce() -> Result<()>) -> Result<()> {
        let change = |from: Use, to: Use| self.transition(image.handle.raw, all_levels(image.format), from, to);
        change(Use::SAMPLED.discarded(), Use::COLOUR_TARGET);
        let drawn = draw();
        change(Use::COLOUR_TARGET, Use::SAMPLED);
        drawn
    }

    fn depend(self, info: &vk::DependencyInfo<'_>) {
        // SAFETY: the buffer is recording, and callers are outside a render pass.
        unsafe { (self.device.synchronization.cmd_pipeline_barrier2_khr)(self.raw, info) }
    }

    /// Runs `draw` in a render pass over `area`, and leaves our own targets ready to be sampled.
    pub fn render(self, targets: &[Target], area: vk::Rect2D, draw: impl FnOnce() -> Result<()>) -> Result<()> {
        let change_uses = |change: &dyn Fn(&Target) -> (Use, Use)| {
            let barriers = |target: &Target| {
                let ((from, to), levels) = (change(target), all_levels(target.format));
                let own = if let Owner::Us(image) = target.owner { Some(image) } else { None };
                let images = own.into_iter().chain(target.resolve.map(|(mean, _)| mean));
                images.map(move |image| from.image_barrier(to, image, levels))
            };
            self.transitions(&targets.iter().flat_map(barriers).collect::<Vec<_>>());
        };
        change_uses(&|target| {
            (if target.load == Load::Keep { Use::SAMPLED } else { Use::SAMPLED.discarded() }, target.usage())
        });
        let colours: Vec<_> = targets.iter().filter(|target| !target.is_depth()).map(Target::attachment).collect();
        let depth = targets.iter().find(|target| target.is_depth()).map(Target::attachment);
        let mut info = vk::RenderingInfo::default().render_area(area).layer_count(1).color_attachments(&colours);
        if let Some(depth) = &depth {
            info = info.depth_attachment(depth);
        }
        // SAFETY: the attachments are in the layouts named, and cover `area`.
        unsafe { (self.device.rendering.cmd_begin_rendering_khr)(self.raw, &info) };
        self.scissor(area);
        self.viewport(area);
        let drawn = draw();
        // SAFETY: ends the pass begun above.
        unsafe { (self.device.rendering.cmd_end_rendering_khr)(self.raw) };
        change_uses(&|target| (target.usage(), Use::SAMPLED));
        drawn
    }

    pub fn scissor(self, area: vk::Rect2D) {
        // SAFETY: the buffer is recording.
        unsafe { self.device.raw.cmd_set_scissor(self.raw, 0, &[area]) }
    }

    pub fn viewport(self, area: vk::Rect2D) {
        let (x, y) = (area.offset.x as f32, area.offset.y as f32);
        let (width, height) = (area.extent.width as f32, area.extent.height as f32);
        let viewport = vk::Viewport { x, y, width, height, min_depth: 0.0, max_depth: 1.0 };
        // SAFETY: the buffer is recording.
        unsafe { self.device.raw.cmd_set_viewport(self.raw, 0, &[viewport]) }
    }

    pub fn bind_pipeline(self, point: vk::PipelineBindPoint, pipeline: vk::Pipeline) {
        // SAFETY: the buffer is recording.
        unsafe { self.device.raw.cmd_bind_pipeline(self.raw, point, pipeline) }
    }

    pub fn bind_set(self, point: vk::PipelineBindPoint, pipelines: &Pipelines, index: u32, set: vk::DescriptorSet) {
        // SAFETY: callers pass a set made with the layout's set layout at `index`.
        unsafe { self.device.raw.cmd_bind_descriptor_sets(self.raw, point, pipelines.layout.raw, index, &[set], &[]) }
    }

    pub fn push(self, pipelines: &Pipelines, constants: &impl bytemuck::Pod) {
        self.push_bytes(pipelines, bytemuck::bytes_of(constants));
    }

    pub fn push_bytes(self, pipelines: &Pipelines, bytes: &[u8]) {
        let layout = pipelines.layout.raw;
        // SAFETY: every layout has one range, for all stages, that holds any of our structs.
        unsafe { self.device.raw.cmd_push_constants(self.raw, layout, vk::ShaderStageFlags::ALL, 0, bytes) }
    }

    pub fn bind_vertices(self, vertices: &Buffer) {
        // SAFETY: the buffer was made for this use.
        unsafe { self.device.raw.cmd_bind_vertex_buffers(self.raw, 0, &[vertices.handle.raw], &[0]) }
    }

    pub fn bind_indices(self, indices: vk::DescriptorBufferInfo) {
        // SAFETY: the buffer was made for this use.
        unsafe {
            self.device.raw.cmd_bind_index_buffer(self.raw, indices.buffer, indices.offset, vk::IndexType::UINT32)
        }
    }

    pub fn draw(self, vertices: u32) {
        // SAFETY: callers are in a render pass, with a pipeline and its sets bound.
        unsafe { self.device.raw.cmd_draw(self.raw, vertices, 1, 0, 0) }
    }

    pub fn draw_indirect(self, buffer: &Buffer, offset: u64) {
        // SAFETY: as for `draw`; callers made the buffer for this use, with one command at `offset`.
        unsafe { self.device.raw.cmd_draw_indirect(self.raw, buffer.handle.raw, offset, 1, 0) }
    }

    /// Inside a render pass: sets these parts of its depth target to the far plane.
    pub fn clear_depth(self, areas: &[vk::Rect2D]) {
        let depth = vk::ClearAttachment::default().aspect_mask(vk::ImageAspectFlags::DEPTH);
        for &rect in areas {
            // SAFETY: callers' areas lie within the pass's, and are not empty.
            unsafe {
                self.device.raw.cmd_clear_attachments(
                    self.raw,
                    &[depth],
                    &[vk::ClearRect { rect, base_array_layer: 0, layer_count: 1 }],
                )
            }
        }
    }

    pub fn draw_indexed(self, indices: Range<u32>, first_vertex: u32, instances: u32) {
        let count = indices.len() as u32;
        // SAFETY: as for `draw`; the loader has checked every index against its vertices.
        unsafe { self.device.raw.cmd_draw_indexed(self.raw, count, instances, indices.start, first_vertex as i32, 0) }
    }

    pub fn dispatch(self, groups: UVec3) {
        // SAFETY: callers are outside a render pass, with a pipeline and its set bound.
        unsafe { self.device.raw.cmd_dispatch(self.raw, groups.x, groups.y, groups.z) }
    }

    pub fn zero(self, buffer: &Buffer) {
        // SAFETY: callers made the buffer a transfer destination.
        unsafe { self.device.raw.cmd_fill_buffer(self.raw, buffer.handle.raw, 0, vk::WHOLE_SIZE, 0) }
    }
}
