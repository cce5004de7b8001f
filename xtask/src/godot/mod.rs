//! The Godot add-on, which is one script: an export of selected scenes leaves out whatever a script preloads, and any
//! file that is not a resource. It is joined from `godot/source`, and from classes that are generated here.

mod passes;
mod sums;
mod trials;

use std::collections::BTreeMap;
use std::fs;

use anyhow::{Context, Result};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};
use vblur_plan::Shader;

const NOTICE: &str =
    "# Generated from godot/source by scripts/generate in vblur's repository. Changes here are lost.\n";

/// A GDScript constant with one entry on each line.
fn constant(comment: &str, name: &str, value: Value) -> String {
    let (kind, [open, close], entries): (&str, _, Vec<String>) = match value {
        Value::Array(items) => ("Array", ['[', ']'], items.iter().map(Value::to_string).collect()),
        Value::Object(map) => {
            ("Dictionary", ['{', '}'], map.iter().map(|(key, to)| format!("{key:?}: {to}")).collect())
        }
        _ => unreachable!(),
    };
    format!("## {comment}\nconst {name}: {kind} = {open}\n\t{},\n{close}\n", entries.join(",\n\t"))
}

fn inner_class(name: &str, body: &str) -> String {
    let indented = |line: &str| if line.is_empty() { "\n".into() } else { format!("\t{line}\n") };
    format!("\n\nclass {name}:\n{}", String::from_iter(body.lines().map(indented)))
}

fn source(name: &str) -> Result<String> {
    let path = crate::root().join(format!("godot/source/{}.gd", name.to_lowercase()));
    Ok(fs::read_to_string(&path).with_context(|| path.display().to_string())?.replace('\r', ""))
}

pub fn files(spirv: &[(Shader, Vec<u8>)]) -> Result<Vec<(String, String)>> {
    let mut script = NOTICE.to_owned() + &source("vblur_effect")?;
    for name in ["View", "Camera", "Game", "Pipelines"] {
        script += &inner_class(name, &source(name)?);
    }
    let description = passes::Description::of_every_kind();
    let used = spirv.iter().filter(|(shader, _)| description.shaders.contains(shader));
    let shaders = BTreeMap::from_iter(used.map(|(shader, spirv)| (shader.name(), BASE64_STANDARD.encode(spirv))));
    script += &inner_class("Sums", &sums::script());
    script += &inner_class("Passes", &description.script());
    script += &inner_class("Spirv", &constant("The SPIR-V of each shader.", "BASE64", json!(shaders)));
    let licence = include_str!("../../../LICENSE-MIT").into();
    Ok(vec![("godot/addons/vblur/vblur_effect.gd".into(), script), ("godot/addons/vblur/LICENSE".into(), licence)])
}
