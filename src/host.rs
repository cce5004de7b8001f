//! What `blur/plan` needs of the package that compiles it. `wgpu/` has its own version of this file.

pub use crate::gpu::shaders;

/// Whether the graphics API's clip space has y pointing up.
pub const CLIP_Y_UP: bool = false;
