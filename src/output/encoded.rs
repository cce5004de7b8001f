//! An 8-bit sRGB picture from the GPU, on its way into a file.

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

    pub fn write_png(&self, path: &Path) -> Result<()> {
        match self {
            Self::Opaque(picture) => still::write_png(path, picture),
            Self::WithAlpha(picture) => still::write_png(path, picture),
        }
    }

    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Opaque(picture) => picture.pixels.as_flattened(),
            Self::WithAlpha(picture) => picture.pixels.as_flattened(),
        }
    }
}

pub fn opaque(download: &Download) -> Picture<[u8; 3]> {
    let pixels = download.bytes().as_chunks().0.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect();
    Picture { width: download.size.x, height: download.size.y, pixels }
}
