//! How far things reach, and the camera that keeps a scene's subject in view through its whole animation.

use glam::{BVec3, DVec3, Vec3};

use super::camera::{Eye, Lens};
use super::data::{Primitive, SceneData, Topology};
use super::pose::Pose;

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
    /// All of it lies in one plane, so none of it can hide the rest.
    pub is_planar: bool,
    /// It is a room or a dome, to be seen from within.
    faces_inward: bool,
}

impl Extent {
    pub fn of(primitive: &Primitive) -> Self {
        let points = primitive.vertices.iter().map(|vertex| Vec3::from(vertex.position).as_dvec3());
        let reach = |deltas: &[[[f32; 3]; 2]]| {
            deltas.iter().map(|delta| Vec3::from(delta[0]).abs()).fold(Vec3::ZERO, Vec3::max)
        };
        let bounds = points.clone().fold(Bounds::EMPTY, Bounds::with);
        let corner = |index: u32| Vec3::from(primitive.vertices[index as usize].position).as_dvec3() - bounds.centre();
        let indices =
            if primitive.topology == Topology::Triangles { primitive.indices.as_chunks::<3>().0 } else { &[] };
        let triangles = indices.iter().map(|triangle| triangle.map(corner));
        let volume: f64 = triangles.clone().map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum();
        let plane =
            triangles.filter_map(|[a, b, c]| Some((a + bounds.centre(), (b - a).cross(c - a).try_normalize()?))).next();
        let is_on = |(origin, normal): (DVec3, DVec3)| {
            points.clone().all(|point| normal.dot(point - origin).abs() < 1e-4 * bounds.radius())
        };
        Self {
            bounds,
            is_planar: plane.is_none_or(|plane| !primitive.deforms() && is_on(plane)),
            faces_inward: volume < -0.2 * (bounds.high - bounds.low).element_product(),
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

    fn union(self, other: Self) -> Self {
        self.with(other.low).with(other.high)
    }

    /// Round all that the poses show, but for scenery and strays.
    pub fn of_subject(scene: &SceneData, extents: &[Extent], poses: impl Iterator<Item = Pose>) -> Self {
        let mut pieces: Vec<Option<Piece>> = Vec::new();
        for pose in poses {
            let drawn = scene.nodes.iter().enumerate().flat_map(|(index, node)| {
                node.primitives
                    .clone()
                    .flat_map(move |primitive| node.copies().iter().map(move |copy| (index, primitive, *copy)))
            });
            for (place, (node, index, copy)) in drawn.enumerate() {
                let (primitive, extent) = (&scene.primitives[index], &extents[index]);
                let bounds = if primitive.deforms() {
                    let count = primitive.vertices.len();
                    let sampled = (0..count).step_by(count.div_ceil(SAMPLED_VERTICES).max(1));
                    sampled.map(pose.vertex_placer(scene, node, primitive, copy)).fold(Self::EMPTY, Self::with)
                } else {
                    let world_from_mesh = pose.world_from_node[node] * copy;
                    extent
                        .bounds
                        .corners()
                        .map(|corner| world_from_mesh.transform_point3(corner))
                        .fold(Self::EMPTY, Self::with)
                };
                pieces.resize(pieces.len().max(place + 1), None);
                let is_point = bounds.radius() == 0.0 && extent.bounds.radius() > 0.0;
                if !pose.is_hidden[node] && bounds.radius().is_finite() && !is_point {
                    let faces_inward = extent.faces_inward;
                    let piece =
                        pieces[place].get_or_insert(Piece { first: bounds, swept: bounds, radius: 0.0, faces_inward });
                    (piece.swept, piece.radius) = (piece.swept.union(bounds), piece.radius.max(bounds.radius()));
                }
            }
        }
        let bounds = without_scenery(pieces.into_iter().flatten().collect());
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

/// One drawn primitive, through the animation.
#[derive(Clone, Copy)]
struct Piece {
    first: Bounds,
    swept: Bounds,
    /// The largest that it gets.
    radius: f64,
    faces_inward: bool,
}

impl Piece {
    fn travel(&self) -> f64 {
        self.swept.radius() - self.radius
    }

    fn is_still(&self) -> bool {
        self.travel() <= 0.01 * self.radius
    }

    fn thin_axes(&self) -> BVec3 {
        (self.swept.high - self.swept.low).cmplt(DVec3::splat(0.1 * self.radius))
    }
}

/// Leaves out the largest pieces if they are floors, walls or domes that dwarf the rest.
fn without_scenery(mut pieces: Vec<Piece>) -> Bounds {
    const MOST_SCENERY: usize = 8;
    pieces.sort_by(|a, b| b.radius.total_cmp(&a.radius));
    let is_scenery = |piece: &&Piece| piece.is_still() && (piece.faces_inward || piece.thin_axes().any());
    let candidates =
        pieces.iter().take(MOST_SCENERY.min(pieces.len().saturating_sub(1))).take_while(is_scenery).count();
    let (mut subject, mut first) = (without_strays(&pieces), 0);
    for count in 1..=candidates {
        let (scenery, rest) = (&pieces[first..count], &pieces[count..]);
        let bounds = without_strays(rest);
        // An upright card by itself may be the subject, with something small pinned to it.
        let is_set = scenery.iter().any(|piece| piece.faces_inward || piece.thin_axes().y);
        let times = pieces[count - 1].radius / bounds.radius();
        let is_backdrop = times > 8.0 && first == 0 && !rest.iter().all(Piece::is_still);
        let around = scenery.iter().map(|piece| piece.swept).fold(Bounds::EMPTY, Bounds::union);
        let is_within = bounds.centre().distance(around.centre()) < around.radius();
        if is_within && ((is_set && times > 2.5) || is_backdrop) {
            (subject, first) = (bounds, count);
        }
    }
    subject
}

/// Grows outwards from the heart of the scene, and leaves out what would shrink all that by far.
fn without_strays(pieces: &[Piece]) -> Bounds {
    const FAR: f64 = 3.0;
    let weight = |piece: &Piece| piece.radius * piece.radius + f64::MIN_POSITIVE;
    let total: f64 = pieces.iter().map(weight).sum();
    let median = |axis: usize| {
        let mut places: Vec<(f64, f64)> =
            pieces.iter().map(|piece| (piece.first.centre()[axis], weight(piece))).collect();
        places.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut below = 0.0;
        let middle = places.into_iter().find(|(_, weight)| {
            below += weight;
            below >= 0.5 * total
        });
        middle.map_or(0.0, |(place, _)| place)
    };
    let heart = DVec3::from_array([0, 1, 2].map(median));
    let mut outwards: Vec<(f64, &Piece)> =
        pieces.iter().map(|piece| (piece.swept.with(heart).radius(), piece)).collect();
    outwards.sort_by(|a, b| a.0.total_cmp(&b.0));

    let (mut bounds, mut held) = (Bounds::EMPTY, 0.0);
    for (_, piece) in outwards {
        let is_far = |other: Bounds| bounds.union(other).radius() > FAR * bounds.radius();
        let (share, travel) = (weight(piece) / held, piece.travel() / bounds.radius());
        let is_minor = share < 0.02 || (share < 0.3 && travel > FAR) || (share < 2.0 && travel > 10.0 * FAR);
        if held < 0.1 * total || !is_minor || !is_far(piece.swept) {
            (bounds, held) = (bounds.union(piece.swept), held + weight(piece));
        } else if !is_far(piece.first) {
            bounds = bounds.union(piece.first);
        }
    }
    bounds
}
