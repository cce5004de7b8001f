//! `vblur render`.

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::frames::{self, PICTURE_KINDS, destination, parse_frames};
use super::messages::wrong_usage;
use super::options::Options;
use super::sink::{Content, Sink};
use crate::output::paths::identity;
use crate::output::pattern::Pattern;
use crate::output::video::is_video;
use crate::render::time::FrameTime;
use crate::scene::animator::Animator;
use crate::{Method, RenderSettings, Validation};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vblur render orbits --frame 15 --out orbits.png
  vblur render model.glb --animation Run --frames all --out run.gif
  vblur render model.glb --studio --frames all --out run.mp4
  vblur render statue.glb --studio --turntable 4 --out statue.mp4
  vblur render model.glb --studio --background transparent --frame 15 --out model.png
  vblur render chase --frames 0..30 --out \"blur/%04d.png\" --sharp \"sharp/%04d.png\" --flow \"flow/%04d.flo\"")]
pub struct Arguments {
    /// A built-in scene, or a .gltf or .glb file
    scene: PathBuf,
    /// A .png, .exr, .gif, .mp4 or .webm file; %04d or #### stands for the frame
    #[arg(long, short, value_name = "FILE")]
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
                destination(flag, pattern(flag, path?, frame_count), kinds, frame_count)
                    .and_then(|pattern| Sink::new(flag, content, pattern, settings)),
            )
        };
        asked.into_iter().filter_map(sink).collect()
    }
}

/// A single frame's name is used as it stands unless it has a `%d`, as it may really hold a `#`.
fn pattern(flag: &str, path: &Path, frame_count: usize) -> Pattern {
    let (plain, marked) = (Pattern::new(path), Pattern::with_any_mark(path));
    if frame_count > 1 && !is_video(path) {
        return marked;
    }
    if !plain.is_numbered() && path.to_string_lossy().contains("##") && !is_video(path) {
        log::warn!(
            "{flag} {} keeps its #s, as there is only one frame; %04d always stands for the number",
            path.display()
        );
    }
    plain
}

/// Why these frames may not be what the user hoped for.
fn note(args: &Arguments, animator: &Animator, settings: &RenderSettings, frames: &Range<u32>) -> Option<String> {
    let emptiness = |frame: u32| {
        let span = FrameTime::at_frame(frame, settings.fps, args.options.eye).span(0, settings);
        animator.emptiness(&span, f64::from(settings.size[0]) / f64::from(settings.size[1]))
    };
    let reasons = [frames.start, frames.start.midpoint(frames.end - 1), frames.end - 1].map(emptiness);
    if let [Some(reason), Some(_), Some(_)] = reasons {
        return Some(format!("the picture shows next to nothing: {reason}"));
    }
    let has_no_frame = args.frame.is_none() && args.frames.is_none();
    let late = animator.late_note(frames.start, settings.fps).filter(|_| !matches!(args.frames, Some(Wanted::All)));
    let is_video_or_frames = is_video(&args.out) || args.frames.is_some();
    late.or_else(|| animator.seam_note().filter(|_| frames.len() > 1)).or_else(|| {
        let text = if animator.duration() == 0.0 {
            (is_video_or_frames || settings.method != Method::Off)
                .then_some("the model has no animation, so nothing moves; --turntable 4 circles it in four seconds")
        } else if frames.len() == 1 && is_video(&args.out) {
            Some("this video has one frame; --frames all renders the whole animation")
        } else {
            let is_unblurred =
                has_no_frame && frames.len() == 1 && settings.method != Method::Off && !animator.timeline.loops;
            is_unblurred.then_some("this is frame 0, which has no motion to blur; try --frame 15")
        };
        text.map(Into::into)
    })
}

pub fn run(args: &Arguments, validation: Option<Validation>) -> Result<()> {
    let settings = args.options.settings(Method::Layered)?;
    args.options.warn_of_ignored(&settings);
    let first = args.frame.unwrap_or(0).min(u32::MAX - 1);
    let asked = match args.frames.clone() {
        Some(Wanted::All) => None,
        Some(Wanted::Range(range)) => Some(range),
        None if args.frame.is_none() && args.options.turntable.is_some() && is_video(&args.out) => None,
        None => Some(first..first + 1),
    };
    let mut sinks = args.sinks(asked.as_ref().map_or(usize::MAX, Range::len), &settings)?;
    let mut renderer = args.options.renderer(&args.scene, &settings, validation)?;
    let animator = &renderer.scene.animator;
    let frames = asked.unwrap_or_else(|| animator.all_frames(settings.fps));
    refuse_shared_files(&sinks, &frames)?;
    let inputs = args.options.inputs(&renderer)?;
    sinks.iter().try_for_each(|sink| inputs.refuse(sink.flag, sink.files_to_replace(&frames)))?;

    let note = note(args, animator, &settings, &frames);

    let interrupted = frames::watch_for_interrupt()?;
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
