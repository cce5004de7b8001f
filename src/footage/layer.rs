//! The surfaces that a frame shows.

use glam::{IVec2, Vec2, Vec4};

use super::grid::{Grid, Window};
use super::vectors::Side;

/// The largest nearness allowed. The sky's is 0.
pub const NEAREST: f32 = 1e6;

/// Cycles puts the sky at 1e10.
pub fn is_sky(nearness: f32) -> bool {
    nearness < 1e-9
}

/// The colour of the previous and the next frame.
pub type Beside<'a> = [Option<&'a Grid<Vec4>>; 2];

/// Colour, motion and depth in one window.
#[derive(Clone)]
pub struct Layer {
    /// Linear and premultiplied.
    pub colour: Grid<Vec4>,
    /// The offsets to the point's position in the previous frame (xy) and the next frame (zw), in pixels with y down.
    pub motion: Grid<Vec4>,
    /// Inverse distance, which is linear in screen space across a flat surface.
    pub nearness: Grid<f32>,
}

impl Layer {
    pub fn window(&self) -> Window {
        self.colour.window
    }

    /// Current minus previous position.
    pub fn velocity_px(&self, pixel: IVec2) -> Vec2 {
        self.motion.get(pixel).map_or(Vec2::ZERO, |motion| -Side::Previous.of(motion))
    }
}
