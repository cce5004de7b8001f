//! One frame of the blur: adapt the inputs if they need it, run the filter, and remember what the next will want.

use glam::UVec2;

use super::history::Reading;
use super::pass::{Pass, Passes};
use super::settings::{BlurSettings, Filter};
use super::storage::Storage;
use super::{adapt, camera, layered, object, reconstruct};
use crate::error::Result;
use crate::gpu::shaders::COPY_FRAG;
use crate::shared::BIND_COLOUR;

pub fn record(
    passes: &mut Passes<'_>,
    settings: &BlurSettings,
    storage: &mut Storage,
    previous_render_size: UVec2,
) -> Result<()> {
    let (is_adapted, is_weighed) =
        (adapt::is_needed(passes.given, settings, passes.setup.conventions), settings.weighs_motion());
    let is_treated_alike =
        std::mem::replace(&mut storage.treated_before, (is_adapted, is_weighed)) == (is_adapted, is_weighed);
    // Weighed velocity does not lead back to where a point was, which is what `Reconstruct` looks back for.
    if !is_treated_alike || ((is_weighed || settings.keeps_weights) && settings.filter == Filter::Reconstruct) {
        storage.before = None;
    }
    passes.constants.has_history = storage.before.is_some().into();

    let inputs =
        &if is_adapted { storage.adapter.record(passes, settings, previous_render_size)? } else { *passes.given };
    match settings.filter {
        Filter::Off => {
            let resources = &[(BIND_COLOUR, passes.screen.nearest(inputs.colour))];
            passes.draw_output(&Pass { name: "copy", shader: &COPY_FRAG, resources }, false)?;
        }
        Filter::Camera => camera::record(passes, inputs, settings, is_adapted)?,
        Filter::Object => object::record(passes, inputs, storage, is_adapted)?,
        Filter::Reconstruct => reconstruct::record(passes, inputs, settings, storage)?,
        Filter::Layered => layered::record(passes, inputs, settings, storage)?,
    }
    storage.before = Some(Reading { picture: passes.picture, px_from_velocity: passes.constants.px_from_velocity });
    Ok(())
}
