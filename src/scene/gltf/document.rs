//! From bytes to the glTF schema: container, encoding, version and extensions.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use gltf::json;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::extensions;
use super::outcome::{Outcome, item};

/// One of the file's lists. Each item is parsed by itself, so that a bad one fails only what uses it.
pub struct Parts<T> {
    kind: &'static str,
    items: Vec<Outcome<T>>,
}

impl<T: DeserializeOwned> Parts<T> {
    fn parse(json: &Value, list: &str, kind: &'static str) -> Self {
        let parse = |(i, item): (usize, &Value)| {
            serde_path_to_error::deserialize(item).map_err(|error| match error.path().iter().next() {
                Some(_) => format!("invalid glTF: {list}[{i}].{error}"),
                None => format!("invalid glTF: {list}[{i}]: {}", error.inner()),
            })
        };
        Self { kind, items: each(&json[list]).enumerate().map(parse).collect() }
    }

    pub fn get(&self, index: usize) -> Outcome<&T> {
        item(&self.items, index, self.kind)?.as_ref().map_err(String::clone)
    }

    pub fn count(&self) -> usize {
        self.items.len()
    }
}

pub struct Document {
    pub accessors: Parts<json::Accessor>,
    pub buffers: Parts<json::Buffer>,
    pub views: Parts<json::buffer::View>,
    pub images: Parts<json::Image>,
    pub samplers: Parts<json::texture::Sampler>,
    pub materials: Parts<json::Material>,
    pub meshes: Parts<json::Mesh>,
    pub skins: Parts<json::Skin>,
    pub nodes: Vec<json::Node>,
    /// The whole file as untyped JSON, for everything not parsed above.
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
        extensions::check(&json, warnings)?;
        make_whole_numbers_integers(&mut json);
        add_missing_attributes(&mut json);
        let document = Self {
            accessors: Parts::parse(&json, "accessors", "accessor"),
            buffers: Parts::parse(&json, "buffers", "buffer"),
            views: Parts::parse(&json, "bufferViews", "buffer view"),
            images: Parts::parse(&json, "images", "image"),
            samplers: Parts::parse(&json, "samplers", "sampler"),
            materials: Parts::parse(&json, "materials", "material"),
            meshes: Parts::parse(&json, "meshes", "mesh"),
            skins: Parts::parse(&json, "skins", "skin"),
            nodes: Parts::parse(&json, "nodes", "node").items.into_iter().collect::<Outcome<_>>()?,
            json,
            path: path.to_owned(),
        };
        Ok((document, binary_chunk))
    }

    /// One item of a list, untyped.
    pub fn untyped(&self, list: &str, index: usize, kind: &str) -> Outcome<&Value> {
        item(self.json[list].as_array().map_or(&[][..], Vec::as_slice), index, kind)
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

/// glTF allows an integer to be written as 6.0 or 6e0. The parser's nesting limit bounds this recursion.
fn make_whole_numbers_integers(json: &mut Value) {
    match json {
        Value::Array(items) => items.iter_mut().for_each(make_whole_numbers_integers),
        Value::Object(fields) => fields.values_mut().for_each(make_whole_numbers_integers),
        Value::Number(number) if number.is_f64() => {
            if let Some(whole) = number.as_f64().filter(|number| number.fract() == 0.0 && number.abs() < 1e15) {
                *number = (whole as i64).into();
            }
        }
        _ => {}
    }
}

/// A primitive without attributes is merely empty, but the schema crate would reject its whole mesh.
fn add_missing_attributes(json: &mut Value) {
    let meshes = json.get_mut("meshes").and_then(Value::as_array_mut).into_iter().flatten();
    for mesh in meshes.filter_map(Value::as_object_mut) {
        let primitives = mesh.entry("primitives").or_insert(Value::Array(Vec::new())).as_array_mut();
        for primitive in primitives.into_iter().flatten().filter_map(Value::as_object_mut) {
            primitive.entry("attributes").or_insert(Value::Object(Default::default()));
        }
    }
}

/// The items of an array; none for anything else.
pub fn each(json: &Value) -> std::slice::Iter<'_, Value> {
    json.as_array().map_or(&[][..], Vec::as_slice).iter()
}

/// An array of `N` numbers from an extension, or the default when it is absent or malformed.
pub fn numbers<const N: usize>(json: &Value, default: [f32; N]) -> [f32; N] {
    let listed: Vec<f32> = each(json).filter_map(Value::as_f64).map(|n| n as f32).collect();
    listed.try_into().unwrap_or(default)
}

pub fn number(json: &Value, default: f32) -> f32 {
    json.as_f64().map_or(default, |number| number as f32)
}

pub fn index(json: &Value) -> Option<usize> {
    json.as_u64().and_then(|index| index.try_into().ok())
}
