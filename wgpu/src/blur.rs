//! The blur of one view.

use std::sync::{Arc, Mutex, PoisonError};

use crate::error::{Error, Result};
use crate::inputs::{Inputs, size_of_view};
use crate::pipelines::Pipelines;
use crate::plan::conventions::Conventions;
use crate::plan::given::Given;
use crate::plan::settings::BlurSettings;
use crate::plan::verdict::Evidence;
use crate::plan::{Planner, Setup};
use crate::recording::Recording;
use crate::storage::{Storage, new_buffer};
use crate::wgpu;

/// Motion blur for one view of your renderer. It only records passes, and never submits or waits.
pub struct Blur {
    device: wgpu::Device,
    queue: wgpu::Queue,
    backend: wgpu::Backend,
    conventions: Conventions,
    shares_tiles: bool,
    sampler: wgpu::Sampler,
    pipelines: Pipelines,
    storage: Storage,
    planner: Planner,
    evidence: Arc<Mutex<Evidence>>,
}

impl std::fmt::Debug for Blur {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Blur").field("conventions", &self.conventions).finish_non_exhaustive()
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
        Self {
            device: device.clone(),
            queue: queue.clone(),
            backend,
            conventions,
            // Tests set this to run, on a CPU driver, the workgroup shape that GPUs use.
            shares_tiles: device_type != wgpu::DeviceType::Cpu || std::env::var_os("VBLUR_GPU_WORKGROUPS").is_some(),
            sampler: device.create_sampler(&sampler),
            pipelines: Pipelines::new(device),
            storage: Storage::default(),
            planner: Planner::default(),
            evidence: Arc::default(),
        }
    }

    /// Forgets the previous frame. Call it before the first frame of a new shot, and give that frame velocity that is
    /// not measured across the cut.
    pub fn camera_cut(&mut self) {
        self.planner.cut();
    }

    /// Builds every pipeline that these inputs and settings need, so that no frame stalls to build one.
    pub fn build_pipelines(&mut self, inputs: &Inputs<'_>, settings: &BlurSettings) -> Result<()> {
        let (setup, given) = self.checked(inputs, settings)?;
        for plan in Planner::rehearse(&setup, &given, settings)? {
            self.pipelines.build_all(&plan, inputs.output_format());
        }
        Ok(())
    }

    /// Records one frame's blur. The next frame looks back at this one, so submit the encoders in order.
    pub fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        inputs: &Inputs<'_>,
        settings: &BlurSettings,
    ) -> Result<()> {
        let (setup, given) = self.checked(inputs, settings)?;
        let plan = self.planner.plan(&setup, &given, settings)?;
        self.storage.provide(&self.device, &plan);
        self.pipelines.build_all(&plan, inputs.output_format());
        let Self { device, queue, sampler, pipelines, storage, .. } = self;
        Recording { device, queue, sampler, pipelines, storage, inputs }.carry_out(&plan, encoder);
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
            let bytes = outcome.ok().map(|()| mapped.get_mapped_range(..));
            #[cfg(not(feature = "wgpu-29"))]
            let bytes = bytes.and_then(|view| view.ok());
            if let Some(bytes) = bytes {
                evidence.lock().unwrap_or_else(PoisonError::into_inner).add(&bytes);
            }
        });
    }

    fn checked(&self, inputs: &Inputs<'_>, settings: &BlurSettings) -> Result<(Setup, Given)> {
        if self.backend == wgpu::Backend::Gl {
            return Err(Error::Unsupported("the blur needs all of WebGPU, which wgpu's OpenGL backend lacks".into()));
        }
        let (limits, features, given) = (self.device.limits(), self.device.features(), inputs.given());
        let (size, max_side) = (size_of_view(inputs.output), limits.max_texture_dimension_2d);
        let setup = Setup { size, conventions: self.conventions, max_side, shares_tiles: self.shares_tiles };
        given.check_numbers(size, max_side)?;
        given.check_images(settings, self.conventions)?;
        inputs.check_views(&given, settings, features)?;

        let format = inputs.output_format();
        let blends =
            format.guaranteed_format_features(features).flags.contains(wgpu::TextureFormatFeatureFlags::BLENDABLE);
        if settings.show_tiles && !blends {
            return Err(Error::Unsupported(format!("showing tiles needs blending, which {format:?} lacks here")));
        }
        Ok((setup, given))
    }
}
