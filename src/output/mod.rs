//! Files that pictures go into, and measures of their error.

pub mod encoded;
pub mod footage;
pub mod labels;
pub mod metrics;
mod openexr;
pub mod paths;
pub mod pattern;
pub mod pending;
pub mod queue;
pub mod still;
pub mod video;

use std::path::Path;

pub type Srgb = crate::Picture<[u8; 3]>;
pub type Flow = crate::Picture<[f32; 2]>;

/// In lower case; empty if there is none.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
