//! The plug-in inside Bevy, on Vulkan, under wgpu's validation and Vulkan's.

mod cameras;
mod events;
mod log;
mod mistakes;
mod picture;
mod rendering;
mod settings;
mod stage;
