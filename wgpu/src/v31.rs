//! The blur for wgpu 31.

#[path = "host/mod.rs"]
mod host;

pub use ::wgpu;

pub use self::host::*;
pub use crate::common::*;

fn mapped_bytes(buffer: &wgpu::Buffer) -> Option<wgpu::BufferView> {
    buffer.get_mapped_range(..).ok()
}

/// This release added a field.
macro_rules! texture_descriptor {
    ($($fields:tt)*) => { wgpu::TextureDescriptor { texture_binding_view_dimension: None, $($fields)* } };
}
use texture_descriptor;
