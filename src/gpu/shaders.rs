//! The embedded SPIR-V.

mod structs;
#[cfg(test)]
mod tests;

use std::hash::{Hash, Hasher};

pub(crate) use self::structs::shader_struct;

pub struct Shader {
    pub name: &'static str,
    spirv: &'static [u8],
}

impl Shader {
    pub fn words(&self) -> Vec<u32> {
        self.spirv.as_chunks::<4>().0.iter().map(|word| u32::from_le_bytes(*word)).collect()
    }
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
