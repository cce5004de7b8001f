//! Owned Vulkan objects. Each frees itself on drop and keeps its device alive until then; whoever drops one
//! first makes sure that the GPU has finished with it.

pub mod commands;
pub mod descriptors;
pub mod device;
pub mod formats;
pub mod memory;
pub mod pipeline;
pub mod screen;
pub mod shaders;
pub mod sync;

#[cfg(feature = "scenes")]
pub mod cache;
#[cfg(feature = "scenes")]
pub mod context;
#[cfg(feature = "scenes")]
pub mod download;
#[cfg(feature = "scenes")]
pub mod encode;
#[cfg(feature = "scenes")]
pub mod frames;
#[cfg(feature = "scenes")]
pub mod inspect;
#[cfg(feature = "scenes")]
pub mod instance;
#[cfg(feature = "scenes")]
pub mod loader;
#[cfg(feature = "app")]
pub mod swapchain;
#[cfg(feature = "scenes")]
pub mod timer;
#[cfg(feature = "scenes")]
pub mod transfer;
#[cfg(feature = "scenes")]
pub mod validation;
