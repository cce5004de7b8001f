//! The blur. It reads input images and writes an output image, in a command buffer that the caller submits.

mod adapt;
mod camera;
mod desc;
mod edges;
mod frame;
mod history;
mod inputs;
mod layered;
mod object;
mod pass;
mod reconstruct;
mod redrawn;
mod settings;
mod storage;
#[cfg(all(test, feature = "scenes"))]
mod tests;
mod tiles;

use std::sync::Arc;

use ash::vk;
use glam::UVec2;

pub use self::desc::{BlurDesc, Conventions, VelocityCoverage, VelocityUnit};
pub use self::inputs::{HiddenLayer, Inputs, Layouts};
use self::pass::{Needs, Passes, Recording, Setup, Work};
pub use self::settings::{BlurSettings, Filter, ShutterPosition};
use self::storage::Storage;
use crate::error::{Error, Result, check_range};
use crate::gpu::commands::Commands;
use crate::gpu::descriptors::Descriptors;
use crate::gpu::device::Device;
use crate::gpu::screen::ScreenPasses;
use crate::gpu::sync::Use;

/// GLSL for your own geometry pass. It defines `vblur_velocity_uv`, which computes the value for a velocity target, and
/// `vblur_path`, which computes the value for [`Inputs::paths`].
pub const VELOCITY_GLSL: &str = include_str!("../../shaders/velocity.glsl");

/// The resources of one frame in flight, which can be reused or freed once that frame has finished.
struct Slot {
    frame_number: Option<u64>,
    descriptors: Descriptors,
    retired: Vec<Storage>,
}

/// Motion blur for one view of your renderer. It only records commands, and never submits or waits.
///
/// Dropping it frees resources that its recorded frames use, so the GPU must have finished them first.
pub struct Blur {
    screen: ScreenPasses,
    slots: Vec<Slot>,
    storage: Storage,
    /// The filter, size, margin and `antialiased` setting that `storage` was made for.
    stored_for: Option<(Filter, UVec2, u32, bool)>,
    /// The previous frame's render size, needed because that frame's jitter is in pixels of that size.
    previous_render_size: Option<UVec2>,
    outer_barriers: bool,
    setup: Setup,
}

impl Blur {
    /// Creates the blur without allocating GPU memory. A filter's images are created the first time it is recorded. So
    /// are its pipelines, unless you call [`build_pipelines`](Self::build_pipelines) first.
    ///
    /// # Safety
    /// - The handles in `desc` are valid, belong together, and outlive the blur.
    /// - The device was made with `dynamicRendering` and `synchronization2` enabled.
    pub unsafe fn new(desc: &BlurDesc<'_>) -> Result<Self> {
        check_range("frames in flight", desc.frames_in_flight, 1, 64)?;
        let (allocator, output_format) = (desc.allocator.clone(), desc.output_format);
        // Vulkan has no query for a format's numeric type, so it is read from the format's name.
        if !["NORM", "SRGB", "FLOAT"].iter().any(|kind| format!("{output_format:?}").contains(kind)) {
            return Err(Error::Invalid(format!(
                "the output format is {output_format:?}; it must be a float, UNORM, SNORM or SRGB one"
            )));
        }
        // SAFETY: the caller's promise.
        let mut device =
            unsafe { Device::wrap(desc.instance, desc.physical_device, desc.device, allocator, desc.debug_names) }?;
        device.pipeline_cache = desc.pipeline_cache;
        let device = Arc::new(device);
        if !device.supports(output_format, vk::FormatFeatureFlags::COLOR_ATTACHMENT) {
            return Err(Error::Unsupported(format!("the device cannot draw to {output_format:?}")));
        }
        let slot = |_| Slot { frame_number: None, descriptors: Descriptors::new(&device), retired: Vec::new() };
        // Tests set this to run, on a CPU driver, the workgroup shape that GPUs use.
        let shares_tiles = !device.is_cpu || std::env::var_os("VBLUR_GPU_WORKGROUPS").is_some();
        let mut blur = Self {
            screen: ScreenPasses::new(&device)?,
            slots: (0..desc.frames_in_flight).map(slot).collect(),
            storage: Storage::default(),
            stored_for: None,
            previous_render_size: None,
            outer_barriers: desc.outer_barriers,
            setup: Setup { device, size: UVec2::ZERO, output_format, conventions: desc.conventions, shares_tiles },
        };
        blur.resize(desc.size).map(|()| blur)
    }

    /// Sets the output's size. Images of the old size are freed once the frames in flight are done with them.
    pub fn resize(&mut self, size: [u32; 2]) -> Result<()> {
        check_range("the width", size[0], 1, self.setup.device.max_side())?;
        check_range("the height", size[1], 1, self.setup.device.max_side())?;
        self.setup.size = size.into();
        Ok(())
    }

    /// Forgets the previous frame. Call it before the first frame of a new shot, and give that frame velocity
    /// that is not measured across the cut.
    pub fn camera_cut(&mut self) {
        self.storage.before = None;
    }

    /// GPU memory that the blur holds now.
    pub fn memory_bytes(&self) -> u64 {
        self.setup.device.memory_bytes()
    }

    /// Returns the GPU memory that the blur will hold, at its current size, after recording frames with these inputs
    /// and settings. The views in `inputs` may be null, as it matters only which options are set. An allocator rounds
    /// the figure up to whole blocks.
    pub fn memory_needed(&mut self, inputs: &Inputs, settings: &BlurSettings) -> Result<u64> {
        self.rehearse(inputs, settings).map(|needs| needs.image_bytes + needs.tile_bytes)
    }

    /// Builds, in parallel, every pipeline that these inputs and settings need, so that no frame stalls to build one.
    /// The views in `inputs` may be null.
    pub fn build_pipelines(&mut self, inputs: &Inputs, settings: &BlurSettings) -> Result<()> {
        let needs = self.rehearse(inputs, settings)?;
        self.screen.pipelines.build_all(&needs.pipelines)
    }

    /// Finds the resources needed, by a dry run of a first frame and of a frame with history. Nothing is allocated or
    /// recorded.
    fn rehearse(&mut self, inputs: &Inputs, settings: &BlurSettings) -> Result<Needs> {
        self.check(inputs, settings)?;
        let (mut needs, mut storage) = (Needs::default(), Storage::default());
        for _ in 0..2 {
            let mut passes = Passes::new(&self.setup, &mut self.screen, Work::Rehearse(&mut needs), inputs, settings);
            frame::record(&mut passes, settings, &mut storage, self.setup.size)?;
            if let Some(before) = storage.before.as_mut().filter(|_| inputs.picture_rect.is_some()) {
                // `picture_rect` may change between frames, so include what such a change needs.
                before.picture.size += 1;
            }
        }
        Ok(needs)
    }

    fn check(&self, inputs: &Inputs, settings: &BlurSettings) -> Result<()> {
        let Setup { device, size, output_format, .. } = &self.setup;
        settings.check()?;
        if settings.show_tiles && !device.supports(*output_format, vk::FormatFeatureFlags::COLOR_ATTACHMENT_BLEND) {
            return Err(Error::Unsupported(format!(
                "showing tiles needs blending, which {output_format:?} lacks here"
            )));
        }
        inputs.check_numbers(*size, device.max_side())
    }

    /// Records the blur. It changes the bound pipelines, descriptor sets, push constants, viewport and scissor. See
    /// [`BlurDesc::outer_barriers`] for how it is synchronised with your own commands.
    ///
    /// `frame_number` goes up by one each frame; calls within one frame share a number.
    ///
    /// # Safety
    /// - `command_buffer` is recording, outside a render pass, for a queue with graphics and compute; it is
    ///   submitted once, in order, and always to the same queue.
    /// - The images are as [`Inputs`] describes, hold its rectangles, and live until the frame has finished.
    /// - The output has the format [`BlurDesc::output_format`], and covers the blur's size.
    /// - Frames up to `frame_number - frames_in_flight` have finished.
    /// - The GPU finishes this frame before the blur is dropped, on every path, errors and panics included.
    pub unsafe fn record(
        &mut self,
        command_buffer: vk::CommandBuffer,
        frame_number: u64,
        inputs: &Inputs,
        settings: &BlurSettings,
    ) -> Result<()> {
        // SAFETY: the same promises.
        unsafe { self.record_marked(command_buffer, frame_number, inputs, settings, &mut |_| {}) }
    }

    /// Like [`record`](Self::record), but calls `mark` with each pass's name just before that pass, so that you can add
    /// timestamps and debug labels. `mark` is always called outside a render pass.
    ///
    /// # Safety
    /// As for [`record`](Self::record).
    pub unsafe fn record_marked(
        &mut self,
        command_buffer: vk::CommandBuffer,
        frame_number: u64,
        inputs: &Inputs,
        settings: &BlurSettings,
        mark: &mut dyn FnMut(&'static str),
    ) -> Result<()> {
        self.check(inputs, settings)?;
        inputs.check_images(settings, self.setup.conventions)?;
        let slot_count = self.slots.len() as u64;
        let slot = &mut self.slots[(frame_number % slot_count) as usize];
        if slot.frame_number.replace(frame_number) != Some(frame_number) {
            slot.descriptors.reset()?;
            slot.retired.clear();
        }
        let purpose = Some((settings.filter, self.setup.size, inputs.margin, settings.antialiased));
        if std::mem::replace(&mut self.stored_for, purpose) != purpose {
            slot.retired.push(std::mem::take(&mut self.storage));
        }
        let render_size = inputs.render(self.setup.size).size;
        let previous_render_size = self.previous_render_size.replace(render_size).unwrap_or(render_size);

        let commands = Commands { device: &self.setup.device, raw: command_buffer };
        let work = Work::Record(Recording { commands, descriptors: &mut slot.descriptors, mark });
        let mut passes = Passes::new(&self.setup, &mut self.screen, work, inputs, settings);
        let own_uses = Use::SAMPLED.and(Use::COLOUR_TARGET);
        if self.outer_barriers {
            commands.barrier(Use::UNKNOWN, own_uses);
        }
        // A frame that fails may never be submitted, so the next frame must not use it as history.
        frame::record(&mut passes, settings, &mut self.storage, previous_render_size)
            .inspect_err(|_| self.storage.before = None)?;
        if self.outer_barriers {
            commands.barrier(own_uses, Use::UNKNOWN);
        }
        Ok(())
    }
}
