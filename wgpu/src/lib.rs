//! Motion blur for wgpu, on Vulkan, Metal, Direct3D 12 and the web. It needs no feature or limit beyond WebGPU's
//! defaults.
//!
//! ```no_run
//! # use vblur_wgpu::wgpu;
//! # fn frame(
//! #     device: &wgpu::Device, queue: &wgpu::Queue, encoder: &mut wgpu::CommandEncoder,
//! #     [colour, depth, velocity, output]: [wgpu::TextureView; 4],
//! # ) -> vblur_wgpu::Result<()> {
//! use vblur_wgpu::{Blur, BlurSettings, Conventions, Inputs};
//!
//! // Once.
//! let mut blur = Blur::new(device, queue, Conventions::default());
//!
//! // Each frame, after the geometry pass.
//! blur.record(encoder, &Inputs::new(&colour, &depth, &velocity, &output), &BlurSettings::default())?;
//! # Ok(()) }
//! ```

#![forbid(unsafe_code)]
#![warn(missing_debug_implementations)]

/// The release of wgpu whose types the API takes.
#[cfg(all(feature = "wgpu-31", not(feature = "wgpu-29")))]
pub use ::wgpu;
/// The release of wgpu whose types the API takes.
#[cfg(feature = "wgpu-29")]
pub use ::wgpu_29 as wgpu;
#[cfg(not(any(feature = "wgpu-29", feature = "wgpu-31")))]
compile_error!("vblur-wgpu needs the feature `wgpu-31` or `wgpu-29`");

mod blur;
mod error;
mod host;
mod inputs;
mod pipelines;
mod recording;
mod shaders;
mod storage;

// The passes, their images and their sizes are the Vulkan library's.
#[path = "../../src/blur/plan/mod.rs"]
mod plan;
#[path = "../../src/range.rs"]
mod range;
#[path = "../../src/shared.rs"]
mod shared;

pub use self::blur::Blur;
pub use self::error::{Error, Result};
pub use self::inputs::{HiddenLayer, Inputs, Rect};
pub use self::plan::conventions::{Conventions, VelocityCoverage, VelocityUnit};
pub use self::plan::settings::{BlurSettings, Filter, ShutterPosition};

/// WGSL for your own geometry pass. It defines `vblur_velocity_uv`, which computes the value for a velocity target, and
/// `vblur_path`, which computes the value for [`Inputs::paths`].
pub const VELOCITY_WGSL: &str = include_str!("../../shaders/velocity.wgsl");
