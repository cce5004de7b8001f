//! What the window opens with.

use std::path::PathBuf;

use crate::scene::camera::Eye;
use crate::{Method, RenderSettings, RendererOptions, Scene};

pub struct Launch {
    pub scene: Scene,
    pub name: PathBuf,
    pub settings: RenderSettings,
    pub options: RendererOptions,
    pub eye: Option<Eye>,
    pub paused_at: Option<u32>,
    pub split: Option<Method>,
    pub exit_after: Option<u64>,
}
