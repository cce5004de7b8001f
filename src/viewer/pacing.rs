//! Frame times, and the render scale that keeps a CPU device usable.

/// Room to spare below the 100 ms of ten frames a second.
const SLOWEST_MS: f64 = 88.0;
const AIM_MS: f64 = 74.0;
const EASY_MS: f64 = 60.0;
const SMALLEST_SCALE: f64 = 0.1;

pub struct Pacing {
    adapts: bool,
    recent_ms: Vec<f64>,
    pub scale: f64,
    /// The median of the last few frames' work, without any wait for the frame-rate cap.
    pub frame_ms: f64,
}

impl Pacing {
    pub fn new(adapts: bool) -> Self {
        Self { adapts, recent_ms: Vec::new(), scale: 1.0, frame_ms: 0.0 }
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
        self.recent_ms.sort_by(f64::total_cmp);
        self.frame_ms = std::mem::take(&mut self.recent_ms)[1];
        if self.adapts && may_rescale && !(EASY_MS..=SLOWEST_MS).contains(&self.frame_ms) {
            let scale = self.scale * (AIM_MS / self.frame_ms).sqrt().min(1.25);
            self.scale = ((scale * 50.0).floor() / 50.0).clamp(SMALLEST_SCALE, 1.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_device_settles_above_ten_frames_a_second_and_recovers() {
        let mut pacing = Pacing::new(true);
        let run = |pacing: &mut Pacing, full_ms: f64| {
            (0..60).for_each(|_| pacing.record(20.0 + full_ms * pacing.scale.powi(2), true))
        };
        run(&mut pacing, 900.0);
        assert!(pacing.frame_ms < 100.0 && pacing.scale > 0.2, "{} ms at {}", pacing.frame_ms, pacing.scale);
        run(&mut pacing, 10.0);
        assert_eq!(pacing.scale, 1.0);
    }
}
