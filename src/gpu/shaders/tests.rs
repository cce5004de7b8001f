//! Reads names and offsets from SPIR-V, and checks that the shaders survive translation to other languages.

use std::collections::BTreeSet;
use std::process::Command;

use super::{ALL, Shader};

const OP_NAME: u32 = 5;
const OP_MEMBER_NAME: u32 = 6;
const OP_TYPE_INT: u32 = 21;
const OP_SPEC_CONSTANT: u32 = 50;
const OP_MEMBER_DECORATE: u32 = 72;
const OFFSET: u32 = 35;

fn text(words: &[u32]) -> String {
    words.iter().flat_map(|word| word.to_le_bytes()).take_while(|&byte| byte != 0).map(char::from).collect()
}

impl Shader {
    /// The operands of every instruction with this opcode.
    fn operands(&self, opcode: u32) -> Vec<Vec<u32>> {
        let words = self.words();
        let (mut rest, mut found) = (&words[5..], Vec::new());
        while let Some(first) = rest.first() {
            let (instruction, tail) = rest.split_at((first >> 16) as usize);
            found.extend((first & 0xffff == opcode).then(|| instruction[1..].to_vec()));
            rest = tail;
        }
        found
    }

    /// `fields` has the name and byte offset of each member.
    pub fn assert_has_struct(&self, name: &str, fields: &[(&str, usize)]) {
        let ids: Vec<u32> = self.operands(OP_NAME).iter().filter(|op| text(&op[1..]) == name).map(|op| op[0]).collect();
        let members = self.operands(OP_MEMBER_NAME);
        let member_name = |key: &[u32]| text(&members.iter().find(|op| op[..2] == *key).unwrap()[2..]);
        let offsets =
            self.operands(OP_MEMBER_DECORATE).into_iter().filter(|op| ids.contains(&op[0]) && op[2] == OFFSET);
        let found: Vec<_> = offsets.map(|op| (member_name(&op[..2]), op[3] as usize)).collect();
        assert_eq!(found, Vec::from_iter(fields.iter().map(|&(field, at)| (field.to_owned(), at))), "{name}");
    }

    /// Every name that the GLSL declares. A function's is stored with its signature after it.
    fn names(&self) -> BTreeSet<String> {
        let names = self.operands(OP_NAME).into_iter().map(|op| text(&op[1..]));
        let members = self.operands(OP_MEMBER_NAME).into_iter().map(|op| text(&op[2..]));
        names.chain(members).map(|name| name.split('(').next().unwrap().to_owned()).collect()
    }
}

#[test]
fn the_plans_blocks_agree_on_field_offsets() {
    for block in vblur_plan::BLOCKS {
        Shader::of(block.shader).assert_has_struct(block.name, block.fields);
    }
}

/// Godot's Direct3D 12 driver takes none.
#[test]
fn no_specialization_constant_of_the_blur_is_signed() {
    let mut count = 0;
    for shader in vblur_plan::Shader::ALL.iter().map(|&planned| Shader::of(planned)) {
        let signed = Vec::from_iter(shader.operands(OP_TYPE_INT).into_iter().filter(|op| op[2] == 1).map(|op| op[0]));
        for constant in shader.operands(OP_SPEC_CONSTANT) {
            assert!(!signed.contains(&constant[0]), "{}", shader.name);
            count += 1;
        }
    }
    assert!(count > 10);
}

/// Translates each shader as MoltenVK and engines do, with SPIRV-Cross. That renames only some of the names that
/// clash with the other language's own, and which ones depends on its version, so none may clash at all.
fn assert_translates(options: &str, own_names: &str) {
    let own_names: BTreeSet<&str> =
        own_names.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace).collect();
    let mut clashes = BTreeSet::new();
    for shader in ALL {
        let path = format!("{}/{}.spv", env!("OUT_DIR"), shader.name);
        let ran = Command::new("spirv-cross").arg(path).args(options.split(' ')).output();
        let ran = ran.expect("this test needs spirv-cross, which the Vulkan SDK and scripts/test install");
        assert!(ran.status.success(), "{}: {}", shader.name, String::from_utf8_lossy(&ran.stderr));
        clashes.extend(shader.names().into_iter().filter(|name| own_names.contains(&**name)));
    }
    assert!(clashes.is_empty(), "rename these in shaders/, as `spirv-cross {options}` may keep them: {clashes:?}");
}

#[test]
fn every_shader_translates_to_msl_and_uses_none_of_its_names() {
    assert_translates("--msl --msl-version 20200", include_str!("../../../tests/data/names/msl.txt"));
}

#[test]
fn every_shader_translates_to_hlsl_and_uses_none_of_its_names() {
    // HLSL has no point size, which Vulkan requires for points; the last option lets it be dropped.
    assert_translates(
        "--hlsl --shader-model 60 --hlsl-enable-compat",
        include_str!("../../../tests/data/names/hlsl.txt"),
    );
}

/// Includes are named from `shaders/`, but glslangValidator first looks beside the file that has them.
#[test]
fn no_include_can_be_taken_for_a_file_beside_its_includer() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("shaders");
    let (mut folders, mut includes) = (vec![root.clone()], 0);
    while let Some(folder) = folders.pop() {
        for path in std::fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()) {
            folders.extend(path.is_dir().then(|| path.clone()));
            let source = std::fs::read_to_string(&path).unwrap_or_default();
            for name in source.lines().filter_map(|line| line.strip_prefix("#include \"")?.strip_suffix('"')) {
                assert!(folder == root || !folder.join(name).exists(), "{path:?} includes {name}");
                includes += 1;
            }
        }
    }
    assert!(includes > 50);
}
