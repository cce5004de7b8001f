//! What is the same for every release of wgpu.

use glam::UVec2;
pub use vblur_plan::conventions::{VelocityCoverage, VelocityUnit};
use vblur_plan::given::Area;
pub use vblur_plan::settings::{BlurSettings, Filter, Quality, ShutterPosition};

/// How a renderer stores velocity and depth. By default, clip space has y pointing up, as in wgpu.
pub type Conventions = vblur_plan::conventions::Conventions<true>;

/// WGSL for your own geometry pass. It defines `vblur_velocity_uv`, which computes the value for a velocity target, and
/// `vblur_path`, which computes the value for [`Inputs::paths`](crate::Inputs::paths).
pub const VELOCITY_WGSL: &str = include_str!("generated/velocity.wgsl");

/// A rectangle of pixels: its top left corner and its size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Rect {
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
}

impl Rect {
    pub(crate) fn area(self) -> Area {
        Area { corner: UVec2::new(self.x, self.y), size: UVec2::new(self.width, self.height) }
    }
}

/// Why a frame was refused. Nothing has been recorded then.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The device lacks a capability.
    #[error("{0}")]
    Unsupported(String),
    /// A setting or input is out of range or missing.
    #[error("{0}")]
    Invalid(String),
}

/// A result whose error is this crate's.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Not `From`, which would put the plan's type in the API.
    pub(crate) fn of_plan(error: vblur_plan::Error) -> Self {
        Self::Invalid(error.to_string())
    }
}
