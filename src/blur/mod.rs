//! The blur. It reads input images and writes an output image, in a command buffer that the caller submits.

mod desc;
mod inputs;
mod recording;
mod slots;
mod storage;
#[cfg(all(test, feature = "scenes"))]
mod tests;

use std::sync::Arc;

use ash::vk;
use glam::UVec2;
pub use vblur_plan::conventions::{VelocityCoverage, VelocityUnit};
use vblur_plan::given::{Extras, Given};
pub use vblur_plan::settings::{BlurSettings, Filter, Quality, ShutterPosition};
use vblur_plan::steps::Plan;
use vblur_plan::{Planner, Request, Setup};

pub use self::desc::{BlurDesc, Conventions};
pub use self::inputs::{HiddenLayer, Inputs, Layouts};
use self::recording::{Recording, recipes};
use self::slots::Slots;
use self::storage::Storage;
use crate::error::{Error, Result, check_range};
use crate::gpu::commands::Commands;
use crate::gpu::device::Device;
use crate::gpu::formats::holds_real_numbers;
use crate::gpu::screen::ScreenPasses;
use crate::gpu::sync::Use;

/// GLSL for your own geometry pass. It defines `vblur_velocity_uv`, which computes the value for a velocity target, and
/// `vblur_path`, which computes the value for [`Inputs::paths`].
pub const VELOCITY_GLSL: &str = include_str!("../../shaders/velocity.glsl");

/// [`VELOCITY_GLSL`] in HLSL, for a clip space whose y points up.
pub const VELOCITY_HLSL: &str = include_str!("../../shaders/velocity.hlsl");

/// Motion blur for one view of your renderer. It only records commands, and never submits or waits.
///
/// Dropping it frees resources that its recorded frames use, so the GPU must have finished them first.
pub struct Blur {
    screen: ScreenPasses,
    slots: Slots,
    storage: Storage,
    planner: Planner,
    setup: Setup,
    output_format: vk::Format,
    outer_barriers: bool,
    device: Arc<Device>,
}

impl std::fmt::Debug for Blur {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (formatter.debug_struct("Blur"))
            .field("size", &self.setup.size.to_array())
            .field("output_format", &self.output_format)
            .field("conventions", &self.setup.conventions)
            .field("memory_bytes", &self.memory_bytes())
            .finish_non_exhaustive()
    }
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
        if !holds_real_numbers(output_format) {
            return Err(Error::Invalid(format!(
                "the output format is {output_format:?}; it must be a float, UNORM, SNORM or SRGB one"
            )));
        }
        // SAFETY: the caller's promise.
        let mut device =
            unsafe { Device::wrap(desc.instance, desc.physical_device, desc.device, allocator, desc.debug_names) }?;
        device.pipeline_cache = desc.pipeline_cache;
        device.dedicates_memory = desc.allocator.is_none();
        let device = Arc::new(device);
        if !device.supports(output_format, vk::FormatFeatureFlags::COLOR_ATTACHMENT) {
            return Err(Error::Unsupported(format!("the device cannot draw to {output_format:?}")));
        }
        let mut blur = Self {
            screen: ScreenPasses::new(&device)?,
            slots: Slots::new(&device, desc.frames_in_flight),
            storage: Storage::default(),
            planner: Planner::default(),
            setup: Setup::new(UVec2::ZERO, desc.conventions, device.max_side(), device.is_cpu),
            output_format,
            outer_barriers: desc.outer_barriers,
            device,
        };
        blur.resize(desc.size).map(|()| blur)
    }

    /// Sets the output's size. Images of the old size are freed once the frames in flight are done with them.
    pub fn resize(&mut self, size: [u32; 2]) -> Result<()> {
        check_range("the width", size[0], 1, self.setup.max_side)?;
        check_range("the height", size[1], 1, self.setup.max_side)?;
        self.setup.size = size.into();
        Ok(())
    }

    /// Forgets the previous frame. Call it before the first frame of a new shot, and give that frame velocity
    /// that is not measured across the cut.
    pub fn camera_cut(&mut self) {
        self.planner.cut();
    }

    /// GPU memory that the blur holds now.
    pub fn memory_bytes(&self) -> u64 {
        self.device.memory_bytes()
    }

    /// Returns the GPU memory that the blur will hold, at its current size, after recording frames with these inputs
    /// and settings. The views in `inputs` may be null, as it matters only which options are set. That is all that the
    /// blur takes from the device. An allocator that you share with it may reserve more, in whole blocks.
    pub fn memory_needed(&mut self, inputs: &Inputs, settings: &BlurSettings) -> Result<u64> {
        let [_, later] = self.rehearse(inputs, settings)?;
        Ok(Storage::bytes_for(&self.device, &later)? + self.slots.bytes_for(&self.device, &later)?)
    }

    /// Builds, in parallel, every pipeline that these inputs and settings need, so that no frame stalls to build one.
    /// The views in `inputs` may be null.
    pub fn build_pipelines(&mut self, inputs: &Inputs, settings: &BlurSettings) -> Result<()> {
        let plans = self.rehearse(inputs, settings)?;
        self.screen.pipelines.build_all(plans.map(|plan| recipes(&plan, self.output_format)).iter().flatten())
    }

    /// Says in words whether the inputs of the last few frames that had [`BlurSettings::show_check`] on agree with
    /// their pictures. It starts with `Right`, `Wrong` or `No verdict yet`. A wrong one names the fault (flipped y,
    /// sign, scale, depth order or jitter) and the setting that cures it.
    ///
    /// The blur never waits, so a frame counts once `frames_in_flight` more have been recorded.
    pub fn verdict(&self) -> String {
        self.slots.evidence.verdict()
    }

    fn rehearse(&self, inputs: &Inputs, settings: &BlurSettings) -> Result<[Plan; 2]> {
        self.check(inputs, settings)?;
        Ok(Planner::rehearse(&Request::before_images(&self.setup, inputs.given(), settings).map_err(Error::of_plan)?))
    }

    fn check(&self, inputs: &Inputs, settings: &BlurSettings) -> Result<()> {
        let format = self.output_format;
        if settings.show_tiles && !self.device.supports(format, vk::FormatFeatureFlags::COLOR_ATTACHMENT_BLEND) {
            return Err(Error::Unsupported(format!("showing tiles needs blending, which {format:?} lacks here")));
        }
        inputs.layouts.check()
    }

    /// Records the blur. It changes the bound pipelines, descriptor sets, push constants, viewport and scissor. See
    /// [`BlurDesc::outer_barriers`] for how it is synchronised with your own commands.
    ///
    /// `frame_number` must differ from one frame to the next; calls within one frame share a number.
    ///
    /// # Safety
    /// - `command_buffer` is recording, outside a render pass, for a queue with graphics and compute; it is
    ///   submitted once, in order, and always to the same queue.
    /// - The images are as [`Inputs`] describes, hold its rectangles, and live until the frame has finished.
    /// - The output has the format [`BlurDesc::output_format`], and covers the blur's size.
    /// - At most `frames_in_flight` frames are unfinished, counting this one.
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
        // SAFETY: the same promises.
        unsafe { self.record_with(command_buffer, frame_number, inputs, (settings, Extras::default()), mark) }
    }

    /// # Safety
    /// As for [`record`](Self::record).
    pub(crate) unsafe fn record_with(
        &mut self,
        command_buffer: vk::CommandBuffer,
        frame_number: u64,
        inputs: &Inputs,
        (settings, extras): (&BlurSettings, Extras),
        mark: &mut dyn FnMut(&'static str),
    ) -> Result<()> {
        self.check(inputs, settings)?;
        let request =
            Request::new(&self.setup, Given { extras, ..inputs.given() }, settings).map_err(Error::of_plan)?;
        inputs.check_views(settings)?;
        let slot = self.slots.of_frame(frame_number)?;
        let plan = self.planner.plan(&request);
        if plan.starts_afresh {
            slot.retired.push(std::mem::take(&mut self.storage));
        }

        let (device, output_format) = (&self.device, self.output_format);
        let commands = Commands { device, raw: command_buffer };
        let own_uses = Use::SAMPLED.and(Use::COLOUR_TARGET);
        let mut record = || -> Result<()> {
            // Memory and pipelines come first, so that a lack of either leaves the command buffer as it was.
            self.storage.provide(device, &plan)?;
            slot.provide(device, &plan)?;
            self.screen.pipelines.build_all(&recipes(&plan, output_format))?;
            if self.outer_barriers {
                commands.barrier(Use::UNKNOWN, own_uses);
            }
            let (screen, storage) = (&mut self.screen, &mut self.storage);
            Recording { commands, screen, storage, slot, inputs, output_format, mark }.carry_out(&plan)?;
            if self.outer_barriers {
                commands.barrier(own_uses, Use::UNKNOWN);
            }
            Ok(())
        };
        // A frame that fails may never be submitted, so the next frame must not use it as history.
        record().inspect_err(|_| self.planner.cut())
    }
}
