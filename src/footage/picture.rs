//! A finished frame, in the precision and encoding that it was asked for.

use exr::meta::attribute::SampleType;
use glam::Vec4;

use super::filter::{Filtered, Filters, floats};
use super::frame::Frame;
use super::grid::{Grid, Window};
use super::options::{Options, Shown};
use super::plane::Plane;
use super::read::others::Kind;
use super::read::sources::Chosen;
use crate::error::Result;
use crate::gpu::download::Download;
use crate::gpu::encode::{DEEP_FORMAT, ENCODED_FORMAT, EncodedAlpha, Encoding, ToneMap};

/// A blurred frame. Any thread may read it while the next is blurred.
pub struct Picture {
    pub(crate) download: Download,
    /// The pixels that were blurred.
    window: Window,
    /// The channels of each of `chosen.kept`.
    pub(crate) kept: Vec<Vec<Plane>>,
    pub(crate) chosen: Chosen,
    /// For a display: whether it has alpha, and whether it has 16 bits.
    pub(crate) has_alpha: bool,
    pub(crate) is_deep: bool,
}

impl std::fmt::Debug for Picture {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Picture").field("size", &self.size()).finish_non_exhaustive()
    }
}

/// A video shows the picture over black, and so does a view that gets a legend.
fn has_alpha(options: &Options) -> bool {
    options.display.is_some_and(|display| display.is_lossless) && matches!(options.shown, Shown::Result | Shown::Sharp)
}

fn is_deep(frame: &Frame, options: &Options) -> bool {
    has_alpha(options) && frame.format().is_16_bit_integer()
}

/// Halves are quicker, and hold all that an 8-bit or half-float output can.
pub fn needs_floats(frame: &Frame, options: &Options) -> bool {
    let mut passes = frame.chosen.kept.iter().zip(&*frame.kept);
    let has_float_light = passes.any(|(pass, planes)| pass.kind != Kind::Data && planes[0].kind() == SampleType::F32);
    (options.display.is_none() && (frame.format().is_float() || has_float_light)) || is_deep(frame, options)
}

impl Picture {
    pub(super) fn download(
        filters: &mut Filters,
        filtered: Filtered,
        frame: &Frame,
        options: &Options,
    ) -> Result<Self> {
        let (has_alpha, is_deep) = (has_alpha(options), is_deep(frame, options));
        let encoding = options.display.map(|display| match options.shown {
            Shown::Velocity | Shown::Depth | Shown::Estimates => Encoding::default(),
            _ => Encoding {
                tone_map: display.tone_map,
                alpha: if has_alpha { EncodedAlpha::Straight } else { EncodedAlpha::Dropped },
                dithers: display.tone_map != ToneMap::None && !display.has_palette && !is_deep,
                keeps_glow: has_alpha && frame.has_glow(),
                exposure_stops: display.exposure_stops,
                ..Encoding::default()
            },
        });
        let format = if is_deep { DEEP_FORMAT } else { ENCODED_FORMAT };
        let download = match encoding {
            Some(encoding) => filters.download_encoded(&filtered, frame.format().display, encoding, format)?,
            None => filters.download_floats(&filtered)?,
        };
        let Filtered { window, kept, .. } = filtered;
        Ok(Self { download, window, kept, chosen: frame.chosen.clone(), has_alpha, is_deep })
    }

    /// Width and height, which for an EXR are those of its display window.
    pub fn size(&self) -> [u32; 2] {
        self.chosen.format.display.size().into()
    }

    /// Linear, premultiplied RGBA in the input's colour space, row by row from the top.
    pub fn pixels(&self) -> Vec<[f32; 4]> {
        self.floats().reframed(self.chosen.format.display).values.into_iter().map(Into::into).collect()
    }

    pub(crate) fn floats(&self) -> Grid<Vec4> {
        floats(&self.download, self.window)
    }
}
