//! PNG, EXR and Middlebury flow files.

use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result};
use exr::prelude::{AnyChannel, AnyChannels, Encoding, FlatSamples, WritableImage};

use super::pending::{cannot_write, write_whole};
use super::{Flow, extension};
use crate::Picture;

/// Three channels, or four with alpha.
pub fn write_png<const CHANNELS: usize>(path: &Path, picture: &Picture<[u8; CHANNELS]>) -> Result<()> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, picture.width, picture.height);
    encoder.set_color(if CHANNELS == 4 { png::ColorType::Rgba } else { png::ColorType::Rgb });
    encoder.set_compression(png::Compression::Fast);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    let encode = |mut writer: png::Writer<_>| {
        writer.write_image_data(picture.pixels.as_flattened()).and_then(|()| writer.finish())
    };
    encoder.write_header().and_then(encode).with_context(|| cannot_write(path))?;
    write_whole(path, &bytes)
}

/// Red, green and blue; and alpha, premultiplied, if it is wanted.
pub fn write_exr<const LANES: usize>(path: &Path, picture: &Picture<[f32; LANES]>, has_alpha: bool) -> Result<()> {
    let channels = ["R", "G", "B", "A"].into_iter().enumerate().take(3 + usize::from(has_alpha));
    write_channels(
        path,
        picture,
        channels.map(|(index, name)| (name, picture.pixels.iter().map(|pixel| pixel[index]).collect())),
    )
}

pub fn write_depth_exr(path: &Path, depth: &Picture<f32>) -> Result<()> {
    write_channels(path, depth, [("Z", depth.pixels.clone())].into_iter())
}

fn write_channels<T>(
    path: &Path,
    picture: &Picture<T>,
    channels: impl Iterator<Item = (&'static str, Vec<f32>)>,
) -> Result<()> {
    let channels =
        AnyChannels::sort(channels.map(|(name, values)| AnyChannel::new(name, FlatSamples::F32(values))).collect());
    let (size, mut bytes) = ((picture.width as usize, picture.height as usize), Cursor::new(Vec::new()));
    // Scan lines in order, on one thread, so that the same picture gives the same bytes.
    let image = exr::image::Image::from_encoded_channels(size, Encoding::SMALL_LOSSLESS, channels);
    image.write().non_parallel().to_buffered(&mut bytes).with_context(|| cannot_write(path))?;
    write_whole(path, bytes.get_ref())
}

pub fn write_motion(path: &Path, flow: &Flow) -> Result<()> {
    if extension(path) == "exr" { write_flow_exr(path, flow) } else { write_flo(path, flow) }
}

/// x in red and y in green.
fn write_flow_exr(path: &Path, flow: &Flow) -> Result<()> {
    let pixels = flow.pixels.iter().map(|&[x, y]| [x, y, 0.0]).collect();
    write_exr(path, &Picture { width: flow.width, height: flow.height, pixels }, false)
}

fn write_flo(path: &Path, flow: &Flow) -> Result<()> {
    let header = [*b"PIEH", flow.width.to_le_bytes(), flow.height.to_le_bytes()];
    let values = flow.pixels.as_flattened().iter().map(|value| value.to_le_bytes());
    write_whole(path, &header.into_iter().chain(values).flatten().collect::<Vec<u8>>())
}
