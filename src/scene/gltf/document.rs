//! From bytes to the glTF schema: container, encoding, version and extensions.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use gltf::json::Root;
use serde_json::Value;

use super::Outcome;
use crate::shell::quoted;

const SUPPORTED_EXTENSIONS: &[&str] = &[
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_texture_transform",
];

pub const DRACO: &str = "KHR_draco_mesh_compression";
const KTX2: &str = "KHR_texture_basisu";

pub struct Document {
    pub root: Root,
    /// The same JSON untyped, for extensions.
    pub json: Value,
    pub path: PathBuf,
}

impl Document {
    /// Also returns a GLB's binary chunk.
    pub fn parse<'a>(bytes: &'a [u8], path: &Path, warnings: &mut Vec<String>) -> Outcome<(Self, Option<&'a [u8]>)> {
        let (text, binary_chunk) = if bytes.starts_with(b"glTF") { split_glb(bytes)? } else { (bytes, None) };
        let mut json: Value = serde_json::from_str(decode_text(text)?.trim_end_matches('\0')).map_err(|error| {
            let kind = if error.is_eof() { "the file is truncated" } else { "not a glTF file, as its JSON is invalid" };
            format!("{kind}: {error}")
        })?;
        match json["asset"]["version"].as_str() {
            Some(version) if version.split('.').next() == Some("2") => {}
            Some(version) => return Err(format!("this is glTF {version:?}; only glTF 2 can be read")),
            None => return Err("not a glTF file: it has no asset.version".into()),
        }
        check_extensions(&json, path, warnings)?;
        fill_in_what_the_schema_crate_insists_on(&mut json, warnings);
        let root = serde_path_to_error::deserialize(&json).map_err(|error| format!("invalid glTF: {error}"))?;
        Ok((Self { root, json, path: path.to_owned() }, binary_chunk))
    }
}

fn split_glb(bytes: &[u8]) -> Outcome<(&[u8], Option<&[u8]>)> {
    let word =
        |at: usize| bytes.get(at..at + 4).map(|word| u32::from_le_bytes([word[0], word[1], word[2], word[3]]) as usize);
    let truncated = |needed: usize| format!("the file is truncated: it has {} bytes of at least {needed}", bytes.len());
    let (Some(version), Some(length)) = (word(4), word(8)) else { return Err(truncated(20)) };
    if version != 2 {
        return Err(format!("this is GLB version {version}; only glTF 2 can be read"));
    }
    if length > bytes.len() {
        return Err(truncated(length));
    }
    let (mut at, mut json, mut binary) = (12, None, None);
    while let Some(chunk_length) = word(at).filter(|_| at + 8 <= length) {
        let end = at + 8 + chunk_length;
        let chunk = bytes.get(at + 8..end).ok_or_else(|| truncated(end))?;
        match &bytes[at + 4..at + 8] {
            b"JSON" => json = json.or(Some(chunk)),
            b"BIN\0" => binary = binary.or(Some(chunk)),
            _ => {}
        }
        at = end;
    }
    Ok((json.ok_or("the GLB file has no JSON chunk")?, binary))
}

/// UTF-8, or whatever a byte-order mark says.
fn decode_text(bytes: &[u8]) -> Outcome<Cow<'_, str>> {
    let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = rest.as_chunks::<2>().0.iter().map(|&pair| unit(pair)).collect();
        String::from_utf16(&units).map(Cow::Owned).map_err(|_| "the file's UTF-16 is invalid".to_owned())
    };
    match bytes {
        [] => Err("the file is empty".into()),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => std::str::from_utf8(rest).map(Cow::Borrowed).map_err(|error| {
            format!("not a glTF file, or not saved as UTF-8: byte {} is not valid text", error.valid_up_to())
        }),
    }
}

fn check_extensions(json: &Value, path: &Path, warnings: &mut Vec<String>) -> Outcome<()> {
    let unknown = |list: &str| -> Vec<&str> {
        let names = json[list].as_array().into_iter().flatten().filter_map(Value::as_str);
        names.filter(|name| !SUPPORTED_EXTENSIONS.contains(name)).collect()
    };
    if let Some(name) = unknown("extensionsRequired").first() {
        return Err(refusal(name, path));
    }
    warnings.extend(unknown("extensionsUsed").iter().map(|name| format!("the optional extension {name:?} is ignored")));
    Ok(())
}

pub fn refusal(extension: &str, path: &Path) -> String {
    let subcommand = match extension {
        DRACO => "copy",
        KTX2 => "ktxdecompress",
        _ => return format!("the file requires the extension {extension:?}, which is not supported"),
    };
    let file = quoted(&crate::shell::not_an_option(path));
    format!(
        "the file requires {extension}, which is not supported; convert it with: npx @gltf-transform/cli {subcommand} {file} plain.glb"
    )
}

fn fill_in_what_the_schema_crate_insists_on(json: &mut Value, warnings: &mut Vec<String>) {
    fn each<'a>(json: &'a mut Value, list: &str) -> impl Iterator<Item = &'a mut Value> {
        json.get_mut(list).and_then(Value::as_array_mut).into_iter().flatten()
    }
    for scene in each(json, "scenes").filter_map(Value::as_object_mut) {
        scene.entry("nodes").or_insert(Value::Array(Vec::new()));
    }
    for channels in each(json, "animations").filter_map(|clip| clip.get_mut("channels")?.as_array_mut()) {
        let before = channels.len();
        channels.retain(|channel| !channel["target"]["node"].is_null());
        if channels.len() < before {
            warnings.push("animation channels that drive no node are ignored".into());
        }
    }
}

/// An array of `N` numbers from an extension, or the default when it is absent or malformed.
pub fn numbers<const N: usize>(json: &Value, default: [f32; N]) -> [f32; N] {
    let listed: Vec<f32> = json.as_array().into_iter().flatten().filter_map(Value::as_f64).map(|n| n as f32).collect();
    listed.try_into().unwrap_or(default)
}

pub fn number(json: &Value, default: f32) -> f32 {
    json.as_f64().map_or(default, |number| number as f32)
}

pub fn index(json: &Value) -> Option<usize> {
    json.as_u64().and_then(|index| index.try_into().ok())
}
