//! Another renderer's colour, depth and vectors: reading them, preparing them for the blur, and running it.
//!
//! `read` chooses and decodes channels, `frame` cleans them, and `check` tests them against the neighbouring frames.
//! `estimate` finds the motion that vectors lack, `prepare` makes what a filter reads, and `filter` runs it.

pub mod check;
mod estimate;
pub mod filter;
pub mod frame;
pub mod grid;
mod layer;
mod lights;
pub mod plane;
pub mod prepare;
pub mod read;
mod repair;
pub mod sequence;
#[cfg(test)]
mod tests;
mod upload;
pub mod vectors;
mod views;
