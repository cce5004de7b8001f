//! The blur for wgpu 29.

#[path = "host/mod.rs"]
mod host;

pub use ::wgpu_29 as wgpu;

pub use self::host::*;
pub use crate::common::*;

fn mapped_bytes(buffer: &wgpu::Buffer) -> Option<wgpu::BufferView> {
    Some(buffer.get_mapped_range(..))
}

macro_rules! texture_descriptor {
    ($($fields:tt)*) => { wgpu::TextureDescriptor { $($fields)* } };
}
use texture_descriptor;
