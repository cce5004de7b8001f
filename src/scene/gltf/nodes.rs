//! The node hierarchy, and what hangs on it: meshes, skins, instances and cameras.

use std::ops::Range;

use glam::{DAffine3, Mat4, Quat, Vec3};
use gltf::json;

use super::accessors::Accessors;
use super::document::{Document, index};
use super::{Outcome, check_finite, item, within};
use crate::scene::animation::unit_rotation;
use crate::scene::camera::{Camera, Lens};
use crate::scene::data::{Node, SceneData, Skin, Transform};

/// Instances, joints and morph weights in one frame. Their matrices fit the smallest storage buffer that a
/// device may offer.
const MOST_TRANSFORMS: usize = 500_000;

pub fn load(
    document: &Document,
    accessors: &Accessors<'_>,
    meshes: &[Range<usize>],
    scene: &mut SceneData,
) -> Outcome<()> {
    let root = &document.root;
    let parents = parents(&root.nodes)?;
    scene.order = parents_first(&root.nodes, &parents)?;
    let shown = shown(root, &parents, &scene.order)?;
    for (i, source) in root.skins.iter().enumerate() {
        scene.skins.push(within("skin", i, skin(source, &root.nodes, accessors))?);
    }
    let (mut cameras, mut transforms) = (Vec::new(), 0);
    for (i, source) in root.nodes.iter().enumerate() {
        let mut node = within("node", i, node(document, i, accessors, meshes, scene))?;
        node.parent = parents[i];
        if !shown[i] {
            node.primitives = 0..0;
        }
        let each =
            scene.primitives[node.primitives.clone()].iter().map(|p| p.joints_used.max(1) + p.morph_target_count());
        transforms += each.sum::<usize>().saturating_mul(node.copies().len()).min(MOST_TRANSFORMS + 1);
        if transforms > MOST_TRANSFORMS {
            return Err(format!("node {i} takes the scene beyond the limit of {MOST_TRANSFORMS} instances and joints"));
        }
        if let Some(camera) = source.camera.filter(|_| shown[i]).map(|camera| camera.value()) {
            let found = within("node", i, item(&root.cameras, camera, "camera"))?;
            let name = found.name.clone().or(source.name.clone()).unwrap_or_default();
            cameras.push((camera, Camera { name, node: i, lens: within("camera", camera, lens(found))? }));
        }
        scene.nodes.push(node);
    }
    cameras.sort_by_key(|(index, _)| *index);
    scene.cameras = cameras.into_iter().map(|(_, camera)| camera).collect();
    Ok(())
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
fn shown(root: &json::Root, parents: &[Option<usize>], order: &[usize]) -> Outcome<Vec<bool>> {
    let mut shown = vec![root.scenes.is_empty(); parents.len()];
    if !root.scenes.is_empty() {
        for node in &item(&root.scenes, root.scene.map_or(0, |scene| scene.value()), "scene")?.nodes {
            item(&root.nodes, node.value(), "the scene's node")?;
            shown[node.value()] = true;
        }
    }
    for &node in order {
        shown[node] |= parents[node].is_some_and(|parent| shown[parent]);
    }
    Ok(shown)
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

fn node(
    document: &Document,
    i: usize,
    accessors: &Accessors<'_>,
    meshes: &[Range<usize>],
    scene: &SceneData,
) -> Outcome<Node> {
    let source = &document.root.nodes[i];
    let (translation, scale) = (source.translation.unwrap_or([0.0; 3]), source.scale.unwrap_or([1.0; 3]));
    let rotation = source.rotation.unwrap_or_default().0;
    check_finite(&[&translation[..], &rotation, &scale, &source.matrix.unwrap_or_default()].concat(), "its transform")?;
    let mut node = Node {
        rest: transform(&translation, &rotation, &scale),
        matrix: source.matrix.as_ref().map(affine),
        ..Node::default()
    };
    let Some(mesh) = source.mesh.map(|mesh| mesh.value()) else { return Ok(node) };
    node.primitives = item(meshes, mesh, "mesh")?.clone();
    let primitives = &scene.primitives[node.primitives.clone()];

    let targets = primitives.iter().map(|primitive| primitive.morph_target_count()).max().unwrap_or(0);
    accessors.spend(targets, size_of::<f32>())?;
    let weights = source.weights.as_ref().or(document.root.meshes[mesh].weights.as_ref());
    node.morph_weights = weights.into_iter().flatten().copied().chain(std::iter::repeat(0.0)).take(targets).collect();
    check_finite(&node.morph_weights, "a morph weight")?;

    node.skin = source.skin.map(|skin| skin.value());
    if let Some(skin) = node.skin {
        let joints = item(&scene.skins, skin, "skin")?.joints.len();
        if let Some(primitive) = primitives.iter().find(|primitive| primitive.joints_used > joints) {
            return Err(format!("joint {} is out of range for the {joints} of skin {skin}", primitive.joints_used - 1));
        }
    }
    node.instances =
        instances(&document.json["nodes"][i]["extensions"]["EXT_mesh_gpu_instancing"]["attributes"], accessors)?;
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

fn lens(camera: &json::Camera) -> Outcome<Lens> {
    match (&camera.perspective, &camera.orthographic) {
        (Some(lens), _) => {
            let (vertical_fov, near) = (f64::from(lens.yfov), f64::from(lens.znear));
            let far = lens.zfar.map(f64::from).filter(|far| far.is_finite());
            let sound = vertical_fov > 0.0
                && vertical_fov < std::f64::consts::PI
                && near > 0.0
                && near < far.unwrap_or(f64::INFINITY);
            sound
                .then_some(Lens::Perspective { vertical_fov, near, far })
                .ok_or("it needs 0 < yfov < pi and 0 < znear < zfar".into())
        }
        (None, Some(lens)) => {
            let [half_height, near, far] = [lens.ymag.abs(), lens.znear, lens.zfar].map(f64::from);
            let sound = half_height > 0.0 && near < far && (half_height + near + far).is_finite();
            sound
                .then_some(Lens::Orthographic { half_height, near, far })
                .ok_or("it needs a ymag that is not 0, and znear < zfar".into())
        }
        (None, None) => Err("it is neither perspective nor orthographic".into()),
    }
}
