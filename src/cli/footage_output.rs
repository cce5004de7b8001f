//! The files that `apply` writes.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::choice::one_of;
use super::options::parse_fps;
use crate::error::check_range;
use crate::footage::Picture;
use crate::footage::options::{Display, Shown};
use crate::footage::views::ESTIMATES_LEGEND;
use crate::gpu::encode::ToneMap;
use crate::output::encoded::{Encoded, write_deep_png};
use crate::output::queue::WriteQueue;
use crate::output::video::Video;
use crate::output::{extension, footage};
use crate::render::settings::View;

/// Blender's own default.
const USUAL_FPS: f64 = 24.0;

#[derive(clap::Args)]
#[group(id = "display")]
#[command(next_help_heading = "Display (.exr stays as it came)")]
pub struct Options {
    /// Brighten by this many stops
    #[arg(long, value_name = "EV", allow_hyphen_values = true)]
    exposure: Option<f32>,
    /// Tone map and dither after the blur [default: none]
    #[arg(long, value_name = "CURVE", value_parser = one_of(&ToneMap::ALL))]
    tone_map: Option<ToneMap>,
    /// A video's frames a second [default: the files' own, or else 24]
    #[arg(long, value_parser = parse_fps)]
    pub fps: Option<f64>,
}

pub struct Output<'a> {
    options: &'a Options,
    shown: Shown,
    /// The file extension.
    kind: String,
    pub queue: WriteQueue,
    /// How many of a video's frames each picture is shown for.
    pub hold: u64,
    video_size: Option<[u32; 2]>,
}

/// The same view of a rendered scene, if there is one.
pub fn view_of(shown: Shown) -> Option<View> {
    match shown {
        Shown::Result => Some(View::Result),
        Shown::Sharp => Some(View::Sharp),
        Shown::Tiles => Some(View::Tiles),
        Shown::Velocity => Some(View::Velocity),
        Shown::Depth => Some(View::Depth),
        Shown::Estimates => None,
    }
}

impl std::fmt::Display for Shown {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(&view_of(*self).map_or("estimates".into(), |view| view.to_string()))
    }
}

impl<'a> Output<'a> {
    pub fn new(options: &'a Options, shown: Shown, out: &Path) -> Result<Self> {
        check_range("fps", options.fps.unwrap_or(USUAL_FPS), 0.01, 100_000.0)?;
        check_range("the exposure", options.exposure.unwrap_or(0.0), -32.0, 32.0)?;
        let kind = extension(out);
        if kind == "exr" && (options.exposure.is_some() || options.tone_map.is_some()) {
            log::warn!("--exposure and --tone-map do nothing to an .exr, which stays as it came");
        }
        Ok(Self { options, shown, kind, queue: WriteQueue::default(), hold: 1, video_size: None })
    }

    pub fn display(&self) -> Option<Display> {
        (self.kind != "exr").then(|| Display {
            tone_map: self.options.tone_map.unwrap_or_default(),
            exposure_stops: self.options.exposure.unwrap_or(0.0),
            is_lossless: self.kind == "png",
            has_palette: self.kind == "gif",
        })
    }

    /// Why the picture cannot join the video, if it cannot.
    pub fn objection_to(&self, picture: &Picture) -> Option<String> {
        let ([width, height], [x, y]) = (picture.size(), self.video_size.filter(|&size| size != picture.size())?);
        Some(format!("it is {width}x{height}, but the video is {x}x{y}; render every frame at one size"))
    }

    pub fn write(&mut self, path: PathBuf, picture: Picture) -> Result<()> {
        let (size, format) = (picture.size(), &picture.chosen.format);
        let legend = view_of(self.shown).map_or(Some(ESTIMATES_LEGEND.into()), |view| view.legend(size.into()));
        let (pixel_aspect, own_fps) = (format.pixel_aspect(), format.fps());
        if self.kind == "exr" {
            return self.queue.write_file(picture.download.size.into(), move || footage::write_exr(&path, picture));
        }
        if picture.is_deep {
            return self.queue.write_file(size, move || write_deep_png(&path, &picture.download, pixel_aspect));
        }
        let encoded = move || Encoded::new(&picture.download, picture.has_alpha, legend.as_deref());
        if self.kind == "png" {
            return self.queue.write_file(size, move || encoded()?.write_png(&path, pixel_aspect));
        }
        if !self.queue.is_for_video() {
            let fps = self.options.fps.or(own_fps).unwrap_or(USUAL_FPS);
            self.queue = WriteQueue::for_video(Video::new(&path, size, fps, false, pixel_aspect)?);
            self.video_size = Some(size);
        }
        self.queue.add_to_video(self.hold, encoded)
    }
}
