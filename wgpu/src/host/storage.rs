//! The textures and buffers that plans ask for. Each is made when first needed.

use std::collections::HashMap;
use std::sync::Arc;

use super::texture_descriptor;
use super::wgpu::{self, BufferUsages, TextureFormat, TextureUsages};
use vblur_plan::steps::{Format, OwnImage, Plan};
use vblur_plan::verdict::EVIDENCE_BYTES;

pub fn texture_format(format: Format) -> TextureFormat {
    match format {
        Format::Rg16Float => TextureFormat::Rg16Float,
        Format::Rgba16Float => TextureFormat::Rgba16Float,
        Format::R32Float => TextureFormat::R32Float,
        Format::Rgba32Float => TextureFormat::Rgba32Float,
        Format::Rg32Uint => TextureFormat::Rg32Uint,
        Format::Rgba32Uint => TextureFormat::Rgba32Uint,
    }
}

pub fn new_buffer(device: &wgpu::Device, label: &str, size: u64, usage: BufferUsages) -> wgpu::Buffer {
    let usage = usage | BufferUsages::COPY_DST;
    device.create_buffer(&wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation: false })
}

fn new_image(device: &wgpu::Device, image: OwnImage) -> wgpu::TextureView {
    let texture = device.create_texture(&texture_descriptor! {
        label: Some(image.name),
        size: wgpu::Extent3d { width: image.size.x, height: image.size.y, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: texture_format(image.format),
        usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    });
    texture.create_view(&Default::default())
}

#[derive(Default)]
pub struct Storage {
    pub images: HashMap<OwnImage, wgpu::TextureView>,
    pub tiles: Option<wgpu::Buffer>,
    pub evidence: Option<wgpu::Buffer>,
    /// Each encoder that uses these holds a clone, until its work is done or it is dropped.
    users: Arc<()>,
}

impl Storage {
    pub fn is_in_use(&self) -> bool {
        Arc::strong_count(&self.users) > 1
    }

    pub fn provide(&mut self, device: &wgpu::Device, plan: &Plan, encoder: &wgpu::CommandEncoder) {
        let user = self.users.clone();
        encoder.on_submitted_work_done(move || drop(user));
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

/// A browser frees what is merely dropped only when it collects garbage, which may be gigabytes later. But an encoder
/// that uses a destroyed texture cannot be submitted, so what is still in use is left to that.
impl Drop for Storage {
    fn drop(&mut self) {
        if !self.is_in_use() {
            self.images.values().for_each(|view| view.texture().destroy());
            self.tiles.iter().chain(&self.evidence).for_each(wgpu::Buffer::destroy);
        }
    }
}
