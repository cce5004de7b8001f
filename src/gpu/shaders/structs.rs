//! Structs that host and shader share.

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
                let host = [$((stringify!($field).to_owned(), std::mem::offset_of!(super::$name, $field) as u32)),*];
                assert_eq!(shaders::$shader.field_offsets(stringify!($name)), host);
            }
        }
    };
}
pub(crate) use shader_struct;
