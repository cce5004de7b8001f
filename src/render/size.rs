//! The size of the geometry targets.

use ash::vk;
use glam::{DMat4, UVec2};

use super::settings::RenderSettings;
use crate::error::{Error, Result};
use crate::gpu::device::Device;
use crate::gpu::memory::rect;
use crate::scene::camera::Lens;

/// The picture, plus a margin around it that `layered` draws as its guard band. Every method uses the same projection
/// and target size, so a still pixel is bit-identical in all of them.
#[derive(Clone, Copy, PartialEq)]
pub struct TargetSize {
    pub picture: UVec2,
    pub margin: u32,
}

impl TargetSize {
    pub fn new(device: &Device, settings: &RenderSettings) -> Result<Self> {
        /// Twice 8K. Beyond it the targets alone would take over 10 GB.
        const MOST_PIXELS: u64 = 1 << 26;
        let picture = UVec2::from(settings.size) * settings.supersample;
        let longest = device.max_side() * 32 / 35 - 1;
        if picture.max_element() > longest || picture.as_u64vec2().element_product() > MOST_PIXELS {
            let (width, height) = picture.into();
            return Err(Error::Invalid(format!(
                "a size of {width}x{height} (supersampling included) is too large: this device takes sides up to {longest}, and at most 8192x8192 pixels in all"
            )));
        }
        Ok(Self { picture, margin: (picture.max_element() * 3).div_ceil(64) })
    }

    pub fn whole(self) -> UVec2 {
        self.picture + 2 * self.margin
    }

    /// Where in the targets an area of the output is drawn.
    pub fn area_for(self, output: vk::Rect2D, supersample: u32) -> vk::Rect2D {
        let corner = UVec2::new(output.offset.x as u32, output.offset.y as u32);
        rect(corner * supersample + self.margin, UVec2::new(output.extent.width, output.extent.height) * supersample)
    }

    pub fn aspect(self) -> f64 {
        f64::from(self.picture.x) / f64::from(self.picture.y)
    }

    pub fn clip_from_view(self, lens: Lens) -> DMat4 {
        let shrink = self.picture.as_dvec2() / self.whole().as_dvec2();
        DMat4::from_scale(shrink.extend(1.0)) * lens.clip_from_view(self.aspect())
    }
}
