//! Frame times, and the render scale that keeps a CPU device usable.

use crate::gpu::statistics::median;

/// Below this scale, blur cannot be told apart from low resolution, so the frame rate drops instead.
const SMALLEST_SCALE: f64 = 0.5;
const SCALE_STEP: f64 = 0.125;
/// The time budget for the part of a frame that depends on resolution.
const BUDGET_MS: f64 = 70.0;
/// The budget is at least this fraction of the fixed part, because saving more would hardly be noticed.
const SHARE_OF_FIXED: f64 = 0.5;
/// The time may exceed the budget by this factor before the scale drops, so that noise does not make it oscillate.
const LEEWAY: f64 = 1.35;

pub struct Pacing {
    adapts: bool,
    recent_ms: Vec<f64>,
    /// The scale and the frame time that were measured last, for the same work.
    measured: Option<(f64, f64)>,
    /// The part of a frame that does not depend on resolution: vertices, the panel and presenting. It is estimated from
    /// the frame times at two scales.
    fixed_ms: f64,
    pub scale: f64,
    /// The median of the last few frames' work, without any wait for the frame-rate cap.
    pub frame_ms: f64,
}

impl Pacing {
    pub fn new(adapts: bool) -> Self {
        Self { adapts, recent_ms: Vec::new(), measured: None, fixed_ms: 0.0, scale: 1.0, frame_ms: 0.0 }
    }

    /// Resets the estimates, for a new scene.
    pub fn start_again(&mut self) {
        *self = Self { frame_ms: self.frame_ms, ..Self::new(self.adapts) };
    }

    /// Call this when the settings change, because earlier times are then not comparable.
    pub fn work_changed(&mut self) {
        (self.recent_ms, self.measured) = Default::default();
    }

    /// Takes the median of three frames, so that one spent building a pipeline changes nothing.
    pub fn record(&mut self, ms: f64, may_rescale: bool) {
        self.recent_ms.push(ms);
        if self.frame_ms == 0.0 {
            self.frame_ms = ms;
        }
        if self.recent_ms.len() < 3 {
            return;
        }
        self.frame_ms = median(self.recent_ms.drain(..)).unwrap_or(ms);
        if self.adapts && may_rescale {
            self.rescale();
        }
    }

    fn rescale(&mut self) {
        let (area, ms) = (self.scale.powi(2), self.frame_ms);
        // The effect of a small change of scale would be lost in noise.
        if let Some((scale, before_ms)) =
            self.measured.filter(|(scale, _)| (scale - self.scale).abs() > 1.5 * SCALE_STEP)
        {
            self.fixed_ms = (ms - area * (ms - before_ms) / (area - scale.powi(2))).max(0.0);
        }
        self.fixed_ms = self.fixed_ms.min(ms);
        self.measured = Some((self.scale, ms));
        let room = BUDGET_MS.max(SHARE_OF_FIXED * self.fixed_ms) / (ms - self.fixed_ms).max(1.0);
        if !(1.0 / LEEWAY..=1.0).contains(&room) {
            self.scale = ((self.scale * room.sqrt() / SCALE_STEP).floor() * SCALE_STEP).clamp(SMALLEST_SCALE, 1.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The distinct scales over the last 30 of 60 frames, with 10% noise in the frame times.
    fn settled(pacing: &mut Pacing, fixed_ms: f64, full_ms: f64) -> Vec<f64> {
        let frame = |frame: u32| {
            pacing.record((fixed_ms + full_ms * pacing.scale.powi(2)) * (1.0 + 0.1 * f64::from(frame).sin()), true);
            pacing.scale
        };
        let mut scales = Vec::from_iter((0..60).map(frame)).split_off(30);
        scales.dedup();
        scales
    }

    #[test]
    fn the_scale_answers_only_to_the_time_that_it_changes_and_stops_at_a_half() {
        for (fixed_ms, full_ms, scale) in
            [(20.0, 5000.0, 0.5), (20.0, 130.0, 0.625), (20.0, 40.0, 1.0), (150.0, 40.0, 1.0), (900.0, 200.0, 1.0)]
        {
            assert_eq!(settled(&mut Pacing::new(true), fixed_ms, full_ms), [scale], "{fixed_ms} + {full_ms} ms");
        }
        assert_eq!(settled(&mut Pacing::new(false), 20.0, 5000.0), [1.0]);
    }

    #[test]
    fn the_scale_recovers_when_the_work_gets_lighter() {
        let mut pacing = Pacing::new(true);
        assert_eq!(settled(&mut pacing, 20.0, 900.0), [0.5]);
        pacing.work_changed();
        assert_eq!(settled(&mut pacing, 20.0, 30.0), [1.0]);
    }
}
