//! What a pose shows, one copy of one primitive at a time.

use glam::DAffine3;

use super::bounds::{Bounds, Extent};
use super::data::{Primitive, SceneData};
use super::pose::Pose;

/// The indices of the vertices that stand for a deforming mesh.
pub fn sampled_vertices(primitive: &Primitive) -> impl Iterator<Item = usize> + use<> {
    const MOST: usize = 2000;
    let count = primitive.vertices.len();
    (0..count).step_by(count.div_ceil(MOST).max(1))
}

#[derive(Clone, Copy)]
pub struct Piece {
    /// An index that identifies this piece in every pose.
    pub place: usize,
    pub node: usize,
    pub primitive: usize,
    pub copy: DAffine3,
    /// In the world.
    pub bounds: Bounds,
}

/// Returns every piece that is neither hidden nor scaled to zero.
pub fn pieces<'a>(scene: &'a SceneData, extents: &'a [Extent], pose: &'a Pose) -> impl Iterator<Item = Piece> + 'a {
    let drawn = scene.nodes.iter().enumerate().flat_map(|(index, node)| {
        node.primitives
            .clone()
            .flat_map(move |primitive| node.copies().iter().map(move |copy| (index, primitive, *copy)))
    });
    drawn.enumerate().filter(|(_, (node, ..))| !pose.is_hidden[*node]).filter_map(|(place, (node, index, copy))| {
        let (primitive, own) = (&scene.primitives[index], extents[index].bounds);
        let bounds = if primitive.deforms() {
            Bounds::around(sampled_vertices(primitive).map(pose.vertex_placer(scene, node, primitive, copy)))
        } else {
            let world_from_mesh = pose.world_from_node[node] * copy;
            Bounds::around(own.corners().map(|corner| world_from_mesh.transform_point3(corner)))
        };
        let is_point = bounds.radius() == 0.0 && own.radius() > 0.0;
        (bounds.radius().is_finite() && !is_point).then_some(Piece { place, node, primitive: index, copy, bounds })
    })
}

pub fn bounds_of<'a>(pieces: impl Iterator<Item = &'a Piece>) -> Bounds {
    pieces.fold(Bounds::EMPTY, |all, piece| all.union(piece.bounds))
}
