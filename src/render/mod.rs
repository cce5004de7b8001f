//! From a scene to a picture. Start reading at `frame`.

mod activity;
mod draws;
pub mod environment;
mod exposure;
mod frame;
mod geometry;
pub mod gpu_scene;
pub mod headless;
mod instant;
mod jitter;
mod light;
mod schedule;
pub mod settings;
mod shutter;
mod size;
mod sweep;
mod targets;
pub mod time;
mod viewport;
pub mod viewports;

pub use self::headless::{Picture, Renderer, RendererOptions};
pub use self::settings::{Method, RenderSettings};
pub use self::shutter::ShutterCurve;
