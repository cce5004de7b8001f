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

fn staged(frames: &Frames, length: usize, fill: impl FnOnce(&mut [u8])) -> Result<Buffer> {
    let usage = vk::BufferUsageFlags::TRANSFER_SRC;
    let mut buffer = Buffer::new(frames.device(), "staging", length as u64, usage, MemoryLocation::CpuToGpu)?;
    fill(&mut buffer.mapped()[..length]);
    Ok(buffer)
}

fn layers(level: u32) -> vk::ImageSubresourceLayers {
    vk::ImageSubresourceLayers::default().aspect_mask(vk::ImageAspectFlags::COLOR).mip_level(level).layer_count(1)
}

fn whole(image: &Image) -> [vk::BufferImageCopy; 1] {
    [vk::BufferImageCopy::default().image_subresource(layers(0)).image_extent(extent(image.size).into())]
}

/// A buffer that holds `parts` end to end.
pub fn upload_buffer(frames: &mut Frames, name: &str, usage: vk::BufferUsageFlags, parts: &[&[u8]]) -> Result<Buffer> {
    let staging = staged(frames, parts.iter().map(|part| part.len()).sum(), |mut rest| {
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
    upload_image_with(frames, name, size, format, mipmaps, bytes.len(), |staging| staging.copy_from_slice(bytes))
}

/// The same, for `length` bytes that `fill` writes in place.
pub fn upload_image_with(
    frames: &mut Frames,
    name: &str,
    size: UVec2,
    format: vk::Format,
    mipmaps: bool,
    length: usize,
    fill: impl FnOnce(&mut [u8]),
) -> Result<Image> {
    let levels = if mipmaps { size.max_element().max(1).ilog2() + 1 } else { 1 };
    let usage = vk::ImageUsageFlags::TRANSFER_DST | vk::ImageUsageFlags::TRANSFER_SRC;
    let image = Image::new(frames.device(), name, size, format, usage, levels)?;
    let staging = staged(frames, length, fill)?;
    frames.run(|frame| {
        let (commands, raw, all) = (frame.commands, image.handle.raw, all_levels(format));
        let (writing, reading) = (Layout::TRANSFER_DST_OPTIMAL, Layout::TRANSFER_SRC_OPTIMAL);
        commands.transition(raw, all, Layout::UNDEFINED, writing);
        // SAFETY: the staging buffer holds one whole level.
        unsafe {
            commands.device.raw.cmd_copy_buffer_to_image(commands.raw, staging.handle.raw, raw, writing, &whole(&image))
        };
        for level in 0..levels {
            commands.transition(raw, all.base_mip_level(level).level_count(1), writing, reading);
            if level + 1 < levels {
                shrink_level(commands, &image, level);
            }
        }
        commands.transition(raw, all, reading, Layout::SHADER_READ_ONLY_OPTIMAL);
        Ok(())
    })?;
    Ok(image)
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
    let halves = image.format == vk::Format::R16G16B16A16_SFLOAT;
    let channels = if image.format == vk::Format::R32G32_SFLOAT { 2 } else { 4 };
    assert_eq!(size_of::<Texel>(), 4 * channels, "no such download of {:?}", image.format);
    let mut texels: Vec<Texel> = bytemuck::zeroed_vec(image.size.x as usize * image.size.y as usize);
    let length = texels.len() * channels * if halves { 2 } else { 4 };
    let usage = vk::BufferUsageFlags::TRANSFER_DST;
    let mut buffer = Buffer::new(frames.device(), "download", length as u64, usage, MemoryLocation::GpuToCpu)?;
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
        bytemuck::cast_slice::<u8, f16>(bytes).convert_to_f32_slice(bytemuck::cast_slice_mut(&mut texels));
    } else {
        bytemuck::cast_slice_mut(&mut texels).copy_from_slice(bytes);
    }
    Ok(texels)
}
