//! Owned Vulkan objects. Each frees itself on drop and keeps its device alive until then; whoever drops one
//! first makes sure that the GPU has finished with it.

pub mod commands;
pub mod constants;
pub mod descriptors;
pub mod device;
pub mod formats;
pub mod memory;
pub mod pipeline;
pub mod screen;
pub mod shaders;
pub mod srgb;
pub mod statistics;
pub mod sync;

#[cfg(feature = "own-device")]
pub mod cache;
#[cfg(feature = "own-device")]
pub mod context;
#[cfg(feature = "own-device")]
pub mod download;
#[cfg(feature = "own-device")]
pub mod encode;
#[cfg(feature = "own-device")]
pub mod frames;
#[cfg(feature = "own-device")]
pub mod inspect;
#[cfg(feature = "own-device")]
pub mod instance;
#[cfg(feature = "own-device")]
pub mod loader;
#[cfg(feature = "footage")]
pub mod pages;
#[cfg(feature = "app")]
pub mod swapchain;
#[cfg(feature = "own-device")]
pub mod timer;
#[cfg(feature = "own-device")]
pub mod transfer;
#[cfg(feature = "own-device")]
pub mod validation;
