//! `vblur apply`.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use glam::Vec4;

use super::footage::options_for;
use super::frames::{self, PICTURE_KINDS, destination, parse_frames};
use super::options::{one_of, parse_fps, shutter_position};
use super::wrong_usage;
use crate::error::check_range;
use crate::footage::channels::quoted_list;
use crate::footage::check::{Verdict, check};
use crate::footage::filter::Filters;
use crate::footage::grid::Grid;
use crate::footage::sequence::{Neighbourhood, Sequence};
use crate::footage::sources::{Format, FramePaths, VECTORS};
use crate::output::pattern::Pattern;
use crate::output::pending::PendingFile;
use crate::output::video::{VIDEO_EXTENSIONS, Video};
use crate::output::{extension, footage, labels, still};
use crate::render::settings::View;
use crate::{BlurSettings, Filter, Method, ShutterPosition, Validation};

const METHODS: [Method; 4] = [Method::Layered, Method::Reconstruct, Method::Object, Method::Off];
const VIEWS: [View; 5] = [View::Result, View::Sharp, View::Velocity, View::Depth, View::Tiles];
/// Blender's own default.
const USUAL_FPS: f64 = 24.0;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vblur apply 'shot/%04d.exr' --out 'blurred/%04d.exr'
  vblur apply 'shot/####.exr' --frames 10..60 --fps 25 --out shot.mp4
  vblur apply shot/0015.exr --shutter 180 --out a.png
  vblur apply 'rgb/%04d.png' --vectors 'flow/%04d.flo' --depth 'z/%04d.exr' --out out.webm")]
pub struct Arguments {
    /// The sharp frames, with %04d or #### for their number; or one .exr or .png file, alone
    input: PathBuf,
    /// A .exr, .png, .gif, .mp4 or .webm file; %04d or #### stands for the frame
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Only this frame; its neighbours are still read [default: every frame found]
    #[arg(long, value_name = "K", conflicts_with = "frames")]
    frame: Option<u32>,
    /// Only frames from A up to but not including B; A..=B includes it
    #[arg(long, value_name = "A..B", value_parser = parse_frames)]
    frames: Option<Range<u32>>,
    /// A video's frames a second [default: the files' own, or else 24]
    #[arg(long, value_parser = parse_fps)]
    fps: Option<f64>,
    /// Show a buffer instead of the result
    #[arg(long, value_parser = one_of(&VIEWS), default_value = "result")]
    view: View,
    /// Go on even if every vector is zero, as in a held shot
    #[arg(long)]
    allow_still: bool,

    /// How to blur
    #[arg(long, value_parser = one_of(&METHODS), default_value = "layered", help_heading = "Blur")]
    method: Method,
    /// Shutter angle: the exposure lasts DEGREES / 360 frames; Blender's 0.5 is 180
    #[arg(long, value_name = "DEGREES", default_value_t = 180.0, allow_negative_numbers = true, help_heading = "Blur")]
    shutter: f32,
    /// Where in the exposure the frame's instant lies
    #[arg(long, value_name = "POSITION", value_parser = shutter_position(), default_value = "centre", help_heading = "Blur")]
    shutter_position: ShutterPosition,
    /// Taps on a long streak [default: layered 36, reconstruct 16, object 12]
    #[arg(long, value_name = "N", help_heading = "Blur")]
    samples: Option<u32>,

    /// The Vulkan device; `vblur info` lists them [default: the most capable]
    #[arg(long, value_name = "NAME|INDEX", help_heading = "Vulkan")]
    device: Option<String>,
    /// Run under the Khronos validation layer, and fail on any error
    #[arg(long, help_heading = "Vulkan")]
    pub validate: bool,
    #[command(flatten)]
    footage: super::footage::Options,
}

impl Arguments {
    fn settings(&self) -> Result<BlurSettings> {
        check_range("the shutter angle", self.shutter, 0.0, 3600.0)?;
        check_range("fps", self.fps.unwrap_or(USUAL_FPS), 0.01, 100_000.0)?;
        self.view.check_for(self.method)?;
        let settings = BlurSettings {
            filter: if self.view == View::Sharp { Filter::Off } else { self.method.filter() },
            shutter_degrees: self.shutter,
            shutter_position: self.shutter_position,
            samples: self.samples,
            show_tiles: self.view == View::Tiles,
            blurs_alpha: true,
            ..BlurSettings::default()
        };
        Ok(settings.check().map(|()| settings)?)
    }

    /// Those of the frames found that were asked for.
    fn chosen(&self, found: &BTreeMap<u32, FramePaths>) -> Result<Vec<u32>> {
        let is_wanted = |number: &u32| {
            self.frame.is_none_or(|frame| frame == *number)
                && self.frames.as_ref().is_none_or(|range| range.contains(number))
        };
        let chosen: Vec<u32> = found.keys().copied().filter(is_wanted).collect();
        let (Some(&first), Some(&last)) = (chosen.first(), chosen.last()) else {
            let [first, last] = [found.keys().next(), found.keys().last()].map(|number| number.copied().unwrap_or(0));
            bail!("{}: it has no such frame; those found run from {first} to {last}", self.input.display());
        };
        let span = self.frames.clone().unwrap_or(first..last.saturating_add(1));
        if let Some(missing) = span.clone().find(|number| !found.contains_key(number)) {
            let count = span.len() - chosen.len();
            log::warn!(
                "{}: {count} frame(s) are missing and left out, the first being {missing}",
                self.input.display()
            );
        }
        Ok(chosen)
    }
}

pub fn run(args: &Arguments, validation: Option<Validation>) -> Result<()> {
    let settings = args.settings()?;
    let found = args.footage.find_frames(&args.input, args.frame)?;
    let chosen = args.chosen(&found)?;
    let out = destination("--out", Pattern::with_hashes(&args.out), &PICTURE_KINDS, chosen.len())?;
    let is_video = VIDEO_EXTENSIONS.contains(&&*extension(&args.out));
    let path_of = |frame: u32| if is_video { args.out.clone() } else { out.path(frame) };
    refuse_to_overwrite(&found, chosen.iter().map(|&frame| path_of(frame)))?;

    let interrupted = super::watch_for_interrupt()?;
    // An unwritable destination should fail now, not after a slow frame.
    PendingFile::new(&path_of(chosen[0]))?;
    let mut sequence = Sequence::new(found, args.footage.wishes());
    let (mut advice, mut video, mut opened) = (Advice::default(), None, None::<(bool, Filters)>);
    let outcome = frames::for_each(chosen.iter().copied(), interrupted, |number| {
        let around = sequence.go_to(number)?;
        advice.give(args, &around, chosen.last() == Some(&number))?;
        // Halves are quicker, and hold all that an 8-bit or half-float output can.
        let keeps_floats = around.frame.format.is_float && extension(&args.out) == "exr";
        let (_, filters) = match opened.take().filter(|(has_floats, _)| *has_floats == keeps_floats) {
            Some(fitting) => opened.insert(fitting),
            None => {
                opened.insert((keeps_floats, Filters::new(args.device.as_deref(), validation.as_ref(), keeps_floats)?))
            }
        };
        let picture = match args.view {
            View::Velocity => filters.velocity_view(&around)?,
            View::Depth => filters.depth_view(&around)?,
            _ => filters.blur(&around, &settings)?,
        };
        write(args, &path_of(number), &picture, &around.frame.format, &mut video)
    });
    frames::finish(outcome, video.filter(|_| !advice.refused_as_still))
}

fn refuse_to_overwrite(inputs: &BTreeMap<u32, FramePaths>, mut outputs: impl Iterator<Item = PathBuf>) -> Result<()> {
    let inputs: HashSet<PathBuf> = inputs.values().flatten().filter_map(|path| path.canonicalize().ok()).collect();
    match outputs.find(|path| inputs.contains(&crate::output::pending::resolved(path))) {
        Some(path) => Err(wrong_usage(format!(
            "{} is one of the inputs, and would be lost; give --out another name or folder",
            path.display()
        ))),
        None => Ok(()),
    }
}

fn write(
    args: &Arguments,
    path: &Path,
    picture: &Grid<Vec4>,
    format: &Format,
    video: &mut Option<Video>,
) -> Result<()> {
    let (kind, legend) = (extension(path), args.view.legend(format.display.size()));
    let opaque = || -> Result<_> {
        let mut opaque = footage::opaque(picture, format.display);
        legend.iter().try_for_each(|legend| labels::caption(&mut opaque, legend))?;
        Ok(opaque)
    };
    match &*kind {
        "exr" => footage::write_exr(path, picture, format),
        "png" if legend.is_none() => still::write_png(path, &footage::with_alpha(picture, format.display)),
        "png" => still::write_png(path, &opaque()?),
        _ => {
            let fps = args.fps.or(format.fps()).unwrap_or(USUAL_FPS);
            let open = video.take().map_or_else(|| Video::new(path, format.display.size().into(), fps), Ok)?;
            video.insert(open).push(&opaque()?)
        }
    }
}

/// What the user should know about the frames, each thing said once.
#[derive(Default)]
struct Advice {
    has_begun: bool,
    has_mended: bool,
    has_seen_motion: bool,
    refused_as_still: bool,
    checks_made: u32,
    checks_failed: u32,
}

impl Advice {
    /// Frames with motion to check the vectors on, before giving up on a clear answer.
    const MOST_CHECKS: u32 = 4;

    fn give(&mut self, args: &Arguments, around: &Neighbourhood<'_>, is_last: bool) -> Result<()> {
        let (frame, name) = (around.frame, around.frame.name());
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        if is_first && args.footage.wishes().layer.is_none() && !frame.other_layers.is_empty() {
            let others = quoted_list(frame.other_layers.iter().map(String::as_str));
            log::info!("note: {name}: using the layer {:?}; --layer also takes {others}", frame.layer_name);
        }
        if is_first && !frame.has_depth {
            log::warn!(
                "{name}: it has no depth pass, so what is in front is guessed from the motion, and overlaps may be \
                 wrong. In Blender, tick Z under View Layer > Passes > Data; otherwise give --depth"
            );
        }
        if frame.mended_pixels > 0 && !std::mem::replace(&mut self.has_mended, true) {
            log::warn!("{name}: {} NaN or infinite value(s) were filled in from beside them", frame.mended_pixels);
        }
        self.has_seen_motion |= around.beside.iter().flatten().chain([&frame]).any(|frame| frame.moves);
        if !self.has_seen_motion && !args.allow_still && args.view == View::Result && (is_first || is_last) {
            let problem = format!(
                "{}: its vectors are all zero{}. Blender writes none while Render > Motion Blur is on: turn that off \
                 and render again. If nothing does move, give --allow-still",
                frame.paths[VECTORS].display(),
                if is_first { "" } else { ", as were those of every frame before, which are written unblurred" }
            );
            self.refused_as_still = is_last;
            if is_last { bail!(problem) } else { log::warn!("{problem}") }
        }
        if frame.moves && self.checks_made < Self::MOST_CHECKS {
            self.check_vectors(around, is_last);
        }
        Ok(())
    }

    fn check_vectors(&mut self, around: &Neighbourhood<'_>, is_last: bool) {
        let (verdict, name) = (check(around), around.frame.paths[VECTORS].display());
        self.checks_made += 1;
        self.checks_failed += u32::from(verdict == Verdict::NothingFits);
        match verdict {
            Verdict::Fits => {}
            Verdict::WouldFit(better) => log::warn!(
                "{name}: the vectors disagree with how the picture moves between frames; they would fit with {}",
                options_for(better, around.frame.convention)
            ),
            _ if self.checks_failed == self.checks_made && (is_last || self.checks_made == Self::MOST_CHECKS) => {
                log::warn!(
                    "{name}: the vectors disagree with how the picture moves between frames, at any scale or direction; \
                 unless the frames are cuts, check that --vectors names the right pass"
                )
            }
            _ => return,
        }
        self.checks_made = Self::MOST_CHECKS;
    }
}
