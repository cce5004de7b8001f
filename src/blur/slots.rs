//! What each frame in flight holds on to, until it has finished.

use std::sync::Arc;

use gpu_allocator::MemoryLocation;

use super::storage::{Storage, buffer_usage};
use crate::error::{Error, Result};
use crate::gpu::descriptors::Descriptors;
use crate::gpu::device::Device;
use crate::gpu::memory::Buffer;
use vblur_plan::steps::Plan;
use vblur_plan::verdict::{EVIDENCE_BYTES, Evidence};

/// Far more than any frame has. More calls than this with one number mean that the number is stuck.
const MOST_CALLS_IN_A_FRAME: u32 = 4096;

pub struct Slot {
    pub descriptors: Descriptors,
    pub retired: Vec<Storage>,
    pub evidence: Option<Buffer>,
}

impl Slot {
    pub fn provide(&mut self, device: &Arc<Device>, plan: &Plan) -> Result<()> {
        if plan.gathers_evidence() && self.evidence.is_none() {
            let mut buffer = Buffer::new(device, "evidence", EVIDENCE_BYTES, buffer_usage(), MemoryLocation::GpuToCpu)?;
            // A frame that is never submitted then adds nothing.
            buffer.mapped().fill(0);
            self.evidence = Some(buffer);
        }
        Ok(())
    }
}

pub struct Slots {
    /// The slot in use comes first, and the oldest frame's next.
    slots: Vec<Slot>,
    frame_number: Option<u64>,
    calls_in_frame: u32,
    /// From the frames that have finished.
    pub evidence: Evidence,
}

impl Slots {
    pub fn new(device: &Arc<Device>, frames_in_flight: u32) -> Self {
        let slot = |_| Slot { descriptors: Descriptors::new(device), retired: Vec::new(), evidence: None };
        let slots = (0..frames_in_flight).map(slot).collect();
        Self { slots, frame_number: None, calls_in_frame: 0, evidence: Evidence::default() }
    }

    /// Any change of number starts a frame, so a caller may count frames in a cycle.
    pub fn of_frame(&mut self, frame_number: u64) -> Result<&mut Slot> {
        if self.frame_number.replace(frame_number) != Some(frame_number) {
            self.calls_in_frame = 0;
            self.slots.rotate_left(1);
            let slot = &mut self.slots[0];
            slot.retired.clear();
            slot.evidence.take().into_iter().for_each(|finished| self.evidence.add(finished.contents()));
            slot.descriptors.reset()?;
        }
        if self.calls_in_frame == MOST_CALLS_IN_A_FRAME {
            return Err(Error::Invalid(format!(
                "frame_number has been {frame_number} for {MOST_CALLS_IN_A_FRAME} calls; it must change each frame, or \
                 the blur can free nothing"
            )));
        }
        self.calls_in_frame += 1;
        Ok(&mut self.slots[0])
    }

    /// The memory that all slots would take for frames like this one.
    pub fn bytes_for(&self, device: &Arc<Device>, plan: &Plan) -> Result<u64> {
        if !plan.gathers_evidence() {
            return Ok(0);
        }
        Ok(Buffer::unbound(device, "evidence", EVIDENCE_BYTES, buffer_usage())?.1.size * self.slots.len() as u64)
    }
}
