//! Images and buffers with their memory.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use ash::vk;
use glam::UVec2;
use gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, AllocationScheme};
use gpu_allocator::{AllocationError, MemoryLocation};

use super::constants::MULTISAMPLES;
use super::device::{Device, Owned};
use crate::error::{During, Error, Result};

/// gpu-allocator gives host-visible locations coherent memory only, so nothing needs flushing.
struct Memory {
    device: Arc<Device>,
    allocation: Allocation,
}

impl Memory {
    fn new(
        device: &Arc<Device>,
        name: &str,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        dedicated: AllocationScheme,
    ) -> Result<Self> {
        let linear = matches!(dedicated, AllocationScheme::DedicatedBuffer(_));
        let allocation_scheme = if device.dedicates_memory { dedicated } else { AllocationScheme::GpuAllocatorManaged };
        let desc = AllocationCreateDesc { name, requirements, location, linear, allocation_scheme };
        #[cfg_attr(not(feature = "footage"), expect(unused_mut))]
        let mut allocation = device.lock_allocator().allocate(&desc).map_err(|error| match error {
            AllocationError::OutOfMemory => {
                let [wanted, held] = [requirements.size, device.memory_bytes()].map(|bytes| bytes as f64 / 1e6);
                Error::Vulkan {
                    action: "allocate GPU memory",
                    code: vk::Result::ERROR_OUT_OF_DEVICE_MEMORY,
                    detail: format!(" ({wanted:.1} MB for `{name}`, with {held:.1} MB held already)"),
                }
            }
            other => Error::Unsupported(format!("could not allocate GPU memory for {name}: {other}")),
        })?;
        #[cfg(feature = "footage")]
        allocation.mapped_slice_mut().filter(|_| device.is_cpu).into_iter().for_each(super::pages::prefer_huge);
        device.allocated_bytes.fetch_add(allocation.size(), Ordering::Relaxed);
        Ok(Self { device: device.clone(), allocation })
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        self.device.allocated_bytes.fetch_sub(self.allocation.size(), Ordering::Relaxed);
        if let Err(error) = self.device.lock_allocator().free(std::mem::take(&mut self.allocation)) {
            log::warn!("could not free GPU memory: {error}");
        }
    }
}

pub struct Buffer {
    pub handle: Owned<vk::Buffer>,
    pub size: u64,
    memory: Memory,
}

impl Buffer {
    pub fn new(
        device: &Arc<Device>,
        name: &str,
        size: u64,
        usage: vk::BufferUsageFlags,
        location: MemoryLocation,
    ) -> Result<Self> {
        let size = size.max(16);
        let (handle, requirements) = Self::unbound(device, name, size, usage)?;
        let memory = Memory::new(device, name, requirements, location, AllocationScheme::DedicatedBuffer(handle.raw))?;
        // SAFETY: the memory is allocated to this buffer's own requirements.
        unsafe {
            let allocation = &memory.allocation;
            device
                .raw
                .bind_buffer_memory(handle.raw, allocation.memory(), allocation.offset())
                .during("bind a buffer")?;
            Ok(Self { handle, size, memory })
        }
    }

    /// Creates a buffer with no memory bound, and returns its memory requirements. `size` must not be zero.
    pub fn unbound(
        device: &Arc<Device>,
        name: &str,
        size: u64,
        usage: vk::BufferUsageFlags,
    ) -> Result<(Owned<vk::Buffer>, vk::MemoryRequirements)> {
        let info = vk::BufferCreateInfo::default().size(size).usage(usage);
        // SAFETY: `info` is plain data, and the buffer asked about is the one just made.
        unsafe {
            let handle = device.own(name, device.raw.create_buffer(&info, None))?;
            let requirements = device.raw.get_buffer_memory_requirements(handle.raw);
            Ok((handle, requirements))
        }
    }

    /// The contents of a host-visible buffer; empty for any other.
    pub fn mapped(&mut self) -> &mut [u8] {
        self.memory.allocation.mapped_slice_mut().unwrap_or_default()
    }

    pub fn contents(&self) -> &[u8] {
        self.memory.allocation.mapped_slice().unwrap_or_default()
    }

    pub fn whole(&self) -> vk::DescriptorBufferInfo {
        vk::DescriptorBufferInfo { buffer: self.handle.raw, offset: 0, range: self.size }
    }
}

/// A 2D image. Between passes it rests in `SHADER_READ_ONLY_OPTIMAL`, so no layout needs tracking.
pub struct Image {
    view: Owned<vk::ImageView>,
    pub handle: Owned<vk::Image>,
    memory: Memory,
    pub format: vk::Format,
    pub size: UVec2,
    pub levels: u32,
}

impl Image {
    pub const MULTISAMPLED: vk::SampleCountFlags = vk::SampleCountFlags::from_raw(MULTISAMPLES);

    /// An image that passes draw to and read.
    pub fn target(device: &Arc<Device>, name: &str, size: UVec2, format: vk::Format) -> Result<Self> {
        Self::new(device, name, Self::describe_target(device, name, size, format)?)
    }

    /// A target with several samples in each pixel.
    pub fn multisampled(device: &Arc<Device>, name: &str, size: UVec2, format: vk::Format) -> Result<Self> {
        Self::new(device, name, Self::describe_target(device, name, size, format)?.samples(Self::MULTISAMPLED))
    }

    /// The memory that [`target`](Self::target) would take.
    pub fn target_bytes(device: &Arc<Device>, name: &str, size: UVec2, format: vk::Format) -> Result<u64> {
        Ok(Self::unbound(device, name, Self::describe_target(device, name, size, format)?)?.1.size)
    }

    fn describe_target(
        device: &Device,
        name: &str,
        size: UVec2,
        format: vk::Format,
    ) -> Result<vk::ImageCreateInfo<'static>> {
        use vk::{FormatFeatureFlags as Feature, ImageUsageFlags as Usage};
        let (usage, feature) = if aspect(format) == vk::ImageAspectFlags::DEPTH {
            (Usage::DEPTH_STENCIL_ATTACHMENT, Feature::DEPTH_STENCIL_ATTACHMENT)
        } else {
            (Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC, Feature::COLOR_ATTACHMENT)
        };
        if !device.supports(format, feature | Feature::SAMPLED_IMAGE) {
            return Err(Error::Unsupported(format!("the device cannot draw to {format:?}, which {name} needs")));
        }
        Ok(describe(size, format, usage))
    }

    /// An image that is filled from the host.
    pub fn for_upload(device: &Arc<Device>, name: &str, size: UVec2, format: vk::Format, levels: u32) -> Result<Self> {
        let usage = vk::ImageUsageFlags::TRANSFER_DST | vk::ImageUsageFlags::TRANSFER_SRC;
        Self::new(device, name, describe(size, format, usage).mip_levels(levels))
    }

    fn new(device: &Arc<Device>, name: &str, info: vk::ImageCreateInfo<'_>) -> Result<Self> {
        let (handle, requirements) = Self::unbound(device, name, info)?;
        let dedicated = AllocationScheme::DedicatedImage(handle.raw);
        let memory = Memory::new(device, name, requirements, MemoryLocation::GpuOnly, dedicated)?;
        let allocation = &memory.allocation;
        // SAFETY: the memory fits this image's own requirements.
        unsafe { device.raw.bind_image_memory(handle.raw, allocation.memory(), allocation.offset()) }
            .during("bind an image")?;
        let (view, size) =
            (new_view(device, name, handle.raw, info.format)?, UVec2::new(info.extent.width, info.extent.height));
        Ok(Self { view, handle, memory, format: info.format, size, levels: info.mip_levels })
    }

    fn unbound(
        device: &Arc<Device>,
        name: &str,
        info: vk::ImageCreateInfo<'_>,
    ) -> Result<(Owned<vk::Image>, vk::MemoryRequirements)> {
        let (limit, vk::Extent3D { width, height, .. }) = (device.max_side(), info.extent);
        if width.min(height) == 0 || width.max(height) > limit {
            return Err(Error::Invalid(format!(
                "{name} would be {width}x{height} pixels; this device takes sides from 1 to {limit}"
            )));
        }
        // SAFETY: the size is within the device's limits.
        unsafe {
            let handle = device.own(name, device.raw.create_image(&info, None))?;
            let requirements = device.raw.get_image_memory_requirements(handle.raw);
            Ok((handle, requirements))
        }
    }

    pub fn device(&self) -> &Arc<Device> {
        &self.memory.device
    }

    pub fn view(&self) -> vk::ImageView {
        self.view.raw
    }
}

fn describe(size: UVec2, format: vk::Format, usage: vk::ImageUsageFlags) -> vk::ImageCreateInfo<'static> {
    vk::ImageCreateInfo::default()
        .image_type(vk::ImageType::TYPE_2D)
        .format(format)
        .extent(extent(size).into())
        .mip_levels(1)
        .array_layers(1)
        .samples(vk::SampleCountFlags::TYPE_1)
        .usage(usage | vk::ImageUsageFlags::SAMPLED)
}

pub fn new_view(
    device: &Arc<Device>,
    name: &str,
    image: vk::Image,
    format: vk::Format,
) -> Result<Owned<vk::ImageView>> {
    let info = vk::ImageViewCreateInfo::default()
        .image(image)
        .view_type(vk::ImageViewType::TYPE_2D)
        .format(format)
        .subresource_range(all_levels(format));
    // SAFETY: callers pass a live, bound 2D image of this format.
    device.own(name, unsafe { device.raw.create_image_view(&info, None) })
}

fn aspect(format: vk::Format) -> vk::ImageAspectFlags {
    if format == vk::Format::D32_SFLOAT { vk::ImageAspectFlags::DEPTH } else { vk::ImageAspectFlags::COLOR }
}

pub fn all_levels(format: vk::Format) -> vk::ImageSubresourceRange {
    vk::ImageSubresourceRange::default()
        .aspect_mask(aspect(format))
        .level_count(vk::REMAINING_MIP_LEVELS)
        .layer_count(1)
}

pub fn extent(size: UVec2) -> vk::Extent2D {
    vk::Extent2D { width: size.x, height: size.y }
}

pub fn rect(origin: UVec2, size: UVec2) -> vk::Rect2D {
    vk::Rect2D { offset: vk::Offset2D { x: origin.x as i32, y: origin.y as i32 }, extent: extent(size) }
}
