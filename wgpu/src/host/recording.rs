//! Carries a plan out in a command encoder.

use super::inputs::{Inputs, size_of_view};
use super::pipelines::{Layout, Pipelines};
use super::storage::{Storage, new_buffer};
use super::wgpu::{self, BindingResource, TextureView};
use crate::shaders::Binding;
use vblur_plan::given::Area;
use vblur_plan::steps::{Bindings, Buffer, Compute, DRAW_BYTES, Image, Plan, Render, Step, Vertices};

/// `storage` and `pipelines` have been provided for the plan, and `inputs` has been checked.
pub struct Recording<'a> {
    pub device: &'a wgpu::Device,
    pub queue: &'a wgpu::Queue,
    pub sampler: &'a wgpu::Sampler,
    pub pipelines: &'a Pipelines,
    pub storage: &'a mut Storage,
    pub inputs: &'a Inputs<'a>,
}

/// What one step's shaders can bind.
struct Resources {
    images: Vec<(u32, TextureView)>,
    buffer: Option<wgpu::Buffer>,
    constants: wgpu::Buffer,
}

/// A shader cannot be given depth and stencil together.
fn without_stencil(view: &TextureView) -> TextureView {
    if !view.texture().format().is_combined_depth_stencil_format() || view.texture().depth_or_array_layers() > 1 {
        return view.clone();
    }
    let aspect = wgpu::TextureAspect::DepthOnly;
    view.texture().create_view(&wgpu::TextureViewDescriptor { aspect, ..Default::default() })
}

impl Recording<'_> {
    pub fn carry_out(&mut self, plan: &Plan, encoder: &mut wgpu::CommandEncoder) {
        for step in &plan.steps {
            match step {
                Step::Swap(first, second) => self.storage.swap(first, second),
                Step::Compute(pass) => self.compute(pass, encoder),
                Step::Render(pass) => self.render(pass, encoder),
            }
        }
    }

    fn view(&self, image: &Image) -> Option<&TextureView> {
        match image {
            Image::Own(image) => self.storage.images.get(image),
            Image::Given(wanted) => self.inputs.views().find(|(input, _)| input == wanted).map(|(_, view)| view),
        }
    }

    fn resources(&self, bindings: &Bindings) -> Resources {
        let images = bindings.images.iter().filter_map(|(at, image)| Some((*at, without_stencil(self.view(image)?))));
        let buffer = bindings.buffer.and_then(|buffer| match buffer {
            Buffer::Tiles => self.storage.tiles.clone(),
            Buffer::Evidence => self.storage.evidence.clone(),
        });
        // A new buffer keeps its values however many frames are recorded before a submit.
        let constants =
            new_buffer(self.device, "constants", bindings.constants.len() as u64, wgpu::BufferUsages::UNIFORM);
        self.queue.write_buffer(&constants, 0, &bindings.constants);
        Resources { images: images.collect(), buffer, constants }
    }

    fn bind_group(&self, layout: &Layout, resources: &Resources) -> wgpu::BindGroup {
        let entries = layout.bindings.iter().filter_map(|&(binding, kind)| {
            let resource = match kind {
                Binding::Sampler => BindingResource::Sampler(self.sampler),
                Binding::Constants => resources.constants.as_entire_binding(),
                Binding::ReadBuffer | Binding::WrittenBuffer => resources.buffer.as_ref()?.as_entire_binding(),
                Binding::Texels | Binding::Filtered | Binding::Multisampled | Binding::Integers => {
                    let listed = resources.images.iter().find(|(at, _)| *at == binding);
                    BindingResource::TextureView(&listed.or(resources.images.first())?.1)
                }
            };
            Some(wgpu::BindGroupEntry { binding, resource })
        });
        let entries = &entries.collect::<Vec<_>>();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("vblur"),
            layout: &layout.group,
            entries,
        })
    }

    fn compute(&self, step: &Compute, encoder: &mut wgpu::CommandEncoder) {
        let resources = self.resources(&step.bindings);
        if let Some(buffer) = &resources.buffer {
            encoder.clear_buffer(buffer, 0, None);
        }
        let desc = wgpu::ComputePassDescriptor { label: Some(step.name), timestamp_writes: None };
        let mut pass = encoder.begin_compute_pass(&desc);
        for (pipeline, groups) in &step.dispatches {
            let built = self.pipelines.compute(pipeline);
            pass.set_pipeline(&built.pipeline);
            pass.set_bind_group(0, &self.bind_group(&built.layout, &resources), &[]);
            pass.dispatch_workgroups(groups.x, groups.y, groups.z);
        }
    }

    fn render(&self, step: &Render, encoder: &mut wgpu::CommandEncoder) {
        let attachment = |target: &Image| {
            let view = self.view(target)?;
            // Safe wgpu cannot discard a target, and of the two other choices clearing is the cheaper on a tiling GPU.
            let keeps_rest = matches!(target, Image::Given(_))
                && (self.inputs.is_in_place || step.area != Area::whole(size_of_view(view)));
            let load = if keeps_rest && !step.clears {
                wgpu::LoadOp::Load
            } else {
                wgpu::LoadOp::Clear(wgpu::Color::TRANSPARENT)
            };
            let ops = wgpu::Operations { load, store: wgpu::StoreOp::Store };
            Some(wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops })
        };
        let (resources, color_attachments) =
            (self.resources(&step.bindings), &step.targets.iter().map(attachment).collect::<Vec<_>>());
        let desc = wgpu::RenderPassDescriptor { label: Some(step.name), color_attachments, ..Default::default() };
        let mut pass = encoder.begin_render_pass(&desc);
        let (Area { corner, size }, area) = (step.viewport, step.area);
        pass.set_viewport(corner.x as f32, corner.y as f32, size.x as f32, size.y as f32, 0.0, 1.0);
        pass.set_scissor_rect(area.corner.x, area.corner.y, area.size.x, area.size.y);
        for &(pipeline, vertices) in &step.draws {
            let built = self.pipelines.draw(step, pipeline, self.inputs.output_format());
            pass.set_pipeline(&built.pipeline);
            pass.set_bind_group(0, &self.bind_group(&built.layout, &resources), &[]);
            match (vertices, &resources.buffer) {
                (Vertices::OfClass(class), Some(tiles)) => pass.draw_indirect(tiles, u64::from(class) * DRAW_BYTES),
                _ => pass.draw(0..3, 0..1),
            }
        }
    }
}
