//! `vblur render`.

use std::ops::Range;
use std::path::PathBuf;

use anyhow::Result;

use super::frames::{self, PICTURE_KINDS, destination, parse_frames};
use super::options::Options;
use super::sink::{Content, Sink};
use super::wrong_usage;
use crate::output::paths::identity;
use crate::output::pattern::Pattern;
use crate::output::video::is_video;
use crate::render::time::FrameTime;
use crate::{Method, RenderSettings, Validation};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vblur render orbits --frame 15 --out orbits.png
  vblur render model.glb --animation Run --frames all --out run.gif
  vblur render model.glb --studio --frames all --out run.mp4
  vblur render model.glb --studio --background transparent --frame 15 --out model.png
  vblur render chase --frames 0..30 --out \"blur/%04d.png\" --sharp \"sharp/%04d.png\" --flow \"flow/%04d.flo\"")]
pub struct Arguments {
    /// A built-in scene, or a .gltf or .glb file
    scene: PathBuf,
    /// A .png, .exr, .gif, .mp4 or .webm file; %04d stands for the frame
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// The frame to render; frame 0 moves only in a loop [default: 0]
    #[arg(long, value_name = "K", conflicts_with = "frames")]
    frame: Option<u32>,
    /// Frames from A up to but not including B; A..=B includes it; `all` is the whole animation, played once
    #[arg(long, value_name = "A..B|all", value_parser = parse_wanted)]
    frames: Option<Wanted>,
    /// Also write the frames without blur, in any of the same formats
    #[arg(long, value_name = "FILE")]
    sharp: Option<PathBuf>,
    /// Also write distance along the camera's axis, to an .exr file
    #[arg(long, value_name = "FILE")]
    depth: Option<PathBuf>,
    /// Also write forward flow, the pixels from each frame to the next, to a .flo or .exr file
    #[arg(long, value_name = "FILE")]
    flow: Option<PathBuf>,
    /// Also write velocity, the pixels from the previous frame to each, to a .flo or .exr file
    #[arg(long, value_name = "FILE")]
    velocity: Option<PathBuf>,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Clone)]
enum Wanted {
    All,
    Range(Range<u32>),
}

fn parse_wanted(text: &str) -> Result<Wanted, String> {
    if text == "all" {
        Ok(Wanted::All)
    } else {
        parse_frames(text).map(Wanted::Range).map_err(|cure| format!("{cure}, or all"))
    }
}

impl Arguments {
    fn sinks(&self, frame_count: usize, settings: &RenderSettings) -> Result<Vec<Sink>> {
        const MOTION_KINDS: &[&str] = &["flo", "exr"];
        let asked: [(&str, Option<&PathBuf>, Content, &[&str]); 5] = [
            ("--out", Some(&self.out), Content::Blurred, &PICTURE_KINDS),
            ("--sharp", self.sharp.as_ref(), Content::Sharp, &PICTURE_KINDS),
            ("--depth", self.depth.as_ref(), Content::Depth, &["exr"]),
            ("--flow", self.flow.as_ref(), Content::Flow, MOTION_KINDS),
            ("--velocity", self.velocity.as_ref(), Content::Velocity, MOTION_KINDS),
        ];
        let sink = |(flag, path, content, kinds): (&'static str, Option<&PathBuf>, Content, &[&str])| {
            Some(
                destination(flag, Pattern::new(path?), kinds, frame_count)
                    .and_then(|pattern| Sink::new(flag, content, pattern, settings)),
            )
        };
        asked.into_iter().filter_map(sink).collect()
    }
}

pub fn run(args: &Arguments, validation: Option<Validation>) -> Result<()> {
    let settings = args.options.settings(Method::Layered)?;
    let first = args.frame.unwrap_or(0).min(u32::MAX - 1);
    let asked = match args.frames.clone() {
        Some(Wanted::All) => None,
        Some(Wanted::Range(range)) => Some(range),
        None => Some(first..first + 1),
    };
    let mut sinks = args.sinks(asked.as_ref().map_or(usize::MAX, Range::len), &settings)?;
    let mut renderer = args.options.renderer(&args.scene, &settings, validation)?;
    let animator = &renderer.scene.animator;
    let frames = asked.unwrap_or_else(|| animator.timeline.all_frames(settings.fps));
    refuse_shared_files(&sinks, &frames)?;

    let is_one_frame_video = frames.len() == 1 && is_video(&args.out) && animator.timeline.end > 0.0;
    let is_unblurred =
        args.frame.is_none() && args.frames.is_none() && settings.method != Method::Off && !animator.timeline.loops;
    let late = animator.late_note(frames.start, settings.fps).filter(|_| !matches!(args.frames, Some(Wanted::All)));
    let note = match late {
        Some(late) => Some(late),
        None if is_one_frame_video => Some("this video has one frame; --frames all renders the whole animation".into()),
        None => is_unblurred.then(|| "this is frame 0, which has no motion to blur; try --frame 15".into()),
    };

    let interrupted = super::watch_for_interrupt()?;
    // An unwritable destination should fail now, not after a slow frame.
    sinks.iter_mut().try_for_each(|sink| sink.open(frames.start))?;
    note.into_iter().for_each(|note| log::info!("note: {note}"));
    let outcome = frames::for_each(frames, interrupted, |frame| {
        let times =
            [frame, frame.saturating_add(1)].map(|frame| FrameTime::at_frame(frame, settings.fps, args.options.eye));
        let mut surfaces = None;
        sinks.iter_mut().try_for_each(|sink| sink.write(&mut renderer, frame, &times, &mut surfaces))
    });
    frames::finish(outcome, sinks.into_iter().map(|sink| sink.close(&mut renderer)))
}

/// Patterns that differ in their padding agree on long numbers, so both ends of the range are tried.
fn refuse_shared_files(sinks: &[Sink], frames: &Range<u32>) -> Result<()> {
    for (index, sink) in sinks.iter().enumerate() {
        let shares = |other: &&Sink| {
            [frames.start, frames.end - 1]
                .iter()
                .any(|&frame| identity(&other.path(frame)) == identity(&sink.path(frame)))
        };
        if let Some(other) = sinks[..index].iter().find(shares) {
            return Err(wrong_usage(format!("{} and {} name the same file", other.flag, sink.flag)));
        }
    }
    Ok(())
}
