//! What a caller tells the blur: once, and each frame.

use std::sync::{Arc, Mutex};

use ash::vk;
use glam::Vec2;
use gpu_allocator::vulkan::Allocator;

use crate::error::{Result, check_range};

/// The device and picture that a [`Blur`](super::Blur) is made for.
#[non_exhaustive]
pub struct BlurDesc<'a> {
    /// The instance that `physical_device` belongs to.
    pub instance: &'a ash::Instance,
    /// The device that `device` was opened on.
    pub physical_device: vk::PhysicalDevice,
    /// Has dynamic rendering and synchronization2 enabled, as Vulkan 1.3 features or as extensions.
    pub device: &'a ash::Device,
    /// Width and height of the output.
    pub size: [u32; 2],
    /// Any colour-attachment format that shaders write floats to. Default: `R16G16B16A16_SFLOAT`.
    pub output_format: vk::Format,
    /// How many frames may be unfinished at once, counting the one being recorded. Default: 3.
    pub frames_in_flight: u32,
    /// How to read velocity and depth.
    pub conventions: Conventions,
    /// Where the blur's own images come from. Default: an allocator of its own.
    pub allocator: Option<Arc<Mutex<Allocator>>>,
    /// Names the blur's objects for debuggers; needs `VK_EXT_debug_utils`. Default: off.
    pub debug_names: bool,
    /// Your cache, for the blur's pipelines. They are built on several threads, so it must not have been made
    /// `EXTERNALLY_SYNCHRONIZED`. Default: none.
    pub pipeline_cache: vk::PipelineCache,
    /// The blur waits for all earlier work, and all later work waits for it. Turn this off if your own barriers make
    /// the inputs readable by vertex, fragment and compute shaders, and order the output as a colour attachment.
    /// Default: on.
    pub outer_barriers: bool,
}

impl<'a> BlurDesc<'a> {
    /// The defaults, for an output of `size` pixels.
    pub fn new(
        instance: &'a ash::Instance,
        physical_device: vk::PhysicalDevice,
        device: &'a ash::Device,
        size: [u32; 2],
    ) -> Self {
        Self {
            instance,
            physical_device,
            device,
            size,
            output_format: vk::Format::R16G16B16A16_SFLOAT,
            frames_in_flight: 3,
            conventions: Conventions::default(),
            allocator: None,
            debug_names: false,
            pipeline_cache: vk::PipelineCache::null(),
            outer_barriers: true,
        }
    }
}

#[cfg(feature = "scenes")]
impl<'a> BlurDesc<'a> {
    /// For this crate's own renderers, which have reversed depth and make their own barriers.
    pub(crate) fn on_own(device: &'a crate::gpu::device::Device) -> Self {
        Self {
            frames_in_flight: crate::gpu::frames::FRAMES_IN_FLIGHT as u32,
            conventions: Conventions { reversed_depth: true, ..Conventions::default() },
            allocator: Some(device.allocator.clone()),
            debug_names: device.debug.is_some(),
            pipeline_cache: device.pipeline_cache,
            outer_barriers: false,
            ..Self::new(&device.instance, device.physical, &device.raw, [1, 1])
        }
    }
}

/// What a velocity of 1 means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum VelocityUnit {
    /// One pixel.
    Pixels,
    /// The picture's whole width or height, as [`VELOCITY_GLSL`](super::VELOCITY_GLSL) gives it.
    #[default]
    Uv,
    /// Half of the picture's width or height.
    Ndc,
}

/// How a renderer stores velocity and depth. The default is current minus previous position in uv with y down,
/// and depth that grows with distance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conventions {
    /// The unit of velocity, which covers one frame.
    pub velocity_unit: VelocityUnit,
    /// Velocity is previous minus current position.
    pub velocity_points_back: bool,
    /// Velocity's y is positive up the picture.
    pub velocity_y_up: bool,
    /// In [`Inputs::previous_clip_from_clip`], y is positive up the picture, as with a negative viewport height.
    pub clip_y_up: bool,
    /// Nearer is larger. Only depth's order is used, so a finite or infinite far plane needs no flag.
    pub reversed_depth: bool,
}

/// The ways of blurring a finished picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Filter {
    /// Copies colour to the output.
    Off,
    /// Blurs by the camera's motion alone. Reads depth and [`Inputs::previous_clip_from_clip`].
    Camera,
    /// Trails each pixel along the larger of its current and previous velocity. Reads velocity.
    Object,
    /// Finds what is in front of each pixel at each instant. Reads depth and velocity.
    #[default]
    Reconstruct,
    /// The same search on true paths and a hidden layer. Reads depth, [`Inputs::paths`] and [`Inputs::hidden`].
    Layered,
}

/// Where in the exposure the frame's own instant lies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShutterPosition {
    /// The shutter opens on the frame, so streaks run ahead of things.
    Start,
    /// Streaks run equally far each way.
    #[default]
    Centre,
    /// The shutter closes on the frame, so streaks trail behind things.
    End,
}

impl ShutterPosition {
    /// From the frame's instant to the middle of the exposure, in exposures.
    pub(crate) fn middle(self) -> f32 {
        match self {
            Self::Start => 0.5,
            Self::Centre => 0.0,
            Self::End => -0.5,
        }
    }
}

/// How to blur one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BlurSettings {
    /// Which filter runs.
    pub filter: Filter,
    /// 360 × the exposure ÷ the time that velocity covers. To hold the exposure as the frame rate changes, work
    /// it out each frame; it may pass 360. `Layered` ignores it: its paths already span the exposure. Default: 180.
    pub shutter_degrees: f32,
    /// Taps, from 1 to 256. `Reconstruct` and `Layered` take this many on long streaks, and fewer on short ones.
    pub samples: Option<u32>,
    /// `Camera` only: taps on each side of the centre, from 1 to 128. Default: half of `samples`.
    pub taps_each_way: Option<u32>,
    /// `Camera` only: the gap between taps, in frames of motion. Default: the taps span the shutter.
    pub separation: Option<f32>,
    /// `Reconstruct` and `Layered` only: tints tiles by class.
    pub show_tiles: bool,
    /// `Layered` ignores it, as it does the angle. `Object` trails at `Centre` too, as its source does.
    pub shutter_position: ShutterPosition,
    /// Blurs alpha together with colour, which must then be premultiplied. Default: alpha passes through.
    pub blurs_alpha: bool,
    /// `Reconstruct` and `Layered` only: a pixel on an edge may hold colour from both sides, as it does after any
    /// anti-aliasing. Turning this off for colour with one sample a pixel saves a pass. Default: on.
    pub antialiased: bool,
}

impl Default for BlurSettings {
    fn default() -> Self {
        Self {
            filter: Filter::default(),
            shutter_degrees: 180.0,
            samples: None,
            taps_each_way: None,
            separation: None,
            show_tiles: false,
            shutter_position: ShutterPosition::Centre,
            blurs_alpha: false,
            antialiased: true,
        }
    }
}

impl BlurSettings {
    pub(crate) fn check(&self) -> Result<()> {
        check_range("the shutter angle", self.shutter_degrees, 0.0, 1e6)?;
        check_range("samples", self.samples(), 1, 256)?;
        check_range("taps each way", self.taps_each_way.unwrap_or(1), 1, 128)?;
        check_range("separation", self.separation.unwrap_or(0.0), 0.0, 16.0)
    }

    /// The exposure is taken as two sides that each run from the frame's instant; these are their ends, in frames.
    /// When the shutter opens or closes on the frame, both run the same way.
    pub(crate) fn side_ends_frames(&self) -> Vec2 {
        let middle = self.shutter_position.middle();
        let exposures = if middle == 0.0 { Vec2::new(-0.5, 0.5) } else { Vec2::splat(2.0 * middle) };
        exposures * self.shutter_degrees / 360.0
    }

    pub(crate) fn samples(&self) -> u32 {
        self.samples.unwrap_or(self.default_samples())
    }

    pub(super) fn default_samples(&self) -> u32 {
        match self.filter {
            Filter::Off | Filter::Camera | Filter::Object => 12,
            Filter::Reconstruct => 16,
            Filter::Layered => 36,
        }
    }
}

/// The surfaces just behind the visible ones, from a second, depth-peeled geometry pass.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct HiddenLayer {
    /// Their linear colour.
    pub colour: vk::ImageView,
    /// Their depth.
    pub depth: vk::ImageView,
    /// Their paths; zero wherever the pass drew nothing.
    pub paths: vk::ImageView,
}

impl HiddenLayer {
    /// The targets of the second pass.
    pub fn new(colour: vk::ImageView, depth: vk::ImageView, paths: vk::ImageView) -> Self {
        Self { colour, depth, paths }
    }
}

/// One frame's images: single-sampled 2D views, all inputs of one size.
///
/// Inputs have `SAMPLED` usage and are in `SHADER_READ_ONLY_OPTIMAL`. The output is another image, with
/// `COLOR_ATTACHMENT` usage, in `COLOR_ATTACHMENT_OPTIMAL`. All stay in those layouts. An input that the filter
/// does not read may be null.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Inputs {
    /// Linear colour, in a format that can be filtered linearly. Alpha passes through unchanged, unless
    /// [`BlurSettings::blurs_alpha`] is set.
    pub colour: vk::ImageView,
    /// Depth from 0 to 1 in the first channel.
    pub depth: vk::ImageView,
    /// Velocity in the first two channels.
    pub velocity: vk::ImageView,
    /// Where the result goes.
    pub output: vk::ImageView,
    /// `Reconstruct` reads the last frame's colour, as it was before blurring. A renderer that swaps two targets
    /// can give it here; otherwise the blur keeps a copy. It is not touched on the first frame or after a cut.
    pub previous_colour: Option<vk::ImageView>,
    /// The same for velocity, which `Object` reads too.
    pub previous_velocity: Option<vk::ImageView>,
    /// `Camera` needs this: the previous view-projection times the inverse of the current one, by columns.
    pub previous_clip_from_clip: Option<[[f32; 4]; 4]>,
    /// `Layered` needs this: an `R32G32B32A32_UINT` image that `vblur_path` in
    /// [`VELOCITY_GLSL`](super::VELOCITY_GLSL) has filled.
    pub paths: Option<vk::ImageView>,
    /// `Layered` shows this where movers uncover it.
    pub hidden: Option<HiddenLayer>,
    /// Pixels by which the inputs extend beyond the output on every side. `Layered` reads them as a guard band;
    /// the other filters skip them.
    pub margin: u32,
}

impl Inputs {
    /// The four images that most filters need.
    pub fn new(colour: vk::ImageView, depth: vk::ImageView, velocity: vk::ImageView, output: vk::ImageView) -> Self {
        Self {
            colour,
            depth,
            velocity,
            output,
            previous_colour: None,
            previous_velocity: None,
            previous_clip_from_clip: None,
            paths: None,
            hidden: None,
            margin: 0,
        }
    }
}
