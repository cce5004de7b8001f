//! The images and the tile buffer that plans ask for. Each is made when first needed.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};
use gpu_allocator::MemoryLocation;

use crate::error::Result;
use crate::gpu::device::Device;
use crate::gpu::memory::{Buffer, Image};
use vblur_plan::steps::{Format, OwnImage, Plan};

pub fn vulkan_format(format: Format) -> vk::Format {
    match format {
        Format::Rg16Float => vk::Format::R16G16_SFLOAT,
        Format::Rgba16Float => vk::Format::R16G16B16A16_SFLOAT,
        Format::R32Float => vk::Format::R32_SFLOAT,
        Format::Rgba32Float => vk::Format::R32G32B32A32_SFLOAT,
        Format::Rg32Uint => vk::Format::R32G32_UINT,
        Format::Rgba32Uint => vk::Format::R32G32B32A32_UINT,
    }
}

pub fn buffer_usage() -> Usage {
    Usage::STORAGE_BUFFER | Usage::INDIRECT_BUFFER | Usage::TRANSFER_DST
}

#[derive(Default)]
pub struct Storage {
    pub images: HashMap<OwnImage, Image>,
    pub tiles: Option<Buffer>,
}

impl Storage {
    pub fn provide(&mut self, device: &Arc<Device>, plan: &Plan) -> Result<()> {
        for &image in &plan.images {
            if let Entry::Vacant(place) = self.images.entry(image) {
                place.insert(Image::target(device, image.name, image.size, vulkan_format(image.format))?);
            }
        }
        if plan.tile_bytes > 0 && self.tiles.is_none() {
            self.tiles = Some(Buffer::new(device, "tiles", plan.tile_bytes, buffer_usage(), MemoryLocation::GpuOnly)?);
        }
        Ok(())
    }

    /// The memory that [`provide`](Self::provide) would take.
    pub fn bytes_for(device: &Arc<Device>, plan: &Plan) -> Result<u64> {
        let image = |image: &OwnImage| Image::target_bytes(device, image.name, image.size, vulkan_format(image.format));
        let tiles = (plan.tile_bytes > 0).then(|| Buffer::unbound(device, "tiles", plan.tile_bytes, buffer_usage()));
        plan.images.iter().map(image).chain(tiles.map(|made| Ok(made?.1.size))).sum()
    }

    pub fn swap(&mut self, first: &OwnImage, second: &OwnImage) {
        if let [Some(first), Some(second)] = self.images.get_disjoint_mut([first, second]) {
            std::mem::swap(first, second);
        }
    }
}
