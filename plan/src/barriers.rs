//! The barriers that a host owes between steps, unless its graphics API finds them by itself, as wgpu and Godot do.
//!
//! Between steps, and from one frame to the next, every own image is [`Use::Sampled`]. The caller's images need nothing
//! within a plan: inputs are only read, and just one step draws to the output.

use crate::steps::{Buffer, Compute, Image, OwnImage, Render};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Use {
    /// An image is read by vertex, fragment or compute shaders.
    Sampled,
    /// An image is a colour target. What it held before is not needed.
    DrawnTo,
    Zeroed,
    /// A buffer is read and written by compute shaders.
    Computed,
    /// A buffer holds indirect draws, and what their shaders read.
    DrawnFrom,
    /// A buffer is read by the CPU, once the frame has finished.
    ReadBack,
}

/// The use `to` waits for the uses `from`, and sees what they wrote.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Barrier {
    pub from: &'static [Use],
    pub to: Use,
}

impl Render {
    /// Each of [`own_targets`](Self::own_targets) needs the first of these before the pass, and the second after it.
    pub const BARRIERS: [Barrier; 2] =
        [Barrier { from: &[Use::Sampled], to: Use::DrawnTo }, Barrier { from: &[Use::DrawnTo], to: Use::Sampled }];

    pub fn own_targets(&self) -> impl Iterator<Item = OwnImage> {
        self.targets.iter().filter_map(|target| if let Image::Own(image) = target { Some(*image) } else { None })
    }
}

impl Compute {
    /// The buffer needs the first of these before it is zeroed, and the second after that.
    pub const ZEROING_BARRIERS: [Barrier; 2] = [
        Barrier { from: &[Use::Computed, Use::DrawnFrom], to: Use::Zeroed },
        Barrier { from: &[Use::Zeroed], to: Use::Computed },
    ];

    /// What the buffer needs after one of the dispatches.
    pub fn barrier_after(&self, dispatch: usize) -> Barrier {
        let to = match self.bindings.buffer {
            _ if dispatch + 1 < self.dispatches.len() => Use::Computed,
            Some(Buffer::Evidence) => Use::ReadBack,
            _ => Use::DrawnFrom,
        };
        Barrier { from: &[Use::Computed], to }
    }
}
