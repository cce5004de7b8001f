//! Frames in flight: each has a command buffer, a fence, and storage that is reused once the fence signals.

use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;

use super::commands::Commands;
use super::context::Context;
use super::descriptors::Descriptors;
use super::device::{Device, Owned};
use super::memory::Buffer;
use super::timer::{PassTimes, Timer};
use crate::error::{During, Result};

pub const FRAMES_IN_FLIGHT: usize = 2;

/// Host-visible memory for data that lives one frame.
pub struct Uploads {
    device: Arc<Device>,
    /// Each buffer with the bytes used of it.
    chunks: Vec<(Buffer, u64)>,
}

impl Uploads {
    /// The largest offset alignment that Vulkan lets a device require for uniform or storage buffers.
    pub const ALIGNMENT: u64 = 256;
    const CHUNK_BYTES: u64 = 1 << 18;

    pub fn write(&mut self, bytes: &[u8]) -> Result<vk::DescriptorBufferInfo> {
        let range = (bytes.len() as u64).max(16);
        let index = match self.chunks.iter().position(|(buffer, used)| used + range <= buffer.size) {
            Some(index) => index,
            None => {
                let usage = vk::BufferUsageFlags::UNIFORM_BUFFER
                    | vk::BufferUsageFlags::STORAGE_BUFFER
                    | vk::BufferUsageFlags::INDEX_BUFFER;
                let size = range.next_power_of_two().max(Self::CHUNK_BYTES);
                self.chunks.push((Buffer::new(&self.device, "uploads", size, usage, MemoryLocation::CpuToGpu)?, 0));
                self.chunks.len() - 1
            }
        };
        let (buffer, used) = &mut self.chunks[index];
        let offset = *used;
        buffer.mapped()[offset as usize..][..bytes.len()].copy_from_slice(bytes);
        *used = (offset + range).next_multiple_of(Self::ALIGNMENT);
        Ok(vk::DescriptorBufferInfo { buffer: buffer.handle.raw, offset, range })
    }

    fn reset(&mut self) {
        self.chunks.retain_mut(|(_, used)| std::mem::take(used) > 0);
    }
}

/// A frame being recorded.
pub struct Frame<'a> {
    pub device: &'a Arc<Device>,
    pub commands: Commands<'a>,
    pub descriptors: &'a mut Descriptors,
    pub uploads: &'a mut Uploads,
    /// Counts up by one for each frame.
    pub number: u64,
    /// While this is set, new passes are timed as part of the last named one.
    pub merges_passes: bool,
    timer: &'a mut Timer,
    presenting: vk::CommandBuffer,
}

impl Frame<'_> {
    /// Only what is recorded from here on waits for the window's image.
    pub fn start_presenting(&mut self) {
        self.timer.close_label(self.commands);
        self.commands.raw = self.presenting;
    }

    /// Names and times what is recorded from here to the next call.
    pub fn pass(&mut self, name: &'static str) {
        if !self.merges_passes {
            self.timer.pass(self.commands, name);
        }
    }
}

/// The semaphores that tie a frame to a swapchain image.
#[derive(Clone, Copy)]
pub struct Presentation {
    pub acquired: vk::Semaphore,
    pub drawn: vk::Semaphore,
}

struct Slot {
    pool: Owned<vk::CommandPool>,
    /// One command buffer for rendering the frame, and one for presenting it.
    buffers: Vec<vk::CommandBuffer>,
    fence: Owned<vk::Fence>,
    in_flight: bool,
    descriptors: Descriptors,
    uploads: Uploads,
    timer: Timer,
}

pub struct Frames {
    slots: Vec<Slot>,
    number: u64,
    pub context: Context,
    /// Pass times of the most recent frame known to have finished.
    pub times: PassTimes,
}

impl Frames {
    pub fn new(context: Context) -> Result<Self> {
        let device = &context.device;
        let slot = || -> Result<Slot> {
            let pool_info = vk::CommandPoolCreateInfo::default().queue_family_index(context.queue_family);
            // SAFETY: the infos are plain data, and the buffer is freed with its pool.
            unsafe {
                let pool = device.own("frame", device.raw.create_command_pool(&pool_info, None))?;
                let info = vk::CommandBufferAllocateInfo::default().command_pool(pool.raw).command_buffer_count(2);
                Ok(Slot {
                    buffers: device.raw.allocate_command_buffers(&info).during("allocate command buffers")?,
                    pool,
                    fence: device.own("frame", device.raw.create_fence(&Default::default(), None))?,
                    in_flight: false,
                    descriptors: Descriptors::new(device),
                    uploads: Uploads { device: device.clone(), chunks: Vec::new() },
                    timer: Timer::new(device, context.adapter.timestamp_bits)?,
                })
            }
        };
        let slots = (0..FRAMES_IN_FLIGHT).map(|_| slot()).collect::<Result<_>>()?;
        Ok(Self { slots, number: 0, context, times: PassTimes::default() })
    }

    pub fn device(&self) -> &Arc<Device> {
        &self.context.device
    }

    /// Waits until the next frame's slot is free, and returns its index.
    pub fn wait_for_slot(&mut self) -> Result<usize> {
        let index = self.number as usize % FRAMES_IN_FLIGHT;
        self.wait(index).map(|()| index)
    }

    /// Waits for every frame in flight, after which anything that they used may be dropped.
    pub fn finish(&mut self) -> Result<()> {
        (0..FRAMES_IN_FLIGHT).try_for_each(|age| self.wait((self.number as usize + age) % FRAMES_IN_FLIGHT))
    }

    /// Waits for one frame, and leaves later ones running.
    pub fn wait_for(&mut self, number: u64) -> Result<()> {
        let has_its_slot = number + FRAMES_IN_FLIGHT as u64 >= self.number;
        if has_its_slot { self.wait(number as usize % FRAMES_IN_FLIGHT) } else { Ok(()) }
    }

    fn wait(&mut self, index: usize) -> Result<()> {
        let (device, slot) = (&self.context.device, &mut self.slots[index]);
        if slot.in_flight {
            // SAFETY: the fence was submitted, and is reset only after it has signalled.
            unsafe {
                device.raw.wait_for_fences(&[slot.fence.raw], true, u64::MAX).during("finish a frame")?;
                device.raw.reset_fences(&[slot.fence.raw]).during("reset a fence")?;
            }
            slot.in_flight = false;
            self.times = slot.timer.read(device)?;
        }
        Ok(())
    }

    /// Records a frame and submits it. It waits only for the frame `FRAMES_IN_FLIGHT` before.
    pub fn submit<T>(
        &mut self,
        presentation: Option<Presentation>,
        record: impl FnOnce(&mut Frame<'_>) -> Result<T>,
    ) -> Result<T> {
        let index = self.wait_for_slot()?;
        let (device, slot) = (&self.context.device, &mut self.slots[index]);
        slot.descriptors.reset()?;
        slot.uploads.reset();
        let begin = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        let buffers = &slot.buffers[..1 + usize::from(presentation.is_some())];
        // SAFETY: the slot's last frame has finished.
        unsafe {
            device.raw.reset_command_pool(slot.pool.raw, Default::default()).during("reset a frame")?;
            buffers
                .iter()
                .try_for_each(|&buffer| device.raw.begin_command_buffer(buffer, &begin))
                .during("begin a frame")?;
        }
        let [commands, last] = [0, buffers.len() - 1].map(|index| Commands { device, raw: buffers[index] });
        slot.timer.begin(commands);
        let (descriptors, uploads, timer) = (&mut slot.descriptors, &mut slot.uploads, &mut slot.timer);
        let (number, presenting) = (self.number, last.raw);
        // A frame that fails halfway is still submitted, so that images end up in the layouts that their owners expect.
        let mut frame =
            Frame { device, commands, descriptors, uploads, timer, number, presenting, merges_passes: false };
        let recorded = record(&mut frame);
        frame.start_presenting();
        slot.timer.end(last);

        let mut batches = vec![vk::SubmitInfo::default().command_buffers(&buffers[..1])];
        batches.extend(presentation.as_ref().map(|semaphores| {
            vk::SubmitInfo::default()
                .wait_semaphores(std::slice::from_ref(&semaphores.acquired))
                .wait_dst_stage_mask(&[vk::PipelineStageFlags::COLOR_ATTACHMENT_OUTPUT])
                .command_buffers(&buffers[1..])
                .signal_semaphores(std::slice::from_ref(&semaphores.drawn))
        }));
        // SAFETY: the fence is unsignalled, and only this thread uses the queue.
        unsafe {
            buffers.iter().try_for_each(|&buffer| device.raw.end_command_buffer(buffer)).during("end a frame")?;
            device.raw.queue_submit(self.context.queue, &batches, slot.fence.raw).during("submit a frame")?;
        }
        slot.in_flight = true;
        self.number += 1;
        recorded
    }

    /// Records a frame, submits it and waits for it.
    pub fn run<T>(&mut self, record: impl FnOnce(&mut Frame<'_>) -> Result<T>) -> Result<T> {
        let recorded = self.submit(None, record);
        self.finish()?;
        recorded
    }
}

impl Drop for Frames {
    /// Owners declare their `Frames` first, so that this wait comes before their other fields are freed.
    fn drop(&mut self) {
        // SAFETY: only this thread uses the queue. A lost device has nothing left running, so errors do not matter.
        let _ = unsafe { self.context.device.raw.device_wait_idle() };
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::gpu::instance::Instance;
    use crate::gpu::sync::Use;
    use crate::gpu::validation::Validation;

    pub fn validated_frames(validation: &Validation) -> Frames {
        let instance = Instance::new(&[], Some(validation)).unwrap();
        Frames::new(Context::new(&instance, None, None).unwrap()).unwrap()
    }

    fn errors_after_two_fills(usage: vk::BufferUsageFlags, with_barrier: bool) -> u32 {
        let validation = Validation::default();
        let mut frames = validated_frames(&validation);
        let buffer = Buffer::new(frames.device(), "filled", 64, usage, MemoryLocation::GpuOnly).unwrap();
        let record = |frame: &mut Frame<'_>| {
            for _ in 0..2 {
                // SAFETY: the buffer is live and its memory bound; the misuse is one that drivers survive.
                unsafe { frame.commands.device.raw.cmd_fill_buffer(frame.commands.raw, buffer.handle.raw, 0, 64, 0) };
                if with_barrier {
                    frame.commands.barrier(Use::COPY_TARGET, Use::COPY_TARGET);
                }
            }
            Ok(())
        };
        frames.run(record).unwrap();
        validation.errors()
    }

    #[test]
    fn the_layer_catches_misuse_and_missing_barriers() {
        assert_eq!(errors_after_two_fills(vk::BufferUsageFlags::TRANSFER_DST, true), 0);
        assert!(errors_after_two_fills(vk::BufferUsageFlags::VERTEX_BUFFER, true) > 0);
        assert!(errors_after_two_fills(vk::BufferUsageFlags::TRANSFER_DST, false) > 0);
    }

    #[test]
    fn the_layer_catches_a_leak() {
        let validation = Validation::default();
        let frames = validated_frames(&validation);
        // SAFETY: the fence is never used.
        unsafe { frames.device().raw.create_fence(&Default::default(), None) }.unwrap();
        assert_eq!(validation.errors(), 0);
        drop(frames);
        assert!(validation.errors() > 0);
    }
}
