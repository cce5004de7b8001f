//! The embedded WGSL, which `build.rs` translates from the Vulkan library's SPIR-V.

#[path = "../../src/gpu/shaders/structs.rs"]
mod structs;

use std::hash::{Hash, Hasher};

pub(crate) use self::structs::shader_struct;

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

pub struct Shader {
    pub name: &'static str,
    pub wgsl: &'static str,
    /// The ids of its specialization constants. WebGPU refuses a value for any other.
    pub overrides: &'static [u16],
    pub bindings: &'static [(u32, Binding)],
}

impl PartialEq for Shader {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Shader {}

impl Hash for Shader {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

include!(concat!(env!("OUT_DIR"), "/shaders.rs"));
