//! The tests run on Vulkan, under its validation layer, on the newest release of wgpu that is on.

// The Vulkan library is reached through wgpu 31's own `as_hal`.
#[cfg(feature = "wgpu-31")]
mod as_hal;
mod exact;
mod gpu;
mod hosting;
#[cfg(feature = "wgpu-31")]
mod library;
mod mistakes;
mod releases;
#[path = "../../examples/demo/scene.rs"]
mod scene;
#[cfg(feature = "wgpu-31")]
mod velocity;

#[cfg(all(feature = "wgpu-29", not(any(feature = "wgpu-30", feature = "wgpu-31"))))]
extern crate wgpu_29 as wgpu;
#[cfg(all(feature = "wgpu-30", not(feature = "wgpu-31")))]
extern crate wgpu_30 as wgpu;
