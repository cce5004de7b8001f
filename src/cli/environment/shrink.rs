//! Scales a panorama down as it is read, so that a large one is never whole in memory as floats.

use glam::{Mat3, UVec2, Vec3, Vec4};

use crate::render::environment::{LARGEST_PANORAMA, Panorama};

pub struct Shrinker {
    pub full_size: UVec2,
    /// Some value was infinite.
    pub overflows: bool,
    srgb_from_stored: Mat3,
    /// Alpha counts the pixels in each sum.
    sums: Panorama,
}

impl Shrinker {
    pub fn new(full_size: UVec2, srgb_from_stored: Mat3) -> Self {
        let size = full_size.min(LARGEST_PANORAMA);
        let sums = Panorama { size, texels: vec![Vec4::ZERO; size.element_product() as usize] };
        Self { full_size, overflows: false, srgb_from_stored, sums }
    }

    pub fn add(&mut self, pixel: UVec2, stored: Vec3) {
        // One bad texel would spread to all the others.
        let mut light = Vec3::select(stored.cmpgt(Vec3::ZERO), stored, Vec3::ZERO);
        if !light.is_finite() {
            // All that is known of a channel that overflowed is that it was over the largest half float.
            light = light.min(Vec3::splat(half::f16::MAX.into()));
            self.overflows = true;
        }
        let texel = (2 * pixel + 1) * self.sums.size / (2 * self.full_size);
        self.sums.texels[(texel.y * self.sums.size.x + texel.x) as usize] += light.min(Vec3::splat(1e7)).extend(1.0);
    }

    pub fn finish(mut self) -> Panorama {
        for sum in &mut self.sums.texels {
            *sum = (self.srgb_from_stored * sum.truncate() / sum.w.max(1.0)).max(Vec3::ZERO).extend(0.0);
        }
        self.sums
    }
}
