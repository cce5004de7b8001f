//! The blur of one view.

use std::sync::{Arc, Mutex, PoisonError};

use glam::UVec2;
use vblur_plan::verdict::Evidence;
use vblur_plan::{Planner, Request, Setup};

use super::inputs::{Inputs, size_of_view};
use super::pipelines::{MissingPipelines, Shared};
use super::recording::Recording;
use super::storage::{Storage, new_buffer};
use super::{mapped_bytes, wgpu};
use crate::{BlurSettings, Conventions, Error, Result};

/// Motion blur for one view of your renderer. It only records passes, and never submits or waits.
pub struct Blur {
    device: wgpu::Device,
    queue: wgpu::Queue,
    backend: wgpu::Backend,
    /// Its size is set anew for each frame.
    setup: Setup,
    sampler: wgpu::Sampler,
    pipelines: Shared,
    storage: Storage,
    /// Replaced, but still used by frames that have not finished.
    retired: Vec<Storage>,
    planner: Planner,
    evidence: Arc<Mutex<Evidence>>,
}

impl std::fmt::Debug for Blur {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Blur").field("conventions", &self.setup.conventions).finish_non_exhaustive()
    }
}

impl Blur {
    /// The queue is used only to write constants.
    ///
    /// A filter's textures are created the first time it is recorded, and again when the output's size changes. So are
    /// its pipelines, unless you call [`build_pipelines`](Self::build_pipelines) first.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue, conventions: Conventions) -> Self {
        let linear = wgpu::FilterMode::Linear;
        let sampler = wgpu::SamplerDescriptor { mag_filter: linear, min_filter: linear, ..Default::default() };
        let wgpu::AdapterInfo { backend, device_type, .. } = device.adapter_info();
        let max_side = device.limits().max_texture_dimension_2d;
        Self {
            device: device.clone(),
            queue: queue.clone(),
            backend,
            setup: Setup::new(UVec2::ZERO, conventions.into(), max_side, device_type == wgpu::DeviceType::Cpu),
            sampler: device.create_sampler(&sampler),
            pipelines: Shared::new(device),
            storage: Storage::default(),
            retired: Vec::new(),
            planner: Planner::default(),
            evidence: Arc::default(),
        }
    }

    /// A blur for another view on the same device. The two share their pipelines, and nothing else.
    pub fn for_another_view(&self, conventions: Conventions) -> Self {
        Self { pipelines: self.pipelines.clone(), ..Self::new(&self.device, &self.queue, conventions) }
    }

    /// Forgets the previous frame. Call it before the first frame of a new shot, and give that frame velocity that is
    /// not measured across the cut.
    pub fn camera_cut(&mut self) {
        self.planner.cut();
    }

    /// Builds every pipeline that these inputs and settings need, so that no frame stalls to build one.
    pub fn build_pipelines(&mut self, inputs: &Inputs<'_>, settings: &BlurSettings) -> Result<()> {
        self.pipelines.build_missing(&Planner::rehearse(&self.checked(inputs, settings)?), inputs.output_format());
        Ok(())
    }

    /// What [`build_pipelines`](Self::build_pipelines) would build, to be built in the background. With `None`, recording
    /// these inputs and settings builds nothing. It is cheap enough to ask in every frame.
    pub fn missing_pipelines(&self, inputs: &Inputs<'_>, settings: &BlurSettings) -> Result<Option<MissingPipelines>> {
        Ok(self.pipelines.missing(&Planner::rehearse(&self.checked(inputs, settings)?), inputs.output_format()))
    }

    /// Records one frame's blur. The next frame looks back at this one, so submit the encoders in order.
    pub fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        inputs: &Inputs<'_>,
        settings: &BlurSettings,
    ) -> Result<()> {
        let request = self.checked(inputs, settings)?;
        let plan = self.planner.plan(&request);
        self.retired.extend(plan.starts_afresh.then(|| std::mem::take(&mut self.storage)));
        self.retired.retain(Storage::is_in_use);
        self.storage.provide(&self.device, &plan, encoder);
        self.pipelines.build_missing(std::slice::from_ref(&plan), inputs.output_format());
        let Self { device, queue, sampler, pipelines, storage, .. } = self;
        Recording { device, queue, sampler, pipelines: &pipelines.lock(), storage, inputs }.carry_out(&plan, encoder);
        if let Some(evidence) = self.storage.evidence.as_ref().filter(|_| plan.gathers_evidence()) {
            self.read_back(evidence, encoder);
        }
        Ok(())
    }

    /// Says in words whether the inputs of the last few finished frames that had [`BlurSettings::show_check`] on agree
    /// with their pictures. It starts with `Right`, `Wrong` or `No verdict yet`. A wrong one names the fault (flipped
    /// y, sign, scale, depth order or jitter) and the setting that cures it.
    pub fn verdict(&self) -> String {
        self.evidence.lock().unwrap_or_else(PoisonError::into_inner).verdict()
    }

    fn read_back(&self, source: &wgpu::Buffer, encoder: &mut wgpu::CommandEncoder) {
        let copy = new_buffer(&self.device, "evidence read back", source.size(), wgpu::BufferUsages::MAP_READ);
        encoder.copy_buffer_to_buffer(source, 0, &copy, 0, None);
        let (mapped, evidence) = (copy.clone(), self.evidence.clone());
        encoder.map_buffer_on_submit(&copy, wgpu::MapMode::Read, .., move |outcome| {
            if let Some(bytes) = outcome.ok().and_then(|()| mapped_bytes(&mapped)) {
                evidence.lock().unwrap_or_else(PoisonError::into_inner).add(&bytes);
            }
        });
    }

    fn checked(&self, inputs: &Inputs<'_>, settings: &BlurSettings) -> Result<Request> {
        if self.backend == wgpu::Backend::Gl {
            return Err(Error::Unsupported("the blur needs all of WebGPU, which wgpu's OpenGL backend lacks".into()));
        }
        let (setup, features) = (Setup { size: size_of_view(inputs.output), ..self.setup }, self.device.features());
        let request = Request::new(&setup, inputs.given(), settings).map_err(Error::of_plan)?;
        inputs.check_views(&request.given, features)?;

        let format = inputs.output_format();
        let blends =
            format.guaranteed_format_features(features).flags.contains(wgpu::TextureFormatFeatureFlags::BLENDABLE);
        if (settings.show_tiles || inputs.is_in_place) && !blends {
            let user = if inputs.is_in_place { "a blur in place" } else { "showing tiles" };
            return Err(Error::Unsupported(format!("{user} needs blending, which {format:?} lacks here")));
        }
        Ok(request)
    }
}
