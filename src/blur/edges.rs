//! Anti-aliased edges. A pixel that holds some of a nearer surface's colour is given that surface's motion and depth,
//! so that the colour leaves with it instead of staying behind as an outline.

use ash::vk;

use super::pass::{Pass, Passes};
use super::redrawn::Redrawn;
use super::settings::BlurSettings;
use crate::error::Result;
use crate::gpu::descriptors::Resource;
use crate::gpu::shaders::Shader;
use crate::shared::BIND_DEPTH;

/// Puts widened motion and depth in the place of those in `resources`.
pub fn widen(
    passes: &mut Passes<'_>,
    widened: &mut Redrawn,
    shader: &'static Shader,
    (motion_binding, motion_format): (u32, vk::Format),
    settings: &BlurSettings,
    resources: &mut Vec<(u32, Resource)>,
) -> Result<()> {
    let constants = passes.constants;
    let views = if settings.keeps_weights {
        widened.targets(passes, motion_format)?.map(|target| target.view)
    } else {
        widened.draw(passes, &Pass { name: "edges", shader, resources }, &constants, motion_format)?
    };
    for (binding, view) in [motion_binding, BIND_DEPTH].into_iter().zip(views) {
        resources.retain(|resource| resource.0 != binding);
        resources.push((binding, passes.screen.nearest(view)));
    }
    Ok(())
}
