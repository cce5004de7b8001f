//! What the running filter keeps from frame to frame. Each part is made when first needed.

use super::adapt::Adapter;
use super::history::{History, Kept, Reading};
use super::pass::OwnImage;
use super::redrawn::Redrawn;
use crate::gpu::memory::Buffer;

pub struct Storage {
    pub tiles: Option<Buffer>,
    /// What the sparse taps found, for the resolve to smooth. It has a wider format where alpha is blurred, and a frame
    /// may ask for either.
    pub sparse: [Option<OwnImage>; 2],
    pub colour: History,
    pub velocity: History,
    pub widened: Redrawn,
    pub adapter: Adapter,
    /// `None` when there is no previous frame to look back at.
    pub before: Option<Reading>,
    /// Whether that frame's motion was adapted, and whether it was weighed.
    pub treated_before: (bool, bool),
}

impl Default for Storage {
    fn default() -> Self {
        Self {
            tiles: None,
            sparse: [None, None],
            colour: History::new(Kept::Colour),
            velocity: History::new(Kept::Velocity),
            widened: Redrawn::default(),
            adapter: Adapter::default(),
            before: None,
            treated_before: (false, false),
        }
    }
}
