//! What the window opens with.

use std::path::PathBuf;

use crate::render::environment::PanoramaFile;
use crate::scene::animator::default_camera;
use crate::scene::camera::Eye;
use crate::{Method, RenderSettings, RendererOptions, Scene};

pub struct Launch {
    pub scene: Scene,
    pub name: PathBuf,
    pub settings: RenderSettings,
    /// The same settings with `--studio`, which is the default on a GPU.
    pub studio_settings: RenderSettings,
    pub is_studio: bool,
    pub panorama: Option<PanoramaFile>,
    /// No method, frame or split was asked for, so the window opens with object and camera blur side by side.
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
        self.options.camera =
            self.options.camera.or(default_camera(&self.scene, self.is_studio, self.options.turntable.is_some()));
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_gpu_starts_as_with_studio() {
        for is_cpu in [true, false] {
            let (settings, mut scene) = (RenderSettings::default(), Scene::builtin("sprites").unwrap());
            std::sync::Arc::get_mut(&mut scene.0).unwrap().cameras.clear();
            let launch = Launch {
                scene,
                name: PathBuf::new(),
                settings,
                studio_settings: RenderSettings { antialias: true, ..settings },
                is_studio: false,
                panorama: None,
                opens_split: false,
                options: RendererOptions::default(),
                eye: None,
                paused_at: None,
                split: None,
                exit_after: None,
            };
            let Launch { settings, options, .. } = launch.on_device(is_cpu);
            assert_eq!((settings.antialias, options.camera.as_deref()), (!is_cpu, (!is_cpu).then_some("close")));
        }
    }
}
