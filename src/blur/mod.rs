//! The blur: images in, image out, recorded into a command buffer that someone else submits.

mod camera;
mod edges;
mod history;
mod layered;
mod object;
mod pass;
mod reconstruct;
mod settings;
#[cfg(all(test, feature = "scenes"))]
mod tests;
mod tiles;

use std::sync::Arc;

use ash::vk;
use glam::UVec2;

use self::edges::Edges;
use self::history::History;
use self::pass::{BlurConstants, Passes};
pub use self::settings::{
    BlurDesc, BlurSettings, Conventions, Filter, HiddenLayer, Inputs, ShutterPosition, VelocityUnit,
};
use crate::error::{Error, Result, check_range};
use crate::gpu::commands::Commands;
use crate::gpu::descriptors::Descriptors;
use crate::gpu::device::Device;
use crate::gpu::memory::Buffer;
use crate::gpu::pipeline::Specialization;
use crate::gpu::screen::ScreenPasses;
use crate::gpu::shaders::COPY_FRAG;
use crate::gpu::sync::Use;
use crate::shared::{BIND_COLOUR, SPEC_BLURS_ALPHA, SPEC_HAS_HIDDEN_LAYER, SPEC_SHARES_TILES};

/// GLSL for your own geometry pass: `vblur_velocity_uv` for a velocity target, `vblur_path` for [`Inputs::paths`].
pub const VELOCITY_GLSL: &str = include_str!("../../shaders/velocity.glsl");

/// What the running filter keeps on the GPU, each part made when first needed.
struct Storage {
    tiles: Option<Buffer>,
    colour: History,
    velocity: History,
    edges: Edges,
}

impl Default for Storage {
    fn default() -> Self {
        Self {
            tiles: None,
            edges: Edges::default(),
            colour: History::new("keep colour", vk::Format::R16G16B16A16_SFLOAT),
            velocity: History::new("keep velocity", vk::Format::R16G16_SFLOAT),
        }
    }
}

/// What may be reused or freed once a frame has finished.
struct Slot {
    frame_number: Option<u64>,
    descriptors: Descriptors,
    retired: Vec<Storage>,
}

/// Motion blur for one view of your renderer. It submits nothing and waits for nothing.
///
/// Drop it once the frames that it recorded have finished, and before the device.
pub struct Blur {
    device: Arc<Device>,
    screen: ScreenPasses,
    slots: Vec<Slot>,
    storage: Storage,
    /// The filter, size, margin and kind of edges that `storage` was made for.
    stored_for: Option<(Filter, UVec2, u32, bool)>,
    has_history: bool,
    outer_barriers: bool,
    /// Whether a whole workgroup searches each tile, as suits a GPU.
    shares_tiles: bool,
    size: UVec2,
    output_format: vk::Format,
    conventions: Conventions,
}

impl Blur {
    /// Makes the blur. A filter's pipelines and images are made the first time that it is recorded.
    ///
    /// # Safety
    /// The handles in `desc` are valid, belong together, and outlive the blur.
    pub unsafe fn new(desc: &BlurDesc<'_>) -> Result<Self> {
        check_range("frames in flight", desc.frames_in_flight, 1, 64)?;
        let allocator = desc.allocator.clone();
        // SAFETY: the caller's promise.
        let mut device =
            unsafe { Device::wrap(desc.instance, desc.physical_device, desc.device, allocator, desc.debug_names) }?;
        device.pipeline_cache = desc.pipeline_cache;
        let device = Arc::new(device);
        if !device.supports(desc.output_format, vk::FormatFeatureFlags::COLOR_ATTACHMENT) {
            return Err(Error::Unsupported(format!("the device cannot draw to {:?}", desc.output_format)));
        }
        let slot = |_| Slot { frame_number: None, descriptors: Descriptors::new(&device), retired: Vec::new() };
        let mut blur = Self {
            screen: ScreenPasses::new(&device)?,
            slots: (0..desc.frames_in_flight).map(slot).collect(),
            storage: Storage::default(),
            stored_for: None,
            has_history: false,
            outer_barriers: desc.outer_barriers,
            shares_tiles: !device.is_cpu,
            size: UVec2::ZERO,
            output_format: desc.output_format,
            conventions: desc.conventions,
            device,
        };
        blur.resize(desc.size).map(|()| blur)
    }

    /// Sets the output's size. Images of the old size are freed once the frames in flight are done with them.
    pub fn resize(&mut self, size: [u32; 2]) -> Result<()> {
        check_range("the width", size[0], 1, self.device.max_side())?;
        check_range("the height", size[1], 1, self.device.max_side())?;
        self.size = size.into();
        Ok(())
    }

    /// Forgets the previous frame. Call it before the first frame of a new shot, and give that frame velocity
    /// that is not measured across the cut.
    pub fn camera_cut(&mut self) {
        self.has_history = false;
    }

    /// GPU memory that the blur holds now.
    pub fn memory_bytes(&self) -> u64 {
        self.device.memory_bytes()
    }

    /// Records the blur; see [`BlurDesc::outer_barriers`] for its order among your own work. It changes the bound
    /// pipelines, descriptor sets, push constants, viewport and scissor.
    ///
    /// `frame_number` goes up by one each frame; calls within one frame share a number.
    ///
    /// # Safety
    /// - `command_buffer` is recording, outside a render pass, for a queue with graphics and compute; it is
    ///   submitted once, in order, and always to the same queue.
    /// - The images are as [`Inputs`] describes, and live until the frame has finished.
    /// - Frames up to `frame_number - frames_in_flight` have finished.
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

    /// As [`record`](Self::record), and calls `mark` with each pass's name just before it, outside any render
    /// pass, for timestamps and debug labels.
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
        settings.check()?;
        check_inputs(inputs, settings.filter)?;
        if settings.show_tiles
            && !self.device.supports(self.output_format, vk::FormatFeatureFlags::COLOR_ATTACHMENT_BLEND)
        {
            return Err(Error::Unsupported(format!(
                "showing tiles needs blending, which {:?} lacks here",
                self.output_format
            )));
        }
        let slot_count = self.slots.len() as u64;
        let slot = &mut self.slots[(frame_number % slot_count) as usize];
        if slot.frame_number.replace(frame_number) != Some(frame_number) {
            slot.descriptors.reset()?;
            slot.retired.clear();
        }
        let purpose = Some((settings.filter, self.size, inputs.margin, settings.antialiased));
        if std::mem::replace(&mut self.stored_for, purpose) != purpose {
            slot.retired.push(std::mem::take(&mut self.storage));
            self.has_history = false;
        }

        let mut switches = Specialization::default();
        switches[SPEC_HAS_HIDDEN_LAYER as usize] =
            (settings.filter == Filter::Layered && inputs.hidden.is_some()).into();
        switches[SPEC_BLURS_ALPHA as usize] = settings.blurs_alpha.into();
        switches[SPEC_SHARES_TILES as usize] = self.shares_tiles.into();
        let commands = Commands { device: &self.device, raw: command_buffer };
        let mut passes = Passes {
            device: &self.device,
            commands,
            screen: &mut self.screen,
            descriptors: &mut slot.descriptors,
            mark,
            constants: BlurConstants::new(self.size, inputs, settings, self.conventions, self.has_history),
            switches,
            output: inputs.output,
            output_format: self.output_format,
        };
        let own_uses = Use::SAMPLED.and(Use::COLOUR_TARGET);
        if self.outer_barriers {
            commands.barrier(Use::UNKNOWN, own_uses);
        }
        match settings.filter {
            Filter::Off => {
                let colour = [(BIND_COLOUR, passes.screen.nearest(inputs.colour))];
                passes.draw_output("copy", &COPY_FRAG, &colour)?;
            }
            Filter::Camera => camera::record(&mut passes, inputs, settings, self.conventions)?,
            Filter::Object => object::record(&mut passes, inputs, &mut self.storage)?,
            Filter::Reconstruct => reconstruct::record(&mut passes, inputs, settings, &mut self.storage)?,
            Filter::Layered => layered::record(&mut passes, inputs, settings, &mut self.storage)?,
        }
        if self.outer_barriers {
            commands.barrier(own_uses, Use::UNKNOWN);
        }
        self.has_history = true;
        Ok(())
    }
}

fn check_inputs(inputs: &Inputs, filter: Filter) -> Result<()> {
    let given = |view: vk::ImageView| view != vk::ImageView::null();
    let hidden_whole = |layer: HiddenLayer| given(layer.colour) && given(layer.depth) && given(layer.paths);
    let needs = [
        ("colour", given(inputs.colour)),
        ("an output that is not the colour input", given(inputs.output) && inputs.output != inputs.colour),
        ("depth", given(inputs.depth) || matches!(filter, Filter::Off | Filter::Object)),
        ("velocity", given(inputs.velocity) || !matches!(filter, Filter::Object | Filter::Reconstruct)),
        (
            "previous images that are not null, or none",
            [inputs.previous_colour, inputs.previous_velocity].into_iter().flatten().all(given),
        ),
        ("previous_clip_from_clip", inputs.previous_clip_from_clip.is_some() || filter != Filter::Camera),
        ("paths", inputs.paths.is_some_and(given) || filter != Filter::Layered),
        ("every image of its hidden layer", inputs.hidden.is_none_or(hidden_whole)),
    ];
    match needs.iter().find(|(_, met)| !met) {
        Some((need, _)) => Err(Error::Invalid(format!("the {filter:?} filter needs {need}"))),
        None => check_range("the margin", inputs.margin, 0, 8192),
    }
}
