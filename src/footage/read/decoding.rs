//! What the readers of every kind of file share.

use exr::meta::attribute::Chromaticities;
use glam::UVec2;

use crate::footage::grid::Window;
use crate::footage::plane::Plane;

/// The same limits as for rendering.
pub const MOST_PIXELS: u64 = 1 << 26;
const LONGEST_SIDE: u64 = 1 << 15;
pub const CUT_SHORT: &str = "it is cut short; wait until it has been written, or render or copy it again";

/// What is wrong with a file, without its name.
pub type Reason = String;

/// Checks the size in a header, before any memory is allocated.
pub fn check_size(width: u64, height: u64) -> Result<(), Reason> {
    check_size_within(width, height, MOST_PIXELS)
}

pub fn check_size_within(width: u64, height: u64, most_pixels: u64) -> Result<(), Reason> {
    if width.min(height) == 0 || width.max(height) > LONGEST_SIDE || width * height > most_pixels {
        let most_height = 1 << (most_pixels.ilog2() / 2);
        return Err(format!(
            "its header claims {width}x{height} pixels, and vblur takes at most {}x{most_height} in all. If that size \
             is true, crop or shrink the picture; if not, the file is damaged, so render or copy it again",
            most_pixels / most_height
        ));
    }
    Ok(())
}

pub fn damaged(kind: &str, error: impl std::fmt::Display) -> Reason {
    format!("it is a damaged or unfinished {kind} ({error}); render or copy it again")
}

/// How stored values stand for light.
#[derive(Clone, Copy, PartialEq)]
pub enum Curve {
    Linear,
    Srgb,
    /// Light is the stored value to this power.
    Power(f32),
}

/// The header of a file that holds one plain picture, and the means to decode it.
pub struct Raster {
    pub size: UVec2,
    pub channels: &'static [&'static str],
    pub storage: Storage,
    /// Returns a plane for each channel. Integers run from 0 to 1.
    pub decode: Box<dyn FnOnce() -> Result<Vec<Plane>, Reason>>,
}

#[derive(Clone, Copy)]
pub struct Storage {
    pub curve: Curve,
    pub is_premultiplied: bool,
    pub bits: u8,
    pub primaries: Option<Chromaticities>,
    pub pixel_aspect: f32,
    /// The format is one for optical flow, which points to the next frame with y down.
    pub holds_flow: bool,
}

impl Storage {
    pub const SRGB: Self = Self {
        curve: Curve::Srgb,
        is_premultiplied: false,
        bits: 8,
        primaries: None,
        pixel_aspect: 1.0,
        holds_flow: false,
    };
    pub const FLOATS: Self = Self { curve: Curve::Linear, is_premultiplied: true, bits: 32, ..Self::SRGB };
}

/// The names of a picture's channels. Grey stands for all three colours.
pub fn colour_channels(has_alpha: bool) -> &'static [&'static str] {
    &["R", "G", "B", "A"][..3 + usize::from(has_alpha)]
}

/// Splits pixels of one to four samples into the planes that `colour_channels` names.
pub fn colour_planes<T: Copy>(size: UVec2, samples: &[T], per_pixel: usize, value: impl Fn(T) -> f32) -> Vec<Plane> {
    let lanes: &[usize] = [&[0, 0, 0][..], &[0, 0, 0, 1], &[0, 1, 2], &[0, 1, 2, 3]][per_pixel - 1];
    let plane = |&lane: &usize| {
        Plane::of_floats(Window::of_size(size), samples.chunks_exact(per_pixel).map(|pixel| value(pixel[lane])))
    };
    lanes.iter().map(plane).collect()
}
