//! The pictures being made of a scene. The window and the command line both draw through this.

use std::collections::BTreeMap;

use super::frame;
use super::gpu_scene::GpuScene;
use super::settings::{Method, RenderSettings, View};
use super::targets::{COLOUR_FORMAT, Plan, Targets};
use super::time::FrameTime;
use super::viewport::{Progress, Viewport};
use crate::blur::{Blur, BlurDesc};
use crate::error::{Error, Result};
use crate::gpu::device::Device;
use crate::gpu::encode::{ENCODED_FORMAT, Encoding};
use crate::gpu::frames::{Frame, Frames};
use crate::gpu::memory::Image;

/// Pictures that are made side by side, each with a history of its own.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ViewportId {
    Main,
    Second,
    /// The reference that the error view measures against.
    Truth,
}

#[derive(Default)]
pub struct Viewports(BTreeMap<ViewportId, Viewport>);

/// Returns the settings to render with, so that the buffer that the view shows gets filled.
fn behind_view(settings: &RenderSettings) -> RenderSettings {
    match settings.view {
        View::Result | View::Error => *settings,
        View::Tiles | View::Movers | View::Reach | View::Seeds | View::Taps => {
            RenderSettings { auto_steps: false, rolling_shutter: 0.0, ..*settings }
        }
        View::Sharp => settings.with_method(Method::Off),
        View::Velocity | View::PreviousVelocity | View::Taken | View::Depth => settings.with_method(Method::Object),
    }
}

fn truth_for(settings: &RenderSettings) -> Option<RenderSettings> {
    (settings.view == View::Error).then_some(RenderSettings {
        method: Method::Reference,
        samples: None,
        view: View::Result,
        ..*settings
    })
}

fn not_prepared() -> Error {
    Error::Invalid("a viewport was drawn before it was prepared".into())
}

impl Viewports {
    /// Gives a viewport the targets that these settings need. It waits for the GPU only if they change.
    pub fn prepare(
        &mut self,
        frames: &mut Frames,
        scene: &mut GpuScene,
        id: ViewportId,
        settings: &RenderSettings,
    ) -> Result<()> {
        settings.check_for(scene.animator.data())?;
        if let Some(truth) = truth_for(settings) {
            self.prepare(frames, scene, ViewportId::Truth, &truth)?;
        }
        scene.environments.prepare(frames, settings.surroundings)?;
        scene.lights.prepare(frames, &scene.animator, settings)?;
        let settings = behind_view(settings);
        if self.0.get(&id).is_some_and(|viewport| viewport.targets.plan == Plan::new(&settings)) {
            return Ok(());
        }
        frames.finish()?;
        // Free the old targets before allocating new ones. The blur is kept, to keep its pipelines.
        let blur = self.0.remove(&id).map(|viewport| viewport.blur);
        let targets = Targets::new(frames.device(), &settings)?;
        let mut blur = blur.map_or_else(|| new_blur(frames.device()), Ok)?;
        blur.resize(targets.size.picture.into())?;
        self.0.insert(id, Viewport { targets, blur, progress: Progress::default() });
        Ok(())
    }

    /// Records up to `most_parts` more of a prepared viewport's picture, and says whether it is finished.
    pub fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        scene: &mut GpuScene,
        id: ViewportId,
        time: &FrameTime,
        settings: &RenderSettings,
        most_parts: u32,
    ) -> Result<bool> {
        let mut draw = |id: ViewportId, settings: &RenderSettings| {
            self.0.get_mut(&id).ok_or_else(not_prepared)?.draw(frame, scene, time, settings, most_parts)
        };
        let truth_done = truth_for(settings).map(|truth| draw(ViewportId::Truth, &truth)).transpose()?;
        let done = draw(id, &behind_view(settings))?;
        let truth = self.0.get(&ViewportId::Truth).filter(|_| truth_done.is_some()).map(|truth| &truth.targets.picture);
        let Viewport { targets, progress, .. } = &self.0[&id];
        frame::inspect(frame, scene, targets, progress.had_history, truth, time, settings)?;
        Ok(done && truth_done.unwrap_or(true))
    }

    pub fn shown(&self, id: ViewportId) -> Result<&Image> {
        Ok(self.0.get(&id).ok_or_else(not_prepared)?.targets.shown())
    }

    /// Puts what a viewport shows into eight bits.
    pub fn encode(
        &mut self,
        frame: &mut Frame<'_>,
        scene: &mut GpuScene,
        id: ViewportId,
        encoding: &Encoding,
    ) -> Result<&Image> {
        let Viewport { targets, progress, .. } = self.0.get_mut(&id).ok_or_else(not_prepared)?;
        if targets.encoded.is_none() {
            targets.encoded = Some(Image::target(frame.device, "encoded", targets.picture.size, ENCODED_FORMAT)?);
        }
        let encoded = targets.encoded.as_ref().ok_or_else(not_prepared)?;
        if progress.encoded_as != Some(*encoding) {
            encoding.record(frame, &mut scene.screen, targets.shown(), encoded)?;
            progress.encoded_as = Some(*encoding);
        }
        Ok(encoded)
    }

    /// The image that `encode` last wrote.
    pub fn encoded(&self, id: ViewportId) -> Result<&Image> {
        self.0.get(&id).and_then(|viewport| viewport.targets.encoded.as_ref()).ok_or_else(not_prepared)
    }

    /// How many drawings of a viewport's picture are done, and how many it takes.
    pub fn drawings(&self, id: ViewportId) -> [u32; 2] {
        self.0.get(&id).map_or([0; 2], |viewport| viewport.progress.drawings())
    }

    /// Forces the next draw to start from scratch, so that the same frame can be timed again.
    pub fn forget_pictures(&mut self, scene: &mut GpuScene) {
        scene.lights.forget_shadows();
        self.0.values_mut().for_each(Viewport::forget_picture);
    }

    /// Call this when the scene, clip or camera changes, as that is a cut.
    pub fn forget_history(&mut self) {
        self.0.values_mut().for_each(|viewport| viewport.progress = Progress::default());
    }

    /// The GPU memory that the blurs hold, which the renderer's own `Device` does not count.
    pub fn blur_memory_bytes(&self) -> u64 {
        self.0.values().map(|viewport| viewport.blur.memory_bytes()).sum()
    }
}

fn new_blur(device: &Device) -> Result<Blur> {
    let desc = BlurDesc { output_format: COLOUR_FORMAT, ..BlurDesc::on_own(device) };
    // SAFETY: `Renderer` declares its scene, which keeps the device alive, to be dropped after its viewports.
    unsafe { Blur::new(&desc) }
}
