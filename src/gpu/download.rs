//! Copies from the device to the host. They are recorded into a frame, so the next can be drawn while one is read.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ash::vk::{self, Format};
use glam::UVec2;
use gpu_allocator::MemoryLocation;
use half::f16;
use half::slice::HalfFloatSliceExt;

use super::frames::{Frame, Frames};
use super::memory::{Buffer, Image, all_levels};
use super::sync::Use;
use super::transfer::whole;
use crate::error::Result;

/// A pool of readback buffers, kept because mapping a new one is slow. Its owner must drop it after `Frames`.
#[derive(Clone, Default)]
pub struct Downloads(Arc<Mutex<Vec<Buffer>>>);

/// A download whose frame may not have finished.
pub struct PendingDownload {
    download: Download,
    frame_number: u64,
}

/// An image's texels, row by row, for any thread to read.
pub struct Download {
    buffer: Option<Buffer>,
    home: Downloads,
    format: Format,
    pub size: UVec2,
}

impl Downloads {
    fn spare(&self) -> MutexGuard<'_, Vec<Buffer>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn record(&self, frame: &mut Frame<'_>, image: &Image) -> Result<PendingDownload> {
        let mut download = Download { buffer: None, home: self.clone(), format: image.format, size: image.size };
        let (length, usage) = (download.length() as u64, vk::BufferUsageFlags::TRANSFER_DST);
        let spare = self.spare().pop().filter(|buffer| buffer.size >= length);
        let buffer =
            spare.map_or_else(|| Buffer::new(frame.device, "download", length, usage, MemoryLocation::GpuToCpu), Ok)?;

        frame.pass("download");
        let (commands, raw, all) = (frame.commands, image.handle.raw, all_levels(image.format));
        let (resting, reading) = (Use::SAMPLED, Use::COPY_SOURCE);
        commands.transition(raw, all, resting, reading);
        // SAFETY: the buffer is as large as the image.
        unsafe {
            commands.device.raw.cmd_copy_image_to_buffer(
                commands.raw,
                raw,
                reading.layout,
                buffer.handle.raw,
                &whole(image.size),
            )
        };
        commands.transition(raw, all, reading, resting);
        commands.barrier(Use::COPY_TARGET, Use::READ_BACK);
        download.buffer = Some(buffer);
        Ok(PendingDownload { download, frame_number: frame.number })
    }

    /// Downloads the image in a submission of its own, and waits for it.
    pub fn now(&self, frames: &mut Frames, image: &Image) -> Result<Download> {
        frames.run(|frame| self.record(frame, image))?.wait(frames)
    }
}

impl PendingDownload {
    pub fn wait(self, frames: &mut Frames) -> Result<Download> {
        frames.wait_for(self.frame_number).map(|()| self.download)
    }
}

impl Download {
    fn length(&self) -> usize {
        let texel_bytes = match self.format {
            Format::R32G32B32A32_SFLOAT => 16,
            Format::R16G16B16A16_SFLOAT | Format::R32G32_SFLOAT => 8,
            _ => 4,
        };
        self.size.x as usize * self.size.y as usize * texel_bytes
    }

    pub fn bytes(&self) -> &[u8] {
        self.buffer.as_ref().map_or(&[], |buffer| &buffer.contents()[..self.length()])
    }

    /// The texels of a float image. `Texel` must have one `f32` for each channel.
    pub fn texels<Texel: bytemuck::Pod>(&self) -> Vec<Texel> {
        let mut texels = bytemuck::zeroed_vec(self.size.x as usize * self.size.y as usize);
        self.copy_floats(bytemuck::cast_slice_mut(&mut texels));
        texels
    }

    pub fn copy_floats(&self, values: &mut [f32]) {
        if self.format == Format::R16G16B16A16_SFLOAT {
            bytemuck::cast_slice::<u8, f16>(self.bytes()).convert_to_f32_slice(values);
        } else {
            bytemuck::cast_slice_mut(values).copy_from_slice(self.bytes());
        }
    }
}

impl Drop for Download {
    fn drop(&mut self) {
        self.home.spare().extend(self.buffer.take());
    }
}

#[cfg(test)]
pub fn download<Texel: bytemuck::Pod>(frames: &mut Frames, image: &Image) -> Result<Vec<Texel>> {
    Ok(Downloads::default().now(frames, image)?.texels())
}
