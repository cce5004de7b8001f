//! The parameters that a blur is created with.

use std::sync::{Arc, Mutex};

use ash::vk;
use glam::{Mat4, UVec2, Vec2, Vec3, Vec4};
use gpu_allocator::vulkan::Allocator;

/// The device and picture that a [`Blur`](super::Blur) is made for.
#[non_exhaustive]
pub struct BlurDesc<'a> {
    /// The instance that `physical_device` belongs to.
    pub instance: &'a ash::Instance,
    /// The device that `device` was opened on.
    pub physical_device: vk::PhysicalDevice,
    /// It must have the features `dynamicRendering` and `synchronization2` enabled, from Vulkan 1.3 or their
    /// extensions. Vulkan gives the blur no way to check this, but the validation layer does check it.
    pub device: &'a ash::Device,
    /// Width and height of the colour input and the output.
    pub size: [u32; 2],
    /// Any colour-attachment format but an integer one. Default: `R16G16B16A16_SFLOAT`.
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
    /// Records barriers so that the blur waits for all earlier work, and all later work waits for the blur. You can
    /// turn this off if your own barriers make the inputs readable by vertex, fragment and compute shaders, and
    /// synchronise the output as a colour attachment. Default: on.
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
    /// One pixel of the velocity image.
    Pixels,
    /// The picture's whole width or height, as [`VELOCITY_GLSL`](super::VELOCITY_GLSL) gives it.
    #[default]
    Uv,
    /// Half of the picture's width or height.
    Ndc,
}

/// Which motion the velocity image holds. Any motion that it lacks, including the sky's, is reconstructed from depth
/// and [`Inputs::previous_clip_from_clip`](super::Inputs::previous_clip_from_clip).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum VelocityCoverage {
    /// The whole motion of every pixel.
    #[default]
    Everything,
    /// Moving objects hold their whole motion, including the camera's part. All other pixels hold
    /// [`Inputs::unwritten_velocity`](super::Inputs::unwritten_velocity).
    Movers,
    /// Moving objects hold only their own motion, without the camera's part. All other pixels hold
    /// [`Inputs::unwritten_velocity`](super::Inputs::unwritten_velocity).
    OwnMotion,
}

/// How a renderer stores velocity and depth. The default is current minus previous position in uv with y down,
/// and depth that grows with distance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conventions {
    /// The unit of velocity. Velocity is always the motion over one frame.
    pub velocity_unit: VelocityUnit,
    /// Velocity is previous minus current position.
    pub velocity_points_back: bool,
    /// Velocity's y is positive up the picture.
    pub velocity_y_up: bool,
    /// Clip-space y in [`Inputs::previous_clip_from_clip`](super::Inputs::previous_clip_from_clip) points up, as it
    /// does with a negative viewport height.
    pub clip_y_up: bool,
    /// Nearer surfaces have larger depth values. The blur uses only the order of depths, so it does not matter whether
    /// the far plane is finite.
    pub reversed_depth: bool,
    /// Which motion the velocity image holds.
    pub velocity_coverage: VelocityCoverage,
}

impl Conventions {
    /// The factor that converts stored velocity to current minus previous position, in pixels of an image of `size`.
    pub(super) fn px_from_velocity(self, size: UVec2) -> Vec2 {
        let unit_px = match self.velocity_unit {
            VelocityUnit::Pixels => Vec2::ONE,
            VelocityUnit::Uv => size.as_vec2(),
            VelocityUnit::Ndc => size.as_vec2() / 2.0,
        };
        unit_px * Vec2::new(1.0, sign(self.velocity_y_up)) * sign(self.velocity_points_back)
    }

    /// Returns the matrix's x, y and w rows, converted to Vulkan's y-down clip space.
    pub(super) fn reprojection(self, previous_clip_from_clip: Option<&[[f32; 4]; 4]>) -> [Vec4; 3] {
        let flip = Mat4::from_scale(Vec3::new(1.0, sign(self.clip_y_up), 1.0));
        let given = previous_clip_from_clip.map_or(Mat4::IDENTITY, Mat4::from_cols_array_2d);
        [0, 1, 3].map(|row| (flip * given * flip).row(row))
    }
}

fn sign(is_negative: bool) -> f32 {
    if is_negative { -1.0 } else { 1.0 }
}
