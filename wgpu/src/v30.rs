//! The blur for wgpu 30.

#[path = "host/mod.rs"]
mod host;

pub use ::wgpu_30 as wgpu;

pub use self::host::*;
pub use crate::common::*;

fn mapped_bytes(buffer: &wgpu::Buffer) -> Option<wgpu::BufferView> {
    buffer.get_mapped_range(..).ok()
}

macro_rules! texture_descriptor {
    ($($fields:tt)*) => { wgpu::TextureDescriptor { $($fields)* } };
}
use texture_descriptor;
