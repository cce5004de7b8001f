//! `vblur render`.

use std::ops::Range;
use std::path::PathBuf;

use anyhow::Result;

use super::frames::{self, PICTURE_KINDS, destination, parse_frames};
use super::options::Options;
use super::wrong_usage;
use crate::output::pattern::Pattern;
use crate::output::pending::PendingFile;
use crate::output::video::{VIDEO_EXTENSIONS, Video};
use crate::output::{Linear, Srgb, extension, labels, still};
use crate::render::settings::Shot;
use crate::{Method, RenderSettings, Renderer, Validation};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vblur render orbits --frame 15 --out orbits.png
  vblur render model.glb --animation Run --frames 0..30 --out 'run/%04d.png'
  vblur render model.glb --frames 0..120 --out run.mp4 --supersample 2
  vblur render chase --frame 15 --out chase.exr --velocity chase.flo")]
pub struct Arguments {
    /// A built-in scene, or a .gltf or .glb file
    scene: PathBuf,
    /// A .png, .exr, .gif, .mp4 or .webm file; %04d stands for the frame
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// The frame to render; frame 0 has no motion [default: 0]
    #[arg(long, value_name = "K", conflicts_with = "frames")]
    frame: Option<u32>,
    /// Frames from A up to but not including B; A..=B includes it
    #[arg(long, value_name = "A..B", value_parser = parse_frames)]
    frames: Option<Range<u32>>,
    /// Also write velocity in pixels a frame, to a .flo or .exr file
    #[arg(long, value_name = "FILE")]
    velocity: Option<PathBuf>,
    #[command(flatten)]
    pub options: Options,
}

pub fn run(args: &Arguments, validation: Option<Validation>) -> Result<()> {
    let settings = args.options.settings(Method::Layered)?;
    let first = args.frame.unwrap_or(0).min(u32::MAX - 1);
    let frames = args.frames.clone().unwrap_or(first..first + 1);
    let pictures = destination("--out", Pattern::new(&args.out), &PICTURE_KINDS, frames.len())?;
    let flows = args
        .velocity
        .as_deref()
        .map(|path| destination("--velocity", Pattern::new(path), &["flo", "exr"], frames.len()))
        .transpose()?;
    if flows.as_ref().is_some_and(|flows| {
        std::path::absolute(flows.path(frames.start)).ok() == std::path::absolute(pictures.path(frames.start)).ok()
    }) {
        return Err(wrong_usage("--out and --velocity name the same file".into()));
    }
    let mut renderer = args.options.renderer(&args.scene, &settings, validation)?;
    let interrupted = super::watch_for_interrupt()?;
    // An unwritable destination should fail now, not after a slow frame.
    for pattern in flows.iter().chain([&pictures]) {
        PendingFile::new(&pattern.path(frames.start))?;
    }
    let is_video = VIDEO_EXTENSIONS.contains(&&*extension(&args.out));
    let video = is_video.then(|| Video::new(&args.out, settings.size, settings.fps)).transpose()?;
    let mut job = Job { args, settings, pictures, flows, video };

    let outcome = frames::for_each(frames, interrupted, |frame| job.write_frame(&mut renderer, frame));
    frames::finish(outcome, job.video)?;
    if args.frame.is_none() && args.frames.is_none() && settings.method != Method::Off {
        log::info!("note: this is frame 0, which has no motion to blur; try --frame 15");
    }
    Ok(())
}

struct Job<'a> {
    args: &'a Arguments,
    settings: RenderSettings,
    pictures: Pattern,
    flows: Option<Pattern>,
    video: Option<Video>,
}

impl Job<'_> {
    fn write_frame(&mut self, renderer: &mut Renderer, frame: u32) -> Result<()> {
        let shot = Shot::at_frame(frame, self.settings.fps, self.args.options.eye);
        let (picture, path) = (renderer.render_shot(&shot, &self.settings)?, self.pictures.path(frame));
        match &mut self.video {
            Some(video) => video.push(&with_legend(&picture, &self.settings)?)?,
            None if extension(&path) == "exr" => still::write_exr(&path, &picture)?,
            None => still::write_png(&path, &with_legend(&picture, &self.settings)?)?,
        }
        let Some(path) = self.flows.as_ref().map(|flows| flows.path(frame)) else { return Ok(()) };
        let flow = renderer.velocity_of_shot(&shot, &self.settings)?;
        if extension(&path) == "exr" { still::write_flow_exr(&path, &flow) } else { still::write_flo(&path, &flow) }
    }
}

fn with_legend(picture: &Linear, settings: &RenderSettings) -> Result<Srgb> {
    let mut picture = picture.to_srgb8();
    if let Some(legend) = settings.view.legend(settings.size.into()) {
        labels::caption(&mut picture, &legend)?;
    }
    Ok(picture)
}
