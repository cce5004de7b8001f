//! glTF 2.0. The gltf crate supplies the schema; data is read here, with every index, range and count checked
//! first, because the crate's own readers panic on bad files and refuse the extensions that we support.

mod accessors;
mod animations;
mod cameras;
mod document;
mod draco;
mod extensions;
mod images;
mod lights;
mod materials;
mod meshes;
mod nodes;
mod outcome;
mod pointers;
mod resources;
mod tree;

use std::path::{Path, PathBuf};

use self::accessors::Accessors;
use self::document::Document;
use self::outcome::Outcome;
use self::resources::Location;
use self::tree::Tree;
use super::data::SceneData;

/// What to do with a model in another format, going by its name.
fn other_format(path: &Path) -> Option<String> {
    const IMPORTED: [&str; 12] =
        ["fbx", "obj", "dae", "stl", "ply", "abc", "usd", "usda", "usdc", "usdz", "3ds", "x3d"];
    let kind = path.extension()?.to_str()?.to_lowercase();
    let cure = match &*kind {
        "zip" => return Some("it is a zip archive; unpack it, and give the .gltf or .glb file inside".into()),
        "blend" => "Open it in Blender",
        _ if IMPORTED.contains(&&*kind) => "Import it into Blender",
        _ => return None,
    };
    Some(format!("vblur reads .gltf and .glb files, not .{kind}. {cure}, and choose File > Export > glTF 2.0"))
}

fn files_of(document: &Document) -> Vec<PathBuf> {
    let items = ["buffers", "images"].into_iter().filter_map(|list| document.json[list].as_array()).flatten();
    let uris = items.filter_map(|item| item["uri"].as_str());
    let file = |uri: &str| match resources::locate(uri, &document.path, &mut Vec::new()) {
        Ok(Location::File(path)) => Some(path),
        _ => None,
    };
    uris.filter(|uri| !uri.starts_with("data:")).filter_map(file).chain([document.path.clone()]).collect()
}

pub fn load(path: &Path) -> Outcome<SceneData> {
    let bytes = resources::read_file(path)?;
    let mut scene = SceneData::default();
    let (document, binary_chunk) =
        Document::parse(&bytes, path, &mut scene.warnings).map_err(|reason| other_format(path).unwrap_or(reason))?;
    let accessors = Accessors::new(&document, binary_chunk, bytes.len(), &mut scene.warnings)?;
    scene.files = files_of(&document);
    let tree = Tree::new(&document)?;
    materials::load(&document, &accessors, &tree, &mut scene)?;
    let meshes = meshes::load(&document, &accessors, &tree, &mut scene)?;
    nodes::load(&document, &accessors, &tree, &meshes, &mut scene)?;
    cameras::load(&document, &tree, &mut scene);
    lights::load(&document, &tree, &mut scene);
    animations::load(&document, &accessors, &tree, &mut scene)?;
    if scene.nodes.iter().all(|node| node.primitives.is_empty()) {
        scene.warnings.push("the scene has nothing to draw".into());
    }
    let mut seen = std::collections::HashSet::new();
    scene.warnings.retain(|warning| seen.insert(warning.clone()));
    Ok(scene)
}
