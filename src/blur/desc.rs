//! The parameters that a blur is created with.

use std::sync::{Arc, Mutex};

use ash::vk;
use gpu_allocator::vulkan::Allocator;

/// How a renderer stores velocity and depth. By default, clip space has y pointing down, as in Vulkan.
pub type Conventions = vblur_plan::conventions::Conventions<false>;

/// The device and picture that a [`Blur`](super::Blur) is made for.
#[non_exhaustive]
pub struct BlurDesc<'a> {
    /// The instance that `physical_device` belongs to, of Vulkan 1.1 or later. Below 1.3, the device needs the two
    /// features' extensions, even if it has Vulkan 1.3 itself.
    pub instance: &'a ash::Instance,
    /// The device that `device` was opened on.
    pub physical_device: vk::PhysicalDevice,
    /// It must have the features `dynamicRendering` and `synchronization2` enabled, from Vulkan 1.3 or their
    /// extensions. Vulkan gives the blur no way to check this, but the validation layer does check it.
    pub device: &'a ash::Device,
    /// Width and height of the picture. The colour input and the output may be larger.
    pub size: [u32; 2],
    /// Any colour-attachment format but an integer one. Default: `R16G16B16A16_SFLOAT`.
    pub output_format: vk::Format,
    /// How many frames may be unfinished at once, counting the one being recorded. Default: 3.
    pub frames_in_flight: u32,
    /// How to read velocity and depth.
    pub conventions: Conventions,
    /// Where the blur's own images come from. Default: each gets device memory of its own, of just its size.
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

#[cfg(feature = "own-device")]
impl<'a> BlurDesc<'a> {
    /// For this crate's own renderers, which have reversed depth and make their own barriers.
    pub(crate) fn on_own(device: &'a crate::gpu::device::Device) -> Self {
        Self {
            frames_in_flight: crate::gpu::frames::FRAMES_IN_FLIGHT as u32,
            conventions: changed!(Conventions::default(), reversed_depth = true),
            allocator: Some(device.allocator.clone()),
            debug_names: device.debug.is_some(),
            pipeline_cache: device.pipeline_cache,
            outer_barriers: false,
            ..Self::new(&device.instance, device.physical, &device.raw, [1, 1])
        }
    }
}

impl std::fmt::Debug for BlurDesc<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (formatter.debug_struct("BlurDesc"))
            .field("device", &self.device.handle())
            .field("size", &self.size)
            .field("output_format", &self.output_format)
            .field("frames_in_flight", &self.frames_in_flight)
            .field("conventions", &self.conventions)
            .finish_non_exhaustive()
    }
}
