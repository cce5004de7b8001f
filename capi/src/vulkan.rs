//! Vulkan's types under their C names, and its functions from the host's loader.

use std::ffi::{CStr, c_void};

use ash::vk;
use blur::{Error, Result};

pub type VkBool32 = vk::Bool32;
pub type VkInstance = vk::Instance;
pub type VkPhysicalDevice = vk::PhysicalDevice;
pub type VkDevice = vk::Device;
pub type VkCommandBuffer = vk::CommandBuffer;
pub type VkPipelineCache = vk::PipelineCache;
pub type VkImageView = vk::ImageView;
pub type VkImageLayout = vk::ImageLayout;
pub type VkFormat = vk::Format;
pub type VkRect2D = vk::Rect2D;
#[allow(non_camel_case_types)]
pub type PFN_vkGetInstanceProcAddr = Option<vk::PFN_vkGetInstanceProcAddr>;

/// Loads a table of Vulkan 1.0 functions, and fails if any is missing. ash would substitute a stub that aborts.
fn whole_table<Table>(
    load: impl FnOnce(&mut dyn FnMut(&CStr) -> *const c_void) -> Table,
    find: impl Fn(&CStr) -> vk::PFN_vkVoidFunction,
) -> Result<Table> {
    let mut missing = None;
    let table = load(&mut |name| {
        let found = find(name);
        if found.is_none() {
            missing.get_or_insert_with(|| name.to_string_lossy().into_owned());
        }
        found.map_or(std::ptr::null(), |function| function as *const c_void)
    });
    missing.map_or(Ok(table), |name| Err(Error::Unsupported(format!("get_instance_proc_addr does not lead to {name}"))))
}

/// # Safety
/// The function is Vulkan's, and the handles are live and belong together.
pub unsafe fn load(
    get_instance_proc_addr: vk::PFN_vkGetInstanceProcAddr,
    instance: vk::Instance,
    device: vk::Device,
) -> Result<(ash::Instance, ash::Device)> {
    // SAFETY: the caller's promise; names end in NUL.
    unsafe {
        let functions = whole_table(
            |find| ash::InstanceFnV1_0::load(find),
            |name| get_instance_proc_addr(instance, name.as_ptr()),
        )?;
        whole_table(
            |find| ash::DeviceFnV1_0::load(find),
            |name| (functions.get_device_proc_addr)(device, name.as_ptr()),
        )?;
        Ok((
            ash::Instance::load(&ash::StaticFn { get_instance_proc_addr }, instance),
            ash::Device::load(&functions, device),
        ))
    }
}
