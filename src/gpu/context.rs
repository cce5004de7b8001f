//! Choosing a physical device and opening it.

use std::ffi::CStr;
use std::sync::Arc;

use ash::{khr, vk};

use super::cache::PipelineCache;
use super::device::Device;
use super::instance::{Instance, has_extension};
use crate::error::{During, Error, Result};

/// Whether a queue family can present to the window.
pub type CanPresent<'a> = &'a dyn Fn(vk::PhysicalDevice, u32) -> bool;

#[derive(Clone)]
pub struct Adapter {
    physical: vk::PhysicalDevice,
    pub name: String,
    pub kind: vk::PhysicalDeviceType,
    pub api_version: u32,
    extensions: Vec<&'static CStr>,
    queue_family: u32,
    pub timestamp_bits: u32,
    /// Why this device cannot be used.
    pub lacks: Option<&'static str>,
}

pub fn adapters(instance: &Instance, can_present: Option<CanPresent<'_>>) -> Result<Vec<Adapter>> {
    // SAFETY: the instance is live.
    let found = match unsafe { instance.raw.enumerate_physical_devices() } {
        // What the loader answers when drivers are installed but none finds its hardware.
        Err(vk::Result::ERROR_INITIALIZATION_FAILED) => Vec::new(),
        other => other.during("list devices")?,
    };
    if found.is_empty() {
        return Err(vk::Result::ERROR_INCOMPATIBLE_DRIVER).during("find a device");
    }
    found.into_iter().map(|physical| describe(&instance.raw, physical, can_present)).collect()
}

fn describe(
    instance: &ash::Instance,
    physical: vk::PhysicalDevice,
    can_present: Option<CanPresent<'_>>,
) -> Result<Adapter> {
    // SAFETY: `physical` came from `instance`.
    let (properties, features, families, available) = unsafe {
        (
            instance.get_physical_device_properties(physical),
            instance.get_physical_device_features(physical),
            instance.get_physical_device_queue_family_properties(physical),
            instance.enumerate_device_extension_properties(physical).during("list a device's extensions")?,
        )
    };
    let mut extensions = Vec::new();
    if properties.api_version < vk::API_VERSION_1_3 {
        extensions.extend([khr::dynamic_rendering::NAME, khr::synchronization2::NAME]);
    }
    let modern =
        properties.api_version >= vk::API_VERSION_1_2 && extensions.iter().all(|name| has_extension(&available, name));
    if can_present.is_some() {
        extensions.push(khr::swapchain::NAME);
    }
    if has_extension(&available, khr::portability_subset::NAME) {
        extensions.push(khr::portability_subset::NAME);
    }
    let family = (0..).zip(&families).find(|&(index, family)| {
        family.queue_flags.contains(vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE)
            && can_present.is_none_or(|test| has_extension(&available, khr::swapchain::NAME) && test(physical, index))
    });
    let lacks = if !modern {
        Some("Vulkan 1.3, or 1.2 with dynamic rendering and synchronization2")
    } else if features.independent_blend == vk::FALSE {
        Some("independent blending")
    } else {
        family.is_none().then_some("a queue that can draw, compute and (for a window) present")
    };
    Ok(Adapter {
        physical,
        name: properties.device_name_as_c_str().unwrap_or_default().to_string_lossy().into_owned(),
        kind: properties.device_type,
        api_version: properties.api_version,
        extensions,
        queue_family: family.map_or(0, |(index, _)| index),
        timestamp_bits: family.map_or(0, |(_, family)| family.timestamp_valid_bits),
        lacks,
    })
}

/// Picks the device with this index, or with this text in its name. By default it picks the most capable one.
fn choose<'a>(adapters: &'a [Adapter], wish: Option<&str>) -> Result<&'a Adapter> {
    use vk::PhysicalDeviceType as Kind;
    let rank = |adapter: &&Adapter| {
        let order = [Kind::DISCRETE_GPU, Kind::INTEGRATED_GPU, Kind::VIRTUAL_GPU, Kind::CPU];
        (adapter.lacks.is_some(), order.iter().position(|&kind| kind == adapter.kind).unwrap_or(order.len()))
    };
    let chosen = match wish.map(|wish| (wish.parse::<usize>(), wish.to_lowercase())) {
        None => adapters.iter().min_by_key(rank),
        Some((Ok(index), _)) if index < adapters.len().max(10) => adapters.get(index),
        Some((_, part)) => adapters.iter().find(|adapter| adapter.name.to_lowercase().contains(&part)),
    };
    let adapter = chosen.ok_or_else(|| {
        let names: Vec<String> =
            adapters.iter().enumerate().map(|(i, adapter)| format!("{i} ({})", adapter.name)).collect();
        Error::Invalid(format!(
            "no device matches {:?}; the devices are {}",
            wish.unwrap_or_default(),
            names.join(", ")
        ))
    })?;
    match adapter.lacks {
        Some(need) => {
            Err(Error::Unsupported(format!("{} lacks {need}; update its driver or pick another device", adapter.name)))
        }
        None => Ok(adapter),
    }
}

/// An open device and its one queue.
pub struct Context {
    pub device: Arc<Device>,
    pub queue: vk::Queue,
    pub queue_family: u32,
    pub adapter: Adapter,
}

struct DeviceOwner(ash::Device, #[expect(dead_code, reason = "outlives the device")] Arc<Instance>);

impl Drop for DeviceOwner {
    fn drop(&mut self) {
        // SAFETY: every child object holds an `Arc` of the `Device` that holds this.
        unsafe { self.0.destroy_device(None) }
    }
}

impl Context {
    pub fn new(instance: &Arc<Instance>, wish: Option<&str>, can_present: Option<CanPresent<'_>>) -> Result<Self> {
        let adapter = choose(&adapters(instance, can_present)?, wish)?.clone();
        let queue_family = adapter.queue_family;
        let queues = [vk::DeviceQueueCreateInfo::default().queue_family_index(queue_family).queue_priorities(&[1.0])];
        let extensions: Vec<_> = adapter.extensions.iter().map(|name| name.as_ptr()).collect();
        let features = vk::PhysicalDeviceFeatures::default().independent_blend(true);
        let mut rendering = vk::PhysicalDeviceDynamicRenderingFeatures::default().dynamic_rendering(true);
        let mut synchronization = vk::PhysicalDeviceSynchronization2Features::default().synchronization2(true);
        let info = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_extension_names(&extensions)
            .enabled_features(&features)
            .push_next(&mut rendering)
            .push_next(&mut synchronization);
        // SAFETY: `describe` found all that is asked for, and `owner` keeps device and instance alive.
        unsafe {
            let raw = instance.raw.create_device(adapter.physical, &info, None).during("open the device")?;
            let owner = DeviceOwner(raw.clone(), instance.clone());
            let cache = PipelineCache::new(&raw, &instance.raw.get_physical_device_properties(adapter.physical))?;
            let mut device = Device::wrap(&instance.raw, adapter.physical, &raw, None, instance.has_debug_utils)?;
            device.pipeline_cache = cache.raw;
            device.owner = Some(Box::new((cache, owner)));
            Ok(Self { device: Arc::new(device), queue: raw.get_device_queue(queue_family, 0), queue_family, adapter })
        }
    }
}
