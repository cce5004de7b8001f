//! What a method costs.

use std::time::Instant;

use super::renderer::{PARTS_PER_SUBMISSION, Renderer};
use crate::error::Result;
use crate::gpu::statistics::median;
use crate::gpu::timer::PassTimes;
use crate::render::settings::{Method, RenderSettings};
use crate::render::time::FrameTime;
use crate::render::viewports::ViewportId;
use crate::scene::camera::Eye;

/// Medians over the runs.
pub struct Cost {
    /// Wall-clock time for the whole frame, including the wait for the GPU but no readback.
    pub frame_ms: f64,
    /// GPU time beyond what `off` spends; `None` on a device without timestamps.
    pub blur_ms: Option<f64>,
    pub passes: PassTimes,
    pub gpu_memory_bytes: u64,
}

fn time_of(times: &PassTimes, name: &str) -> f64 {
    times.0.iter().find(|(known, _)| *known == name).map_or(0.0, |(_, ms)| *ms)
}

impl Renderer {
    /// Each run also draws the frame with `off`, so that what a method adds to the geometry pass is counted too.
    pub(crate) fn measure(
        &mut self,
        frame: u32,
        eye: Option<Eye>,
        settings: &RenderSettings,
        runs: u32,
    ) -> Result<Cost> {
        let off = settings.with_method(Method::Off);
        // The first runs build pipelines.
        self.time_frame(ViewportId::Main, frame, eye, settings)?;
        let gpu_memory_bytes = self.frames.device().memory_bytes() + self.viewports.blur_memory_bytes();
        self.time_frame(ViewportId::Second, frame, eye, &off)?;

        let mut samples = Vec::new();
        for _ in 0..runs.max(1) {
            let (_, baseline) = self.time_frame(ViewportId::Second, frame, eye, &off)?;
            let (frame_ms, passes) = self.time_frame(ViewportId::Main, frame, eye, settings)?;
            samples.push((frame_ms, passes, baseline));
        }
        let mut cost = Cost {
            frame_ms: median(samples.iter().map(|run| run.0)).unwrap_or(0.0),
            blur_ms: None,
            passes: PassTimes::default(),
            gpu_memory_bytes,
        };
        for &(name, _) in &samples[0].1.0 {
            let ms = median(samples.iter().map(|run| time_of(&run.1, name))).unwrap_or(0.0);
            let baseline = if settings.method == Method::Off {
                ms
            } else {
                median(samples.iter().map(|run| time_of(&run.2, name))).unwrap_or(0.0)
            };
            cost.passes.add(name, ms);
            *cost.blur_ms.get_or_insert(0.0) += (ms - baseline).max(0.0);
        }
        Ok(cost)
    }

    /// Draws the frame as a sequence would, straight after the one before.
    fn time_frame(
        &mut self,
        id: ViewportId,
        frame: u32,
        eye: Option<Eye>,
        settings: &RenderSettings,
    ) -> Result<(f64, PassTimes)> {
        let Self { frames, viewports, scene, .. } = self;
        viewports.prepare(frames, scene, id, settings)?;
        let keeps_history = settings.method.looks_back();
        let mut measured = (0.0, PassTimes::default());
        for frame in frame.saturating_sub(keeps_history.into())..=frame {
            viewports.forget_pictures(scene);
            let (time, start, mut passes, mut done) =
                (FrameTime::at_frame(frame, settings.fps, eye), Instant::now(), PassTimes::default(), false);
            while !done {
                done = frames.run(|frame| viewports.draw(frame, scene, id, &time, settings, PARTS_PER_SUBMISSION))?;
                frames.times.0.iter().for_each(|&(name, ms)| passes.add(name, ms));
            }
            measured = (start.elapsed().as_secs_f64() * 1e3, passes);
        }
        Ok(measured)
    }
}
