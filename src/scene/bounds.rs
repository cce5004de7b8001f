//! Bounding boxes.

use glam::{BVec3, DVec3, Vec3};

use super::data::{Primitive, Topology};

#[derive(Clone, Copy)]
pub struct Bounds {
    pub low: DVec3,
    pub high: DVec3,
}

/// A primitive's bounds and shape, in its own space.
pub struct Extent {
    pub bounds: Bounds,
    /// The furthest that each morph target moves a vertex along each axis.
    morph_reach: Vec<Vec3>,
    /// All of it lies in one plane, so none of it can hide the rest.
    pub is_planar: bool,
    /// It is a room or a dome, to be seen from within.
    pub faces_inward: bool,
}

impl Extent {
    pub fn of(primitive: &Primitive) -> Self {
        let points = primitive.vertices.iter().map(|vertex| Vec3::from(vertex.position).as_dvec3());
        let reach = |deltas: &[[[f32; 3]; 2]]| {
            deltas.iter().map(|delta| Vec3::from(delta[0]).abs()).fold(Vec3::ZERO, Vec3::max)
        };
        let bounds = Bounds::around(points.clone());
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
            faces_inward: volume < -0.2 * bounds.size().element_product(),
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
    pub const EMPTY: Self = Self { low: DVec3::INFINITY, high: DVec3::NEG_INFINITY };

    pub fn around(points: impl Iterator<Item = DVec3>) -> Self {
        points.fold(Self::EMPTY, Self::with)
    }

    pub fn with(self, point: DVec3) -> Self {
        if point.is_finite() { Self { low: self.low.min(point), high: self.high.max(point) } } else { self }
    }

    pub fn union(self, other: Self) -> Self {
        self.with(other.low).with(other.high)
    }

    pub fn grown(self, margin: f64) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    pub fn corners(self) -> impl Iterator<Item = DVec3> + Clone {
        (0..8).map(move |bits: u32| {
            DVec3::select(BVec3::new(bits & 1 != 0, bits & 2 != 0, bits & 4 != 0), self.high, self.low)
        })
    }

    pub fn contains(self, point: DVec3) -> bool {
        point.cmpge(self.low).all() && point.cmple(self.high).all()
    }

    pub fn centre(self) -> DVec3 {
        (self.low + self.high) / 2.0
    }

    pub fn size(self) -> DVec3 {
        self.high - self.low
    }

    pub fn radius(self) -> f64 {
        self.low.distance(self.high) / 2.0
    }

    /// The ray parameter of the first intersection. For a ray that starts inside, that is where it exits.
    pub fn hit(self, origin: DVec3, direction: DVec3) -> Option<f64> {
        let [a, b] = [self.low, self.high].map(|corner| (corner - origin) / direction);
        let (enters, leaves) = (a.min(b).max_element(), a.max(b).min_element());
        (enters <= leaves && leaves > 0.0).then_some(if enters > 0.0 { enters } else { leaves })
    }
}
