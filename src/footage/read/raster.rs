//! PNG, JPEG, PPM and PGM.

use std::fs::File;
use std::io::{BufReader, Seek};

use exr::meta::attribute::Chromaticities;
use glam::UVec2;
use image::codecs::jpeg::JpegDecoder;
use image::codecs::png::PngDecoder;
use image::codecs::pnm::PnmDecoder;
use image::{DynamicImage, ImageDecoder, ImageResult};

use super::decoding::{Curve, Raster, Reason, Storage, check_size, colour_channels, colour_planes, damaged};

pub fn open_png(mut reader: BufReader<File>) -> Result<Raster, Reason> {
    let storage =
        png_storage(png::Decoder::new(&mut reader).read_info().map_err(|error| damaged("PNG", error))?.info());
    reader.rewind().map_err(|error| damaged("PNG", error))?;
    open("PNG", PngDecoder::new(reader), storage)
}

pub fn open_jpeg(reader: BufReader<File>) -> Result<Raster, Reason> {
    open("JPEG", JpegDecoder::new(reader), Storage::SRGB)
}

pub fn open_pnm(reader: BufReader<File>) -> Result<Raster, Reason> {
    open("PPM", PnmDecoder::new(reader), Storage::SRGB)
}

fn png_storage(info: &png::Info<'_>) -> Storage {
    // An sRGB chunk overrides the others. Many programs also describe the sRGB curve as a gamma of 2.2.
    let power = info.gama_chunk.map(|gamma| gamma.into_value().recip()).filter(|power| (0.1..10.0).contains(power));
    let power = power.filter(|power| info.srgb.is_none() && (power - 2.2).abs() > 0.02);
    let primaries = info.chrm_chunk.filter(|_| info.srgb.is_none()).map(|given| {
        let [red, green, blue, white] =
            [given.red, given.green, given.blue, given.white].map(|(x, y)| (x.into_value(), y.into_value()).into());
        Chromaticities { red, green, blue, white }
    });
    let pixel_aspect = info.pixel_dims.map_or(1.0, |density| density.yppu as f32 / density.xppu as f32);
    Storage { curve: power.map_or(Curve::Srgb, Curve::Power), primaries, pixel_aspect, ..Storage::SRGB }
}

fn open(
    kind: &'static str,
    decoder: ImageResult<impl ImageDecoder + 'static>,
    storage: Storage,
) -> Result<Raster, Reason> {
    let decoder = decoder.map_err(|error| damaged(kind, error))?;
    let (size, colour) = (UVec2::from(decoder.dimensions()), decoder.color_type());
    check_size(size.x.into(), size.y.into())?;
    let channels = colour_channels(colour.has_alpha());
    let decode = move || {
        let samples =
            DynamicImage::from_decoder(decoder).map_err(|error| damaged(kind, error))?.into_rgba16().into_raw();
        let mut planes = colour_planes(size, &samples, 4, |sample| f32::from(sample) / 65535.0);
        planes.truncate(channels.len());
        Ok(planes)
    };
    let bits = 8 * (colour.bytes_per_pixel() / colour.channel_count());
    Ok(Raster { size, channels, storage: Storage { bits, ..storage }, decode: Box::new(decode) })
}
