//! The blur's shaders in WGSL, which `scripts/generate` translates from the Vulkan library's SPIR-V.

use vblur_plan::Shader;

/// What a shader expects at a binding.
#[derive(Clone, Copy, PartialEq)]
pub enum Binding {
    /// A texture of floats or depths that is read texel by texel.
    Texels,
    Filtered,
    Multisampled,
    Integers,
    Sampler,
    ReadBuffer,
    WrittenBuffer,
    Constants,
}

pub struct Wgsl {
    pub source: &'static str,
    /// The ids of its specialization constants. WebGPU refuses a value for any other.
    pub overrides: &'static [u16],
    pub bindings: &'static [(u32, Binding)],
}

include!("generated/shaders.rs");
