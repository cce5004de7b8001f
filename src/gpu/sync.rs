//! The ways in which this crate uses an image or a buffer. A barrier is a change from one to another.

use ash::vk::{self, AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stage};

#[derive(Clone, Copy)]
pub struct Use {
    stages: Stage,
    reads: Access,
    writes: Access,
    pub layout: Layout,
}

macro_rules! uses {
    ($($(#[$doc:meta])* $name:ident: $($stage:ident)|+, $($read:ident)|+, $($write:ident)|+, $layout:ident;)*) => {$(
        $(#[$doc])*
        pub const $name: Self = Self {
            stages: Stage::from_raw(0 $(| Stage::$stage.as_raw())+),
            reads: Access::from_raw(0 $(| Access::$read.as_raw())+),
            writes: Access::from_raw(0 $(| Access::$write.as_raw())+),
            layout: Layout::$layout,
        };
    )*};
}

impl Use {
    // Stages, reads, writes and layout.
    uses! {
        NOTHING: NONE, NONE, NONE, UNDEFINED;
        /// The state of every image between passes.
        SAMPLED: VERTEX_SHADER | FRAGMENT_SHADER | COMPUTE_SHADER, SHADER_READ, NONE, SHADER_READ_ONLY_OPTIMAL;
        COLOUR_TARGET: COLOR_ATTACHMENT_OUTPUT, COLOR_ATTACHMENT_READ, COLOR_ATTACHMENT_WRITE, COLOR_ATTACHMENT_OPTIMAL;
        DEPTH_TARGET: EARLY_FRAGMENT_TESTS | LATE_FRAGMENT_TESTS, DEPTH_STENCIL_ATTACHMENT_READ,
            DEPTH_STENCIL_ATTACHMENT_WRITE, DEPTH_STENCIL_ATTACHMENT_OPTIMAL;
        COPY_SOURCE: ALL_TRANSFER, TRANSFER_READ, NONE, TRANSFER_SRC_OPTIMAL;
        COPY_TARGET: ALL_TRANSFER, NONE, TRANSFER_WRITE, TRANSFER_DST_OPTIMAL;
        COMPUTED: COMPUTE_SHADER, SHADER_READ, SHADER_WRITE, UNDEFINED;
        /// A buffer that holds indirect draws, and what their shaders read.
        DRAWN_FROM: DRAW_INDIRECT | VERTEX_SHADER | FRAGMENT_SHADER, INDIRECT_COMMAND_READ | SHADER_READ, NONE, UNDEFINED;
        /// A scene's buffers.
        GEOMETRY: VERTEX_INPUT | VERTEX_SHADER | FRAGMENT_SHADER,
            VERTEX_ATTRIBUTE_READ | INDEX_READ | UNIFORM_READ | SHADER_READ, NONE, UNDEFINED;
        READ_BACK: HOST, HOST_READ, NONE, UNDEFINED;
        /// A swapchain's image, at the stage that its semaphores are tied to.
        PRESENTED: COLOR_ATTACHMENT_OUTPUT, NONE, NONE, PRESENT_SRC_KHR;
        /// Whatever an embedder does before or after the blur.
        UNKNOWN: ALL_COMMANDS, MEMORY_READ, MEMORY_WRITE, UNDEFINED;
    }

    /// Both at once, for a memory barrier.
    pub fn and(self, other: Self) -> Self {
        Self {
            stages: self.stages | other.stages,
            reads: self.reads | other.reads,
            writes: self.writes | other.writes,
            ..self
        }
    }

    /// The same stages and accesses, but with an undefined layout, so that the image's contents are discarded.
    pub fn discarded(self) -> Self {
        Self { layout: Layout::UNDEFINED, ..self }
    }

    pub fn memory_barrier(self, next: Self) -> vk::MemoryBarrier2<'static> {
        vk::MemoryBarrier2::default()
            .src_stage_mask(self.stages)
            .src_access_mask(self.writes)
            .dst_stage_mask(next.stages)
            .dst_access_mask(next.reads | next.writes)
    }

    pub fn image_barrier(
        self,
        next: Self,
        image: vk::Image,
        levels: vk::ImageSubresourceRange,
    ) -> vk::ImageMemoryBarrier2<'static> {
        vk::ImageMemoryBarrier2::default()
            .src_stage_mask(self.stages)
            .src_access_mask(self.writes)
            .dst_stage_mask(next.stages)
            .dst_access_mask(next.reads | next.writes)
            .old_layout(self.layout)
            .new_layout(next.layout)
            .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .image(image)
            .subresource_range(levels)
    }
}
