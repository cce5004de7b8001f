//! Compiles the GLSL in `shaders/` and writes a Rust file that embeds the SPIR-V.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use shaderc::{CompileOptions, Compiler, EnvVersion, ResolvedInclude, ShaderKind, TargetEnv};

include!("src/shared.rs");

/// The Rust constant, its source, and the macros that select the variant.
const SHADERS: &[(&str, &str, &[&str])] = &[
    ("FULLSCREEN_VERT", "screen/fullscreen.vert", &[]),
    ("ACCUMULATE_FRAG", "screen/accumulate.frag", &[]),
    ("AVERAGE_FRAG", "screen/average.frag", &[]),
    ("INSPECT_FRAG", "screen/inspect.frag", &[]),
    ("PRESENT_FRAG", "screen/present.frag", &[]),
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
    ("SPRITE_VERT", "scene/sprite.vert", &["VELOCITY"]),
    ("SPRITE_FRAG", "scene/sprite.frag", &["VELOCITY"]),
    ("MESH_VERT", "scene/mesh.vert", &[]),
    ("MESH_VELOCITY_VERT", "scene/mesh.vert", &["VELOCITY"]),
    ("MESH_PATHS_VERT", "scene/mesh.vert", &["PATHS"]),
    ("MESH_COLOUR_FRAG", "scene/mesh.frag", &["COLOUR"]),
    ("MESH_COLOUR_VELOCITY_FRAG", "scene/mesh.frag", &["COLOUR", "VELOCITY"]),
    ("MESH_VELOCITY_FRAG", "scene/mesh.frag", &["VELOCITY"]),
    ("MESH_FRONT_FRAG", "scene/mesh.frag", &["COLOUR", "PATHS"]),
    ("MESH_HIDDEN_FRAG", "scene/mesh.frag", &["COLOUR", "PATHS", "HIDDEN"]),
    ("SKY_COLOUR_FRAG", "scene/sky.frag", &["COLOUR"]),
    ("SKY_COLOUR_VELOCITY_FRAG", "scene/sky.frag", &["COLOUR", "VELOCITY"]),
    ("SKY_VELOCITY_FRAG", "scene/sky.frag", &["VELOCITY"]),
    ("SKY_FRONT_FRAG", "scene/sky.frag", &["COLOUR", "PATHS"]),
    ("SKY_HIDDEN_FRAG", "scene/sky.frag", &["COLOUR", "PATHS", "HIDDEN"]),
];

fn compile(compiler: &Compiler, file: &str, macros: &[&str]) -> Result<Vec<u32>, Box<dyn Error>> {
    let root = Path::new("shaders");
    let mut options = CompileOptions::new()?;
    options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_2 as u32);
    options.set_warnings_as_errors();
    options.set_include_callback(|name, _, _, _| {
        let content = fs::read_to_string(root.join(name)).map_err(|error| error.to_string())?;
        Ok(ResolvedInclude { resolved_name: name.to_owned(), content })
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
    let source = fs::read_to_string(root.join(file))?;
    Ok(compiler.compile_into_spirv(&source, kind, file, "main", Some(&options))?.as_binary().to_vec())
}

fn build() -> Result<(), Box<dyn Error>> {
    let compiler = Compiler::new()?;
    let out_dir = PathBuf::from(env::var("OUT_DIR")?);
    let mut rust = String::new();
    for (name, file, macros) in SHADERS {
        let words = compile(&compiler, file, macros)?;
        let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        fs::write(out_dir.join(format!("{name}.spv")), bytes)?;
        let spirv = format!("include_bytes!(concat!(env!(\"OUT_DIR\"), \"/{name}.spv\"))");
        writeln!(rust, "pub static {name}: Shader = Shader {{ name: {name:?}, spirv: {spirv} }};")?;
    }
    Ok(fs::write(out_dir.join("shaders.rs"), rust)?)
}

fn main() {
    println!("cargo::rerun-if-changed=shaders");
    if let Err(error) = build() {
        eprintln!("{error}");
        std::process::exit(1);
    }
}
