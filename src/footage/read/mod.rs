//! Reading files. `file` opens one of any kind, `choice` picks its channels by their `names`, and `sources` decodes a
//! frame's.

pub mod channels;
pub mod choice;
mod colour_space;
pub mod decoding;
pub mod file;
mod floats;
pub mod format;
mod names;
mod openexr;
pub mod others;
pub mod picture;
mod raster;
pub mod sources;
mod tiff;
