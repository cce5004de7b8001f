//! Checks of how a frame was read, against what its neighbours show.

pub mod convention;
pub mod depth;
pub mod fit;
pub mod survey;
