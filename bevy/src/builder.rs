//! Builds pipelines away from the render thread. Direct3D's default compiler takes many seconds over them.

use std::sync::{Arc, OnceLock};

use bevy::prelude::*;
use vblur_wgpu::v29::MissingPipelines;

#[derive(Resource)]
pub struct Builder {
    waits: bool,
    /// Whether the latest build succeeded; empty while it runs.
    outcome: Arc<OnceLock<bool>>,
}

impl Builder {
    pub fn new(waits: bool) -> Self {
        Self { waits, outcome: Arc::new(true.into()) }
    }

    /// Returns whether they are ready now. It takes one build at a time, so that two cameras do not build the same, and
    /// none after a failure.
    pub fn build(&mut self, missing: MissingPipelines) -> bool {
        if self.outcome.get() != Some(&true) {
            return false;
        }
        self.outcome = default();
        self.start(missing);
        self.outcome.get() == Some(&true)
    }

    /// In Bevy's task pool, a long build would hold up the game's own pipelines and tasks.
    #[cfg(not(target_arch = "wasm32"))]
    fn start(&self, missing: MissingPipelines) {
        let outcome = self.outcome.clone();
        let work = move || bevy::tasks::block_on(build(missing, outcome));
        if self.waits {
            work();
        } else if let Err(error) = std::thread::Builder::new().name("vblur pipelines".into()).spawn(work) {
            warn!("There is no motion blur: no thread could be started to build its pipelines: {error}");
        }
    }

    /// A browser compiles in a process of its own, and cannot be waited for.
    #[cfg(target_arch = "wasm32")]
    fn start(&self, missing: MissingPipelines) {
        let _ = self.waits;
        bevy::tasks::AsyncComputeTaskPool::get().spawn_local(build(missing, self.outcome.clone())).detach();
    }
}

async fn build(missing: MissingPipelines, outcome: Arc<OnceLock<bool>>) {
    let built = missing.build().await.inspect_err(|error| warn!("There is no motion blur: {error}"));
    outcome.get_or_init(|| built.is_ok());
}
