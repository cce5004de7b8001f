//! Carries a plan out in a Vulkan command buffer.

use ash::vk::{self, PipelineBindPoint as BindPoint};

use super::inputs::Inputs;
use super::plan::steps::{self, Bindings, Compute, DRAW_BYTES, DrawPipeline, Image, Plan, Render, Step, Vertices};
use super::slots::Slot;
use super::storage::{Storage, vulkan_format};
use crate::error::Result;
use crate::gpu::commands::{Commands, Load, Target};
use crate::gpu::descriptors::Resource;
use crate::gpu::memory::Buffer;
use crate::gpu::pipeline::{Blend, Graphics, Recipe};
use crate::gpu::screen::ScreenPasses;
use crate::gpu::sync::Use;
use crate::shared::BIND_TILES;

/// Every pipeline that a plan uses.
pub fn recipes(plan: &Plan, output_format: vk::Format) -> Vec<Recipe> {
    let of_step = |step: &Step| match step {
        Step::Swap(..) => Vec::new(),
        Step::Compute(pass) => {
            pass.dispatches.iter().map(|(each, _)| Recipe::Compute(each.shader, each.specialization)).collect()
        }
        Step::Render(pass) => pass.draws.iter().map(|(each, _)| draw_recipe(pass, each, output_format)).collect(),
    };
    plan.steps.iter().flat_map(of_step).collect()
}

fn draw_recipe(pass: &Render, pipeline: &DrawPipeline, output_format: vk::Format) -> Recipe {
    let blend = if pipeline.blends { Blend::Over } else { Blend::Replace };
    let targets = pass.targets.iter().map(|target| match target {
        Image::Own(image) => (vulkan_format(image.format), blend),
        Image::Given(_) => (output_format, blend),
    });
    let desc = Graphics::new(pipeline.vertex, pipeline.fragment, targets.collect());
    Recipe::Graphics(Graphics { specialization: pipeline.specialization, ..desc })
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
        let is_evidence = pass.bindings.buffer == Some(steps::Buffer::Evidence);
        let last_use = if is_evidence { Use::READ_BACK } else { Use::DRAWN_FROM };
        if let Some(buffer) = self.buffer(&pass.bindings) {
            commands.zero(buffer, Use::COMPUTED.and(Use::DRAWN_FROM), Use::COMPUTED);
        }
        let pipelines = &mut self.screen.pipelines;
        commands.bind_set(BindPoint::COMPUTE, pipelines, 0, set);
        commands.push_bytes(pipelines, &pass.bindings.constants);
        for (nth, (pipeline, groups)) in (1..).zip(&pass.dispatches) {
            let recipe = Recipe::Compute(pipeline.shader, pipeline.specialization);
            commands.bind_pipeline(BindPoint::COMPUTE, pipelines.get(&recipe)?);
            commands.dispatch(*groups);
            commands.barrier(Use::COMPUTED, if nth == pass.dispatches.len() { last_use } else { Use::COMPUTED });
        }
        Ok(())
    }

    fn render(&mut self, pass: &Render) -> Result<()> {
        (self.mark)(pass.name);
        let (commands, set) = (self.commands, self.set(&pass.bindings)?);
        let load = if pass.clears { Load::Clear(0.0) } else { Load::Discard };
        let target = |image: &Image| match image {
            Image::Own(image) => Target::new(&self.storage.images[image], load),
            Image::Given(_) => {
                Target::foreign(self.inputs.output, self.output_format, load).left_in(self.inputs.layouts.output)
            }
        };
        let targets: Vec<Target> = pass.targets.iter().map(target).collect();
        let pipelines = &mut self.screen.pipelines;
        commands.render(&targets, pass.area.rect(), || {
            commands.viewport(pass.viewport.rect());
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
        })
    }
}
