//! Reads the file that `--environment` names.

use std::io::BufReader;
use std::path::Path;

use anyhow::Result;
use glam::{UVec2, Vec4};
use image::codecs::hdr::HdrDecoder;
use image::{DynamicImage, ImageDecoder};

use crate::Error;
use crate::footage::read::decoding::check_size;
use crate::footage::read::picture::read_colour;
use crate::output::extension;
use crate::render::environment::Panorama;

pub fn read(path: &Path) -> Result<Panorama> {
    let failed = |reason: String| Error::File { path: path.into(), reason };
    let (size, mut texels) = match &*extension(path) {
        "hdr" => read_radiance(path).map_err(failed)?,
        "exr" => read_colour(path).map(|picture| (picture.window.size(), picture.values))?,
        _ => return Err(failed("--environment takes an equirectangular .hdr or .exr file, or studio".into()).into()),
    };
    if size.x.abs_diff(2 * size.y) > 1 + size.x / 50 {
        log::warn!(
            "{}: it is {}x{}, but a panorama is twice as wide as it is high, so it is stretched",
            path.display(),
            size.x,
            size.y
        );
    }
    // One bad texel would spread to all the others.
    texels
        .iter_mut()
        .for_each(|texel| *texel = Vec4::select(texel.cmpgt(Vec4::ZERO), texel.min(Vec4::splat(1e7)), Vec4::ZERO));
    Ok(Panorama { size, texels })
}

fn read_radiance(path: &Path) -> Result<(UVec2, Vec<Vec4>), String> {
    let damaged = |error: image::ImageError| format!("it is not a whole Radiance .hdr file ({error})");
    let file = std::fs::File::open(path).map_err(|error| format!("it cannot be read: {error}"))?;
    let decoder = HdrDecoder::new_nonstrict(BufReader::new(file)).map_err(damaged)?;
    let size = UVec2::from(decoder.dimensions());
    check_size(size.x.into(), size.y.into())?;
    let picture = DynamicImage::from_decoder(decoder).map_err(damaged)?.into_rgb32f();
    Ok((size, picture.pixels().map(|pixel| glam::Vec3::from(pixel.0).extend(1.0)).collect()))
}
