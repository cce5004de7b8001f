//! Pictures in memory, which stand in for files. Each goes by a name, which takes the place of a path.

use std::collections::HashMap;
use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::decoding::{Raster, Reason, Storage, check_size, colour_channels, colour_planes};
use crate::footage::grid::Window;
use crate::footage::plane::Plane;

/// An array's values, row by row from the top, with each pixel's together.
#[derive(Debug)]
pub enum Samples {
    /// sRGB, with straight alpha.
    Bytes(Vec<u8>),
    /// The same.
    Words(Vec<u16>),
    /// As colour they are linear and premultiplied.
    Floats(Vec<f32>),
}

/// A picture whose values are fetched only when they are needed, so that a long sequence is not copied whole.
#[derive(Clone)]
pub struct Array {
    /// Width and height.
    pub size: [u32; 2],
    /// 1 for depth or a mask, 2 for flow, and 3 or 4 for colour.
    pub channels: usize,
    /// Those of each sample.
    pub bits: u8,
    /// It may be called more than once, from any thread.
    pub fetch: Arc<dyn Fn() -> Result<Samples, String> + Send + Sync>,
}

impl std::fmt::Debug for Array {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Array").field("size", &self.size).finish_non_exhaustive()
    }
}

impl Array {
    fn open(&self) -> Result<Raster, Reason> {
        let (size, per_pixel, fetch) = (self.size.into(), self.channels, self.fetch.clone());
        check_size(self.size[0].into(), self.size[1].into())
            .map_err(|_| "it is too large; vblur takes as many pixels as 8192x8192 has, and sides up to 32768")?;
        let channels = match per_pixel {
            1 => &["Z"][..],
            2 => &["flow.u", "flow.v"],
            _ => colour_channels(per_pixel == 4),
        };
        let window = Window::of_size(size);
        let decode = move || match fetch()? {
            Samples::Bytes(all) => Ok(colour_planes(size, &all, per_pixel, |byte| f32::from(byte) / 255.0)),
            Samples::Words(all) => Ok(colour_planes(size, &all, per_pixel, |word| f32::from(word) / 65535.0)),
            Samples::Floats(all) => {
                let lane = |lane: usize| Plane::of_floats(window, all.chunks_exact(per_pixel).map(|pixel| pixel[lane]));
                Ok((0..per_pixel).map(lane).collect())
            }
        };
        let usual = if self.bits == 32 { Storage::FLOATS } else { Storage::SRGB };
        let storage = Storage { bits: self.bits, holds_flow: per_pixel == 2, ..usual };
        Ok(Raster { size, channels, storage, decode: Box::new(decode) })
    }
}

/// The wrapper keeps the public `Reading` unwind-safe.
#[derive(Debug, Default)]
pub struct Arrays(AssertUnwindSafe<HashMap<PathBuf, Array>>);

impl Arrays {
    pub fn insert(&mut self, name: PathBuf, array: Array) {
        self.0.insert(name, array);
    }

    pub fn has(&self, name: &Path) -> bool {
        self.0.contains_key(name)
    }

    pub fn open(&self, name: &Path) -> Result<Raster, Reason> {
        self.0.get(name).ok_or("it is missing")?.open()
    }
}
