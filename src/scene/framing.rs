//! How far things reach, and the camera that keeps a model in view through its whole animation.

use glam::{BVec3, DAffine3, DVec3, Vec3};

use super::camera::{Eye, Lens};
use super::data::{Primitive, SceneData};
use super::stage::Pose;

const VERTICAL_FOV: f64 = 0.7;
/// How much of the picture's half-height or half-width the model may fill.
const FILL: f64 = 0.9;
/// A deforming mesh is judged by about this many of its vertices.
const SAMPLED_VERTICES: usize = 2000;

#[derive(Clone, Copy)]
pub struct Bounds {
    low: DVec3,
    high: DVec3,
}

/// How far a primitive reaches in its own space.
pub struct Extent {
    pub bounds: Bounds,
    /// The furthest that each morph target moves a vertex along each axis.
    morph_reach: Vec<Vec3>,
}

impl Extent {
    pub fn of(primitive: &Primitive) -> Self {
        let points = primitive.vertices.iter().map(|vertex| Vec3::from(vertex.position).as_dvec3());
        let reach = |deltas: &[[[f32; 3]; 2]]| {
            deltas.iter().map(|delta| Vec3::from(delta[0]).abs()).fold(Vec3::ZERO, Vec3::max)
        };
        Self {
            bounds: points.fold(Bounds::EMPTY, Bounds::with),
            morph_reach: primitive.morph_deltas.chunks(primitive.vertices.len().max(1)).map(reach).collect(),
        }
    }

    pub fn morphed(&self, weights: &[f32]) -> Bounds {
        let reach: DVec3 =
            self.morph_reach.iter().zip(weights).map(|(reach, weight)| (reach * weight.abs()).as_dvec3()).sum();
        Bounds { low: self.bounds.low - reach, high: self.bounds.high + reach }
    }
}

impl Default for Bounds {
    fn default() -> Self {
        Self { low: DVec3::NEG_ONE, high: DVec3::ONE }
    }
}

impl Bounds {
    const EMPTY: Self = Self { low: DVec3::INFINITY, high: DVec3::NEG_INFINITY };

    fn with(self, point: DVec3) -> Self {
        if point.is_finite() { Self { low: self.low.min(point), high: self.high.max(point) } } else { self }
    }

    pub fn corners(self) -> impl Iterator<Item = DVec3> {
        (0..8).map(move |bits: u32| {
            DVec3::select(BVec3::new(bits & 1 != 0, bits & 2 != 0, bits & 4 != 0), self.high, self.low)
        })
    }

    pub fn of(scene: &SceneData, extents: &[Extent], poses: impl Iterator<Item = Pose>) -> Self {
        let mut bounds = Self::EMPTY;
        for pose in poses {
            for (index, node) in scene.nodes.iter().enumerate() {
                for (primitive, own_box) in node.primitives.clone().map(|i| (&scene.primitives[i], extents[i].bounds)) {
                    for copy in node.copies() {
                        bounds = if primitive.deforms() {
                            deformed_points(scene, &pose, index, primitive, *copy).fold(bounds, Self::with)
                        } else {
                            let world_from_mesh = pose.world_from_node[index] * *copy;
                            own_box
                                .corners()
                                .map(|corner| world_from_mesh.transform_point3(corner))
                                .fold(bounds, Self::with)
                        };
                    }
                }
            }
        }
        match bounds.radius() {
            radius if !radius.is_finite() => Self::default(),
            0.0 => bounds.with(bounds.low - 1.0).with(bounds.high + 1.0),
            _ => bounds,
        }
    }

    pub fn centre(self) -> DVec3 {
        (self.low + self.high) / 2.0
    }

    pub fn radius(self) -> f64 {
        self.low.distance(self.high) / 2.0
    }

    pub fn lens(self) -> Lens {
        Lens::Perspective { vertical_fov: VERTICAL_FOV, near: 0.01 * self.radius(), far: None }
    }

    /// From the front, right and above; further round for a model that is long from front to back.
    pub fn eye(self, aspect: f64) -> Eye {
        let size = self.high - self.low;
        let mut eye = Eye::from_angles(self.centre(), if size.z > 1.5 * size.x { 1.05 } else { 0.5 }, -0.33);
        let slope = (VERTICAL_FOV / 2.0).tan() * FILL;
        let distance_needed = |corner: DVec3| {
            let seen = eye.view_from_world().transform_point3(corner);
            seen.z + (seen.x.abs() / aspect).max(seen.y.abs()) / slope
        };
        eye.position -= eye.forward() * self.corners().map(distance_needed).fold(1.05 * self.radius(), f64::max);
        eye
    }
}

fn deformed_points<'a>(
    scene: &SceneData,
    pose: &'a Pose,
    node: usize,
    primitive: &'a Primitive,
    copy: DAffine3,
) -> impl Iterator<Item = DVec3> + 'a {
    let joints: Vec<DAffine3> = (0..primitive.joints_used.max(1))
        .map(|joint| pose.world_from_mesh(scene, node, primitive, joint) * copy)
        .collect();
    let (count, per_vertex) = (primitive.vertices.len(), primitive.influences_per_vertex);
    (0..count).step_by(count.div_ceil(SAMPLED_VERTICES).max(1)).map(move |vertex| {
        let deltas = primitive.morph_deltas.iter().skip(vertex).step_by(count);
        let morphed: Vec3 =
            deltas.zip(&pose.morph_weights[node]).map(|(delta, weight)| Vec3::from(delta[0]) * *weight).sum();
        let position = (Vec3::from(primitive.vertices[vertex].position) + morphed).as_dvec3();
        let influences: &[[f32; 2]] =
            if per_vertex == 0 { &[[0.0, 1.0]] } else { &primitive.influences[vertex * per_vertex..][..per_vertex] };
        influences
            .iter()
            .map(|&[joint, weight]| joints[joint as usize].transform_point3(position) * f64::from(weight))
            .sum()
    })
}
