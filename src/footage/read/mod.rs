//! Reading files. `file` opens one of any kind, `choice` picks its channels by their `names`, and `sources` decodes a
//! frame's.

pub mod arrays;
pub mod channels;
pub mod choice;
pub mod colour_space;
pub mod decoding;
pub mod file;
mod floats;
pub mod format;
mod names;
mod openexr;
pub mod others;
mod packing;
pub mod picture;
mod raster;
pub mod reading;
pub mod shading;
pub mod sources;
mod tiff;
