//! A logical device, ours or an embedder's, and the handles that are destroyed through it.

use std::any::Any;
use std::ffi::{CStr, CString, c_void};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ash::{ext, khr, vk};
use gpu_allocator::AllocationSizes;
use gpu_allocator::vulkan::{Allocator, AllocatorCreateDesc};

use crate::error::{During, Error, Result};

pub struct Device {
    pub raw: ash::Device,
    pub instance: ash::Instance,
    pub physical: vk::PhysicalDevice,
    pub limits: vk::PhysicalDeviceLimits,
    /// A driver that runs on the CPU, where few long threads beat many short ones.
    pub is_cpu: bool,
    pub rendering: khr::dynamic_rendering::DeviceFn,
    pub synchronization: khr::synchronization2::DeviceFn,
    pub debug: Option<ext::debug_utils::Device>,
    pub pipeline_cache: vk::PipelineCache,
    pub allocator: Arc<Mutex<Allocator>>,
    /// Whether each image and buffer has device memory of its own, which wastes none where there are only a few.
    pub dedicates_memory: bool,
    /// Bytes in the images and buffers made through this handle.
    pub allocated_bytes: AtomicU64,
    /// Destroys `raw` if we created it. It is the last field, so that the allocator is dropped first.
    pub owner: Option<Box<dyn Any + Send + Sync>>,
}

impl Device {
    /// # Safety
    /// `raw` was made from `physical` and `instance`, with dynamic rendering and synchronization2, and all three
    /// outlive the result.
    pub unsafe fn wrap(
        instance: &ash::Instance,
        physical: vk::PhysicalDevice,
        raw: &ash::Device,
        allocator: Option<Arc<Mutex<Allocator>>>,
        debug_names: bool,
    ) -> Result<Self> {
        // A 1.2 device has these commands under their KHR names, a 1.3 device under the core ones.
        let find = |name: &CStr| -> *const c_void {
            let core = CString::new(name.to_string_lossy().trim_end_matches("KHR")).unwrap_or_default();
            // SAFETY: the handles are live, and both names end in NUL.
            let lookup = |name: &CStr| unsafe { instance.get_device_proc_addr(raw.handle(), name.as_ptr()) };
            lookup(name).or_else(|| lookup(&core)).map_or(std::ptr::null(), |function| function as *const c_void)
        };
        // SAFETY: `physical` belongs to `instance`.
        let properties = unsafe { instance.get_physical_device_properties(physical) };
        if properties.api_version < vk::API_VERSION_1_2 {
            return Err(Error::Unsupported("the device is older than Vulkan 1.2".into()));
        }
        // This only keeps a missing command from being called. Vulkan cannot be asked which features were enabled.
        let commands = [
            (c"vkTrimCommandPool", "an instance whose apiVersion is 1.1 or later", true),
            (c"vkCmdBeginRenderingKHR", "VK_KHR_dynamic_rendering, or Vulkan 1.3 in both instance and device", true),
            (c"vkCmdEndRenderingKHR", "VK_KHR_dynamic_rendering, or Vulkan 1.3 in both instance and device", true),
            (c"vkCmdPipelineBarrier2KHR", "VK_KHR_synchronization2, or Vulkan 1.3 in both instance and device", true),
            (c"vkSetDebugUtilsObjectNameEXT", "VK_EXT_debug_utils, for debug names", debug_names),
        ];
        if let Some((name, source, _)) = commands.iter().find(|(name, _, needed)| *needed && find(name).is_null()) {
            return Err(Error::Unsupported(format!("the device has no {}; it needs {source}", name.to_string_lossy())));
        }
        let allocator = match allocator {
            Some(theirs) => theirs,
            None => Arc::new(Mutex::new(new_allocator(instance, physical, raw)?)),
        };
        Ok(Self {
            raw: raw.clone(),
            instance: instance.clone(),
            physical,
            limits: properties.limits,
            is_cpu: properties.device_type == vk::PhysicalDeviceType::CPU,
            rendering: khr::dynamic_rendering::DeviceFn::load(find),
            synchronization: khr::synchronization2::DeviceFn::load(find),
            debug: debug_names.then(|| ext::debug_utils::Device::new(instance, raw)),
            pipeline_cache: vk::PipelineCache::null(),
            allocator,
            dedicates_memory: false,
            allocated_bytes: AtomicU64::new(0),
            owner: None,
        })
    }

    pub fn lock_allocator(&self) -> MutexGuard<'_, Allocator> {
        self.allocator.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn memory_bytes(&self) -> u64 {
        self.allocated_bytes.load(Ordering::Relaxed)
    }

    pub fn supports(&self, format: vk::Format, features: vk::FormatFeatureFlags) -> bool {
        // SAFETY: `physical` belongs to `instance`.
        let properties = unsafe { self.instance.get_physical_device_format_properties(self.physical, format) };
        properties.optimal_tiling_features.contains(features)
    }

    /// The longest side of an image that can be both drawn to and sampled.
    pub fn max_side(&self) -> u32 {
        let limits = &self.limits;
        limits.max_image_dimension2_d.min(limits.max_framebuffer_width).min(limits.max_framebuffer_height)
    }

    /// Takes ownership of what a `vkCreate*` call returned, and names it for debuggers.
    pub fn own<T: Destroy>(
        self: &Arc<Self>,
        name: &str,
        created: std::result::Result<T, vk::Result>,
    ) -> Result<Owned<T>> {
        let raw = created.during(T::ACTION)?;
        if let (Some(debug), Ok(name)) = (&self.debug, CString::new(name)) {
            let info = vk::DebugUtilsObjectNameInfoEXT::default().object_handle(raw).object_name(&name);
            // SAFETY: the object was just made on this device. A name that fails to stick harms nothing.
            let _ = unsafe { debug.set_debug_utils_object_name(&info) };
        }
        Ok(Owned { raw, device: self.clone() })
    }
}

fn new_allocator(
    instance: &ash::Instance,
    physical_device: vk::PhysicalDevice,
    raw: &ash::Device,
) -> Result<Allocator> {
    const BLOCK_BYTES: u64 = 32 << 20;
    Allocator::new(&AllocatorCreateDesc {
        instance: instance.clone(),
        device: raw.clone(),
        physical_device,
        debug_settings: Default::default(),
        buffer_device_address: false,
        allocation_sizes: AllocationSizes::new(BLOCK_BYTES, BLOCK_BYTES),
    })
    .map_err(|error| Error::Unsupported(format!("could not set up GPU memory: {error}")))
}

pub trait Destroy: vk::Handle + Copy {
    const ACTION: &'static str;

    /// # Safety
    /// The handle belongs to `device`, is idle, and is not used again.
    unsafe fn destroy(self, device: &ash::Device);
}

macro_rules! destroyed_by {
    ($($handle:ident: $destroy:ident, $noun:literal;)*) => {$(
        impl Destroy for vk::$handle {
            const ACTION: &'static str = concat!("create ", $noun);

            unsafe fn destroy(self, device: &ash::Device) {
                // SAFETY: the caller's promise.
                unsafe { device.$destroy(self, None) }
            }
        }
    )*};
}

destroyed_by! {
    Buffer: destroy_buffer, "a buffer";
    CommandPool: destroy_command_pool, "a command pool";
    DescriptorPool: destroy_descriptor_pool, "a descriptor pool";
    DescriptorSetLayout: destroy_descriptor_set_layout, "a descriptor set layout";
    Fence: destroy_fence, "a fence";
    Image: destroy_image, "an image";
    ImageView: destroy_image_view, "an image view";
    Pipeline: destroy_pipeline, "a pipeline";
    PipelineLayout: destroy_pipeline_layout, "a pipeline layout";
    QueryPool: destroy_query_pool, "a query pool";
    Sampler: destroy_sampler, "a sampler";
    Semaphore: destroy_semaphore, "a semaphore";
    ShaderModule: destroy_shader_module, "a shader module";
}

/// The one owner of a Vulkan handle.
pub struct Owned<T: Destroy> {
    pub raw: T,
    device: Arc<Device>,
}

impl<T: Destroy> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: this is the only owner, and owners are dropped after the frames that used them have finished.
        unsafe { self.raw.destroy(&self.device.raw) }
    }
}
