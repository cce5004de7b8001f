//! The cameras that keep a scene's subject in view through its whole animation.

use glam::{BVec3, DAffine3, DQuat, DVec3};

use super::bounds::{Bounds, Extent};
use super::camera::{Eye, Lens};
use super::data::SceneData;
use super::floor;
use super::pieces::pieces;
use super::pose::Pose;

const VERTICAL_FOV: f64 = 0.7;
/// How much of the picture's half-height or half-width the model may fill.
const FILL: f64 = 0.9;

/// The bounds of everything shown in these poses, except for scenery and distant outliers.
pub fn subject(scene: &SceneData, extents: &[Extent], poses: impl Iterator<Item = Pose>) -> Bounds {
    let mut tracked: Vec<Option<Tracked>> = Vec::new();
    for pose in poses {
        for piece in pieces(scene, extents, &pose) {
            let (bounds, faces_inward) = (piece.bounds, extents[piece.primitive].faces_inward);
            tracked.resize(tracked.len().max(piece.place + 1), None);
            let own =
                tracked[piece.place].get_or_insert(Tracked { first: bounds, swept: bounds, radius: 0.0, faces_inward });
            (own.swept, own.radius) = (own.swept.union(bounds), own.radius.max(bounds.radius()));
        }
    }
    let bounds = without_scenery(tracked.into_iter().flatten().collect());
    match bounds.radius() {
        radius if !radius.is_finite() => Bounds::default(),
        0.0 => bounds.grown(1.0),
        _ => bounds,
    }
}

pub fn lens(subject: Bounds) -> Lens {
    Lens::Perspective { vertical_fov: VERTICAL_FOV, near: 0.01 * subject.radius(), far: None }
}

/// Camera yaw from the front, in radians. The built-in sun is behind the wide camera, where objects hide their own
/// shadows, so the close camera looks from the other side to show them.
const WIDE_YAW: f64 = 0.5;
const CLOSE_YAW: f64 = -0.4;
/// For a model that is long from front to back.
const LONG_YAW: f64 = 1.05;

/// A camera at the subject's centre, pitched down. Callers move it back from there.
fn heading(subject: Bounds, yaw: f64) -> Eye {
    let size = subject.size();
    Eye::from_angles(subject.centre(), if size.z > 1.5 * size.x { LONG_YAW } else { yaw }, -0.33)
}

fn slope() -> f64 {
    (VERTICAL_FOV / 2.0).tan() * FILL
}

/// A camera that fits the subject's whole bounding box in view.
pub fn wide_eye(subject: Bounds, aspect: f64) -> Eye {
    let mut eye = heading(subject, WIDE_YAW);
    let distance_needed = |corner: DVec3| {
        let seen = eye.view_from_world().transform_point3(corner);
        seen.z + (seen.x.abs() / aspect).max(seen.y.abs()) / slope()
    };
    eye.position -= eye.forward() * subject.corners().map(distance_needed).fold(1.05 * subject.radius(), f64::max);
    eye
}

/// The space that the subject's vertices occupy over the animation, which is tighter than its bounding box.
pub struct Outline {
    pub subject: Bounds,
    /// Their bounds in depth slices, in the view space of `heading`.
    slices: [Bounds; Self::SLICES],
    /// Their distances from the subject's upright axis (x) and heights above its centre (y), in level slices.
    rings: [Bounds; Self::SLICES],
    pub lowest: f64,
    /// The scene has a floor or a room of its own.
    pub has_floor: bool,
}

impl Outline {
    const SLICES: usize = 64;
    const MOST_VERTICES: usize = 4_000_000;

    /// Each pose comes with how far the camera has followed the model by then.
    pub fn new(
        scene: &SceneData,
        extents: &[Extent],
        poses: impl ExactSizeIterator<Item = (Pose, DVec3)>,
        subject: Bounds,
    ) -> Self {
        let (view_from_world, radius): (DAffine3, f64) =
            (heading(subject, CLOSE_YAW).view_from_world(), subject.radius());
        let (room, step) =
            (subject.grown(0.05 * radius), (scene.vertex_count() * poses.len()).div_ceil(Self::MOST_VERTICES).max(1));
        let mut outline = Self {
            subject,
            slices: [Bounds::EMPTY; Self::SLICES],
            rings: [Bounds::EMPTY; Self::SLICES],
            lowest: f64::INFINITY,
            has_floor: false,
        };
        for (turn, (pose, followed)) in poses.enumerate() {
            for piece in pieces(scene, extents, &pose) {
                let primitive = &scene.primitives[piece.primitive];
                let is_level = extents[piece.primitive].faces_inward || floor::is_flat(&piece);
                outline.has_floor |= is_level && floor::width(&piece) > 1.5 * subject.size().x.max(subject.size().z);
                // Each pose samples a different subset of the vertices.
                let sampled = ((turn + piece.place) % step..primitive.vertices.len()).step_by(step);
                let points = sampled.map(pose.vertex_placer(scene, piece.node, primitive, piece.copy));
                for point in points.map(|point| point - followed).filter(|&point| room.contains(point)) {
                    let from_axis = point - subject.centre();
                    let ring = &mut outline.rings
                        [(((0.5 + 0.5 * from_axis.y / radius) * Self::SLICES as f64) as usize).min(Self::SLICES - 1)];
                    *ring = ring.with(DVec3::new(from_axis.with_y(0.0).length(), from_axis.y, 0.0));
                    let seen = view_from_world.transform_point3(point);
                    let slice = (((0.5 + 0.5 * seen.z / radius) * Self::SLICES as f64) as usize).min(Self::SLICES - 1);
                    (outline.slices[slice], outline.lowest) =
                        (outline.slices[slice].with(seen), outline.lowest.min(point.y + followed.y));
                }
            }
        }
        Self { lowest: if outline.lowest.is_finite() { outline.lowest } else { subject.low.y }, ..outline }
    }

    /// The closest camera that keeps the whole subject in view and centred.
    pub fn close_eye(&self, aspect: f64) -> Eye {
        self.eye_for(self.slices.iter().flat_map(|slice| slice.corners()), aspect)
    }

    /// The closest that keeps it in view from every side.
    pub fn circling_eye(&self, aspect: f64) -> Eye {
        const SIDES: u32 = 16;
        let eye = heading(self.subject, CLOSE_YAW);
        let (level, rims) = (
            DQuat::from_rotation_x(-eye.angles().1),
            self.rings.iter().flat_map(|ring| [ring.high, ring.high.with_y(ring.low.y)]),
        );
        let around = |rim: DVec3| {
            (0..SIDES).map(move |side| {
                level * DQuat::from_rotation_y(f64::from(side) * std::f64::consts::TAU / f64::from(SIDES)) * rim
            })
        };
        self.eye_for(rims.flat_map(around), aspect)
    }

    /// The points are in the view space of `heading`.
    fn eye_for(&self, points: impl Iterator<Item = DVec3> + Clone, aspect: f64) -> Eye {
        /// Leaves room for a streak and a shadow.
        const ROOM: f64 = 0.88;
        let corners = || points.clone().filter(|corner| corner.is_finite());
        let [across, up] = [(0, aspect), (1, 1.0)].map(|(axis, stretch): (usize, f64)| {
            let slope = slope() * ROOM * stretch;
            let [high, low] = [1.0, -1.0].map(|side| {
                corners().map(|corner| side * corner[axis] + slope * corner.z).fold(f64::NEG_INFINITY, f64::max)
            });
            ((high - low) / 2.0, (high + low) / (2.0 * slope))
        });
        let clear = corners().map(|corner| corner.z).fold(0.0, f64::max) + 0.1 * self.subject.radius();
        let (place, eye) =
            (DVec3::new(across.0, up.0, across.1.max(up.1).max(clear)), heading(self.subject, CLOSE_YAW));
        if place.is_finite() {
            Eye { position: eye.position + eye.rotation * place, ..eye }
        } else {
            wide_eye(self.subject, aspect)
        }
    }
}

/// One piece, through the animation.
#[derive(Clone, Copy)]
struct Tracked {
    first: Bounds,
    swept: Bounds,
    /// The largest that it gets.
    radius: f64,
    faces_inward: bool,
}

impl Tracked {
    fn travel(&self) -> f64 {
        self.swept.radius() - self.radius
    }

    fn is_still(&self) -> bool {
        self.travel() <= 0.01 * self.radius
    }

    fn thin_axes(&self) -> BVec3 {
        self.swept.size().cmplt(DVec3::splat(0.1 * self.radius))
    }
}

/// Leaves out the largest pieces if they are floors, walls or domes that dwarf the rest.
fn without_scenery(mut pieces: Vec<Tracked>) -> Bounds {
    const MOST_SCENERY: usize = 8;
    pieces.sort_by(|a, b| b.radius.total_cmp(&a.radius));
    let is_scenery = |piece: &&Tracked| piece.is_still() && (piece.faces_inward || piece.thin_axes().any());
    let candidates =
        pieces.iter().take(MOST_SCENERY.min(pieces.len().saturating_sub(1))).take_while(is_scenery).count();
    let (mut subject, mut first) = (without_strays(&pieces), 0);
    for count in 1..=candidates {
        let (scenery, rest) = (&pieces[first..count], &pieces[count..]);
        let bounds = without_strays(rest);
        // A lone upright plane may itself be the subject, with something small attached to it.
        let is_set = scenery.iter().any(|piece| piece.faces_inward || piece.thin_axes().y);
        let times = pieces[count - 1].radius / bounds.radius();
        let is_backdrop = times > 8.0 && first == 0 && !rest.iter().all(Tracked::is_still);
        let around = scenery.iter().map(|piece| piece.swept).fold(Bounds::EMPTY, Bounds::union);
        let is_within = bounds.centre().distance(around.centre()) < around.radius();
        if is_within && ((is_set && times > 2.5) || is_backdrop) {
            (subject, first) = (bounds, count);
        }
    }
    subject
}

/// Grows the bounds outwards from the scene's weighted median, and skips minor pieces that would enlarge them greatly.
fn without_strays(pieces: &[Tracked]) -> Bounds {
    const FAR: f64 = 3.0;
    let weight = |piece: &Tracked| piece.radius * piece.radius + f64::MIN_POSITIVE;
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
    let mut outwards: Vec<(f64, &Tracked)> =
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
