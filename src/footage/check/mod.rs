//! Checks of how a frame was read, against what its neighbours show.

pub mod depth;
pub mod vectors;
