//! What casts a shadow from each light.

use ash::vk;
use glam::{DAffine3, DMat4, DVec3, DVec4, Vec2, Vec4};

use crate::render::draws::{Batch, Rows};
use crate::render::geometry::ShadowView;
use crate::scene::Pose;
use crate::scene::animator::{Animator, Ground};
use crate::scene::bounds::Bounds;
use crate::scene::data::Topology;
use crate::scene::floor::FloorLevel;
use crate::scene::light::PlacedLight;
use crate::scene::pieces::{Piece, bounds_of, pieces};

/// The central fraction of a cascade that lies clear of its fade-out border, and beyond the reach of the next cascade's
/// filter.
const INNER_SHARE: f64 = 0.8;

/// One shadow map, before its casters are chosen.
pub struct Tile<'a> {
    pub index: u32,
    pub area: vk::Rect2D,
    pub clip_from_world: DMat4,
    /// The next finer cascade.
    pub finer: Option<DMat4>,
    pub light: &'a PlacedLight,
    pub light_index: usize,
}

pub struct Casters<'a> {
    animator: &'a Animator,
    pose: &'a Pose,
    pieces: Vec<Piece>,
    /// One for each piece.
    batches: Vec<Batch>,
    floor: FloorLevel,
    origin: DVec3,
    /// Whether the light is the built-in sun.
    is_built_in: bool,
    /// The casters' pose buffer, relative to `origin`.
    pub rows: Vec<Vec4>,
}

impl<'a> Casters<'a> {
    pub fn new(animator: &'a Animator, pose: &'a Pose, ground: Option<Ground>, is_built_in: bool) -> Self {
        let (origin, mut rows) = (animator.subject.centre(), Vec::new());
        let (pieces, batches) = place(animator, pose, origin, &mut rows);
        let floor = FloorLevel::of(&pieces, ground.map(|ground| ground.centre.y));
        Self { animator, pose, floor, pieces, batches, origin, is_built_in, rows }
    }

    /// The casters in another pose. Their matrices are appended to `rows`.
    pub fn posed_again(&self, pose: &'a Pose, rows: &mut Vec<Vec4>) -> Self {
        let (pieces, batches) = place(self.animator, pose, self.origin, rows);
        Self { pose, pieces, batches, rows: Vec::new(), ..*self }
    }

    pub fn bounds(&self) -> Bounds {
        bounds_of(self.pieces.iter())
    }

    pub fn bounds_above_floor(&self) -> Bounds {
        self.floor.bounds_above(&self.pieces)
    }

    /// Returns the draws of the `wanted` nodes for one shadow map. Casters well inside the finer cascade are skipped,
    /// because their shadows are only ever sampled from that cascade.
    pub fn view(&self, tile: &Tile<'_>, wanted: impl Fn(usize) -> bool) -> ShadowView {
        let &Tile { area, clip_from_world, finer, light, .. } = tile;
        let (outer, inner) = (sides(clip_from_world, 1.0), finer.map(|finer| sides(finer, INNER_SHARE)));
        let mut batches = Vec::new();
        for (piece, batch) in self.pieces.iter().zip(&self.batches) {
            // The radius is padded because a deforming mesh's bounds come from only a sample of its vertices.
            let (centre, reach) = (piece.bounds.centre().extend(1.0), 1.2 * piece.bounds.radius());
            let is_in_view = outer.iter().all(|side| side.dot(centre) > -reach);
            let is_in_finer = inner.is_some_and(|inner| inner.iter().all(|side| side.dot(centre) > reach));
            if is_in_view && !is_in_finer && wanted(piece.node) && self.stops(piece, light) {
                batch.clone().add_to(&mut batches, self.animator.data(), 1);
            }
        }
        let clip_from_view = (clip_from_world * DMat4::from_translation(self.origin)).as_mat4();
        ShadowView { area, clip_from_view, batches, coverage: Vec2::ZERO }
    }

    /// Whether the piece blocks this light. Most files are authored for viewers without shadows, so a glowing bulb
    /// around its light, or a sky dome around the scene, must not block it. Nor may a room block the built-in sun,
    /// which its author never saw.
    fn stops(&self, piece: &Piece, light: &PlacedLight) -> bool {
        let scene = self.animator.data();
        let material = self.pose.material(scene, scene.primitives[piece.primitive].material);
        let (is_above, shuts_out) = match light.position {
            Some(position) => (position.y > piece.bounds.high.y, material.glows() && piece.bounds.contains(position)),
            None => (
                light.direction.y < 0.0,
                self.animator.extents[piece.primitive].faces_inward && (self.is_built_in || material.glows()),
            ),
        };
        !(shuts_out || (is_above && self.floor.holds(piece)))
    }
}

/// Returns the pose's triangle meshes and a draw for each, and appends their matrices to `pose_rows`.
fn place(animator: &Animator, pose: &Pose, origin: DVec3, pose_rows: &mut Vec<Vec4>) -> (Vec<Piece>, Vec<Batch>) {
    let scene = animator.data();
    let has_area = |piece: &Piece| scene.primitives[piece.primitive].topology == Topology::Triangles;
    let mut pieces: Vec<Piece> = pieces(scene, &animator.extents, pose).filter(has_area).collect();
    pieces.sort_by_key(|piece| piece.primitive);
    let (poses, views) = (std::slice::from_ref(pose), &[DAffine3::from_translation(-origin)]);
    let mut rows = Rows { animator, poses, views, rows: std::mem::take(pose_rows) };
    let batches = pieces.iter().map(|piece| rows.push(&piece.into(), false).0).collect();
    *pose_rows = rows.rows;
    (pieces, batches)
}

/// Returns the four side planes around the central `share` of a view. Distances from them are positive inside.
fn sides(clip_from_world: DMat4, share: f64) -> [DVec4; 4] {
    let [x, y, w] = [0, 1, 3].map(|row| clip_from_world.row(row));
    [-x, x, -y, y].map(|across| w * share + across).map(|plane| plane / plane.truncate().length())
}
