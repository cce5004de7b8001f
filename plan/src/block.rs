//! Blocks of push constants.

use crate::shaders::Shader;

#[derive(Debug, PartialEq)]
pub struct Block {
    /// Its name in GLSL, and a shader that declares it.
    pub name: &'static str,
    pub shader: Shader,
    /// Each field's name and byte offset. The main crate's tests hold them against the SPIR-V.
    pub fields: &'static [(&'static str, usize)],
}

pub(crate) trait Constants: bytemuck::Pod {
    const BLOCK: &Block;
}

/// Declares a struct that mirrors the GLSL block of the same name.
macro_rules! block {
    (struct $name:ident in $shader:ident { $($(#[$doc:meta])* $field:ident: $type:ty,)* }) => {
        #[repr(C)]
        #[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
        pub(crate) struct $name { $($(#[$doc])* pub $field: $type,)* }

        impl $crate::block::Constants for $name {
            const BLOCK: &$crate::block::Block = &$crate::block::Block {
                name: stringify!($name),
                shader: Shader::$shader,
                fields: &[$((stringify!($field), std::mem::offset_of!(Self, $field))),*],
            };
        }
    };
}
pub(crate) use block;
