//! Writes a Rust file that embeds the SPIR-V. With the feature `shaderc` it is compiled from the GLSL in `shaders/`.
//! Without it, the copy checked in under `shaders/spirv/` is used, and the build stops if that is out of date.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

#[path = "src/gpu/constants.rs"]
mod constants;

type Outcome<T> = Result<T, Box<dyn Error>>;

/// A name, a source file, and the macros that select the variant.
type Shader<Name = String> = (Name, &'static str, &'static [&'static str]);

const RENDERER_SHADERS: &[Shader<&str>] = &[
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
    ("MESH_SWEPT_SHADOW_FRAG", "scene/mesh.frag", &["SWEPT_SHADOW"]),
    ("MESH_PATHS_FRAG", "scene/mesh.frag", &["PATHS"]),
    ("MESH_COLOUR_VELOCITY_FRAG", "scene/mesh.frag", &["COLOUR", "VELOCITY"]),
    ("MESH_VELOCITY_FRAG", "scene/mesh.frag", &["VELOCITY"]),
    ("MESH_FRONT_FRAG", "scene/mesh.frag", &["COLOUR", "PATHS"]),
    ("MESH_HIDDEN_FRAG", "scene/mesh.frag", &["COLOUR", "PATHS", "HIDDEN"]),
    ("FLOOR_SHADOWS_FRAG", "scene/floor_shadows.frag", &[]),
    ("SKY_COLOUR_FRAG", "scene/sky.frag", &["COLOUR"]),
    ("SKY_COLOUR_VELOCITY_FRAG", "scene/sky.frag", &["COLOUR", "VELOCITY"]),
    ("SKY_VELOCITY_FRAG", "scene/sky.frag", &["VELOCITY"]),
    ("SKY_PATHS_FRAG", "scene/sky.frag", &["PATHS"]),
    ("SKY_FRONT_FRAG", "scene/sky.frag", &["COLOUR", "PATHS"]),
    ("SKY_HIDDEN_FRAG", "scene/sky.frag", &["COLOUR", "PATHS", "HIDDEN"]),
];

fn shaders() -> Vec<Shader> {
    let planned = vblur_plan::Shader::ALL.iter().map(|shader| (shader.name(), shader.source().0, shader.source().1));
    planned.chain(RENDERER_SHADERS.iter().map(|&(name, file, macros)| (name.into(), file, macros))).collect()
}

fn constants() -> Vec<(&'static str, u32)> {
    [vblur_plan::constants::SHARED_CONSTANTS, constants::SHARED_CONSTANTS].concat()
}

fn read_source(file: &str) -> Result<String, String> {
    fs::read_to_string(Path::new("shaders").join(file)).map_err(|error| format!("shaders/{file}: {error}"))
}

/// Adds a file and all that it includes. Line endings do not count, as git may change them.
fn hash_source(file: &str, seen: &mut Vec<String>, hasher: &mut crc32fast::Hasher) -> Outcome<()> {
    seen.push(file.to_owned());
    for line in read_source(file)?.lines() {
        hasher.update(line.as_bytes());
        hasher.update(b"\n");
        let included = line.trim().strip_prefix("#include").and_then(|rest| rest.split('"').nth(1));
        if let Some(included) = included.filter(|&name| !seen.iter().any(|other| other == name)) {
            hash_source(included, seen, hasher)?;
        }
    }
    Ok(())
}

/// A shader's line in `checksums.txt`: its name, a sum of all that it is made from, and a sum of its SPIR-V.
/// Staleness is judged from the sources because file times do not survive git, and versions of shaderc differ.
fn checksum_line((name, file, macros): &Shader, spirv: &[u8]) -> Outcome<String> {
    let mut sources = crc32fast::Hasher::new();
    sources.update(format!("{:?}{macros:?}", constants()).as_bytes());
    hash_source(file, &mut Vec::new(), &mut sources)?;
    Ok(format!("{name} {:08x} {:08x}", sources.finalize(), crc32fast::hash(spirv)))
}

#[cfg(feature = "shaderc")]
fn compile(compiler: &shaderc::Compiler, (_, file, macros): &Shader) -> Outcome<Vec<u8>> {
    use shaderc::{CompileOptions, EnvVersion, ResolvedInclude, ShaderKind, TargetEnv};

    let mut options = CompileOptions::new()?;
    // An engine's instance may be of Vulkan 1.1, which takes no newer SPIR-V than its own.
    options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_1 as u32);
    options.set_warnings_as_errors();
    options.set_include_callback(|name, _, _, _| {
        Ok(ResolvedInclude { resolved_name: name.to_owned(), content: read_source(name)? })
    });
    for (name, value) in constants() {
        options.add_macro_definition(name, Some(&value.to_string()));
    }
    for name in *macros {
        options.add_macro_definition(name, None);
    }
    let kind = match file.rsplit('.').next() {
        Some("vert") => ShaderKind::Vertex,
        Some("frag") => ShaderKind::Fragment,
        _ => ShaderKind::Compute,
    };
    // Left unoptimised: drivers optimise anyway, and the names serve RenderDoc and the layout test.
    let spirv = compiler.compile_into_spirv(&read_source(file)?, kind, file, "main", Some(&options))?;
    Ok(spirv.as_binary().iter().flat_map(|word| word.to_le_bytes()).collect())
}

/// Compiles into `out_dir`, and for `scripts/spirv` also into the folder that it names.
#[cfg(feature = "shaderc")]
fn provide_spirv(out_dir: &Path) -> Outcome<()> {
    println!("cargo::rerun-if-env-changed=VBLUR_COPY_SPIRV_TO");
    let folders: Vec<PathBuf> =
        env::var_os("VBLUR_COPY_SPIRV_TO").map(PathBuf::from).into_iter().chain([out_dir.into()]).collect();
    let write = |name: &str, bytes: &[u8]| folders.iter().try_for_each(|folder| fs::write(folder.join(name), bytes));
    let (compiler, mut checksums) = (shaderc::Compiler::new()?, String::new());
    for shader @ (name, ..) in &shaders() {
        let spirv = compile(&compiler, shader)?;
        write(&format!("{name}.spv"), &spirv)?;
        writeln!(checksums, "{}", checksum_line(shader, &spirv)?)?;
    }
    Ok(write("checksums.txt", checksums.as_bytes())?)
}

/// Copies the checked-in SPIR-V into `out_dir`, once it is known to match its sources.
#[cfg(not(feature = "shaderc"))]
fn provide_spirv(out_dir: &Path) -> Outcome<()> {
    let folder = Path::new("shaders/spirv");
    let checksums = fs::read_to_string(folder.join("checksums.txt")).unwrap_or_default();
    for shader @ (name, file, _) in &shaders() {
        let spirv = fs::read(folder.join(format!("{name}.spv"))).unwrap_or_default();
        let expected = checksum_line(shader, &spirv)?;
        if !checksums.lines().any(|line| line == expected) {
            return Err(format!(
                "shaders/spirv/{name}.spv is out of date: shaders/{file}, a file that it includes or a shared constant \
                 has changed. Run scripts/generate to renew it, or build with `--features shaderc` to compile the GLSL."
            )
            .into());
        }
        fs::write(out_dir.join(format!("{name}.spv")), spirv)?;
    }
    Ok(())
}

fn build() -> Outcome<()> {
    let out_dir = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo sets OUT_DIR")?);
    provide_spirv(&out_dir)?;
    let listed: String = shaders().iter().map(|(name, ..)| format!("&{name}, ")).collect();
    let mut rust = format!("static ALL: &[&Shader] = &[{listed}];\n");
    for (name, ..) in shaders() {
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
