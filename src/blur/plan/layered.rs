//! `layered`: the tiled search on true paths, with a hidden layer and a guard band. It needs no history.

use super::edges;
use super::pass::{Passes, Sources};
use super::steps::Format;
use super::tiles::{self, TiledFilter};
use crate::host::shaders;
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

pub fn plan(passes: &mut Passes<'_>, sources: &Sources) {
    // The guard band does what `TILE_BORDER` would need the previous frame for.
    passes.constants.has_history = 0;
    let front = [sources.colour, sources.depth, sources.paths];
    // Without a hidden layer its bindings are never read, but must still hold images of the right kind.
    let layers = front.into_iter().chain(sources.hidden.unwrap_or(front));
    let bindings = [BIND_COLOUR, BIND_DEPTH, BIND_PATH, BIND_HIDDEN_COLOUR, BIND_HIDDEN_DEPTH, BIND_HIDDEN_PATH];
    let mut images: Vec<_> = bindings.into_iter().zip(layers).collect();
    if passes.settings.antialiased {
        edges::widen(passes, &shaders::LAYERED_EDGES_FRAG, (BIND_PATH, Format::Rgba32Uint), &mut images);
    }
    tiles::plan(passes, &FILTER, &images);
}
