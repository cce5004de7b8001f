//! Where within the pixel each sub-frame is sampled, for anti-aliasing.

use std::f64::consts::PI;

use glam::DVec2;

#[derive(Clone, Copy, Debug)]
pub struct Jitter {
    count: u32,
    /// From one sub-frame's offset to the next, modulo a pixel.
    step: DVec2,
}

impl Jitter {
    /// Roberts' R2 sequence, which covers the pixel evenly for any count.
    pub fn r2(count: u32) -> Self {
        Self { count, step: DVec2::new(0.754_877_666_246_692_7, 0.569_840_290_998_053_2) }
    }

    /// The rank-1 lattice that spreads this many samples most evenly over time, x and y together. With few samples it
    /// leaves much less noise than R2, but finding it takes `count` cubed steps.
    pub fn lattice(count: u32) -> Self {
        let steps = || (1..=count / 2).map(|stride| f64::from(stride) / f64::from(count));
        // P2, the usual measure of a lattice rule's worst error on smooth functions.
        let error = |step: DVec2| {
            let term = |place: f64| 1.0 + PI * (place.fract().powi(2) - place.fract() + 1.0 / 6.0);
            let sample = |nth: f64| term(nth / f64::from(count)) * term(nth * step.x) * term(nth * step.y);
            (0..count).map(f64::from).map(sample).sum::<f64>()
        };
        let candidates = steps().flat_map(|x| steps().map(move |y| DVec2::new(x, y)));
        let best = candidates.map(|step| (error(step), step)).min_by(|a, b| a.0.total_cmp(&b.0));
        Self { count, step: best.map_or(DVec2::ZERO, |(_, step)| step) }
    }

    /// The offsets of all sub-frames are centred on the pixel.
    pub fn offset_px(&self, nth: u32) -> DVec2 {
        let place = self.step * (f64::from(nth) - f64::from(self.count - 1) / 2.0);
        place - place.round()
    }
}
