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
//!
//! # Releases of wgpu
//!
//! The features `wgpu-29`, `wgpu-30` and `wgpu-31` each add a module with the whole API for that release: `v29`, `v30`
//! and `v31`. The names at the top level are those of the newest release that is on. A library should name its module,
//! because another crate in the same program may turn on a newer release.

#![forbid(unsafe_code)]
#![allow(clippy::duplicate_mod, reason = "`host` is compiled once for each release")]

mod common;
mod shaders;
#[cfg(feature = "wgpu-29")]
pub mod v29;
#[cfg(feature = "wgpu-30")]
pub mod v30;
#[cfg(feature = "wgpu-31")]
pub mod v31;

cfg_select! {
    feature = "wgpu-31" => { pub use self::v31::*; }
    feature = "wgpu-30" => { pub use self::v30::*; }
    feature = "wgpu-29" => { pub use self::v29::*; }
    _ => { compile_error!("vblur-wgpu needs the feature `wgpu-31`, `wgpu-30` or `wgpu-29`"); }
}
