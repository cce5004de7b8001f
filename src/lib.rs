//! Motion blur for raw Vulkan.
//!
//! - [`Blur`] records blur passes into a command buffer of your own `ash` renderer. It is all that is left with
//!   `default-features = false`.
//! - `Scene` and `Renderer` (feature `scenes`) turn an animated glTF file into blurred frames and velocity, as
//!   arrays, with no window.
//! - `footage::apply` (feature `footage`) blurs another renderer's frames, from their files.
//!
//! ```no_run
//! # fn frame(
//! #     instance: &ash::Instance, physical: ash::vk::PhysicalDevice, device: &ash::Device,
//! #     commands: ash::vk::CommandBuffer, [colour, depth, velocity, output]: [ash::vk::ImageView; 4], frame_number: u64,
//! # ) -> vblur::Result<()> {
//! use vblur::{Blur, BlurDesc, BlurSettings, Inputs};
//!
//! // Once.
//! let mut desc = BlurDesc::new(instance, physical, device, [1920, 1080]);
//! desc.conventions.reversed_depth = true;
//! let mut blur = unsafe { Blur::new(&desc) }?;
//!
//! // Each frame, after the geometry pass.
//! let inputs = Inputs::new(colour, depth, velocity, output);
//! unsafe { blur.record(commands, frame_number, &inputs, &BlurSettings::default()) }?;
//! # Ok(()) }
//! ```

// The program uses everything, and its build is where dead code is caught.
#![cfg_attr(not(feature = "app"), allow(dead_code, unused_macros))]

/// `Type { field: value, ..base }`, which Rust refuses for the plan's non-exhaustive structs.
macro_rules! changed {
    ($base:expr, $($field:ident = $value:expr),+) => {{
        let mut changed = $base;
        $(changed.$field = $value;)+
        changed
    }};
}

mod blur;
mod error;
mod gpu;

#[cfg(feature = "app")]
#[doc(hidden)]
pub mod bindings;
#[cfg(feature = "app")]
mod cli;
#[cfg(feature = "footage")]
pub mod footage;
#[cfg(feature = "app")]
mod output;
#[cfg(feature = "scenes")]
mod render;
#[cfg(feature = "scenes")]
mod scene;
#[cfg(feature = "app")]
mod viewer;

/// The release of ash whose types the API takes.
pub use ash;

pub use self::blur::{
    Blur, BlurDesc, BlurSettings, Conventions, Filter, HiddenLayer, Inputs, Layouts, Quality, ShutterPosition,
    VELOCITY_GLSL, VELOCITY_HLSL, VelocityCoverage, VelocityUnit,
};
/// The `vblur` program's entry point; not part of the library's API.
#[cfg(feature = "app")]
#[doc(hidden)]
pub use self::cli::run as run_program;
pub use self::error::{Error, Result};
#[cfg(feature = "own-device")]
pub use self::gpu::validation::Validation;
#[cfg(feature = "scenes")]
pub use self::{
    render::{Method, Picture, RenderSettings, Renderer, RendererOptions, ShutterCurve},
    scene::Scene,
};
