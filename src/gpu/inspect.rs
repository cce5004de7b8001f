//! What `inspect.frag`, which shows a buffer instead of the picture, needs to be told.

use glam::{IVec2, UVec2, Vec4};

use super::shaders::shader_struct;

shader_struct! {
    struct InspectConstants in INSPECT_FRAG {
        size_px: IVec2,
        margin_px: u32,
        supersample: u32,
        /// Distance from the camera is (x * depth + y) / (z * depth + w).
        depth_terms: Vec4,
        full_speed_px: f32,
        middle_distance: f32,
        view: u32,
        has_previous: u32,
    }
}

/// The speed at the rim of the velocity colour wheel, in pixels per frame.
pub fn full_speed_px(size: UVec2) -> f32 {
    (size.max_element() as f32 / 20.0).round().max(1.0)
}
