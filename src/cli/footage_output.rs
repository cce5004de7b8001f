//! The files that `apply` writes.

use std::path::{Path, PathBuf};

use anyhow::Result;
use exr::meta::attribute::SampleType;

use super::choice::one_of;
use super::options::parse_fps;
use crate::footage::filter::{Filtered, Filters, floats};
use crate::footage::frame::Frame;
use crate::footage::read::format::Format;
use crate::footage::read::others::Kind;
use crate::gpu::encode::{DEEP_FORMAT, ENCODED_FORMAT, EncodedAlpha, Encoding, ToneMap};
use crate::output::encoded::{Encoded, write_deep_png};
use crate::output::queue::WriteQueue;
use crate::output::video::Video;
use crate::output::{extension, footage};
use crate::range::check_range;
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
    view: View,
    /// The file extension.
    kind: String,
    pub queue: WriteQueue,
}

impl<'a> Output<'a> {
    pub fn new(options: &'a Options, view: View, out: &Path) -> Result<Self> {
        check_range("fps", options.fps.unwrap_or(USUAL_FPS), 0.01, 100_000.0)?;
        check_range("the exposure", options.exposure.unwrap_or(0.0), -32.0, 32.0)?;
        let kind = extension(out);
        if kind == "exr" && (options.exposure.is_some() || options.tone_map.is_some()) {
            log::warn!("--exposure and --tone-map do nothing to an .exr, which stays as it came");
        }
        Ok(Self { options, view, kind, queue: WriteQueue::default() })
    }

    fn is_deep(&self, format: &Format) -> bool {
        self.kind == "png" && format.is_16_bit_integer() && self.view.legend(format.display.size()).is_none()
    }

    /// Halves are quicker, and hold all that an 8-bit or half-float output can.
    pub fn needs_floats(&self, frame: &Frame) -> bool {
        let mut passes = frame.chosen.kept.iter().zip(&*frame.kept);
        let has_float_light =
            passes.any(|(pass, planes)| pass.kind != Kind::Data && planes[0].kind() == SampleType::F32);
        (self.kind == "exr" && (frame.format().is_float() || has_float_light)) || self.is_deep(frame.format())
    }

    fn encoding(&self, frame: &Frame, has_alpha: bool) -> Encoding {
        let alpha = if has_alpha { EncodedAlpha::Straight } else { EncodedAlpha::Dropped };
        if !self.view.shows_picture() {
            return Encoding { alpha, ..Encoding::default() };
        }
        let tone_map = self.options.tone_map.unwrap_or_default();
        Encoding {
            tone_map,
            alpha,
            dithers: tone_map != ToneMap::None && self.kind != "gif" && !self.is_deep(frame.format()),
            keeps_glow: has_alpha && frame.has_glow(),
            exposure_stops: self.options.exposure.unwrap_or(0.0),
            ..Encoding::default()
        }
    }

    /// Downloads the picture as its file needs it, and leaves the rest to the queue.
    pub fn write(&mut self, path: PathBuf, filters: &mut Filters, picture: Filtered, frame: &Frame) -> Result<()> {
        let (format, size) = (frame.format(), frame.format().display.size());
        if self.kind == "exr" {
            let (download, chosen) = (filters.download_floats(&picture)?, frame.chosen.clone());
            let Filtered { window, kept, .. } = picture;
            return self.queue.write_file(window.size().into(), move || {
                footage::write_exr(&path, &floats(&download, window), kept, &chosen)
            });
        }
        // A video shows it over black.
        let (legend, is_deep, pixel_aspect) = (self.view.legend(size), self.is_deep(format), format.pixel_aspect());
        let has_alpha = self.kind == "png" && legend.is_none();
        let encoding = self.encoding(frame, has_alpha);
        let download = filters.download_encoded(
            &picture,
            format.display,
            encoding,
            if is_deep { DEEP_FORMAT } else { ENCODED_FORMAT },
        )?;
        if is_deep {
            return self.queue.write_file(size.into(), move || write_deep_png(&path, &download, pixel_aspect));
        }
        let encoded = move || Encoded::new(&download, has_alpha, legend.as_deref());
        if self.kind == "png" {
            return self.queue.write_file(size.into(), move || encoded()?.write_png(&path, pixel_aspect));
        }
        if !self.queue.is_for_video() {
            let fps = self.options.fps.or(format.fps()).unwrap_or(USUAL_FPS);
            self.queue = WriteQueue::for_video(Video::new(&path, size.into(), fps, false, pixel_aspect)?);
        }
        self.queue.add_to_video(encoded)
    }
}
