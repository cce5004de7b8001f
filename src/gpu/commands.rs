//! Recording. Every barrier in the crate is made here, and each waits for all earlier work: the passes form a
//! chain, so there is nothing to overlap, and what is right on one driver is right on all.

use std::ops::Range;

use ash::vk::{self, ImageLayout as Layout};
use glam::UVec3;

use super::device::Device;
use super::memory::{Buffer, Image, all_levels};
use super::pipeline::Pipelines;
use crate::error::Result;

const ALL_STAGES: vk::PipelineStageFlags2 = vk::PipelineStageFlags2::ALL_COMMANDS;
const WRITES: vk::AccessFlags2 = vk::AccessFlags2::MEMORY_WRITE;
const READS_AND_WRITES: vk::AccessFlags2 =
    vk::AccessFlags2::from_raw(vk::AccessFlags2::MEMORY_READ.as_raw() | WRITES.as_raw());

/// What a pass finds in an attachment.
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
    /// `None` where someone else looks after the layout.
    image: Option<vk::Image>,
}

impl Target {
    pub fn new(image: &Image, load: Load) -> Self {
        Self { view: image.view(), format: image.format, load, image: Some(image.handle.raw) }
    }

    /// A view that is in `COLOR_ATTACHMENT_OPTIMAL` and stays so.
    pub fn foreign(view: vk::ImageView, format: vk::Format, load: Load) -> Self {
        Self { view, format, load, image: None }
    }

    fn is_depth(&self) -> bool {
        self.format == vk::Format::D32_SFLOAT
    }

    fn layout(&self) -> Layout {
        if self.is_depth() { Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL } else { Layout::COLOR_ATTACHMENT_OPTIMAL }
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
        vk::RenderingAttachmentInfo::default()
            .image_view(self.view)
            .image_layout(self.layout())
            .load_op(load_op)
            .store_op(vk::AttachmentStoreOp::STORE)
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
    /// Orders everything before against everything after, the host's reads included.
    pub fn barrier(self) {
        let barrier = vk::MemoryBarrier2::default()
            .src_stage_mask(ALL_STAGES)
            .src_access_mask(WRITES)
            .dst_stage_mask(ALL_STAGES | vk::PipelineStageFlags2::HOST)
            .dst_access_mask(READS_AND_WRITES);
        self.depend(&vk::DependencyInfo::default().memory_barriers(&[barrier]));
    }

    pub fn transition(self, image: vk::Image, levels: vk::ImageSubresourceRange, from: Layout, to: Layout) {
        self.depend(&vk::DependencyInfo::default().image_memory_barriers(&[layout_change(image, levels, from, to)]));
    }

    /// Runs `draw` with the image emptied and in `COLOR_ATTACHMENT_OPTIMAL`, for code that leaves layouts to us.
    pub fn lend(self, image: &Image, draw: impl FnOnce() -> Result<()>) -> Result<()> {
        let change = |from: Layout, to: Layout| self.transition(image.handle.raw, all_levels(image.format), from, to);
        change(Layout::UNDEFINED, Layout::COLOR_ATTACHMENT_OPTIMAL);
        let drawn = draw();
        change(Layout::COLOR_ATTACHMENT_OPTIMAL, Layout::SHADER_READ_ONLY_OPTIMAL);
        drawn
    }

    fn depend(self, info: &vk::DependencyInfo<'_>) {
        // SAFETY: the buffer is recording, and callers are outside a render pass.
        unsafe { (self.device.synchronization.cmd_pipeline_barrier2_khr)(self.raw, info) }
    }

    /// Runs `draw` in a render pass over `area`, and leaves our own targets ready to be sampled.
    pub fn render(self, targets: &[Target], area: vk::Rect2D, draw: impl FnOnce() -> Result<()>) -> Result<()> {
        let change_layouts = |change: &dyn Fn(&Target) -> (Layout, Layout)| {
            let barrier = |target: &Target| {
                let (from, to) = change(target);
                Some(layout_change(target.image?, all_levels(target.format), from, to))
            };
            let barriers: Vec<_> = targets.iter().filter_map(barrier).collect();
            self.depend(&vk::DependencyInfo::default().image_memory_barriers(&barriers));
        };
        let resting = Layout::SHADER_READ_ONLY_OPTIMAL;
        change_layouts(&|target| {
            (if target.load == Load::Keep { resting } else { Layout::UNDEFINED }, target.layout())
        });
        let colours: Vec<_> = targets.iter().filter(|target| !target.is_depth()).map(Target::attachment).collect();
        let depth = targets.iter().find(|target| target.is_depth()).map(Target::attachment);
        let mut info = vk::RenderingInfo::default().render_area(area).layer_count(1).color_attachments(&colours);
        if let Some(depth) = &depth {
            info = info.depth_attachment(depth);
        }
        // SAFETY: the attachments are in the layouts named, and cover `area`.
        unsafe {
            (self.device.rendering.cmd_begin_rendering_khr)(self.raw, &info);
            self.device.raw.cmd_set_scissor(self.raw, 0, &[area]);
        }
        self.viewport(area);
        let drawn = draw();
        // SAFETY: ends the pass begun above.
        unsafe { (self.device.rendering.cmd_end_rendering_khr)(self.raw) };
        change_layouts(&|target| (target.layout(), resting));
        drawn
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
        let (layout, bytes) = (pipelines.layout.raw, bytemuck::bytes_of(constants));
        // SAFETY: every layout has one range, for all stages, that holds any of our structs.
        unsafe { self.device.raw.cmd_push_constants(self.raw, layout, vk::ShaderStageFlags::ALL, 0, bytes) }
    }

    pub fn bind_geometry(self, vertices: &Buffer, indices: &Buffer) {
        // SAFETY: the buffers were made for these uses.
        unsafe {
            self.device.raw.cmd_bind_vertex_buffers(self.raw, 0, &[vertices.handle.raw], &[0]);
            self.device.raw.cmd_bind_index_buffer(self.raw, indices.handle.raw, 0, vk::IndexType::UINT32);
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
        self.barrier();
        // SAFETY: callers made the buffer a transfer destination.
        unsafe { self.device.raw.cmd_fill_buffer(self.raw, buffer.handle.raw, 0, vk::WHOLE_SIZE, 0) }
        self.barrier();
    }
}

fn layout_change(
    image: vk::Image,
    levels: vk::ImageSubresourceRange,
    from: Layout,
    to: Layout,
) -> vk::ImageMemoryBarrier2<'static> {
    vk::ImageMemoryBarrier2::default()
        .src_stage_mask(ALL_STAGES)
        .src_access_mask(WRITES)
        .dst_stage_mask(ALL_STAGES)
        .dst_access_mask(READS_AND_WRITES)
        .old_layout(from)
        .new_layout(to)
        .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
        .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
        .image(image)
        .subresource_range(levels)
}
