//! Rendering with no window: pictures, the data behind them, and what they cost.

#[cfg(feature = "app")]
pub mod bench;
mod exports;
mod renderer;

pub use self::renderer::{Picture, Renderer, RendererOptions};
