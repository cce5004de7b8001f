//! What the readers of every kind of file share.

use super::channels::Channel;
use super::grid::Window;

/// The same limits as for rendering.
const MOST_PIXELS: u64 = 1 << 26;
const LONGEST_SIDE: u64 = 1 << 15;
pub const CUT_SHORT: &str = "it is cut short; wait until it has been written, or render or copy it again";

/// What is wrong with a file, without its name.
pub type Reason = String;

/// Checks the size in a header, before any memory is allocated.
pub fn check_size(width: u64, height: u64) -> std::result::Result<(), Reason> {
    if width.min(height) == 0 || width.max(height) > LONGEST_SIDE || width * height > MOST_PIXELS {
        return Err(format!(
            "its header claims {width}x{height} pixels, and vblur takes at most 8192x8192 in all. If that size is \
             true, crop or shrink the frames; if not, the file is damaged, so render or copy it again"
        ));
    }
    Ok(())
}

/// Channels to decode, and the buffer for them. Each pixel of `window` has at least one float for each channel.
pub struct Group<'a> {
    pub channels: &'a [Channel],
    pub window: Window,
    pub values: &'a mut [f32],
}

impl Group<'_> {
    pub fn lanes(&self) -> usize {
        self.values.len() / self.window.area()
    }

    /// Fills the buffer from a function of the pixel's index and the channel's index.
    pub fn fill(&mut self, value: impl Fn(usize, usize) -> f32) {
        let lanes = self.lanes();
        for (index, pixel) in self.values.chunks_exact_mut(lanes).enumerate() {
            pixel.iter_mut().zip(self.channels).for_each(|(lane, channel)| *lane = value(index, channel.address.1));
        }
    }
}
