//! Translates the blur's SPIR-V to WGSL, and writes a Rust file that embeds it with the bindings that it uses.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{AddressSpace, ImageClass, Module, ResourceBinding, ScalarKind, ShaderStage, StorageAccess, TypeInner};

include!("../src/shared.rs");
include!("../shaders/blur/list.rs");

type Outcome<T> = Result<T, Box<dyn Error>>;

const SPIRV_FOLDER: &str = "../shaders/spirv";

/// WebGPU has no push constants. It also lets no vertex shader write to a buffer, and naga does not see that ours are
/// declared read-only.
fn fit_to_webgpu(module: &mut Module) {
    let computes = module.entry_points.iter().any(|entry| entry.stage == ShaderStage::Compute);
    for (_, global) in module.global_variables.iter_mut() {
        match &mut global.space {
            AddressSpace::Immediate => {
                global.space = AddressSpace::Uniform;
                global.binding = Some(ResourceBinding { group: 0, binding: BIND_LINEAR_SAMPLER + 1 });
            }
            AddressSpace::Storage { access } if !computes => *access = StorageAccess::LOAD,
            _ => {}
        }
    }
}

/// The bindings that the entry point uses, as Rust source.
fn bindings(module: &Module, info: &ModuleInfo) -> Outcome<String> {
    let (uses, mut source) = (info.get_entry_point(0), String::new());
    for (handle, global) in module.global_variables.iter().filter(|(handle, _)| !uses[*handle].is_empty()) {
        let Some(place) = &global.binding else { continue };
        let kind = match (&module.types[global.ty].inner, global.space) {
            (TypeInner::Image { class: ImageClass::Sampled { kind: ScalarKind::Uint, .. }, .. }, _) => "Integers",
            (TypeInner::Image { class: ImageClass::Sampled { multi: true, .. }, .. }, _) => "Multisampled",
            (TypeInner::Image { .. }, _) if uses.sampling_set.iter().any(|key| key.image == handle) => "Filtered",
            (TypeInner::Image { .. }, _) => "Texels",
            (TypeInner::Sampler { .. }, _) => "Sampler",
            (_, AddressSpace::Storage { access }) if access.contains(StorageAccess::STORE) => "WrittenBuffer",
            (_, AddressSpace::Storage { .. }) => "ReadBuffer",
            _ => "Constants",
        };
        write!(source, "({}, Binding::{kind}), ", place.binding)?;
    }
    Ok(source)
}

/// Writes one shader's WGSL, and returns the Rust source of its `Shader`.
fn translate(name: &str, out_dir: &Path) -> Outcome<String> {
    let spirv = fs::read(format!("{SPIRV_FOLDER}/{name}.spv"))?;
    let mut module = naga::front::spv::parse_u8_slice(&spirv, &Default::default())?;
    fit_to_webgpu(&mut module);
    // Nothing but what WGSL has everywhere.
    let capabilities = Capabilities::SHADER_FLOAT16_IN_FLOAT32;
    let info = Validator::new(ValidationFlags::all(), capabilities).validate(&module)?;
    let wgsl = naga::back::wgsl::write_string(&module, &info, naga::back::wgsl::WriterFlags::empty())?;
    fs::write(out_dir.join(format!("{name}.wgsl")), wgsl)?;
    let wgsl = format!("include_str!(concat!(env!(\"OUT_DIR\"), \"/{name}.wgsl\"))");
    let overrides: Vec<u16> = module.overrides.iter().filter_map(|(_, constant)| constant.id).collect();
    let bindings = bindings(&module, &info)?;
    Ok(format!("Shader {{ name: {name:?}, wgsl: {wgsl}, overrides: &{overrides:?}, bindings: &[{bindings}] }}"))
}

fn main() -> Outcome<()> {
    println!("cargo::rerun-if-changed={SPIRV_FOLDER}");
    let out_dir = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo sets OUT_DIR")?);
    let mut rust = String::new();
    for (name, ..) in BLUR_SHADERS {
        let shader = translate(name, &out_dir).map_err(|error| format!("{SPIRV_FOLDER}/{name}.spv: {error:?}"))?;
        writeln!(rust, "pub static {name}: Shader = {shader};")?;
    }
    Ok(fs::write(out_dir.join("shaders.rs"), rust)?)
}
