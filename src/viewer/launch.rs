//! What the window opens with.

use std::path::PathBuf;

use crate::scene::animator::default_camera;
use crate::scene::camera::Eye;
use crate::{Method, RenderSettings, RendererOptions, Scene};

pub struct Launch {
    pub scene: Scene,
    pub name: PathBuf,
    pub settings: RenderSettings,
    /// The same with `--studio`, which is the default on a GPU.
    pub studio_settings: RenderSettings,
    pub is_studio: bool,
    /// Nothing has been asked for, so it shows object and camera blur side by side.
    pub opens_split: bool,
    pub options: RendererOptions,
    pub eye: Option<Eye>,
    pub paused_at: Option<u32>,
    pub split: Option<Method>,
    pub exit_after: Option<u64>,
}

impl Launch {
    /// With the defaults that depend on the device.
    pub fn on_device(mut self, is_cpu: bool) -> Self {
        if !is_cpu {
            (self.settings, self.is_studio) = (self.studio_settings, true);
        }
        self.options.camera = self.options.camera.or(default_camera(&self.scene, self.is_studio));
        self
    }
}
