//! `vblur apply`.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};

use super::choice::one_of;
use super::footage_output::{self, Output, view_of};
use super::frames::{self, PICTURE_KINDS, destination};
use super::inputs::Inputs;
use super::messages::wrong_usage;
use super::options::shutter_position;
use super::sequences::{self, Choice, Span, parse_frame, parse_span};
use super::shutter::{self, Shutter};
use crate::footage::options::Shown;
use crate::footage::read::others::Wanted;
use crate::footage::{self, Estimates, Reading, Stage};
use crate::output::extension;
use crate::output::pattern::Pattern;
use crate::output::pending::PendingFile;
use crate::output::video::is_video;
use crate::{Method, ShutterPosition, Validation};

const METHODS: [Method; 4] = [Method::Layered, Method::Reconstruct, Method::Object, Method::Off];
const VIEWS: [Shown; 6] = [Shown::Result, Shown::Sharp, Shown::Velocity, Shown::Depth, Shown::Tiles, Shown::Estimates];
const ESTIMATES: [&str; 6] = ["sky", "strands", "shadows", "reflections", "all", "none"];

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vblur apply \"shot/%04d.exr\" --out \"blurred/%04d.exr\"
  vblur apply \"shot/####.exr\" --frames 10..60 --fps 25 --out shot.mp4
  vblur apply \"shot/####.exr\" --passes all --skip-existing --out \"blurred/####.exr\"
  vblur apply shot/0015.exr --shutter 180 --out a.png
  vblur apply \"rgb/%04d.png\" --vectors \"flow/%04d.flo\" --depth \"z/%04d.exr\" --out out.webm")]
pub struct Arguments {
    /// The sharp frames, with ####, %04d, $F4, @@@@ or * for their number; or one file, alone
    input: PathBuf,
    /// What a shell makes of a * that is not in quotes
    #[arg(hide = true)]
    more_inputs: Vec<PathBuf>,
    /// A .exr, .png, .gif, .mp4 or .webm file, with the frame's number marked in the same ways
    #[arg(long, short, value_name = "FILE")]
    out: PathBuf,
    /// Only this frame; its neighbours are still read [default: every frame found]
    #[arg(long, value_name = "K", value_parser = parse_frame, conflicts_with = "frames", allow_hyphen_values = true)]
    frame: Option<i64>,
    /// Only frames from A up to but not including B; A..=B includes it, and A..Bx2 takes every second one
    #[arg(long, value_name = "A..B", value_parser = parse_span, allow_hyphen_values = true)]
    frames: Option<Span>,
    /// Leave out the frames that are already written
    #[arg(long)]
    skip_existing: bool,
    /// Also write these passes to an .exr: light is blurred as the beauty is, and data is copied
    #[arg(long, value_name = "all|NAMES", value_delimiter = ',')]
    passes: Vec<String>,
    /// Show a buffer instead of the result
    #[arg(long, value_parser = one_of(&VIEWS), default_value = "result")]
    view: Shown,
    /// Go on even if every vector is zero, as in a held shot
    #[arg(long)]
    allow_still: bool,

    /// How to blur
    #[arg(long, value_parser = one_of(&METHODS), default_value = "layered", help_heading = "Blur")]
    method: Method,
    /// Shutter angle: the exposure lasts DEGREES / 360 frames; Blender's 0.5 is 180. Or a time, such as 1/48, with --fps
    #[arg(long, value_name = "DEGREES", value_parser = shutter::parse, default_value = "180", allow_negative_numbers = true, help_heading = "Blur")]
    shutter: Shutter,
    /// Where in the exposure the frame's instant lies
    #[arg(long, value_name = "POSITION", value_parser = shutter_position(), default_value = "centre", help_heading = "Blur")]
    shutter_position: ShutterPosition,
    /// Taps on a long streak [default: layered 36, reconstruct 16, object 12]
    #[arg(long, value_name = "N", help_heading = "Blur")]
    samples: Option<u32>,
    /// layered: the motion to estimate where the vectors have none, with commas between [default: sky]
    #[arg(long, value_name = "KINDS", value_parser = ESTIMATES, value_delimiter = ',', help_heading = "Blur")]
    estimates: Vec<String>,
    /// The same as --estimates none: trust the passes alone, and correct no fault in them
    #[arg(long, conflicts_with = "estimates", help_heading = "Blur")]
    no_estimates: bool,

    /// The Vulkan device; `vblur info` lists them [default: the most capable]
    #[arg(long, value_name = "NAME|INDEX", help_heading = "Vulkan")]
    device: Option<String>,
    /// Run under the Khronos validation layer, and fail on any error
    #[arg(long, help_heading = "Vulkan")]
    pub validate: bool,
    #[command(flatten)]
    display: footage_output::Options,
    #[command(flatten)]
    footage: super::footage::Options,
}

impl Arguments {
    fn options(&self, output: &Output<'_>, validation: Option<Validation>) -> Result<footage::Options> {
        view_of(self.view).map(|view| view.check_for(self.method)).transpose()?;
        Ok(footage::Options {
            filter: self.method.filter(),
            shutter_degrees: self.shutter.degrees(self.display.fps)? as f32,
            shutter_position: self.shutter_position,
            samples: self.samples,
            estimates: self.estimates()?,
            allow_still: self.allow_still,
            reading: self.reading()?,
            device: self.device.clone(),
            validation,
            shown: self.view,
            trusts_files: false,
            display: output.display(),
        })
    }

    fn estimates(&self) -> Result<Estimates> {
        let is_named = |name: &str| self.estimates.iter().any(|given| given == name);
        let [sky, strands, shadows, reflections] =
            [0, 1, 2, 3].map(|kind| is_named(ESTIMATES[kind]) || is_named("all"));
        let named = Estimates { sky, strands, shadows, reflections };
        if is_named("none") && named != Estimates::NONE {
            return Err(wrong_usage("--estimates takes none alone, or else a list of the others".into()));
        }
        if self.method != Method::Layered && (named != Estimates::NONE || self.view == Shown::Estimates) {
            log::warn!("{} makes no estimates; they are for --method layered", self.method);
        }
        Ok(if self.estimates.is_empty() && !self.no_estimates { Estimates::default() } else { named })
    }

    fn reading(&self) -> Result<Reading> {
        let passes = match &self.passes[..] {
            [] => Wanted::None,
            _ if extension(&self.out) != "exr" || !matches!(self.view, Shown::Result | Shown::Sharp) => {
                return Err(wrong_usage("--passes needs an .exr for --out, and no --view but result or sharp".into()));
            }
            [all] if all == "all" => Wanted::All,
            names => Wanted::Named(names.iter().map(|name| name.trim().into()).collect()),
        };
        Ok(Reading { passes, ..self.footage.reading() })
    }

    fn check_input(&self) -> Result<()> {
        let whole = sequences::whole_sequence_of(&self.input);
        if !self.more_inputs.is_empty() {
            let whole = whole.unwrap_or_else(|| "shot/####.exr".into());
            return Err(wrong_usage(format!(
                "give the frames as one name in quotes, such as {whole:?}, and not as a list"
            )));
        }
        if let Some(whole) = whole.filter(|_| is_video(&self.out)) {
            log::warn!("this video has one frame; for all of them put #### for the number, as in {whole:?}");
        }
        Ok(())
    }
}

pub fn run(args: &Arguments, validation: Option<Validation>) -> Result<()> {
    let mut output = Output::new(&args.display, args.view, &args.out)?;
    let options = args.options(&output, validation)?;
    // A wrong option should be named even when there is nothing to do.
    options.blur_settings()?;
    args.check_input()?;
    let found = args.footage.find_frames(&args.input, args.frame)?;
    let Choice { numbers: mut chosen, step, shortfall } =
        sequences::choose(&args.input, &found, args.frame.map(Span::of_one).or(args.frames))?;
    let shortfall = shortfall.map_or(Ok(()), |shortfall| Err(anyhow!(shortfall)));
    output.hold = step.unsigned_abs();
    let out = destination("--out", Pattern::with_any_mark(&args.out), &PICTURE_KINDS, chosen.len())?;
    let path_of = |frame: i64| if is_video(&args.out) { args.out.clone() } else { out.path(frame) };
    let inputs = Inputs::new(found.values().flat_map(|paths| paths.by_role()).flatten());
    inputs.refuse("--out", chosen.iter().map(|&frame| path_of(frame)))?;
    let asked = chosen.len();
    chosen.retain(|&frame| !(args.skip_existing && is_written(&path_of(frame))));
    if chosen.len() < asked {
        log::info!("note: {} of {asked} frames are already written", asked - chosen.len());
    }
    let Some(&first) = chosen.first() else { return shortfall };

    let interrupted = frames::watch_for_interrupt()?;
    // An unwritable destination should fail now, not after a slow frame.
    PendingFile::new(&path_of(first))?;
    let (mut skipped, mut is_refused) = (Vec::new(), false);
    let outcome = frames::for_each(footage::apply(found.clone(), chosen, &options)?, interrupted, |frame| {
        for footage::Finding { is_warning, text } in frame.findings {
            if is_warning { log::warn!("{text}") } else { log::info!("note: {text}") }
        }
        is_refused = frame.stage == Stage::Review;
        let fault = match frame.picture {
            Err(error) if frame.stage == Stage::Reading && asked > 1 => error.to_string(),
            Err(error) => return Err(error.into()),
            Ok(picture) => match output.objection_to(&picture) {
                Some(reason) => format!("{}: {reason}", found[&frame.number].colour.display()),
                None => return output.write(path_of(frame.number), picture),
            },
        };
        log::error!("frame {} is left out: {fault}", frame.number);
        skipped.push(frame.number);
        Ok(())
    });
    // Dropped unfinished, a video leaves no file.
    frames::finish(outcome, (!is_refused).then(|| output.queue.finish()))?;
    if let Some(first) = skipped.first() {
        shortfall.unwrap_or_else(|shortfall| log::error!("{shortfall}"));
        bail!("{} of {asked} frames could not be read and are left out, the first being {first}", skipped.len());
    }
    shortfall
}

/// A render farm marks a frame that is still to come with an empty file.
fn is_written(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
}
