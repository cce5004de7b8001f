//! The surfaces that a frame shows.

use glam::Vec4;

use super::grid::{Grid, Window};

/// The largest nearness allowed. The sky's is 0.
pub const NEAREST: f32 = 1e6;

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
}
