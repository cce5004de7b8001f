//! What the output inherits from the input's colour.

use exr::meta::attribute::SampleType;
use exr::meta::header::Header;
use glam::{Mat3, Vec4};

use super::channels::Channel;
use super::colour_space;
use super::decoding::{Curve, Storage};
use super::file::InputFile;
use crate::footage::grid::{Grid, Window};

#[derive(Clone)]
pub struct Format {
    pub display: Window,
    pub data: Window,
    /// The header of the EXR part that held the colour.
    pub header: Option<Header>,
    storage: Storage,
}

impl Format {
    /// The data window is left as the display window.
    pub fn new(file: &InputFile, colour: &Channel) -> Self {
        let storage = file.storage().or_else(|| {
            let header = file.header(colour)?;
            let is_half = header.channels.list[colour.address.1].sample_type == SampleType::F16;
            let pixel_aspect = header.shared_attributes.pixel_aspect;
            Some(Storage { bits: if is_half { 16 } else { 32 }, pixel_aspect, ..Storage::FLOATS })
        });
        let storage = storage.unwrap_or(Storage::FLOATS);
        Self { display: file.display, data: file.display, header: file.header(colour).cloned(), storage }
    }

    pub fn fps(&self) -> Option<f64> {
        let (frames, seconds) = self.header.as_ref()?.own_attributes.frames_per_second?;
        Some(f64::from(frames) / f64::from(seconds)).filter(|fps| (0.01..=100_000.0).contains(fps))
    }

    pub fn is_float(&self) -> bool {
        self.storage.bits == 32
    }

    pub fn is_16_bit_integer(&self) -> bool {
        self.header.is_none() && self.storage.bits == 16
    }

    /// A pixel's width over its height.
    pub fn pixel_aspect(&self) -> f32 {
        Some(self.storage.pixel_aspect).filter(|aspect| (0.1..=10.0).contains(aspect)).unwrap_or(1.0)
    }

    /// From an EXR's colour to linear sRGB. The error is the name of a colour space that is not known.
    pub fn srgb_from_colour(&self) -> Result<Mat3, String> {
        self.header.as_ref().map_or(Ok(Mat3::IDENTITY), colour_space::of_exr)
    }

    pub fn describe_colour(&self) -> String {
        match (self.storage.curve, self.srgb_from_colour()) {
            (Curve::Srgb, _) => "sRGB".into(),
            (Curve::Power(power), _) => format!("gamma {power:.1}"),
            (Curve::Linear, Ok(matrix)) if matrix != Mat3::IDENTITY => {
                "linear, premultiplied; not sRGB's primaries".into()
            }
            (Curve::Linear, _) => "linear, premultiplied".into(),
        }
    }

    /// Makes stored colour linear and premultiplied. It gets sRGB's primaries, unless it goes from EXR to EXR.
    pub(super) fn decode(&self, colour: &mut Grid<Vec4>, has_alpha: bool, is_for_display: bool) {
        let Storage { curve, is_premultiplied, primaries, .. } = self.storage;
        let of_exr = self.srgb_from_colour().ok().filter(|_| is_for_display);
        let matrix = primaries.and_then(colour_space::of_chromaticities).or(of_exr).unwrap_or(Mat3::IDENTITY);
        if curve == Curve::Linear && has_alpha && matrix == Mat3::IDENTITY {
            return;
        }
        colour.update(|_, pixel| {
            let (stored, alpha) = (pixel.truncate(), if has_alpha { pixel.w } else { 1.0 });
            // The curve applies to straight colour. Glow, which has no alpha, is left whole.
            let divisor = if is_premultiplied && alpha > 0.0 { alpha } else { 1.0 };
            let linear = match curve {
                Curve::Linear => stored / divisor,
                Curve::Srgb => (stored / divisor).map(crate::gpu::srgb::decode),
                Curve::Power(power) => (stored / divisor).powf(power),
            };
            *pixel = (matrix * linear * if is_premultiplied { divisor } else { alpha }).extend(alpha);
        });
    }
}
