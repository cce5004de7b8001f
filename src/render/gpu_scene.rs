//! A scene on the GPU, with the pipelines that draw it. All viewports share one.

use std::sync::Arc;

use super::environment::Environments;
use super::geometry::{Assets, Geometry};
use super::light::Lights;
use crate::error::Result;
use crate::gpu::frames::Frames;
use crate::gpu::screen::ScreenPasses;
use crate::scene::animator::Animator;

pub struct GpuScene {
    pub animator: Animator,
    pub assets: Assets,
    pub geometry: Geometry,
    pub lights: Lights,
    pub environments: Environments,
    pub screen: ScreenPasses,
}

impl GpuScene {
    pub fn new(frames: &mut Frames, animator: Animator) -> Result<Self> {
        let geometry = Geometry::new(frames.device())?;
        let assets = Assets::new(frames, &geometry.layouts, animator.data())?;
        Ok(Self {
            animator,
            assets,
            geometry,
            lights: Lights::default(),
            environments: Environments::default(),
            screen: ScreenPasses::new(frames.device())?,
        })
    }

    /// If this fails, the old animator stays in place.
    pub fn set_animator(&mut self, frames: &mut Frames, animator: Animator) -> Result<()> {
        frames.finish()?;
        if !Arc::ptr_eq(&animator.scene.0, &self.animator.scene.0) {
            self.assets = Assets::new(frames, &self.geometry.layouts, animator.data())?;
        }
        self.animator = animator;
        self.lights.forget_shadows();
        Ok(())
    }
}
