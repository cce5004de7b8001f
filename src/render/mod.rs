//! From a scene to a picture: the geometry passes, then the blur.

mod assets;
#[cfg(feature = "app")]
pub mod bench;
mod compose;
mod exports;
mod film;
mod geometry;
mod headless;
mod items;
mod placement;
pub mod settings;
mod sorting;
#[cfg(test)]
mod sprite_tests;
pub mod studio;
mod targets;
mod uncover;
mod veils;

pub use self::headless::{Picture, Renderer, RendererOptions};
pub use self::settings::{Method, RenderSettings};
