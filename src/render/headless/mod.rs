//! Rendering with no window: pictures, the data behind them, and what they cost.

#[cfg(feature = "app")]
pub mod bench;
mod exports;
pub mod occlusion;
mod renderer;

#[cfg(feature = "app")]
pub use self::exports::Surfaces;
pub use self::renderer::{Picture, Renderer, RendererOptions};
