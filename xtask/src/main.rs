//! Writes the files that are generated from the plan, the SPIR-V and the C library. `scripts/generate` runs it.

mod godot;
mod velocity;
mod wgsl;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use vblur_plan::Shader;

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn c_header() -> Result<(String, String)> {
    let config = cbindgen::Config::from_file(root().join("capi/cbindgen.toml")).map_err(anyhow::Error::msg)?;
    let mut text = Vec::new();
    cbindgen::Builder::new().with_config(config).with_src(root().join("capi/src/lib.rs")).generate()?.write(&mut text);
    Ok(("capi/include/vblur.h".into(), String::from_utf8(text)?))
}

/// Each file's path from the root, and its text.
fn files() -> Result<Vec<(String, String)>> {
    let read = |shader: &Shader| {
        let path = root().join(format!("shaders/spirv/{}.spv", shader.name()));
        fs::read(&path).map(|spirv| (*shader, spirv)).with_context(|| path.display().to_string())
    };
    let spirv = Shader::ALL.iter().map(read).collect::<Result<Vec<_>>>()?;
    Ok([velocity::files(), godot::files(&spirv)?, wgsl::files(&spirv)?, vec![c_header()?]].concat())
}

fn stale_files() -> Result<Vec<(String, String)>> {
    let is_stale =
        |(path, text): &(String, String)| !fs::read_to_string(root().join(path)).is_ok_and(|old| old == *text);
    Ok(files()?.into_iter().filter(is_stale).collect())
}

fn main() -> Result<()> {
    for (path, text) in stale_files()? {
        println!("Writing {path}");
        fs::write(root().join(&path), text).context(path)?;
    }
    Ok(())
}

#[test]
fn generated_files_are_fresh() {
    let stale = Vec::from_iter(stale_files().unwrap().into_iter().map(|(path, _)| path));
    assert!(stale.is_empty(), "run scripts/generate to renew {stale:?}");
    let wanted = files().unwrap().into_iter().filter(|(path, _)| path.starts_with(wgsl::FOLDER));
    assert_eq!(root().join(wgsl::FOLDER).read_dir().unwrap().count(), wanted.count(), "delete the unused WGSL");
}
