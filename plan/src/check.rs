//! The check view: it reads what `reconstruct` would, and shows whether that makes sense instead of blurring by it.

use glam::UVec3;

use crate::constants::CHECK_TRIALS;
use crate::history::History;
use crate::pass::{Pass, Passes, Sources};
use crate::shaders::Shader;
use crate::steps::{Bindings, Buffer, Compute, ComputePipeline, Step};
use crate::{reconstruct, tiles};

pub fn plan(passes: &mut Passes<'_>, sources: &Sources, history: &mut History) {
    reconstruct::with_history(passes, sources, history, |passes, images| {
        tiles::classify(passes, &reconstruct::FILTER, images);
        let mut view = passes.onto_output(&Pass { name: "check view", shader: Shader::CheckViewFrag, images, own: 0 });
        view.bindings.buffer = Some(Buffer::Tiles);
        passes.plan.steps.push(Step::Render(view));
        if passes.constants.has_history != 0 {
            let pipeline =
                ComputePipeline { shader: Shader::CheckTrialsComp, specialization: passes.specialization(0) };
            let bindings = Bindings { buffer: Some(Buffer::Evidence), ..passes.bindings(images) };
            let dispatches = vec![(pipeline, UVec3::new(CHECK_TRIALS, 1, 1))];
            passes.plan.steps.push(Step::Compute(Compute { name: "check trials", bindings, dispatches }));
        }
    });
}
