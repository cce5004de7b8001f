//! A scene on the GPU and the films being made of it. The window and the command line both draw through this.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::assets::Assets;
use super::compose;
use super::film::{Film, Progress};
use super::geometry::Geometry;
use super::settings::{Method, RenderSettings, Shot, View};
use super::targets::{COLOUR_FORMAT, Plan, Targets};
use crate::blur::{Blur, BlurDesc};
use crate::error::{Error, Result};
use crate::gpu::device::Device;
use crate::gpu::frames::{Frame, Frames};
use crate::gpu::memory::Image;
use crate::gpu::screen::ScreenPasses;
use crate::scene::stage::Stage;

/// Pictures that are made side by side, each with a history of its own.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lane {
    Main,
    Second,
    /// The reference that the error view measures against.
    Truth,
}

/// What all films share.
pub struct Rig {
    pub stage: Stage,
    pub assets: Assets,
    pub geometry: Geometry,
    pub screen: ScreenPasses,
}

pub struct Studio {
    films: BTreeMap<Lane, Film>,
    pub rig: Rig,
}

/// The settings that fill the buffers which a view shows.
fn behind_view(settings: &RenderSettings) -> RenderSettings {
    match settings.view {
        View::Result | View::Error | View::Tiles => *settings,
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
    Error::Invalid("a lane was drawn before it was prepared".into())
}

impl Studio {
    pub fn new(frames: &mut Frames, stage: Stage) -> Result<Self> {
        let geometry = Geometry::new(frames.device())?;
        let assets = Assets::new(frames, &geometry.layouts, stage.data())?;
        Ok(Self {
            rig: Rig { stage, assets, geometry, screen: ScreenPasses::new(frames.device())? },
            films: BTreeMap::new(),
        })
    }

    /// Changes scene, clip or camera, which is a cut. On failure the old stage stays.
    pub fn set_stage(&mut self, frames: &mut Frames, stage: Stage) -> Result<()> {
        frames.finish()?;
        if !Arc::ptr_eq(&stage.scene.0, &self.rig.stage.scene.0) {
            self.rig.assets = Assets::new(frames, &self.rig.geometry.layouts, stage.data())?;
        }
        self.rig.stage = stage;
        self.films.values_mut().for_each(|film| film.progress = Progress::default());
        Ok(())
    }

    /// Gives a lane the targets that these settings need. It waits for the GPU only if they change.
    pub fn prepare(&mut self, frames: &mut Frames, lane: Lane, settings: &RenderSettings) -> Result<()> {
        settings.check_for(self.rig.stage.data())?;
        if let Some(truth) = truth_for(settings) {
            self.prepare(frames, Lane::Truth, &truth)?;
        }
        let settings = behind_view(settings);
        if self.films.get(&lane).is_some_and(|film| film.targets.plan == Plan::new(&settings)) {
            return Ok(());
        }
        frames.finish()?;
        // The old targets go before the new are made; the blur stays, with its pipelines.
        let blur = self.films.remove(&lane).map(|film| film.blur);
        let targets = Targets::new(frames.device(), &settings)?;
        let mut blur = blur.map_or_else(|| new_blur(frames.device()), Ok)?;
        blur.resize(targets.canvas.picture.into())?;
        self.films.insert(lane, Film { targets, blur, progress: Progress::default() });
        Ok(())
    }

    /// Records up to `most_parts` more of a prepared lane's picture, and says whether it is finished.
    pub fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        lane: Lane,
        shot: &Shot,
        settings: &RenderSettings,
        most_parts: u32,
    ) -> Result<bool> {
        let mut develop = |lane: Lane, settings: &RenderSettings| {
            self.films.get_mut(&lane).ok_or_else(not_prepared)?.develop(
                frame,
                &mut self.rig,
                shot,
                settings,
                most_parts,
            )
        };
        let truth_done = truth_for(settings).map(|truth| develop(Lane::Truth, &truth)).transpose()?;
        let done = develop(lane, &behind_view(settings))?;
        let truth = self.films.get(&Lane::Truth).filter(|_| truth_done.is_some()).map(|film| &film.targets.picture);
        compose::inspect(frame, &mut self.rig, &self.films[&lane], truth, shot, settings)?;
        Ok(done && truth_done.unwrap_or(true))
    }

    pub fn shown(&self, lane: Lane) -> Result<&Image> {
        Ok(self.films.get(&lane).ok_or_else(not_prepared)?.targets.shown())
    }

    pub fn parts_done(&self, lane: Lane) -> u32 {
        self.films.get(&lane).map_or(0, |film| film.progress.parts_done)
    }

    pub fn forget_pictures(&mut self) {
        self.films.values_mut().for_each(Film::forget_picture);
    }

    /// Bytes that the blurs hold, beyond those made through the renderer's own device handle.
    pub fn blur_memory_bytes(&self) -> u64 {
        self.films.values().map(|film| film.blur.memory_bytes()).sum()
    }
}

fn new_blur(device: &Device) -> Result<Blur> {
    let desc = BlurDesc { output_format: COLOUR_FORMAT, ..BlurDesc::on_own(device) };
    // SAFETY: `Studio` declares its rig, which keeps the device alive, to be dropped after its films.
    unsafe { Blur::new(&desc) }
}
