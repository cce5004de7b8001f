//! `reconstruct`: the tiled search on what any engine has. The previous frame supplies what velocity lacks: how
//! paths bend, and some of what movers hide or the picture's border cuts off.

use ash::vk;

use super::edges;
use super::inputs::Inputs;
use super::pass::Passes;
use super::settings::BlurSettings;
use super::storage::Storage;
use super::tiles::{self, TiledFilter};
use crate::error::Result;
use crate::gpu::shaders;
use crate::shared::{BIND_COLOUR, BIND_DEPTH, BIND_PREVIOUS_COLOUR, BIND_PREVIOUS_VELOCITY, BIND_VELOCITY};

static FILTER: TiledFilter = TiledFilter {
    scan: &shaders::RECONSTRUCT_SCAN_COMP,
    spread: &shaders::RECONSTRUCT_SPREAD_COMP,
    seeds: &shaders::RECONSTRUCT_SEEDS_COMP,
    classify: &shaders::RECONSTRUCT_CLASSIFY_COMP,
    uniform_vertex: &shaders::RECONSTRUCT_UNIFORM_VERT,
    uniform: &shaders::RECONSTRUCT_UNIFORM_FRAG,
    search: &shaders::RECONSTRUCT_SEARCH_FRAG,
    resolve: &shaders::RECONSTRUCT_RESOLVE_FRAG,
};

pub fn record(passes: &mut Passes<'_>, inputs: &Inputs, settings: &BlurSettings, storage: &mut Storage) -> Result<()> {
    let previous_colour = storage.colour.previous(passes, storage.before, inputs.previous_colour, inputs.colour)?;
    // The previous frame's edges were mixed too, so it is its widened velocity that says where movers were.
    let given_velocity = if settings.antialiased && !settings.keeps_weights {
        storage.widened.turn_over()
    } else {
        inputs.previous_velocity
    };
    let previous_velocity = storage.velocity.previous(passes, storage.before, given_velocity, inputs.velocity)?;
    let screen = &passes.screen;
    let mut resources = vec![
        (BIND_COLOUR, screen.nearest(inputs.colour)),
        (BIND_DEPTH, screen.nearest(inputs.depth)),
        (BIND_VELOCITY, screen.nearest(inputs.velocity)),
        (BIND_PREVIOUS_COLOUR, screen.nearest(previous_colour)),
        (BIND_PREVIOUS_VELOCITY, screen.nearest(previous_velocity)),
    ];
    if settings.antialiased {
        let motion = (BIND_VELOCITY, vk::Format::R16G16_SFLOAT);
        edges::widen(passes, &mut storage.widened, &shaders::RECONSTRUCT_EDGES_FRAG, motion, settings, &mut resources)?;
    }
    tiles::record(passes, &FILTER, resources, settings, storage)?;
    storage.colour.keep(passes, inputs.previous_colour, inputs.colour)?;
    if settings.antialiased { Ok(()) } else { storage.velocity.keep(passes, inputs.previous_velocity, inputs.velocity) }
}
