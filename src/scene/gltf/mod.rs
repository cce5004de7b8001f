//! glTF 2.0. The gltf crate supplies the schema; data is read here, with every index, range and count checked
//! first, because the crate's own readers panic on bad files and refuse the extensions that we support.

mod accessors;
mod animations;
mod cameras;
mod document;
mod draco;
mod extensions;
mod images;
mod materials;
mod meshes;
mod nodes;
mod pointers;
mod resources;
mod tree;

use std::path::Path;

use self::accessors::Accessors;
use self::document::Document;
use self::tree::Tree;
use super::data::SceneData;

/// A failure is its reason; the caller adds the file's name.
type Outcome<T> = Result<T, String>;

pub fn load(path: &Path) -> Outcome<SceneData> {
    let bytes = resources::read_file(path)?;
    let mut scene = SceneData::default();
    let (document, binary_chunk) = Document::parse(&bytes, path, &mut scene.warnings)?;
    let accessors = Accessors::new(&document, binary_chunk, bytes.len(), &mut scene.warnings)?;
    let tree = Tree::new(&document)?;
    materials::load(&document, &accessors, &tree, &mut scene)?;
    let meshes = meshes::load(&document, &accessors, &tree, &mut scene)?;
    nodes::load(&document, &accessors, &tree, &meshes, &mut scene)?;
    cameras::load(&document, &tree, &mut scene);
    animations::load(&document, &accessors, &tree, &mut scene)?;
    if scene.nodes.iter().all(|node| node.primitives.is_empty()) {
        scene.warnings.push("the scene has nothing to draw".into());
    }
    let mut seen = std::collections::HashSet::new();
    scene.warnings.retain(|warning| seen.insert(warning.clone()));
    Ok(scene)
}

fn item<'a, T>(items: &'a [T], index: usize, kind: &str) -> Outcome<&'a T> {
    items.get(index).ok_or_else(|| format!("{kind} {index} is out of range: the file has {}", items.len()))
}

/// Says where in the file a failure lies.
fn within<T>(kind: &str, index: usize, outcome: Outcome<T>) -> Outcome<T> {
    outcome.map_err(|reason| format!("{kind} {index}: {reason}"))
}

/// A fault in a part that the picture does not need costs only a warning.
fn unless_spare<T>(is_needed: bool, outcome: Outcome<T>, warnings: &mut Vec<String>) -> Outcome<Option<T>> {
    match outcome {
        Err(reason) if !is_needed => {
            warnings.push(format!("{reason}; it is left out"));
            Ok(None)
        }
        other => other.map(Some),
    }
}

/// For decoders that are too young to be trusted never to panic.
fn guarded<T>(decode: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(decode)).unwrap_or_else(|_| Err("its data is corrupt".into()))
}

fn check_finite(numbers: &[f32], what: &str) -> Outcome<()> {
    if numbers.iter().all(|number| number.is_finite()) { Ok(()) } else { Err(format!("{what} holds NaN or infinity")) }
}
