//! PNG, EXR and Middlebury flow files.

use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result};
use exr::prelude::{Encoding, SpecificChannels, Vec2, WritableImage};
use image::ImageEncoder;

use super::pending::{cannot_write, write_whole};
use super::{Flow, Linear};
use crate::Picture;

/// Three channels, or four with alpha.
pub fn write_png<const CHANNELS: usize>(path: &Path, picture: &Picture<[u8; CHANNELS]>) -> Result<()> {
    let kind = if CHANNELS == 4 { image::ExtendedColorType::Rgba8 } else { image::ExtendedColorType::Rgb8 };
    let mut bytes = Vec::new();
    image::codecs::png::PngEncoder::new(&mut bytes)
        .write_image(picture.pixels.as_flattened(), picture.width, picture.height, kind)
        .with_context(|| cannot_write(path))?;
    write_whole(path, &bytes)
}

pub fn write_exr(path: &Path, picture: &Linear) -> Result<()> {
    let (width, height) = (picture.width as usize, picture.height as usize);
    let channels =
        SpecificChannels::rgb(|Vec2(x, y): Vec2<usize>| <(f32, f32, f32)>::from(picture.pixels[y * width + x]));
    let mut bytes = Cursor::new(Vec::new());
    // Scan lines in order, on one thread, so that the same picture gives the same bytes.
    let image = exr::image::Image::from_encoded_channels((width, height), Encoding::SMALL_LOSSLESS, channels);
    image.write().non_parallel().to_buffered(&mut bytes).with_context(|| cannot_write(path))?;
    write_whole(path, bytes.get_ref())
}

/// x in red and y in green.
pub fn write_flow_exr(path: &Path, flow: &Flow) -> Result<()> {
    let pixels = flow.pixels.iter().map(|&[x, y]| [x, y, 0.0]).collect();
    write_exr(path, &Linear { width: flow.width, height: flow.height, pixels })
}

pub fn write_flo(path: &Path, flow: &Flow) -> Result<()> {
    let header = [*b"PIEH", flow.width.to_le_bytes(), flow.height.to_le_bytes()];
    let values = flow.pixels.as_flattened().iter().map(|value| value.to_le_bytes());
    write_whole(path, &header.into_iter().chain(values).flatten().collect::<Vec<u8>>())
}
