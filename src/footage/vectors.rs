//! What the numbers in a vector pass mean.

use glam::{Vec2, Vec4, Vec4Swizzles};

/// The EXR attribute in which `vblur render` names the `Direction` of its flow and velocity. Their y goes down.
pub const DIRECTION_ATTRIBUTE: &str = "vblurVectorDirection";

/// One of a frame's two neighbours.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Previous,
    Next,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Previous, Self::Next];

    pub fn other(self) -> Self {
        if self == Self::Previous { Self::Next } else { Self::Previous }
    }

    /// This side's half of a pixel's motion.
    pub fn of(self, motion: Vec4) -> Vec2 {
        if self == Self::Previous { motion.xy() } else { motion.zw() }
    }

    /// Packs a pixel's motion from `own` for this side and `other` for the opposite side.
    pub fn motion(self, own: Vec2, other: Vec2) -> Vec4 {
        if self == Self::Previous { (own, other) } else { (other, own) }.into()
    }
}

/// Which frame a vector points to or from.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Direction {
    ToPrevious,
    FromPrevious,
    ToNext,
    FromNext,
}

impl Direction {
    pub(crate) const ALL: [Self; 4] = [Self::ToPrevious, Self::FromPrevious, Self::ToNext, Self::FromNext];

    pub(crate) fn to(side: Side) -> Self {
        if side == Side::Previous { Self::ToPrevious } else { Self::ToNext }
    }

    /// The same frame, with the vectors the other way round.
    pub(crate) fn negated(self) -> Self {
        Self::ALL[self as usize ^ 1]
    }

    pub(crate) fn side(self) -> Side {
        if matches!(self, Self::ToPrevious | Self::FromPrevious) { Side::Previous } else { Side::Next }
    }

    /// The direction that refers to the other neighbour, and gives the same vectors at constant velocity.
    pub(crate) fn on_other_side(self) -> Self {
        Self::ALL[3 - self as usize]
    }

    fn sign(self) -> f32 {
        if matches!(self, Self::ToPrevious | Self::ToNext) { 1.0 } else { -1.0 }
    }
}

impl std::fmt::Display for Direction {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(["to-previous", "from-previous", "to-next", "from-next"][*self as usize])
    }
}

/// How stored vectors are interpreted. The motion in pixels per frame is (stored - offset) × scale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Convention {
    pub direction: Direction,
    pub y_up: bool,
    pub scale: Vec2,
    pub offset: f32,
    /// y is stored before x.
    pub swaps: bool,
}

impl Convention {
    fn ordered(self, pair: Vec2) -> Vec2 {
        if self.swaps { Vec2::new(pair.y, pair.x) } else { pair }
    }

    pub fn px_per_unit(self) -> Vec2 {
        self.scale * Vec2::new(1.0, if self.y_up { -1.0 } else { 1.0 }) * self.direction.sign()
    }

    /// Returns the offset to the point's position in the frame on `direction`'s side, in pixels with y down.
    pub fn decode(self, stored: Vec2) -> Vec2 {
        (self.ordered(stored) - self.offset) * self.px_per_unit()
    }

    pub fn encode(self, offset_px: Vec2) -> Vec2 {
        self.ordered(offset_px / self.px_per_unit() + self.offset)
    }
}
