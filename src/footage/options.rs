//! What to do with the frames.

use super::read::reading::Reading;
use crate::error::{Error, Result, check_range};
use crate::gpu::encode::ToneMap;
use crate::{BlurSettings, Filter, ShutterPosition, Validation};

/// How to blur footage. The fields are the options of `vblur apply`, with the same defaults.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Any filter but `Camera`. Default: `Layered`.
    pub filter: Filter,
    /// The shutter angle, up to 3600. Default: 180.
    pub shutter_degrees: f32,
    /// Where in the exposure the frame's instant lies.
    pub shutter_position: ShutterPosition,
    /// Taps on a long streak. Default: the filter's own.
    pub samples: Option<u32>,
    /// The motion to estimate where the vectors have none. Only `Layered` does so.
    pub estimates: Estimates,
    /// Goes on even if the picture changes and every vector is zero.
    pub allow_still: bool,
    /// How to read the files.
    pub reading: Reading,
    /// The Vulkan device's index, or part of its name. Default: the most capable.
    pub device: Option<String>,
    /// Runs under the validation layer, and counts its messages here.
    pub validation: Option<Validation>,
    pub(crate) shown: Shown,
    /// The passes are known to be laid out rightly, so no other way to read them is tried.
    pub(crate) trusts_files: bool,
    /// Without it, pictures stay linear, in their own colour space.
    pub(crate) display: Option<Display>,
}

/// Kinds of motion that a vector pass leaves out.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimates {
    /// A sky that has no vectors. Default: on.
    pub sky: bool,
    /// Hair, wires and defocused edges. Default: off.
    pub strands: bool,
    /// Shadows. Default: off.
    pub shadows: bool,
    /// Reflections. Default: off.
    pub reflections: bool,
}

impl Estimates {
    /// Every kind.
    pub const ALL: Self = Self { sky: true, strands: true, shadows: true, reflections: true };
    /// The passes alone are trusted: faults in them are reported, but not corrected.
    pub const NONE: Self = Self { sky: false, strands: false, shadows: false, reflections: false };
}

impl Default for Estimates {
    fn default() -> Self {
        Self { sky: true, ..Self::NONE }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shown {
    Result,
    Sharp,
    Tiles,
    Velocity,
    Depth,
    Estimates,
}

/// Pictures are encoded as sRGB on the device.
#[derive(Clone, Copy, Debug)]
pub struct Display {
    pub tone_map: ToneMap,
    pub exposure_stops: f32,
    /// Whether the file can hold alpha and 16 bits, as a PNG can.
    pub is_lossless: bool,
    /// Whether it has few colours, as a GIF has, so that dither would do harm.
    pub has_palette: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            filter: Filter::Layered,
            shutter_degrees: 180.0,
            shutter_position: ShutterPosition::Centre,
            samples: None,
            estimates: Estimates::default(),
            allow_still: false,
            reading: Reading::default(),
            device: None,
            validation: None,
            shown: Shown::Result,
            trusts_files: false,
            display: None,
        }
    }
}

impl Options {
    /// Checks the options too.
    pub(crate) fn blur_settings(&self) -> Result<BlurSettings> {
        check_range("the shutter angle", self.shutter_degrees, 0.0, 3600.0)?;
        check_range("the vectors' offset", self.reading.offset.unwrap_or(0.0), -1e9, 1e9)?;
        for scale in self.reading.scale.into_iter().flatten() {
            check_range("the size of the vectors' scale", scale.abs(), 1e-9, 1e9)?;
        }
        if self.filter == Filter::Camera {
            return Err(Error::Invalid("the Camera filter needs the camera's matrices, which footage lacks".into()));
        }
        let settings = changed!(
            BlurSettings::default(),
            filter = if self.shown == Shown::Sharp { Filter::Off } else { self.filter },
            shutter_degrees = self.shutter_degrees,
            shutter_position = self.shutter_position,
            samples = self.samples,
            show_tiles = self.shown == Shown::Tiles,
            blurs_alpha = true
        );
        settings.check().map(|()| settings).map_err(Error::of_plan)
    }
}
