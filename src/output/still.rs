//! PNG, EXR and Middlebury flow files.

use std::path::Path;

use anyhow::{Context, Result};
use exr::meta::attribute::AttributeValue;
use exr::meta::header::Header;

use super::pending::{cannot_write, write_whole};
use super::{Flow, extension, openexr};
use crate::Picture;
use crate::footage::grid::Window;
use crate::footage::plane::Plane;
use crate::footage::vectors::{DIRECTION_ATTRIBUTE, Direction};

/// Three channels, or four with alpha.
pub fn write_png<const CHANNELS: usize>(path: &Path, picture: &Picture<[u8; CHANNELS]>) -> Result<()> {
    write_png_samples(path, [picture.width, picture.height], CHANNELS, picture.pixels.as_flattened(), 1.0)
}

/// Samples have one byte each, or two with the high byte first.
pub fn write_png_samples(
    path: &Path,
    [width, height]: [u32; 2],
    channels: usize,
    samples: &[u8],
    pixel_aspect: f32,
) -> Result<()> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(if channels == 4 { png::ColorType::Rgba } else { png::ColorType::Rgb });
    let is_deep = samples.len() > width as usize * height as usize * channels;
    encoder.set_depth(if is_deep { png::BitDepth::Sixteen } else { png::BitDepth::Eight });
    encoder.set_compression(png::Compression::Fast);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    let density =
        png::PixelDimensions { xppu: 10_000, yppu: (1e4 * pixel_aspect).round() as u32, unit: png::Unit::Unspecified };
    encoder.set_pixel_dims((pixel_aspect != 1.0).then_some(density));
    let encode = |mut writer: png::Writer<_>| writer.write_image_data(samples).and_then(|()| writer.finish());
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
        |_| {},
    )
}

pub fn write_depth_exr(path: &Path, depth: &Picture<f32>) -> Result<()> {
    write_channels(path, depth, [("Z", depth.pixels.clone())].into_iter(), |_| {})
}

fn write_channels<T>(
    path: &Path,
    picture: &Picture<T>,
    channels: impl Iterator<Item = (&'static str, Vec<f32>)>,
    describe: impl FnOnce(&mut Header),
) -> Result<()> {
    let window = Window::of_size([picture.width, picture.height].into());
    let planes = channels.map(|(name, values)| (name.to_owned(), Plane::of_floats(window, values.into_iter())));
    openexr::write(path, planes.collect(), [window; 2], describe)
}

/// An EXR has x in red and y in green, and states the direction.
pub fn write_motion(path: &Path, flow: &Flow, direction: Direction) -> Result<()> {
    if extension(path) != "exr" {
        return write_flo(path, flow);
    }
    let lane = |lane: usize| flow.pixels.iter().map(|pixel| pixel.get(lane).copied().unwrap_or(0.0)).collect();
    write_channels(path, flow, ["R", "G", "B"].into_iter().zip((0..3).map(lane)), |header| {
        let stated = AttributeValue::Text((*direction.to_string()).into());
        header.own_attributes.other.insert(DIRECTION_ATTRIBUTE.into(), stated);
    })
}

fn write_flo(path: &Path, flow: &Flow) -> Result<()> {
    let header = [*b"PIEH", flow.width.to_le_bytes(), flow.height.to_le_bytes()];
    let values = flow.pixels.as_flattened().iter().map(|value| value.to_le_bytes());
    write_whole(path, &header.into_iter().chain(values).flatten().collect::<Vec<u8>>())
}
