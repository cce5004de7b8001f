//! One picture being made: its targets, its blur, and how far it has got.

use super::frame::{self, FramePasses, Weights};
use super::gpu_scene::GpuScene;
use super::light::Lighting;
use super::schedule::Schedule;
use super::settings::RenderSettings;
use super::shutter::Shutter;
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
    schedule: Option<Schedule>,
    /// How many of its drawings are done, and whether the running sum holds any.
    done: u32,
    has_sum: bool,
    /// The frame that the blur's history holds, and the settings that it was drawn with.
    remembered: Option<(Span, RenderSettings)>,
    /// Whether the frame drawn last could use the one before it.
    pub had_history: bool,
    /// How the picture as it stands was encoded, if it has been.
    pub encoded_as: Option<Encoding>,
}

impl Progress {
    /// How many are done, and how many the picture takes.
    pub fn drawings(&self) -> [u32; 2] {
        [self.done, self.schedule.map_or(0, |schedule| schedule.drawings())]
    }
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
        let (span, shutter) = (time.span(0, settings), time.shutter(settings));
        let is_same = progress.subject.replace((*time, *settings)) == Some((*time, *settings));
        let schedule = match progress.schedule {
            Some(schedule) if is_same => schedule,
            _ => {
                (progress.done, progress.has_sum) = (0, false);
                *progress.schedule.insert(Schedule::new(&scene.animator, &span, shutter, settings))
            }
        };
        let (first, count, rolls) = (progress.done, schedule.drawings(), shutter.readout > 0.0);
        let last = if rolls && settings.is_draft { count } else { count.min(first.saturating_add(most_parts)) };
        let lighting = Lighting::default();
        let passes = &mut FramePasses { frame, scene, targets, blur, settings, span, shutter, lighting };
        for drawing in first..last {
            let Some(turn) = drawing.checked_sub(schedule.has_base.into()) else {
                frame::draw_base(passes)?;
                continue;
            };
            let part = spread_evenly(turn, schedule.parts);
            if let Some(area) = schedule.area_of(part) {
                catch_up_history(passes, progress, time.span(1, settings))?;
                frame::draw_part(passes, &schedule, part, area)?;
                frame::accumulate(passes, schedule.area(), Weights::of(&schedule, part), progress.has_sum)?;
                progress.has_sum = true;
            }
        }
        // The weights of a rolling shutter's rows add up to 1, once all of them are in.
        if first < last && progress.has_sum && (!rolls || last == count) {
            frame::average(passes, schedule.area(), if rolls { 1 } else { last - u32::from(schedule.has_base) })?;
        }
        progress.encoded_as.take_if(|_| first < last || targets.inspected.is_some());
        progress.done = last;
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
        let FramePasses { frame, scene, targets, blur, settings, shutter, .. } = passes;
        frame.pass("previous frame");
        frame.merges_passes = true;
        // With the shutter closed the filter has next to nothing to do.
        let (shutter, lighting) = (Shutter { length: 0.0, middle: 0.0, ..*shutter }, Lighting::default());
        frame::velocity_blur::draw(&mut FramePasses {
            frame,
            scene,
            targets,
            blur,
            settings,
            span: previous,
            shutter,
            lighting,
        })?;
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
