//! Where the floor is. `ground` is the height of `--ground`, which counts as the floor wherever there is one.

use std::collections::HashSet;

use glam::{DMat3, DMat4, DVec4, Vec4Swizzles};

use super::bounds::Bounds;
use super::pieces::{Piece, bounds_of};

/// The shorter of a piece's two level sides.
pub fn width(piece: &Piece) -> f64 {
    piece.bounds.size().x.min(piece.bounds.size().z)
}

pub fn is_flat(piece: &Piece) -> bool {
    piece.bounds.size().y < 0.1 * width(piece)
}

/// The lowest height that a shadow can fall on. What lies flat there need not cast one from a light above it.
#[derive(Clone, Copy)]
pub struct FloorLevel(pub f64);

impl FloorLevel {
    pub fn of(pieces: &[Piece], ground: Option<f64>) -> Self {
        Self(bounds_of(pieces.iter()).low.y.min(ground.unwrap_or(f64::INFINITY)))
    }

    pub fn holds(self, piece: &Piece) -> bool {
        piece.bounds.high.y - self.0 < 1e-3 * piece.bounds.radius()
    }

    /// The bounds of all the pieces that it does not hold.
    pub fn bounds_above(self, pieces: &[Piece]) -> Bounds {
        bounds_of(pieces.iter().filter(|piece| !self.holds(piece)))
    }
}

/// The surface that things stand on: the top of the widest flat piece, with whatever lies level with it.
pub struct Floor {
    pub height: f64,
    /// Its nodes and primitives.
    pub pieces: HashSet<(usize, usize)>,
}

impl Floor {
    /// Pieces are level if their tops are less than `tolerance` apart.
    pub fn among(pieces: impl Iterator<Item = Piece>, ground: Option<f64>, tolerance: f64) -> Option<Self> {
        let flat: Vec<Piece> = pieces.filter(is_flat).collect();
        let base =
            ground.or(flat.iter().max_by(|a, b| width(a).total_cmp(&width(b))).map(|piece| piece.bounds.high.y))?;
        let level = flat.iter().filter(|piece| (piece.bounds.high.y - base).abs() < tolerance);
        // Things run on the top layer, as a car does on a road across a field.
        let height = level.clone().map(|piece| piece.bounds.high.y).fold(base, f64::max);
        Some(Self { height, pieces: level.map(|piece| (piece.node, piece.primitive)).collect() })
    }

    /// The plane's points are (x, z, 1, 0).
    pub fn world_from_plane(&self) -> DMat4 {
        DMat4::from_cols(DVec4::X, DVec4::Z, DVec4::new(0.0, self.height, 0.0, 1.0), DVec4::ZERO)
    }

    /// Gives clip x, y and w.
    pub fn clip_from_plane(&self, clip_from_world: DMat4) -> DMat3 {
        let whole = clip_from_world * self.world_from_plane();
        DMat3::from_cols(whole.x_axis.xyw(), whole.y_axis.xyw(), whole.z_axis.xyw())
    }
}
