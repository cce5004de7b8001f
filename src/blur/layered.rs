//! `layered`: the tiled search on true paths, with a hidden layer and a guard band. It needs no history.

use ash::vk;

use super::edges;
use super::inputs::{HiddenLayer, Inputs};
use super::pass::Passes;
use super::settings::BlurSettings;
use super::storage::Storage;
use super::tiles::{self, TiledFilter};
use crate::error::Result;
use crate::gpu::shaders;
use crate::shared::{BIND_COLOUR, BIND_DEPTH, BIND_HIDDEN_COLOUR, BIND_HIDDEN_DEPTH, BIND_HIDDEN_PATH, BIND_PATH};

static FILTER: TiledFilter = TiledFilter {
    scan: &shaders::LAYERED_SCAN_COMP,
    spread: &shaders::LAYERED_SPREAD_COMP,
    seeds: &shaders::LAYERED_SEEDS_COMP,
    classify: &shaders::LAYERED_CLASSIFY_COMP,
    uniform_vertex: &shaders::LAYERED_UNIFORM_VERT,
    uniform: &shaders::LAYERED_UNIFORM_FRAG,
    search: &shaders::LAYERED_SEARCH_FRAG,
    resolve: &shaders::LAYERED_RESOLVE_FRAG,
};

pub fn record(passes: &mut Passes<'_>, inputs: &Inputs, settings: &BlurSettings, storage: &mut Storage) -> Result<()> {
    let paths = inputs.paths.unwrap_or_default();
    // The guard band does what `TILE_BORDER` would need the previous frame for.
    passes.constants.has_history = 0;
    passes.constants.guard_px = inputs.margin;
    let screen = &passes.screen;
    let mut resources = vec![
        (BIND_COLOUR, screen.nearest(inputs.colour)),
        (BIND_DEPTH, screen.nearest(inputs.depth)),
        (BIND_PATH, screen.nearest(paths)),
    ];
    // Without a hidden layer its bindings are never read, but must still hold images of the right kind.
    let hidden = inputs.hidden.unwrap_or(HiddenLayer::new(inputs.colour, inputs.depth, paths));
    resources.extend(
        [(BIND_HIDDEN_COLOUR, hidden.colour), (BIND_HIDDEN_DEPTH, hidden.depth), (BIND_HIDDEN_PATH, hidden.paths)]
            .map(|(binding, view)| (binding, screen.nearest(view))),
    );
    if settings.antialiased {
        let motion = (BIND_PATH, vk::Format::R32G32B32A32_UINT);
        edges::widen(passes, &mut storage.widened, &shaders::LAYERED_EDGES_FRAG, motion, settings, &mut resources)?;
    }
    tiles::record(passes, &FILTER, resources, settings, storage)
}
