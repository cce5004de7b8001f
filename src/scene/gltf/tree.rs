//! The node hierarchy, and which of the file's parts it shows.

use std::collections::HashSet;

use gltf::json;

use super::document::{Document, each, index};
use super::outcome::{Outcome, item, within};

pub struct Tree {
    pub parents: Vec<Option<usize>>,
    /// Every node, parents before their children.
    pub order: Vec<usize>,
    pub is_shown: Vec<bool>,
    /// The meshes, skins and materials that shown nodes use.
    pub meshes: HashSet<usize>,
    pub skins: HashSet<usize>,
    pub materials: HashSet<usize>,
}

impl Tree {
    pub fn new(document: &Document) -> Outcome<Self> {
        let parents = parents(&document.nodes)?;
        let order = parents_first(&document.nodes, &parents)?;
        let is_shown = shown(document, &parents, &order)?;
        let drawn = || {
            document
                .nodes
                .iter()
                .zip(&is_shown)
                .filter(|(node, shown)| **shown && node.mesh.is_some())
                .map(|(node, _)| node)
        };
        let meshes: HashSet<usize> = drawn().filter_map(|node| Some(node.mesh?.value())).collect();
        let primitives = meshes.iter().flat_map(|&mesh| each(&document.json["meshes"][mesh]["primitives"]));
        let materials = primitives.filter_map(|primitive| index(&primitive["material"])).collect();
        let skins = drawn().filter_map(|node| Some(node.skin?.value())).collect();
        Ok(Self { parents, order, is_shown, meshes, skins, materials })
    }
}

fn children(node: &json::Node) -> impl Iterator<Item = usize> {
    node.children.iter().flatten().map(|child| child.value())
}

fn parents(nodes: &[json::Node]) -> Outcome<Vec<Option<usize>>> {
    let mut parents = vec![None; nodes.len()];
    for (i, node) in nodes.iter().enumerate() {
        for child in children(node) {
            within("node", i, item(nodes, child, "child node"))?;
            if parents[child].replace(i).is_some() {
                return Err(format!("node {child} has two parents or is in a cycle; nodes must form a tree"));
            }
        }
    }
    Ok(parents)
}

fn parents_first(nodes: &[json::Node], parents: &[Option<usize>]) -> Outcome<Vec<usize>> {
    let mut order: Vec<usize> = (0..nodes.len()).filter(|&node| parents[node].is_none()).collect();
    let mut reached = vec![false; nodes.len()];
    let mut next = 0;
    while let Some(&node) = order.get(next) {
        reached[node] = true;
        order.extend(children(&nodes[node]));
        next += 1;
    }
    match reached.iter().position(|&reached| !reached) {
        Some(node) => Err(format!("node {node} is in a cycle, or below one; nodes must form a tree")),
        None => Ok(order),
    }
}

/// The nodes of the default scene, or of the first; in a file with no scenes, all of them.
fn shown(document: &Document, parents: &[Option<usize>], order: &[usize]) -> Outcome<Vec<bool>> {
    let has_scenes = each(&document.json["scenes"]).len() > 0;
    let mut shown = vec![!has_scenes; parents.len()];
    if has_scenes {
        let scene = document.untyped("scenes", index(&document.json["scene"]).unwrap_or(0), "scene")?;
        for node in each(&scene["nodes"]) {
            let node = index(node).ok_or_else(|| format!("the scene's node {node} is not an index"))?;
            item(parents, node, "the scene's node")?;
            shown[node] = true;
        }
    }
    for &node in order {
        shown[node] |= parents[node].is_some_and(|parent| shown[parent]);
    }
    Ok(shown)
}
