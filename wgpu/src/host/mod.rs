//! Carries plans out in wgpu. Each release's module compiles this folder against its own `wgpu`.

mod blur;
mod inputs;
mod pipelines;
mod recording;
mod storage;

pub use self::blur::Blur;
pub use self::inputs::{HiddenLayer, Inputs};
pub use self::pipelines::MissingPipelines;
use super::{mapped_bytes, texture_descriptor, wgpu};
