//! TIFF. Integers are taken as sRGB and floats as linear, as compositors take them.

use std::fs::File;
use std::io::BufReader;

use glam::UVec2;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError};

use super::decoding::{Raster, Reason, Storage, check_size, colour_channels, colour_planes, damaged};

/// Values of TIFF's own tags.
const FLOAT_SAMPLES: u16 = 3;
const ASSOCIATED_ALPHA: u16 = 1;
const SEPARATE_PLANES: u16 = 2;

fn unsupported(what: impl std::fmt::Display) -> Reason {
    format!("it is a kind of TIFF that vblur cannot read ({what}); save it as interleaved RGB, with LZW or ZIP")
}

fn explain(error: TiffError) -> Reason {
    if let TiffError::UnsupportedError(what) = error { unsupported(what) } else { damaged("TIFF", error) }
}

pub fn open(reader: BufReader<File>) -> Result<Raster, Reason> {
    let mut limits = Limits::default();
    // Four floats for each of the most pixels allowed.
    (limits.decoding_buffer_size, limits.intermediate_buffer_size) = (1 << 30, 1 << 30);
    let mut decoder = Decoder::new(reader).map_err(explain)?.with_limits(limits);
    let size = UVec2::from(decoder.dimensions().map_err(explain)?);
    check_size(size.x.into(), size.y.into())?;
    let (per_pixel, bits) = match decoder.colortype().map_err(explain)? {
        ColorType::Gray(bits @ 8..) => (1, bits),
        ColorType::GrayA(bits @ 8..) | ColorType::Multiband { bit_depth: bits @ 8.., num_samples: 2 } => (2, bits),
        ColorType::RGB(bits @ 8..) => (3, bits),
        ColorType::RGBA(bits @ 8..) => (4, bits),
        other => return Err(unsupported(format!("{other:?}"))),
    };
    let mut has = |tag: Tag, value: u16| {
        decoder.find_tag_unsigned_vec::<u16>(tag).ok().flatten().is_some_and(|values| values.first() == Some(&value))
    };
    if per_pixel > 1 && has(Tag::PlanarConfiguration, SEPARATE_PLANES) {
        return Err(unsupported("separate planes"));
    }
    let storage = if has(Tag::SampleFormat, FLOAT_SAMPLES) {
        Storage::FLOATS
    } else {
        Storage { bits, is_premultiplied: has(Tag::ExtraSamples, ASSOCIATED_ALPHA), ..Storage::SRGB }
    };
    let decode = move || {
        let planes = match decoder.read_image().map_err(explain)? {
            DecodingResult::U8(samples) => colour_planes(size, &samples, per_pixel, |value| f32::from(value) / 255.0),
            DecodingResult::U16(samples) => {
                colour_planes(size, &samples, per_pixel, |value| f32::from(value) / 65535.0)
            }
            DecodingResult::F16(samples) => colour_planes(size, &samples, per_pixel, f32::from),
            DecodingResult::F32(samples) => colour_planes(size, &samples, per_pixel, |value| value),
            DecodingResult::F64(samples) => colour_planes(size, &samples, per_pixel, |value| value as f32),
            _ => return Err(unsupported("signed or 32-bit integers")),
        };
        let is_whole = planes[0].samples.len() == planes[0].window.area();
        if is_whole { Ok(planes) } else { Err(damaged("TIFF", "its samples do not fill its size")) }
    };
    Ok(Raster { size, channels: colour_channels(per_pixel % 2 == 0), storage, decode: Box::new(decode) })
}
