//! Copies between host and device. Each call waits until its copy is done.

use ash::vk::{self, ImageLayout as Layout};
use glam::UVec2;
use gpu_allocator::MemoryLocation;
use half::f16;
use half::slice::HalfFloatSliceExt;

use super::commands::Commands;
use super::frames::Frames;
use super::memory::{Buffer, Image, all_levels, extent};
use crate::error::Result;

/// Host-visible memory for copies in one direction, kept from one to the next: mapping it anew is slow.
#[derive(Default)]
pub struct Staging(Option<Buffer>);

impl Staging {
    fn with_room(&mut self, frames: &Frames, length: usize, location: MemoryLocation) -> Result<&mut Buffer> {
        let usage = vk::BufferUsageFlags::TRANSFER_SRC | vk::BufferUsageFlags::TRANSFER_DST;
        let kept = self.0.take().filter(|buffer| buffer.size >= length as u64);
        let buffer =
            kept.map_or_else(|| Buffer::new(frames.device(), "staging", length as u64, usage, location), Ok)?;
        Ok(self.0.insert(buffer))
    }

    fn filled(&mut self, frames: &Frames, length: usize, fill: impl FnOnce(&mut [u8])) -> Result<&Buffer> {
        let buffer = self.with_room(frames, length, MemoryLocation::CpuToGpu)?;
        fill(&mut buffer.mapped()[..length]);
        Ok(buffer)
    }
}

fn layers(level: u32) -> vk::ImageSubresourceLayers {
    vk::ImageSubresourceLayers::default().aspect_mask(vk::ImageAspectFlags::COLOR).mip_level(level).layer_count(1)
}

fn whole(image: &Image) -> [vk::BufferImageCopy; 1] {
    [vk::BufferImageCopy::default().image_subresource(layers(0)).image_extent(extent(image.size).into())]
}

/// A buffer that holds `parts` end to end.
pub fn upload_buffer(frames: &mut Frames, name: &str, usage: vk::BufferUsageFlags, parts: &[&[u8]]) -> Result<Buffer> {
    let mut staging = Staging::default();
    let staging = staging.filled(frames, parts.iter().map(|part| part.len()).sum(), |mut rest| {
        for part in parts {
            let (filled, after) = rest.split_at_mut(part.len());
            filled.copy_from_slice(part);
            rest = after;
        }
    })?;
    let usage = usage | vk::BufferUsageFlags::TRANSFER_DST;
    let buffer = Buffer::new(frames.device(), name, staging.size, usage, MemoryLocation::GpuOnly)?;
    frames.run(|frame| {
        let (commands, region) = (frame.commands, vk::BufferCopy::default().size(buffer.size));
        // SAFETY: both buffers have this size and these usages.
        unsafe { commands.device.raw.cmd_copy_buffer(commands.raw, staging.handle.raw, buffer.handle.raw, &[region]) };
        commands.barrier();
        Ok(())
    })?;
    Ok(buffer)
}

/// `bytes` holds the whole image, tightly packed. Mipmaps need a format that can be blitted, as RGBA8 always can.
pub fn upload_image(
    frames: &mut Frames,
    name: &str,
    size: UVec2,
    format: vk::Format,
    mipmaps: bool,
    bytes: &[u8],
) -> Result<Image> {
    let levels = if mipmaps { size.max_element().max(1).ilog2() + 1 } else { 1 };
    let image = Image::for_upload(frames.device(), name, size, format, levels)?;
    fill_image(frames, &mut Staging::default(), &image, bytes.len(), |staged| staged.copy_from_slice(bytes))?;
    Ok(image)
}

/// Replaces all of an image with `length` bytes that `fill` writes in place.
pub fn fill_image(
    frames: &mut Frames,
    staging: &mut Staging,
    image: &Image,
    length: usize,
    fill: impl FnOnce(&mut [u8]),
) -> Result<()> {
    let (staging, levels, format) = (staging.filled(frames, length, fill)?, image.levels, image.format);
    frames.run(|frame| {
        let (commands, raw, all) = (frame.commands, image.handle.raw, all_levels(format));
        let (writing, reading) = (Layout::TRANSFER_DST_OPTIMAL, Layout::TRANSFER_SRC_OPTIMAL);
        commands.transition(raw, all, Layout::UNDEFINED, writing);
        // SAFETY: the staging buffer holds one whole level.
        unsafe {
            commands.device.raw.cmd_copy_buffer_to_image(commands.raw, staging.handle.raw, raw, writing, &whole(image))
        };
        for level in 0..levels {
            commands.transition(raw, all.base_mip_level(level).level_count(1), writing, reading);
            if level + 1 < levels {
                shrink_level(commands, image, level);
            }
        }
        commands.transition(raw, all, reading, Layout::SHADER_READ_ONLY_OPTIMAL);
        Ok(())
    })
}

fn shrink_level(commands: Commands<'_>, image: &Image, level: u32) {
    let corners = |level: u32| {
        let size = (image.size >> level).max(UVec2::ONE).as_ivec2();
        [vk::Offset3D::default(), vk::Offset3D { x: size.x, y: size.y, z: 1 }]
    };
    let blit = vk::ImageBlit {
        src_subresource: layers(level),
        src_offsets: corners(level),
        dst_subresource: layers(level + 1),
        dst_offsets: corners(level + 1),
    };
    let (raw, from, to) = (image.handle.raw, Layout::TRANSFER_SRC_OPTIMAL, Layout::TRANSFER_DST_OPTIMAL);
    // SAFETY: both levels exist and are in these layouts.
    unsafe { commands.device.raw.cmd_blit_image(commands.raw, raw, from, raw, to, &[blit], vk::Filter::LINEAR) }
}

/// The texels of a float image, row by row. `Texel` is as many `f32` as the image has channels.
pub fn download<Texel: bytemuck::Pod>(frames: &mut Frames, image: &Image) -> Result<Vec<Texel>> {
    let mut texels = bytemuck::zeroed_vec(image.size.x as usize * image.size.y as usize);
    download_into(frames, &mut Staging::default(), image, bytemuck::cast_slice_mut(&mut texels)).map(|()| texels)
}

pub fn download_into(frames: &mut Frames, staging: &mut Staging, image: &Image, values: &mut [f32]) -> Result<()> {
    let halves = image.format == vk::Format::R16G16B16A16_SFLOAT;
    let channels = if image.format == vk::Format::R32G32_SFLOAT { 2 } else { 4 };
    assert_eq!(values.len(), image.size.x as usize * image.size.y as usize * channels, "of {:?}", image.format);
    let length = values.len() * if halves { 2 } else { 4 };
    let buffer = staging.with_room(frames, length, MemoryLocation::GpuToCpu)?;
    frames.run(|frame| {
        let (commands, raw, all) = (frame.commands, image.handle.raw, all_levels(image.format));
        let (resting, reading) = (Layout::SHADER_READ_ONLY_OPTIMAL, Layout::TRANSFER_SRC_OPTIMAL);
        commands.transition(raw, all, resting, reading);
        // SAFETY: the buffer is as large as the image.
        unsafe {
            commands.device.raw.cmd_copy_image_to_buffer(commands.raw, raw, reading, buffer.handle.raw, &whole(image))
        };
        commands.transition(raw, all, reading, resting);
        commands.barrier();
        Ok(())
    })?;
    let bytes = &buffer.mapped()[..length];
    if halves {
        bytemuck::cast_slice::<u8, f16>(bytes).convert_to_f32_slice(values);
    } else {
        bytemuck::cast_slice_mut(values).copy_from_slice(bytes);
    }
    Ok(())
}
