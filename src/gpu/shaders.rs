//! The embedded SPIR-V, and the macro for structs that host and shader share.

use std::hash::{Hash, Hasher};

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

#[cfg(test)]
impl Shader {
    /// Name and byte offset of each member of a struct that has an explicit layout.
    pub fn field_offsets(&self, name: &str) -> Vec<(String, u32)> {
        const OP_NAME: u32 = 5;
        const OP_MEMBER_NAME: u32 = 6;
        const OP_MEMBER_DECORATE: u32 = 72;
        const OFFSET: u32 = 35;
        let text = |words: &[u32]| {
            words.iter().flat_map(|w| w.to_le_bytes()).take_while(|&b| b != 0).map(char::from).collect::<String>()
        };
        let words = self.words();
        let (mut rest, mut ids, mut members, mut offsets) = (&words[5..], vec![], vec![], vec![]);
        while let Some(first) = rest.first() {
            let (instruction, tail) = rest.split_at((first >> 16) as usize);
            match (first & 0xffff, &instruction[1..]) {
                (OP_NAME, [id, chars @ ..]) if text(chars) == name => ids.push(*id),
                (OP_MEMBER_NAME, [id, member, chars @ ..]) => members.push(((*id, *member), text(chars))),
                (OP_MEMBER_DECORATE, [id, member, OFFSET, offset]) if ids.contains(id) => {
                    let (_, field) = members.iter().find(|(key, _)| *key == (*id, *member)).unwrap();
                    offsets.push((field.clone(), *offset));
                }
                _ => {}
            }
            rest = tail;
        }
        offsets
    }
}

#[cfg(all(test, feature = "shaderc"))]
#[test]
fn the_checked_in_spirv_was_made_from_these_sources() {
    let read = |name: &str| std::fs::read(format!("shaders/spirv/{name}")).unwrap_or_default();
    let checked_in = String::from_utf8(read("checksums.txt")).unwrap();
    for fresh in include_str!(concat!(env!("OUT_DIR"), "/checksums.txt")).lines() {
        let [name, sources, _] = fresh.split(' ').collect::<Vec<_>>()[..] else { panic!("{fresh}") };
        let expected = format!("{name} {sources} {:08x}", crc32fast::hash(&read(&format!("{name}.spv"))));
        assert!(
            checked_in.lines().any(|line| line == expected),
            "shaders/spirv/{name}.spv is stale; run scripts/spirv"
        );
    }
}
