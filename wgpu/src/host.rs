//! What the plan needs of the package that compiles it.

pub(crate) use crate::shaders;

/// Whether the graphics API's clip space has y pointing up.
pub const CLIP_Y_UP: bool = true;
