//! Carries a plan out in a Vulkan command buffer.

use ash::vk::{self, PipelineBindPoint as BindPoint};

use super::inputs::Inputs;
use super::slots::Slot;
use super::storage::{Storage, vulkan_format};
use crate::error::Result;
use crate::gpu::commands::{Commands, Load, Target};
use crate::gpu::constants::BIND_TILES;
use crate::gpu::descriptors::Resource;
use crate::gpu::memory::{Buffer, all_levels, rect};
use crate::gpu::pipeline::{Blend, Graphics, Recipe};
use crate::gpu::screen::ScreenPasses;
use crate::gpu::shaders::Shader;
use crate::gpu::sync::Use;
use vblur_plan::barriers::{self, Barrier};
use vblur_plan::steps::{
    self, Bindings, Compute, ComputePipeline, DRAW_BYTES, DrawPipeline, Image, Plan, Render, Step, Vertices,
};

/// Every pipeline that a plan uses.
pub fn recipes(plan: &Plan, output_format: vk::Format) -> Vec<Recipe> {
    let of_step = |step: &Step| match step {
        Step::Swap(..) => Vec::new(),
        Step::Compute(pass) => pass.dispatches.iter().map(|(each, _)| compute_recipe(each)).collect(),
        Step::Render(pass) => pass.draws.iter().map(|(each, _)| draw_recipe(pass, each, output_format)).collect(),
    };
    plan.steps.iter().flat_map(of_step).collect()
}

fn compute_recipe(pipeline: &ComputePipeline) -> Recipe {
    Recipe::Compute(Shader::of(pipeline.shader), pipeline.specialization)
}

fn draw_recipe(pass: &Render, pipeline: &DrawPipeline, output_format: vk::Format) -> Recipe {
    let blend = if pipeline.blends { Blend::Over } else { Blend::Replace };
    let targets = pass.targets.iter().map(|target| match target {
        Image::Own(image) => (vulkan_format(image.format), blend),
        Image::Given(_) => (output_format, blend),
    });
    let desc = Graphics::new(Shader::of(pipeline.vertex), Shader::of(pipeline.fragment), targets.collect());
    Recipe::Graphics(Graphics { specialization: pipeline.specialization, ..desc })
}

/// The two sides of a barrier, in Vulkan's stages, accesses and layouts.
fn uses(Barrier { from, to }: Barrier) -> (Use, Use) {
    let in_vulkan = |planned: &barriers::Use| match planned {
        barriers::Use::Sampled => Use::SAMPLED,
        barriers::Use::DrawnTo => Use::COLOUR_TARGET,
        barriers::Use::Zeroed => Use::COPY_TARGET,
        barriers::Use::Computed => Use::COMPUTED,
        barriers::Use::DrawnFrom => Use::DRAWN_FROM,
        barriers::Use::ReadBack => Use::READ_BACK,
    };
    let before = from.iter().map(in_vulkan).reduce(Use::and).unwrap_or(Use::NOTHING);
    (if to == barriers::Use::DrawnTo { before.discarded() } else { before }, in_vulkan(&to))
}

/// `storage` and `slot` have been provided for the plan, and `inputs` has been checked.
pub struct Recording<'a> {
    pub commands: Commands<'a>,
    pub screen: &'a mut ScreenPasses,
    pub storage: &'a mut Storage,
    pub slot: &'a mut Slot,
    pub inputs: &'a Inputs,
    pub output_format: vk::Format,
    pub mark: &'a mut dyn FnMut(&'static str),
}

impl Recording<'_> {
    pub fn carry_out(&mut self, plan: &Plan) -> Result<()> {
        for step in &plan.steps {
            match step {
                Step::Swap(first, second) => self.storage.swap(first, second),
                Step::Compute(pass) => self.compute(pass)?,
                Step::Render(pass) => self.render(pass)?,
            }
        }
        Ok(())
    }

    fn buffer(&self, bindings: &Bindings) -> Option<&Buffer> {
        match bindings.buffer? {
            steps::Buffer::Tiles => self.storage.tiles.as_ref(),
            steps::Buffer::Evidence => self.slot.evidence.as_ref(),
        }
    }

    /// The caller's own images are described in the caller's layouts.
    fn sampled(&self, image: Image) -> Option<Resource> {
        match image {
            Image::Own(image) => Some(self.screen.nearest(self.storage.images[&image].view())),
            Image::Given(wanted) => {
                let (_, view, layout) = self.inputs.images().find(|(input, ..)| *input == wanted)?;
                Some(self.screen.nearest(view).in_layout(layout))
            }
        }
    }

    fn set(&mut self, bindings: &Bindings) -> Result<vk::DescriptorSet> {
        let images = bindings.images.iter().filter_map(|&(binding, image)| Some((binding, self.sampled(image)?)));
        let buffer = self.buffer(bindings).map(|buffer| (BIND_TILES, Resource::Storage(buffer.whole())));
        let resources: Vec<_> = images.chain(buffer).collect();
        self.screen.set(&mut self.slot.descriptors, &resources)
    }

    fn compute(&mut self, pass: &Compute) -> Result<()> {
        (self.mark)(pass.name);
        let (commands, set) = (self.commands, self.set(&pass.bindings)?);
        let wait = |(from, to): (Use, Use)| commands.barrier(from, to);
        if let Some(buffer) = self.buffer(&pass.bindings) {
            let [before, after] = Compute::ZEROING_BARRIERS.map(uses);
            wait(before);
            commands.zero(buffer);
            wait(after);
        }
        let pipelines = &mut self.screen.pipelines;
        commands.bind_set(BindPoint::COMPUTE, pipelines, 0, set);
        commands.push_bytes(pipelines, &pass.bindings.constants);
        for (nth, (pipeline, groups)) in pass.dispatches.iter().enumerate() {
            commands.bind_pipeline(BindPoint::COMPUTE, pipelines.get(&compute_recipe(pipeline))?);
            commands.dispatch(*groups);
            wait(uses(pass.barrier_after(nth)));
        }
        Ok(())
    }

    fn render(&mut self, pass: &Render) -> Result<()> {
        (self.mark)(pass.name);
        let (commands, set) = (self.commands, self.set(&pass.bindings)?);
        let load = if pass.clears { Load::Clear(0.0) } else { Load::Discard };
        let target = |image: &Image| match image {
            Image::Own(image) => Target::foreign(self.storage.images[image].view(), vulkan_format(image.format), load),
            Image::Given(_) => {
                Target::foreign(self.inputs.output, self.output_format, load).left_in(self.inputs.layouts.output)
            }
        };
        let targets: Vec<Target> = pass.targets.iter().map(target).collect();
        let pipelines = &mut self.screen.pipelines;
        let [before, after] = Render::BARRIERS.map(uses).map(|(from, to)| {
            let images = pass.own_targets().map(|image| &self.storage.images[&image]);
            Vec::from_iter(images.map(|image| from.image_barrier(to, image.handle.raw, all_levels(image.format))))
        });
        commands.transitions(&before);
        let drawn = commands.render(&targets, rect(pass.area.corner, pass.area.size), || {
            commands.viewport(rect(pass.viewport.corner, pass.viewport.size));
            commands.bind_set(BindPoint::GRAPHICS, pipelines, 0, set);
            for (pipeline, vertices) in &pass.draws {
                let recipe = draw_recipe(pass, pipeline, self.output_format);
                commands.bind_pipeline(BindPoint::GRAPHICS, pipelines.get(&recipe)?);
                commands.push_bytes(pipelines, &pass.bindings.constants);
                match (vertices, &self.storage.tiles) {
                    (Vertices::OfClass(class), Some(tiles)) => {
                        commands.draw_indirect(tiles, u64::from(*class) * DRAW_BYTES);
                    }
                    _ => commands.draw(3),
                }
            }
            Ok(())
        });
        commands.transitions(&after);
        drawn
    }
}
