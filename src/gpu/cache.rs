//! The pipeline cache. The `vblur` program keeps it on disk between runs; the library writes no file unless asked.

use std::hash::{DefaultHasher, Hasher};
use std::path::PathBuf;
use std::sync::OnceLock;

use ash::vk;

use crate::error::{During, Result};

/// Where caches are kept, if anywhere.
pub static FOLDER: OnceLock<PathBuf> = OnceLock::new();
/// A cache only grows, so one this large is started again.
const MOST_BYTES: usize = 64 << 20;

pub struct PipelineCache {
    pub raw: vk::PipelineCache,
    device: ash::Device,
    file: Option<PathBuf>,
    stored: Vec<u8>,
}

fn checksum(data: &[u8]) -> [u8; 8] {
    let mut hasher = DefaultHasher::new();
    hasher.write(data);
    hasher.finish().to_le_bytes()
}

/// Drivers trust what they are given, so a damaged file must never reach one.
fn intact(file: &[u8]) -> Option<&[u8]> {
    file.split_first_chunk()
        .filter(|(sum, data)| **sum == checksum(data) && data.len() < MOST_BYTES)
        .map(|(_, data)| data)
}

impl PipelineCache {
    /// # Safety
    /// `device` has these properties, and outlives the cache.
    pub unsafe fn new(device: &ash::Device, properties: &vk::PhysicalDeviceProperties) -> Result<Self> {
        let name = format!("pipelines-{:x}-{:x}", properties.vendor_id, properties.device_id);
        let file = FOLDER.get().map(|folder| folder.join(name));
        let contents = file.as_ref().and_then(|file| std::fs::read(file).ok()).unwrap_or_default();
        // The header ends with the UUID of the driver that wrote it.
        let is_this_drivers = |data: &&[u8]| data.get(16..32) == Some(&properties.pipeline_cache_uuid);
        let stored = intact(&contents).filter(is_this_drivers).unwrap_or_default().to_vec();
        let info = vk::PipelineCacheCreateInfo::default().initial_data(&stored);
        // SAFETY: the data is this driver's own, or empty.
        let raw = unsafe { device.create_pipeline_cache(&info, None) }.during("create the pipeline cache")?;
        Ok(Self { raw, device: device.clone(), file, stored })
    }

    fn save(&self) -> Option<()> {
        let file = self.file.as_ref()?;
        // SAFETY: the cache is live.
        let data = unsafe { self.device.get_pipeline_cache_data(self.raw) }.ok().filter(|data| *data != self.stored)?;
        std::fs::create_dir_all(file.parent()?).ok()?;
        // Two programs that write at once leave a file that fails its checksum, which costs one slow start.
        std::fs::write(file, [&checksum(&data)[..], &data].concat()).ok()
    }
}

impl Drop for PipelineCache {
    fn drop(&mut self) {
        self.save();
        // SAFETY: no pipeline is being built, and the device is still there.
        unsafe { self.device.destroy_pipeline_cache(self.raw, None) }
    }
}
