//! The layout of the shadow atlas. It is fixed for the whole animation, so that no shadow changes resolution.

use ash::vk;
use glam::UVec2;

use super::maps::{cascade_widths, needs_cube};
use crate::gpu::memory::rect;
use crate::scene::light::PlacedLight;
use crate::scene::survey::Survey;

/// With more tiles than this, the tiles shrink to keep the total area about the same.
const MOST_WHOLE_TILES: f64 = 6.0;

#[derive(PartialEq)]
pub struct AtlasPlan {
    pub tiles_per_light: Vec<u32>,
    pub tile_px: u32,
    /// Columns and rows.
    pub grid: UVec2,
}

impl AtlasPlan {
    /// `instants` lists the lights at several sampled times. Returns `None` if nothing can cast a shadow.
    pub fn new(survey: &Survey, instants: &[Vec<PlacedLight>], picture: UVec2, max_side: u32) -> Option<Self> {
        let tiles_of = |(index, light): (usize, &PlacedLight)| match light.position {
            None => cascade_widths(survey).len() as u32,
            Some(_) if instants.iter().any(|lights| needs_cube(&lights[index], survey.casters)) => 6,
            Some(_) => 1,
        };
        let lights = instants.first().filter(|_| survey.widest > 0.0)?;
        let tiles_per_light: Vec<u32> = lights.iter().enumerate().map(tiles_of).collect();
        let count: u32 = tiles_per_light.iter().sum();
        let columns = f64::from(count).sqrt().ceil() as u32;
        let grid = if count == 3 { UVec2::new(3, 1) } else { UVec2::new(columns, count.div_ceil(columns)) };
        let side = picture.max_element();
        let wanted = f64::from((2 * side).clamp(512, 2048).max(side).min(4096));
        let shared = wanted * (MOST_WHOLE_TILES / f64::from(count)).sqrt().min(1.0);
        Some(Self {
            tiles_per_light,
            tile_px: (shared as u32).max(256).next_multiple_of(64).min(max_side / grid.x),
            grid,
        })
    }

    pub fn size(&self) -> UVec2 {
        self.grid * self.tile_px
    }

    pub fn area(&self, tile: u32) -> vk::Rect2D {
        rect(UVec2::new(tile % self.grid.x, tile / self.grid.x) * self.tile_px, UVec2::splat(self.tile_px))
    }
}
