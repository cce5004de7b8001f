//! The tests run on Vulkan, under its validation layer.

// The Vulkan library is reached through wgpu 31's own `as_hal`.
#[cfg(not(feature = "wgpu-29"))]
mod as_hal;
mod backends;
mod exact;
mod gpu;
#[cfg(not(feature = "wgpu-29"))]
mod library;
mod mistakes;
#[path = "../../examples/demo/scene.rs"]
mod scene;
#[cfg(not(feature = "wgpu-29"))]
mod velocity;

#[cfg(feature = "wgpu-29")]
extern crate wgpu_29 as wgpu;
