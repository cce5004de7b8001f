//! The textures and buffers that plans ask for. Each is made when first needed, and wgpu frees it once it is both
//! dropped and idle.

use std::collections::HashMap;

use crate::plan::steps::{Format, OwnImage, Plan};
use crate::plan::verdict::EVIDENCE_BYTES;
use crate::wgpu::{self, BufferUsages, TextureFormat, TextureUsages};

pub fn texture_format(format: Format) -> TextureFormat {
    match format {
        Format::Rg16Float => TextureFormat::Rg16Float,
        Format::Rgba16Float => TextureFormat::Rgba16Float,
        Format::R32Float => TextureFormat::R32Float,
        Format::Rg32Uint => TextureFormat::Rg32Uint,
        Format::Rgba32Uint => TextureFormat::Rgba32Uint,
    }
}

pub fn new_buffer(device: &wgpu::Device, label: &str, size: u64, usage: BufferUsages) -> wgpu::Buffer {
    let usage = usage | BufferUsages::COPY_DST;
    device.create_buffer(&wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation: false })
}

fn new_image(device: &wgpu::Device, image: OwnImage) -> wgpu::TextureView {
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: Some(image.name),
        size: wgpu::Extent3d { width: image.size.x, height: image.size.y, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: texture_format(image.format),
        usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
        #[cfg(not(feature = "wgpu-29"))]
        texture_binding_view_dimension: None,
    });
    texture.create_view(&Default::default())
}

#[derive(Default)]
pub struct Storage {
    pub images: HashMap<OwnImage, wgpu::TextureView>,
    pub tiles: Option<wgpu::Buffer>,
    pub evidence: Option<wgpu::Buffer>,
}

impl Storage {
    pub fn provide(&mut self, device: &wgpu::Device, plan: &Plan) {
        if plan.starts_afresh {
            *self = Self::default();
        }
        for &image in &plan.images {
            self.images.entry(image).or_insert_with(|| new_image(device, image));
        }
        if plan.tile_bytes > 0 {
            let usage = BufferUsages::STORAGE | BufferUsages::INDIRECT;
            self.tiles.get_or_insert_with(|| new_buffer(device, "tiles", plan.tile_bytes, usage));
        }
        if plan.gathers_evidence() {
            let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC;
            self.evidence.get_or_insert_with(|| new_buffer(device, "evidence", EVIDENCE_BYTES, usage));
        }
    }

    pub fn swap(&mut self, first: &OwnImage, second: &OwnImage) {
        if let [Some(first), Some(second)] = self.images.get_disjoint_mut([first, second]) {
            std::mem::swap(first, second);
        }
    }
}
