//! Another renderer's colour, depth and vectors: reading them, preparing them for the blur, and running it.
//!
//! `sources` chooses channels, `frame` cleans them, `prepare` makes what a filter reads, and `filter` runs it.

pub mod channels;
pub mod check;
mod decoding;
mod edges;
pub mod file;
pub mod filter;
pub mod frame;
pub mod grid;
mod guess;
mod layer;
mod neighbours;
mod openexr;
mod paths;
mod prepare;
pub mod sequence;
pub mod sources;
#[cfg(test)]
mod tests;
mod unseen;
mod upload;
pub mod vectors;
