//! What the Python package calls. It is not part of the library's API, and may change in any release.

mod footage;
mod scenes;

pub use self::footage::{ArrayFrame, Layer, blur_arrays, blur_layer, channel_names};
pub use self::scenes::{SceneFrame, SceneRenderer};
pub use crate::cli::run_with as run_program;
pub use crate::footage::read::arrays::{Array, Samples};

/// An array of samples, row by row from the top, with each pixel's together.
#[derive(Debug)]
pub struct Pixels {
    /// Height, width and channels.
    pub shape: [usize; 3],
    /// As many as the shape has.
    pub samples: Samples,
}

impl Pixels {
    /// The first `channels` of each RGBA pixel.
    fn of_rgba<T: Copy>(size: [u32; 2], channels: usize, rgba: &[[T; 4]], kind: fn(Vec<T>) -> Samples) -> Self {
        let mut samples = Vec::with_capacity(channels * rgba.len());
        match channels {
            3 => samples.extend(rgba.iter().flat_map(|&[red, green, blue, _]| [red, green, blue])),
            _ => samples.extend_from_slice(rgba.as_flattened()),
        }
        Self { shape: [size[1] as usize, size[0] as usize, channels], samples: kind(samples) }
    }
}
