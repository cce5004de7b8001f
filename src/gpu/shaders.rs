//! The embedded SPIR-V.

#[cfg(test)]
mod tests;

use std::hash::{Hash, Hasher};

/// Declares a struct that mirrors the GLSL one of the same name, with a test that holds every field's name
/// and offset against the given shader's SPIR-V.
macro_rules! shader_struct {
    ($(#[$doc:meta])* struct $name:ident in $shader:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty,)* }) => {
        $(#[$doc])*
        #[repr(C)]
        #[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
        pub(crate) struct $name { $($(#[$field_doc])* pub $field: $type,)* }

        #[cfg(test)]
        #[allow(non_snake_case)]
        mod $shader {
            #[test]
            fn agrees_on_field_offsets() {
                use crate::gpu::shaders;
                let fields = [$((stringify!($field), std::mem::offset_of!(super::$name, $field))),*];
                shaders::$shader.assert_has_struct(stringify!($name), &fields);
            }
        }
    };
}
#[cfg(feature = "own-device")]
pub(crate) use shader_struct;

pub struct Shader {
    pub name: &'static str,
    spirv: &'static [u8],
}

impl Shader {
    pub fn of(planned: vblur_plan::Shader) -> &'static Self {
        // `build.rs` lists the plan's first, in their order.
        ALL[planned as usize]
    }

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
