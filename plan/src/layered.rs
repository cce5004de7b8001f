//! `layered`: the tiled search on true paths, with a hidden layer and a guard band. It needs no history.

use crate::constants::{BIND_COLOUR, BIND_DEPTH, BIND_HIDDEN_COLOUR, BIND_HIDDEN_DEPTH, BIND_HIDDEN_PATH, BIND_PATH};
use crate::edges;
use crate::pass::{Passes, Sources};
use crate::shaders::Shader;
use crate::steps::Format;
use crate::tiles::{self, TiledFilter};

static FILTER: TiledFilter = TiledFilter {
    scan: Shader::LayeredScanComp,
    turns: None,
    spread: Shader::LayeredSpreadComp,
    seeds: Shader::LayeredSeedsComp,
    classify: Shader::LayeredClassifyComp,
    uniform_vertex: Shader::LayeredUniformVert,
    uniform: Shader::LayeredUniformFrag,
    search: Shader::LayeredSearchFrag,
    resolve: Shader::LayeredResolveFrag,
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
        edges::widen(passes, Shader::LayeredEdgesFrag, (BIND_PATH, Format::Rgba32Uint), &mut images);
    }
    tiles::plan(passes, &FILTER, &images);
}
