//! One picture being made: its targets, its blur, and how far it has got.

use super::frame::{self, FramePasses};
use super::gpu_scene::GpuScene;
use super::light::Lighting;
use super::settings::RenderSettings;
use super::targets::Targets;
use super::time::FrameTime;
use crate::blur::Blur;
use crate::error::Result;
use crate::gpu::encode::Encoding;
use crate::gpu::frames::Frame;
use crate::scene::animator::Span;

#[derive(Default)]
pub struct Progress {
    subject: Option<(FrameTime, RenderSettings)>,
    pub parts_done: u32,
    /// The frame that the blur's history holds, and the settings that it was drawn with.
    remembered: Option<(Span, RenderSettings)>,
    /// Whether the frame drawn last could use the one before it.
    pub had_history: bool,
    /// How the picture as it stands was encoded, if it has been.
    pub encoded_as: Option<Encoding>,
}

pub struct Viewport {
    pub targets: Targets,
    pub blur: Blur,
    pub progress: Progress,
}

impl Viewport {
    /// Draws up to `most_parts` more of the picture, and says whether it is finished. Nothing is drawn twice.
    pub fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        scene: &mut GpuScene,
        time: &FrameTime,
        settings: &RenderSettings,
        most_parts: u32,
    ) -> Result<bool> {
        let Self { targets, blur, progress } = self;
        if progress.subject.replace((*time, *settings)) != Some((*time, *settings)) {
            progress.parts_done = 0;
        }
        let (first, count) = (progress.parts_done, settings.parts());
        let last = count.min(first.saturating_add(most_parts));
        let (span, shutter_frames) = (time.span(0, settings), time.shutter_frames(settings));
        let passes = &mut FramePasses {
            frame,
            scene,
            targets,
            blur,
            settings,
            span,
            shutter_frames,
            lighting: Lighting::default(),
        };
        for turn in first..last {
            catch_up_history(passes, progress, time.span(1, settings))?;
            frame::draw_part(passes, spread_evenly(turn, count), count)?;
            frame::accumulate(passes.frame, &mut passes.scene.screen, passes.targets, turn == 0)?;
        }
        if first < last {
            frame::average(frame, &mut scene.screen, targets, last)?;
        }
        progress.encoded_as.take_if(|_| first < last || targets.inspected.is_some());
        progress.parts_done = last;
        Ok(last == count)
    }

    /// The next `draw` starts again, even on the same frame.
    pub fn forget_picture(&mut self) {
        self.progress.subject = None;
    }
}

/// Ensures that the blur's history holds the previous frame, by drawing that frame unless it was the last one drawn.
/// This makes a frame rendered alone identical to the same frame in a sequence.
fn catch_up_history(passes: &mut FramePasses<'_, '_>, progress: &mut Progress, previous: Span) -> Result<()> {
    if !passes.settings.method.looks_back() {
        return Ok(());
    }
    let (now, settings) = (passes.span, *passes.settings);
    let follows = now.now != now.previous && !passes.scene.animator.is_cut(&now);
    let is_remembered = progress.remembered.replace((now, settings)) == Some((previous, settings));
    progress.had_history = follows;
    if !follows || !is_remembered {
        passes.blur.camera_cut();
    }
    if follows && !is_remembered {
        let FramePasses { frame, scene, targets, blur, settings, .. } = passes;
        frame.pass("previous frame");
        frame.merges_passes = true;
        // With the shutter closed the filter has next to nothing to do.
        frame::draw_part(
            &mut FramePasses {
                frame,
                scene,
                targets,
                blur,
                settings,
                span: previous,
                shutter_frames: 0.0,
                lighting: Lighting::default(),
            },
            0,
            1,
        )?;
        frame.merges_passes = false;
    }
    Ok(())
}

/// Orders the parts so that each comes once and every prefix is spread over the exposure. A partly drawn reference then
/// refines evenly.
fn spread_evenly(turn: u32, count: u32) -> u32 {
    let shares_no_factor =
        |stride: &u32| (2..=*stride).all(|factor| !stride.is_multiple_of(factor) || !count.is_multiple_of(factor));
    let stride = ((f64::from(count) * 0.382).round() as u32..)
        .find(|stride| *stride > 0 && shares_no_factor(stride))
        .unwrap_or(1);
    (count / 2 + turn * stride) % count
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_part_is_drawn_exactly_once() {
        for count in (1..200).chain([4096]) {
            let mut parts: Vec<u32> = (0..count).map(|turn| super::spread_evenly(turn, count)).collect();
            parts.sort();
            assert_eq!(parts, (0..count).collect::<Vec<_>>());
        }
    }
}
