//! An sRGB picture from the GPU, on its way into a file.

use std::path::Path;

use anyhow::Result;

use super::{labels, still};
use crate::Picture;
use crate::gpu::download::Download;

pub enum Encoded {
    Opaque(Picture<[u8; 3]>),
    /// Alpha is straight, not premultiplied.
    WithAlpha(Picture<[u8; 4]>),
}

impl Encoded {
    /// A `legend` is written along the bottom of the picture, which is then opaque.
    pub fn new(download: &Download, has_alpha: bool, legend: Option<&str>) -> Result<Self> {
        if has_alpha && legend.is_none() {
            let [width, height] = download.size.into();
            return Ok(Self::WithAlpha(Picture { width, height, pixels: download.bytes().as_chunks().0.to_vec() }));
        }
        let mut picture = opaque(download);
        legend.into_iter().try_for_each(|legend| labels::caption(&mut picture, legend))?;
        Ok(Self::Opaque(picture))
    }

    pub fn size(&self) -> [u32; 2] {
        match self {
            Self::Opaque(picture) => [picture.width, picture.height],
            Self::WithAlpha(picture) => [picture.width, picture.height],
        }
    }

    pub fn write_png(&self, path: &Path, pixel_aspect: f32) -> Result<()> {
        let channels = if matches!(self, Self::Opaque(_)) { 3 } else { 4 };
        still::write_png_samples(path, self.size(), channels, self.bytes(), pixel_aspect)
    }

    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Opaque(picture) => picture.pixels.as_flattened(),
            Self::WithAlpha(picture) => picture.pixels.as_flattened(),
        }
    }
}

/// For a download in `DEEP_FORMAT`.
pub fn write_deep_png(path: &Path, download: &Download, pixel_aspect: f32) -> Result<()> {
    let levels = download.texels::<[f32; 4]>().into_flattened();
    let samples: Vec<u8> = levels.into_iter().flat_map(|level| (level as u16).to_be_bytes()).collect();
    still::write_png_samples(path, download.size.into(), 4, &samples, pixel_aspect)
}

pub fn opaque(download: &Download) -> Picture<[u8; 3]> {
    let pixels = download.bytes().as_chunks().0.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect();
    Picture { width: download.size.x, height: download.size.y, pixels }
}
