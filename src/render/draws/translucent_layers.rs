//! Assigns surfaces to translucent layers. A pixel holds only one motion, so when a translucent surface moves relative
//! to what is behind it, `layered` draws it into a separate image, blurs that, and composites it over the rest.

use glam::{DMat4, DVec2, DVec3, UVec2, Vec4Swizzles};

use super::uncover::{CELLS, cells_around};

/// Each layer costs a run of the filter. Surfaces that would need more layers share the last one.
const MOST_TRANSLUCENT_LAYERS: u32 = 3;

/// An object's view-space hull points at shutter open, and the same points at shutter close.
pub type Sweep = [Vec<DVec3>; 2];

pub struct TranslucentLayers {
    clip_from_view: DMat4,
    size_px: DVec2,
    /// For each cell, the greatest view distance that a moving object in it reaches.
    farthest_moving: Vec<f64>,
    /// For each cell, the motion of what the newest layer holds there.
    motions: Vec<Option<DVec3>>,
    pub count: u32,
}

impl TranslucentLayers {
    pub fn new(clip_from_view: DMat4, size: UVec2) -> Self {
        let cells = CELLS.element_product() as usize;
        Self {
            clip_from_view,
            size_px: size.as_dvec2(),
            farthest_moving: vec![0.0; cells],
            motions: vec![None; cells],
            count: 0,
        }
    }

    fn cells(&self, sweep: &Sweep) -> impl Iterator<Item = usize> + Clone + use<> {
        let (first, end) = cells_around(self.clip_from_view, sweep.iter().flatten().copied());
        (first.y..end.y).flat_map(move |y| (first.x..end.x).map(move |x| (y * CELLS.x + x) as usize))
    }

    pub fn add_moving(&mut self, sweep: &Sweep) {
        let farthest = sweep.iter().flatten().map(|point| -point.z).fold(0.0, f64::max);
        self.cells(sweep).for_each(|cell| self.farthest_moving[cell] = self.farthest_moving[cell].max(farthest));
    }

    /// Picks a layer for a translucent object, or returns `None` to blur it with what is behind it. Call this from back
    /// to front, after adding all opaque moving objects. `slides` means that the object moves relative to the scenery.
    pub fn assign(&mut self, sweep: &Sweep, slides: bool) -> Option<u32> {
        let (cells, motion) = (self.cells(sweep), self.motion(sweep));
        let nearest = sweep.iter().flatten().map(|point| -point.z).fold(f64::INFINITY, f64::min).max(0.0);
        if !cells.clone().any(|cell| slides || self.farthest_moving[cell] > nearest) {
            return None;
        }
        let differs = |other: DVec3| other.distance(motion) > 1.0 + 0.15 * motion.length();
        let crosses = cells.clone().any(|cell| self.motions[cell].is_some_and(differs));
        if self.count == 0 || (crosses && self.count < MOST_TRANSLUCENT_LAYERS) {
            self.motions.fill(None);
            self.count += 1;
        }
        for cell in cells {
            // Anything translucent in front of a layer must be composited after it, so it needs a layer too.
            (self.motions[cell], self.farthest_moving[cell]) = (Some(motion), f64::INFINITY);
        }
        Some(self.count - 1)
    }

    /// Returns the points' mean displacement in xy and their mean speed in z, in pixels. The speed distinguishes a
    /// spinning object from a still one.
    fn motion(&self, [opening, closing]: &Sweep) -> DVec3 {
        let on_screen = |point: &DVec3| {
            let clip = self.clip_from_view * point.extend(1.0);
            clip.xy() / clip.w.max(1e-9) * 0.5 * self.size_px
        };
        let steps = opening.iter().zip(closing).map(|(from, to)| on_screen(to) - on_screen(from));
        steps.map(|step| step.extend(step.length())).sum::<DVec3>() / opening.len().max(1) as f64
    }
}
