//! Writes a Rust file that embeds the SPIR-V: compiled from the GLSL in `shaders/` with the feature `shaderc`, and
//! otherwise the blur's own, as checked in under `shaders/spirv/`.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

/// The Rust constant, its source, and the macros that select the variant.
type Shader = (&'static str, &'static str, &'static [&'static str]);

const BLUR_SHADERS: &[Shader] = &[
    ("FULLSCREEN_VERT", "screen/fullscreen.vert", &[]),
    ("COPY_FRAG", "blur/copy.frag", &[]),
    ("CAMERA_FRAG", "blur/camera.frag", &[]),
    ("OBJECT_FRAG", "blur/object.frag", &[]),
    ("KEEP_FRAG", "blur/keep.frag", &[]),
    ("TILE_VERT", "blur/tile.vert", &[]),
    ("COMPLEX_VERT", "blur/complex.vert", &[]),
    ("RECONSTRUCT_UNIFORM_VERT", "blur/uniform.vert", &[]),
    ("LAYERED_UNIFORM_VERT", "blur/uniform.vert", &["LAYERED"]),
    ("TINT_FRAG", "blur/tint.frag", &[]),
    ("RECONSTRUCT_SPREAD_COMP", "blur/spread.comp", &[]),
    ("RECONSTRUCT_SEEDS_COMP", "blur/seeds.comp", &[]),
    ("RECONSTRUCT_CLASSIFY_COMP", "blur/classify.comp", &[]),
    ("RECONSTRUCT_UNIFORM_FRAG", "blur/uniform.frag", &[]),
    ("RECONSTRUCT_COMPLEX_FRAG", "blur/complex.frag", &[]),
    ("RECONSTRUCT_EDGES_FRAG", "blur/edges.frag", &[]),
    ("LAYERED_EDGES_FRAG", "blur/edges.frag", &["LAYERED"]),
    ("LAYERED_SPREAD_COMP", "blur/spread.comp", &["LAYERED"]),
    ("LAYERED_SEEDS_COMP", "blur/seeds.comp", &["LAYERED"]),
    ("LAYERED_CLASSIFY_COMP", "blur/classify.comp", &["LAYERED"]),
    ("LAYERED_UNIFORM_FRAG", "blur/uniform.frag", &["LAYERED"]),
    ("LAYERED_COMPLEX_FRAG", "blur/complex.frag", &["LAYERED"]),
    ("ADAPT_VELOCITY_FRAG", "blur/adapt/adapt.frag", &[]),
    ("ADAPT_PATHS_FRAG", "blur/adapt/adapt.frag", &["LAYERED"]),
    ("ADAPT_HIDDEN_FRAG", "blur/adapt/hidden.frag", &[]),
];

const RENDERER_SHADERS: &[Shader] = &[
    ("ACCUMULATE_FRAG", "screen/accumulate.frag", &[]),
    ("AVERAGE_FRAG", "screen/average.frag", &[]),
    ("TRANSLUCENT_LAYER_FRAG", "screen/translucent_layer.frag", &[]),
    ("CONTACT_FRAG", "screen/contact.frag", &[]),
    ("ENCODE_FRAG", "screen/encode.frag", &[]),
    ("INSPECT_FRAG", "screen/inspect.frag", &[]),
    ("PRESENT_VERT", "screen/present.vert", &[]),
    ("PRESENT_FRAG", "screen/present.frag", &[]),
    ("SPRITE_VERT", "scene/sprite.vert", &["VELOCITY"]),
    ("SPRITE_FRAG", "scene/sprite.frag", &["VELOCITY"]),
    ("MESH_VERT", "scene/mesh.vert", &[]),
    ("MESH_VELOCITY_VERT", "scene/mesh.vert", &["VELOCITY"]),
    ("MESH_PATHS_VERT", "scene/mesh.vert", &["PATHS"]),
    ("MESH_COLOUR_FRAG", "scene/mesh.frag", &["COLOUR"]),
    ("MESH_SMOOTH_CUTOUT_FRAG", "scene/mesh.frag", &["COLOUR", "SAMPLE_MASK"]),
    ("MESH_DEPTH_FRAG", "scene/mesh.frag", &[]),
    ("MESH_PATHS_FRAG", "scene/mesh.frag", &["PATHS"]),
    ("MESH_COLOUR_VELOCITY_FRAG", "scene/mesh.frag", &["COLOUR", "VELOCITY"]),
    ("MESH_VELOCITY_FRAG", "scene/mesh.frag", &["VELOCITY"]),
    ("MESH_FRONT_FRAG", "scene/mesh.frag", &["COLOUR", "PATHS"]),
    ("MESH_HIDDEN_FRAG", "scene/mesh.frag", &["COLOUR", "PATHS", "HIDDEN"]),
    ("SKY_COLOUR_FRAG", "scene/sky.frag", &["COLOUR"]),
    ("SKY_COLOUR_VELOCITY_FRAG", "scene/sky.frag", &["COLOUR", "VELOCITY"]),
    ("SKY_VELOCITY_FRAG", "scene/sky.frag", &["VELOCITY"]),
    ("SKY_PATHS_FRAG", "scene/sky.frag", &["PATHS"]),
    ("SKY_FRONT_FRAG", "scene/sky.frag", &["COLOUR", "PATHS"]),
    ("SKY_HIDDEN_FRAG", "scene/sky.frag", &["COLOUR", "PATHS", "HIDDEN"]),
];

#[cfg(feature = "shaderc")]
mod compile {
    use std::cell::RefCell;

    use shaderc::{CompileOptions, Compiler, EnvVersion, ResolvedInclude, ShaderKind, TargetEnv};

    use super::*;

    include!("src/shared.rs");

    /// Returns the SPIR-V, and all the text that it was made from.
    fn compile(compiler: &Compiler, file: &str, macros: &[&str]) -> Result<(Vec<u8>, String), Box<dyn Error>> {
        let text = RefCell::new(format!("{SHARED_CONSTANTS:?}{macros:?}"));
        let read = |name: &str| {
            fs::read_to_string(Path::new("shaders").join(name))
                .inspect(|source| text.borrow_mut().extend(source.lines()))
        };
        let mut options = CompileOptions::new()?;
        options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_2 as u32);
        options.set_warnings_as_errors();
        options.set_include_callback(|name, _, _, _| {
            Ok(ResolvedInclude {
                resolved_name: name.to_owned(),
                content: read(name).map_err(|error| error.to_string())?,
            })
        });
        for (name, value) in SHARED_CONSTANTS {
            options.add_macro_definition(name, Some(&value.to_string()));
        }
        for name in macros {
            options.add_macro_definition(name, None);
        }
        let kind = match file.rsplit('.').next() {
            Some("vert") => ShaderKind::Vertex,
            Some("frag") => ShaderKind::Fragment,
            _ => ShaderKind::Compute,
        };
        // Left unoptimised: drivers optimise anyway, and the names serve RenderDoc and the layout test.
        let spirv = compiler.compile_into_spirv(&read(file)?, kind, file, "main", Some(&options))?;
        Ok((spirv.as_binary().iter().flat_map(|word| word.to_le_bytes()).collect(), text.take()))
    }

    /// Also lists, in `checksums.txt`, each of the blur's shaders with a sum of its sources and one of its SPIR-V.
    /// Versions of shaderc differ in their output, so it is the sources that tell whether a copy is stale.
    pub fn all(shaders: &[Shader], out_dir: &Path) -> Result<(), Box<dyn Error>> {
        println!("cargo::rerun-if-env-changed=VBLUR_COPY_SPIRV_TO");
        let folders: Vec<PathBuf> =
            env::var_os("VBLUR_COPY_SPIRV_TO").map(PathBuf::from).into_iter().chain([out_dir.into()]).collect();
        let (compiler, mut checksums) = (Compiler::new()?, String::new());
        for shader @ (name, file, macros) in shaders {
            let (spirv, sources) = compile(&compiler, file, macros)?;
            let is_blur = BLUR_SHADERS.contains(shader);
            for folder in folders.iter().filter(|&folder| is_blur || folder == out_dir) {
                fs::write(folder.join(format!("{name}.spv")), &spirv)?;
            }
            if is_blur {
                writeln!(
                    checksums,
                    "{name} {:08x} {:08x}",
                    crc32fast::hash(sources.as_bytes()),
                    crc32fast::hash(&spirv)
                )?;
            }
        }
        Ok(folders.iter().try_for_each(|folder| fs::write(folder.join("checksums.txt"), &checksums))?)
    }
}

fn build() -> Result<(), Box<dyn Error>> {
    let out_dir = PathBuf::from(env::var("OUT_DIR")?);
    let shaders = [BLUR_SHADERS, if cfg!(feature = "scenes") { RENDERER_SHADERS } else { &[] }].concat();
    #[cfg(feature = "shaderc")]
    compile::all(&shaders, &out_dir)?;
    let (variable, folder) =
        if cfg!(feature = "shaderc") { ("OUT_DIR", "") } else { ("CARGO_MANIFEST_DIR", "/shaders/spirv") };
    let mut rust = String::new();
    for (name, ..) in shaders {
        let spirv = format!("include_bytes!(concat!(env!({variable:?}), \"{folder}/{name}.spv\"))");
        writeln!(rust, "pub static {name}: Shader = Shader {{ name: {name:?}, spirv: {spirv} }};")?;
    }
    Ok(fs::write(Path::join(&out_dir, "shaders.rs"), rust)?)
}

fn main() {
    println!("cargo::rerun-if-changed=shaders");
    if let Err(error) = build() {
        eprintln!("{error}");
        std::process::exit(1);
    }
}
