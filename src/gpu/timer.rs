//! A timestamp and a debug label for each pass.

use std::ffi::CString;
use std::sync::Arc;

use ash::vk;

use super::commands::Commands;
use super::device::{Device, Owned};
use super::sync::Use;
use crate::error::{During, Result};

/// Passes beyond this limit are timed as part of the last one within it.
const MAX_PASSES: u32 = 511;

/// GPU milliseconds by pass name, in the order first run.
#[derive(Clone, Debug, Default)]
pub struct PassTimes(pub Vec<(&'static str, f64)>);

impl PassTimes {
    pub fn add(&mut self, name: &'static str, ms: f64) {
        match self.0.iter_mut().find(|(known, _)| *known == name) {
            Some((_, total)) => *total += ms,
            None => self.0.push((name, ms)),
        }
    }
}

pub struct Timer {
    /// `None` where the queue has no timestamps.
    pool: Option<Owned<vk::QueryPool>>,
    valid_bits: u32,
    has_label: bool,
    names: Vec<&'static str>,
}

impl Timer {
    pub fn new(device: &Arc<Device>, valid_bits: u32) -> Result<Self> {
        let info = vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::TIMESTAMP).query_count(MAX_PASSES + 1);
        // SAFETY: `info` is plain data.
        let create = || device.own("pass times", unsafe { device.raw.create_query_pool(&info, None) });
        Ok(Self { pool: (valid_bits > 0).then(create).transpose()?, valid_bits, has_label: false, names: Vec::new() })
    }

    pub fn begin(&mut self, commands: Commands<'_>) {
        self.names.clear();
        if let Some(pool) = &self.pool {
            // SAFETY: the frame that last used the pool has finished.
            unsafe { commands.device.raw.cmd_reset_query_pool(commands.raw, pool.raw, 0, MAX_PASSES + 1) }
        }
    }

    /// Ends the running pass and starts the next.
    pub fn pass(&mut self, commands: Commands<'_>, name: &'static str) {
        if self.names.len() as u32 == MAX_PASSES {
            return;
        }
        self.end(commands);
        self.names.push(name);
        if let (Some(debug), Ok(name)) = (&commands.device.debug, CString::new(name)) {
            self.has_label = true;
            // SAFETY: the buffer is recording, and `end` closes the label.
            unsafe {
                debug.cmd_begin_debug_utils_label(commands.raw, &vk::DebugUtilsLabelEXT::default().label_name(&name))
            }
        }
    }

    /// Vulkan lets a label run on into another command buffer, but Mesa 22 crashes on that.
    pub fn close_label(&mut self, commands: Commands<'_>) {
        if let Some(debug) = commands.device.debug.as_ref().filter(|_| std::mem::take(&mut self.has_label)) {
            // SAFETY: a label is open in this buffer.
            unsafe { debug.cmd_end_debug_utils_label(commands.raw) };
        }
    }

    pub fn end(&mut self, commands: Commands<'_>) {
        self.close_label(commands);
        let query = self.names.len() as u32;
        // SAFETY: each query is reset by `begin` and written once.
        unsafe {
            if let Some(pool) = &self.pool {
                commands.device.raw.cmd_write_timestamp(
                    commands.raw,
                    vk::PipelineStageFlags::BOTTOM_OF_PIPE,
                    pool.raw,
                    query,
                );
                // lavapipe batches work up to the next barrier, so without one it would take the timestamp after the
                // next pass.
                if commands.device.is_cpu {
                    commands.barrier(Use::NOTHING, Use::NOTHING);
                }
            }
        }
    }

    /// The times of a finished frame.
    pub fn read(&self, device: &Device) -> Result<PassTimes> {
        let mut times = PassTimes::default();
        let Some(pool) = &self.pool else { return Ok(times) };
        let mut ticks = vec![0u64; self.names.len() + 1];
        let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT;
        // SAFETY: these queries were all written by a frame that was submitted.
        unsafe { device.raw.get_query_pool_results(pool.raw, 0, &mut ticks, flags) }.during("read pass times")?;
        for (name, pair) in self.names.iter().zip(ticks.windows(2)) {
            times.add(name, elapsed_ms(pair[0], pair[1], self.valid_bits, device.limits.timestamp_period));
        }
        Ok(times)
    }
}

fn elapsed_ms(start: u64, end: u64, valid_bits: u32, nanoseconds_per_tick: f32) -> f64 {
    let ticks = end.wrapping_sub(start) & (u64::MAX >> (64 - valid_bits));
    ticks as f64 * f64::from(nanoseconds_per_tick) / 1e6
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_narrow_counter_may_wrap_and_tick_slowly() {
        assert_eq!(super::elapsed_ms((1 << 36) - 10_000, 30_000, 36, 50.0), 2.0);
    }
}
