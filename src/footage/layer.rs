//! The surfaces that a frame shows.

use glam::Vec4;

use super::grid::{Grid, Window};

/// No surface is nearer; the sky is at 0.
pub const NEAREST: f32 = 1e6;

/// Colour, motion and depth in one window.
#[derive(Clone)]
pub struct Layer {
    /// Linear and premultiplied.
    pub colour: Grid<Vec4>,
    /// The way to where the point is in the previous frame, then in the next; in pixels, y down.
    pub motion: Grid<Vec4>,
    /// One over distance, which changes evenly across a flat surface.
    pub nearness: Grid<f32>,
}

impl Layer {
    pub fn window(&self) -> Window {
        self.colour.window
    }
}
