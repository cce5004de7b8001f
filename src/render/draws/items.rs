//! What a geometry pass draws, one copy of one primitive at a time, and the matrices that place each.

use std::ops::Range;

use glam::{DAffine3, DMat4, DVec3, Vec4};

use super::sorting::{Part, Sorter};
use super::translucent_layers::Sweep;
use crate::scene::Pose;
use crate::scene::animator::{Animator, Ground};
use crate::scene::data::{Primitive, SceneData, Topology};
use crate::scene::pieces::Piece;

/// One draw call: instances of one primitive.
#[derive(Clone, Default, PartialEq)]
pub struct Batch {
    pub primitive: usize,
    pub mirrored: bool,
    /// Whether any instance moves on screen.
    pub moves: bool,
    pub instances: u32,
    pub first_pose_row: u32,
    pub first_morph_row: u32,
    pub morph_count: u32,
    /// Its range in the draw list's `sorted_indices`, if its triangles were depth-sorted.
    pub sorted: Option<Range<u32>>,
    /// The translucent layer that its translucent fragments are drawn into, if any.
    pub translucent_layer: Option<u32>,
    /// The `DRAW_` bits that say which shadows it receives.
    pub shadow_features: u32,
}

impl Batch {
    /// Appends this draw. It becomes another instance of the last one if both are rigid copies of one primitive, with
    /// consecutive matrices.
    pub fn add_to(self, batches: &mut Vec<Self>, scene: &SceneData, instant_count: usize) {
        let kind = |batch: &Self| {
            (batch.primitive, batch.mirrored, batch.translucent_layer, batch.sorted.is_some(), batch.shadow_features)
        };
        let next_row = |batch: &Self| batch.first_pose_row + batch.instances * 3 * instant_count as u32;
        let is_rigid = !scene.primitives[self.primitive].deforms();
        match batches
            .last_mut()
            .filter(|last| is_rigid && kind(last) == kind(&self) && next_row(last) == self.first_pose_row)
        {
            Some(last) => (last.instances, last.moves) = (last.instances + 1, last.moves || self.moves),
            None => batches.push(self),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Item {
    pub node: usize,
    primitive: usize,
    /// Which of the node's instances this is, and that instance's transform.
    pub instance: usize,
    copy: DAffine3,
    mirrored: bool,
    /// The depth to sort by. Only translucent items have one, and all items of one mesh share it.
    pub view_z: Option<f64>,
}

/// For a pass that neither sorts nor culls faces.
impl From<&Piece> for Item {
    fn from(&Piece { node, primitive, copy, .. }: &Piece) -> Self {
        Self { node, primitive, instance: 0, copy, mirrored: false, view_z: None }
    }
}

/// Returns the opaque items first, then the translucent ones from back to front.
pub fn sorted_items(animator: &Animator, pose: &Pose, view_from_world: DAffine3) -> Vec<Item> {
    let (scene, mut items) = (animator.data(), Vec::new());
    for (node, source) in scene.nodes.iter().enumerate().filter(|(node, _)| !pose.is_hidden[*node]) {
        for (instance, &copy) in source.copies().iter().enumerate() {
            let first = items.len();
            for (primitive, mesh) in source.primitives.clone().map(|index| (index, &scene.primitives[index])) {
                let world_from_mesh = pose.world_from_mesh(scene, node, mesh, 0) * copy;
                let centre_z = || {
                    (view_from_world * world_from_mesh).transform_point3(animator.extents[primitive].bounds.centre()).z
                };
                let view_z = pose.material(scene, mesh.material).is_translucent().then(centre_z);
                items.push(Item {
                    node,
                    primitive,
                    instance,
                    copy,
                    mirrored: world_from_mesh.matrix3.determinant() < 0.0,
                    view_z,
                });
            }
            let depths = items[first..].iter().filter_map(|item| item.view_z);
            let mean = depths.clone().sum::<f64>() / depths.count() as f64;
            items[first..].iter_mut().for_each(|item| item.view_z = item.view_z.map(|_| mean));
        }
    }
    items.sort_by(|a, b| match (a.view_z, b.view_z) {
        (Some(a), Some(b)) => a.total_cmp(&b),
        _ => (a.view_z.is_some(), a.primitive, a.mirrored).cmp(&(b.view_z.is_some(), b.primitive, b.mirrored)),
    });
    items
}

/// The pose buffer, laid out as `shaders/scene/common.glsl` describes.
pub struct Rows<'a> {
    pub animator: &'a Animator,
    pub poses: &'a [Pose],
    pub views: &'a [DAffine3],
    pub rows: Vec<Vec4>,
}

#[derive(Default)]
struct Movement {
    in_world: bool,
    on_screen: bool,
}

impl<'a> Rows<'a> {
    fn primitive(&self, item: &Item) -> &'a Primitive {
        &self.animator.data().primitives[item.primitive]
    }

    /// Returns the joint's transform as a function of the instant's index.
    fn world_from_mesh(&self, item: &Item, joint: usize) -> impl Fn(usize) -> DAffine3 + use<'a> {
        let (poses, scene, primitive, Item { node, copy, .. }) =
            (self.poses, self.animator.data(), self.primitive(item), *item);
        move |instant: usize| poses[instant].world_from_mesh(scene, node, primitive, joint) * copy
    }

    /// The floor that catches shadows, which belongs to no node.
    pub fn push_ground(&mut self, ground: Ground, zooms: bool) -> Batch {
        let size = DVec3::splat(12.0 * ground.subject_radius);
        let world_from_mesh = DAffine3::from_translation(ground.centre) * DAffine3::from_scale(size);
        let first_pose_row = self.rows.len() as u32;
        let moves = self.push_instants(|_| world_from_mesh).on_screen || zooms;
        Batch { primitive: self.animator.data().ground, moves, instances: 1, first_pose_row, ..Batch::default() }
    }

    /// Returns the item's draw, and whether it moves in the world.
    pub fn push(&mut self, item: &Item, zooms: bool) -> (Batch, bool) {
        let first_pose_row = self.rows.len() as u32;
        let by_joints = self.push_matrices(item);
        let first_morph_row = self.rows.len() as u32;
        let morphs = self.push_morph_weights(item);
        let batch = Batch {
            primitive: item.primitive,
            mirrored: item.mirrored,
            moves: by_joints.on_screen || morphs || zooms,
            instances: 1,
            first_pose_row,
            first_morph_row,
            morph_count: (self.rows.len() as u32 - first_morph_row) / 2,
            ..Batch::default()
        };
        (batch, by_joints.in_world || morphs)
    }

    fn push_matrices(&mut self, item: &Item) -> Movement {
        let mut movement = Movement::default();
        for joint in 0..self.primitive(item).joints_used.max(1) {
            let own = self.push_instants(self.world_from_mesh(item, joint));
            movement.in_world |= own.in_world;
            movement.on_screen |= own.on_screen;
        }
        movement
    }

    fn push_instants(&mut self, world_from_mesh: impl Fn(usize) -> DAffine3) -> Movement {
        let (mut movement, mut drawn) = (Movement::default(), None);
        for (instant, view_from_world) in self.views.iter().enumerate() {
            let world_from_mesh = world_from_mesh(instant);
            let view_from_mesh = DMat4::from(*view_from_world * world_from_mesh).as_mat4();
            let first = drawn.get_or_insert((world_from_mesh, view_from_mesh));
            movement.in_world |= first.0 != world_from_mesh;
            movement.on_screen |= first.1 != view_from_mesh;
            self.rows.extend([0, 1, 2].map(|row| view_from_mesh.row(row)));
        }
        movement
    }

    /// Adds the targets that have any weight, and says whether a weight changes.
    fn push_morph_weights(&mut self, item: &Item) -> bool {
        let mut changes = false;
        for target in 0..self.primitive(item).morph_target_count() {
            let mut entry = [0.0; 8];
            entry[0] = target as f32;
            let weights = &mut entry[1..=self.poses.len()];
            weights
                .iter_mut()
                .zip(self.poses)
                .for_each(|(weight, pose)| *weight = pose.morph_weights[item.node][target]);
            changes |= weights.iter().any(|&weight| weight != weights[0]);
            if weights.iter().any(|&weight| weight != 0.0) {
                self.rows.extend(entry.chunks(4).map(Vec4::from_slice));
            }
        }
        changes
    }

    /// View-space points whose convex hull holds the item.
    pub fn hull(&self, item: &Item, instant: usize) -> impl Iterator<Item = DVec3> {
        let bounds = self.animator.extents[item.primitive].morphed(&self.poses[instant].morph_weights[item.node]);
        (0..self.primitive(item).joints_used.max(1)).flat_map(move |joint| {
            let view_from_mesh = self.views[instant] * self.world_from_mesh(item, joint)(instant);
            bounds.corners().map(move |corner| view_from_mesh.transform_point3(corner))
        })
    }

    pub fn sweep(&self, group: &[Item]) -> Sweep {
        [1, self.poses.len() - 1].map(|instant| group.iter().flat_map(|item| self.hull(item, instant)).collect())
    }

    /// Returns the group's primitives for triangle sorting, or `None` if their order cannot matter or the sorter is
    /// full.
    pub fn parts_to_sort(&self, group: &[Item], sorter: &Sorter) -> Option<Vec<Part<'a>>> {
        let overlaps =
            group[0].view_z.is_some() && (group.len() > 1 || !self.animator.extents[group[0].primitive].is_planar);
        let primitives = || group.iter().map(|item| self.primitive(item));
        let can_sort = || {
            primitives().all(|primitive| primitive.topology == Topology::Triangles)
                && sorter.has_room_for(
                    primitives().map(|primitive| primitive.indices.len().max(primitive.vertices.len())).sum(),
                )
        };
        let part = |(item, primitive): (&Item, &'a Primitive)| {
            let place = self.poses[0].vertex_placer(self.animator.data(), item.node, primitive, item.copy);
            let depths =
                (0..primitive.vertices.len()).map(|vertex| self.views[0].transform_point3(place(vertex)).z as f32);
            (&*primitive.indices, depths.collect())
        };
        (overlaps && can_sort()).then(|| group.iter().zip(primitives()).map(part).collect())
    }
}
