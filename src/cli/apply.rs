//! `vblur apply`.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Result, bail};
use glam::Vec4;

use super::advice::Advice;
use super::choice::one_of;
use super::frames::{self, PICTURE_KINDS, destination, parse_frames};
use super::options::{parse_fps, shutter_position};
use super::wrong_usage;
use crate::error::check_range;
use crate::footage::filter::{Filtered, Filters};
use crate::footage::grid::Grid;
use crate::footage::sequence::Sequence;
use crate::footage::sources::{Format, FramePaths};
use crate::output::encoded::Encoded;
use crate::output::paths::identity;
use crate::output::pattern::Pattern;
use crate::output::pending::PendingFile;
use crate::output::queue::WriteQueue;
use crate::output::video::{Video, is_video};
use crate::output::{extension, footage};
use crate::render::settings::View;
use crate::{BlurSettings, Filter, Method, ShutterPosition, Validation};

const METHODS: [Method; 4] = [Method::Layered, Method::Reconstruct, Method::Object, Method::Off];
const VIEWS: [View; 5] = [View::Result, View::Sharp, View::Velocity, View::Depth, View::Tiles];
/// Blender's own default.
const USUAL_FPS: f64 = 24.0;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vblur apply \"shot/%04d.exr\" --out \"blurred/%04d.exr\"
  vblur apply \"shot/####.exr\" --frames 10..60 --fps 25 --out shot.mp4
  vblur apply shot/0015.exr --shutter 180 --out a.png
  vblur apply \"rgb/%04d.png\" --vectors \"flow/%04d.flo\" --depth \"z/%04d.exr\" --out out.webm")]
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
    let path_of = |frame: u32| if is_video(&args.out) { args.out.clone() } else { out.path(frame) };
    refuse_to_overwrite(&found, chosen.iter().map(|&frame| path_of(frame)))?;

    let interrupted = super::watch_for_interrupt()?;
    // An unwritable destination should fail now, not after a slow frame.
    PendingFile::new(&path_of(chosen[0]))?;
    let mut sequence = Sequence::new(found, args.footage.wishes());
    let mut advice = Advice::new(args.footage.wishes().layer.is_none(), !args.allow_still && args.view == View::Result);
    let (mut queue, mut opened) = (WriteQueue::default(), None::<(bool, Filters)>);
    let outcome = frames::for_each(chosen.iter().copied(), interrupted, |number| {
        let around = sequence.go_to(number)?;
        advice.give(&around, chosen.last() == Some(&number))?;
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
        write(args, path_of(number), (filters, &picture), &around.frame.format, &mut queue)
    });
    // Dropped unfinished, a video leaves no file.
    frames::finish(outcome, (!advice.refused_as_still).then(|| queue.finish()))
}

fn refuse_to_overwrite(inputs: &BTreeMap<u32, FramePaths>, mut outputs: impl Iterator<Item = PathBuf>) -> Result<()> {
    let inputs: HashSet<PathBuf> =
        inputs.values().flatten().filter(|path| path.exists()).map(|path| identity(path)).collect();
    match outputs.find(|path| inputs.contains(&identity(path))) {
        Some(path) => Err(wrong_usage(format!(
            "{} is one of the inputs, and would be lost; give --out another name or folder",
            path.display()
        ))),
        None => Ok(()),
    }
}

/// Downloads the picture as its file needs it, and leaves the rest to the queue.
fn write(
    args: &Arguments,
    path: PathBuf,
    (filters, picture): (&mut Filters, &Filtered),
    format: &Format,
    queue: &mut WriteQueue,
) -> Result<()> {
    let (kind, size) = (extension(&path), format.display.size());
    if kind == "exr" {
        let (download, window, format) = (filters.download_floats(picture)?, picture.window, format.clone());
        return queue.write_file(window.size().into(), move || {
            let mut floats: Grid<Vec4> = Grid::zeroed(window);
            download.copy_floats(bytemuck::cast_slice_mut(&mut floats.values));
            footage::write_exr(&path, &floats, &format)
        });
    }
    // A video shows it over black.
    let legend = args.view.legend(size);
    let has_alpha = kind == "png" && legend.is_none();
    let download = filters.download_encoded(picture, format.display, has_alpha)?;
    let encoded = move || Encoded::new(&download, has_alpha, legend.as_deref());
    if kind == "png" {
        return queue.write_file(size.into(), move || encoded()?.write_png(&path));
    }
    if !queue.is_for_video() {
        *queue = WriteQueue::for_video(Video::new(
            &path,
            size.into(),
            args.fps.or(format.fps()).unwrap_or(USUAL_FPS),
            false,
        )?);
    }
    queue.add_to_video(encoded)
}
