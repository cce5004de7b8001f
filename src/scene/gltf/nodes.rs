//! Nodes, and what hangs on them: meshes, skins and instances.

use std::ops::Range;

use glam::{DAffine3, Mat4, Quat, Vec3};
use gltf::json;

use super::accessors::Accessors;
use super::document::{Document, index};
use super::outcome::{Outcome, check_finite, item, warn_unless_needed, within};
use super::tree::Tree;
use crate::scene::animation::unit_rotation;
use crate::scene::data::{Node, SceneData, Skin, Transform};

/// The limit on instances, joints and morph weights in one frame. It keeps their matrices within the smallest storage
/// buffer range that Vulkan guarantees.
const MOST_TRANSFORMS: usize = 500_000;

pub fn load(
    document: &Document,
    accessors: &Accessors<'_>,
    tree: &Tree,
    meshes: &[Range<usize>],
    scene: &mut SceneData,
) -> Outcome<()> {
    scene.order.clone_from(&tree.order);
    for i in 0..document.skins.count() {
        let skin = document.skins.get(i).and_then(|source| within("skin", i, skin(source, &document.nodes, accessors)));
        let skin = warn_unless_needed(tree.skins.contains(&i), skin, &mut scene.warnings)?;
        scene.skins.push(skin.unwrap_or(Skin { joints: Vec::new() }));
    }
    let mut transforms = 0;
    for i in 0..document.nodes.len() {
        let mut node = within("node", i, node(document, i, accessors, tree.is_shown[i].then_some(meshes), scene))?;
        node.parent = tree.parents[i];
        let each =
            scene.primitives[node.primitives.clone()].iter().map(|p| p.joints_used.max(1) + p.morph_target_count());
        transforms += each.sum::<usize>().saturating_mul(node.copies().len()).min(MOST_TRANSFORMS + 1);
        if transforms > MOST_TRANSFORMS {
            return Err(format!("node {i} takes the scene beyond the limit of {MOST_TRANSFORMS} instances and joints"));
        }
        scene.nodes.push(node);
    }
    Ok(())
}

fn affine(columns: &[f32; 16]) -> DAffine3 {
    DAffine3::from_mat4(Mat4::from_cols_array(columns).as_dmat4())
}

fn skin(source: &json::Skin, nodes: &[json::Node], accessors: &Accessors<'_>) -> Outcome<Skin> {
    let matrices = source
        .inverse_bind_matrices
        .map(|accessor| accessors.floats(accessor.value(), 16, "an inverse bind matrix"))
        .transpose()?;
    let joint = |(i, node): (usize, &json::Index<json::Node>)| {
        item(nodes, node.value(), "joint node")?;
        let inverse_bind = match &matrices {
            Some(matrices) => affine(item(matrices.as_chunks().0, i, "inverse bind matrix")?),
            None => DAffine3::IDENTITY,
        };
        Ok((node.value(), inverse_bind))
    };
    Ok(Skin { joints: source.joints.iter().enumerate().map(joint).collect::<Outcome<_>>()? })
}

fn transform(translation: &[f32], rotation: &[f32], scale: &[f32]) -> Transform {
    Transform {
        translation: Vec3::from_slice(translation).as_dvec3(),
        rotation: unit_rotation(Quat::from_slice(rotation).as_dquat()),
        scale: Vec3::from_slice(scale).as_dvec3(),
    }
}

/// `meshes` is `None` for a node that is not shown.
fn node(
    document: &Document,
    i: usize,
    accessors: &Accessors<'_>,
    meshes: Option<&[Range<usize>]>,
    scene: &SceneData,
) -> Outcome<Node> {
    let (source, extensions) = (&document.nodes[i], &document.json["nodes"][i]["extensions"]);
    let (translation, scale) = (source.translation.unwrap_or([0.0; 3]), source.scale.unwrap_or([1.0; 3]));
    let rotation = source.rotation.unwrap_or_default().0;
    check_finite(&[&translation[..], &rotation, &scale, &source.matrix.unwrap_or_default()].concat(), "its transform")?;
    let mut node = Node {
        rest: transform(&translation, &rotation, &scale),
        matrix: source.matrix.as_ref().map(affine),
        is_hidden: extensions["KHR_node_visibility"]["visible"] == false,
        ..Node::default()
    };
    let Some((mesh, meshes)) = source.mesh.map(|mesh| mesh.value()).zip(meshes) else { return Ok(node) };
    node.primitives = item(meshes, mesh, "mesh")?.clone();
    let primitives = &scene.primitives[node.primitives.clone()];

    let targets = primitives.iter().map(|primitive| primitive.morph_target_count()).max().unwrap_or(0);
    accessors.spend(targets, size_of::<f32>())?;
    let weights = source.weights.as_ref().or(document.meshes.get(mesh)?.weights.as_ref());
    node.morph_weights = weights.into_iter().flatten().copied().chain(std::iter::repeat(0.0)).take(targets).collect();
    check_finite(&node.morph_weights, "a morph weight")?;

    node.skin = source.skin.map(|skin| skin.value());
    if let Some(skin) = node.skin {
        let joints = item(&scene.skins, skin, "skin")?.joints.len();
        if let Some(primitive) = primitives.iter().find(|primitive| primitive.joints_used > joints) {
            return Err(format!("joint {} is out of range for the {joints} of skin {skin}", primitive.joints_used - 1));
        }
    }
    node.instances = instances(&extensions["EXT_mesh_gpu_instancing"]["attributes"], accessors)?;
    Ok(node)
}

fn instances(attributes: &serde_json::Value, accessors: &Accessors<'_>) -> Outcome<Vec<DAffine3>> {
    const PARTS: [(&str, &[f32]); 3] =
        [("TRANSLATION", &[0.0; 3]), ("ROTATION", &[0.0, 0.0, 0.0, 1.0]), ("SCALE", &[1.0; 3])];
    let (mut columns, mut count): ([Option<Vec<f32>>; 3], _) = Default::default();
    for (column, (name, default)) in columns.iter_mut().zip(PARTS) {
        *column =
            index(&attributes[name]).map(|accessor| accessors.floats(accessor, default.len(), name)).transpose()?;
        let length = column.as_ref().map(|values| values.len() / default.len());
        if length.is_some() && *Option::get_or_insert(&mut count, length) != length {
            return Err("its instance attributes differ in length".into());
        }
    }
    let count: usize = count.flatten().unwrap_or(0);
    accessors.spend(count, size_of::<DAffine3>())?;
    let part = |which: usize, instance: usize| -> &[f32] {
        let default = PARTS[which].1;
        columns[which].as_ref().map_or(default, |values| &values[instance * default.len()..])
    };
    Ok((0..count).map(|i| transform(part(0, i), part(1, i), part(2, i)).affine()).collect())
}
