//! Copies from the host to the device.

use ash::vk;
use glam::UVec2;
use gpu_allocator::MemoryLocation;

use super::commands::Commands;
use super::frames::Frames;
use super::memory::{Buffer, Image, all_levels, extent};
use super::sync::Use;
use crate::error::Result;

/// Host-visible memory that is reused between uploads, because mapping new memory is slow.
#[derive(Default)]
pub struct Staging(Option<Buffer>);

impl Staging {
    fn filled(&mut self, frames: &Frames, length: usize, fill: impl FnOnce(&mut [u8])) -> Result<&Buffer> {
        let (usage, location) = (vk::BufferUsageFlags::TRANSFER_SRC, MemoryLocation::CpuToGpu);
        let kept = self.0.take().filter(|buffer| buffer.size >= length as u64);
        let buffer =
            kept.map_or_else(|| Buffer::new(frames.device(), "staging", length as u64, usage, location), Ok)?;
        let buffer = self.0.insert(buffer);
        fill(&mut buffer.mapped()[..length]);
        Ok(buffer)
    }
}

fn layers(level: u32) -> vk::ImageSubresourceLayers {
    vk::ImageSubresourceLayers::default().aspect_mask(vk::ImageAspectFlags::COLOR).mip_level(level).layer_count(1)
}

pub(super) fn whole(size: UVec2) -> [vk::BufferImageCopy; 1] {
    [vk::BufferImageCopy::default().image_subresource(layers(0)).image_extent(extent(size).into())]
}

/// Batches uploads into few submissions, because waiting for each one separately is slow on a GPU. The buffers and
/// images that it returns are not sure to be filled until `finish` is called, and must live until then.
pub struct Batch<'a> {
    pub frames: &'a mut Frames,
    copies: Vec<(Staging, Destination)>,
    staged_bytes: usize,
}

enum Destination {
    Buffer(vk::Buffer),
    Image(Mipmapped),
}

/// All that a copy needs to know of an image.
#[derive(Clone, Copy)]
struct Mipmapped {
    raw: vk::Image,
    size: UVec2,
    levels: u32,
}

impl Mipmapped {
    fn of(image: &Image) -> Self {
        Self { raw: image.handle.raw, size: image.size, levels: image.levels }
    }
}

impl<'a> Batch<'a> {
    const MOST_STAGED_BYTES: usize = 64 << 20;

    pub fn new(frames: &'a mut Frames) -> Self {
        Self { frames, copies: Vec::new(), staged_bytes: 0 }
    }

    /// A buffer that holds `parts` end to end.
    pub fn buffer(&mut self, name: &str, usage: vk::BufferUsageFlags, parts: &[&[u8]]) -> Result<Buffer> {
        let (usage, length) =
            (usage | vk::BufferUsageFlags::TRANSFER_DST, parts.iter().map(|part| part.len() as u64).sum());
        let buffer = Buffer::new(self.frames.device(), name, length, usage, MemoryLocation::GpuOnly)?;
        self.add(parts, Destination::Buffer(buffer.handle.raw)).map(|()| buffer)
    }

    /// `bytes` holds the whole image, tightly packed. Mipmaps need a format that can be blitted, as RGBA8 always can.
    pub fn image(&mut self, name: &str, size: UVec2, format: vk::Format, mipmaps: bool, bytes: &[u8]) -> Result<Image> {
        let levels = if mipmaps { size.max_element().max(1).ilog2() + 1 } else { 1 };
        let image = Image::for_upload(self.frames.device(), name, size, format, levels)?;
        self.add(&[bytes], Destination::Image(Mipmapped::of(&image))).map(|()| image)
    }

    fn add(&mut self, parts: &[&[u8]], destination: Destination) -> Result<()> {
        let (mut staging, length) = (Staging::default(), parts.iter().map(|part| part.len()).sum());
        staging.filled(self.frames, length, |mut rest| {
            for part in parts {
                let (filled, after) = rest.split_at_mut(part.len());
                filled.copy_from_slice(part);
                rest = after;
            }
        })?;
        self.copies.push((staging, destination));
        self.staged_bytes += length;
        if self.staged_bytes > Self::MOST_STAGED_BYTES { self.finish() } else { Ok(()) }
    }

    pub fn finish(&mut self) -> Result<()> {
        let copies = std::mem::take(&mut self.copies);
        self.staged_bytes = 0;
        self.frames.run(|frame| {
            let (commands, mut images) = (frame.commands, Vec::new());
            for (staged, destination) in copies.iter().filter_map(|(staging, to)| Some((staging.0.as_ref()?, to))) {
                match *destination {
                    Destination::Image(image) => images.push((staged, image)),
                    // SAFETY: both buffers were made with this size, for these uses.
                    Destination::Buffer(buffer) => unsafe {
                        let region = vk::BufferCopy::default().size(staged.size);
                        commands.device.raw.cmd_copy_buffer(commands.raw, staged.handle.raw, buffer, &[region])
                    },
                }
            }
            commands.barrier(Use::COPY_TARGET, Use::GEOMETRY);
            copy_to_images(commands, &images);
            Ok(())
        })
    }
}

/// Replaces all of an image with `length` bytes that `fill` writes in place, and waits.
pub fn fill_image(
    frames: &mut Frames,
    staging: &mut Staging,
    image: &Image,
    length: usize,
    fill: impl FnOnce(&mut [u8]),
) -> Result<()> {
    let staged = staging.filled(frames, length, fill)?;
    frames.run(|frame| {
        copy_to_images(frame.commands, &[(staged, Mipmapped::of(image))]);
        Ok(())
    })
}

/// Copies the images and generates their mipmaps. It goes level by level across all of them, to batch their barriers.
fn copy_to_images(commands: Commands<'_>, copies: &[(&Buffer, Mipmapped)]) {
    let all = all_levels(vk::Format::R8G8B8A8_UNORM);
    let having = |level: u32| copies.iter().map(|(_, image)| image).filter(move |image| image.levels > level);
    let change = |levels: vk::ImageSubresourceRange, from: Use, to: Use| {
        let barriers = having(levels.base_mip_level).map(|image| from.image_barrier(to, image.raw, levels));
        commands.transitions(&barriers.collect::<Vec<_>>());
    };
    change(all, Use::SAMPLED.discarded(), Use::COPY_TARGET);
    for (staged, image) in copies {
        let (from, layout) = (staged.handle.raw, Use::COPY_TARGET.layout);
        // SAFETY: the staging buffer holds one whole level.
        unsafe {
            commands.device.raw.cmd_copy_buffer_to_image(commands.raw, from, image.raw, layout, &whole(image.size))
        };
    }
    for level in (0..).take_while(|&level| having(level).next().is_some()) {
        change(all.base_mip_level(level).level_count(1), Use::COPY_TARGET, Use::COPY_SOURCE);
        having(level + 1).for_each(|image| shrink_level(commands, image, level));
    }
    change(all, Use::COPY_SOURCE, Use::SAMPLED);
}

fn shrink_level(commands: Commands<'_>, image: &Mipmapped, level: u32) {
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
    let (raw, from, to) = (image.raw, Use::COPY_SOURCE.layout, Use::COPY_TARGET.layout);
    // SAFETY: both levels exist and are in these layouts.
    unsafe { commands.device.raw.cmd_blit_image(commands.raw, raw, from, raw, to, &[blit], vk::Filter::LINEAR) }
}
