//! From a scene to a picture. Start reading at `frame`.

mod draws;
mod exposure;
mod frame;
mod geometry;
pub mod gpu_scene;
pub mod headless;
mod light;
pub mod settings;
mod size;
mod targets;
pub mod time;
mod viewport;
pub mod viewports;

pub use self::headless::{Picture, Renderer, RendererOptions};
pub use self::settings::{Method, RenderSettings};
