//! `layered`: the tiled search on true paths, with a hidden layer and a guard band. It needs no history.

use super::Storage;
use super::pass::Passes;
use super::settings::{BlurSettings, HiddenLayer, Inputs};
use super::tiles::{self, TiledFilter};
use crate::error::{Error, Result};
use crate::gpu::shaders::{COMPLEX_VERT, LAYERED_UNIFORM_VERT, LAYERED_COMPLEX_FRAG, LAYERED_SPREAD_COMP, LAYERED_UNIFORM_FRAG};
use crate::shared::{TILE_UNIFORM, TILE_COMPLEX, TILE_LAYERED, 
    BIND_COLOUR, BIND_DEPTH, BIND_HIDDEN_COLOUR, BIND_HIDDEN_DEPTH,  BIND_HIDDEN_PATH,
     BIND_PATH,
};

static FILTER: TiledFilter = TiledFilter {
    spread: &LAYERED_SPREAD_COMP,
    kinds: [(TILE_UNIFORM, &LAYERED_UNIFORM_VERT, &LAYERED_UNIFORM_FRAG), (TILE_COMPLEX, &COMPLEX_VERT, &LAYERED_COMPLEX_FRAG), (TILE_LAYERED, &COMPLEX_VERT, &LAYERED_COMPLEX_FRAG)],
    tap_spacing_px: 1.25,
};

pub fn record(passes: &mut Passes<'_>, inputs: &Inputs, settings: &BlurSettings, storage: &mut Storage) -> Result<()> {
    let paths = inputs.paths.ok_or_else(|| Error::Invalid("the Layered filter needs paths".into()))?;
    // Without a hidden layer its bindings are never read, but must still hold something.
    let hidden = inputs.hidden.unwrap_or(HiddenLayer::new(inputs.colour, inputs.depth, paths));
    passes.constants.has_history = 0;
    passes.constants.guard_px = inputs.margin;
    passes.constants.has_hidden_layer = inputs.hidden.is_some().into();

    let screen = &passes.screen;
    let resources = vec![
        (BIND_COLOUR, screen.linear(inputs.colour)),
        (BIND_DEPTH, screen.nearest(inputs.depth)),
        (BIND_PATH, screen.nearest(paths)),
        (BIND_HIDDEN_COLOUR, screen.nearest(hidden.colour)),
        (BIND_HIDDEN_DEPTH, screen.nearest(hidden.depth)),
        (BIND_HIDDEN_PATH, screen.nearest(hidden.paths)),
    ];
    tiles::record(passes, &FILTER, resources, settings.show_tiles, &mut storage.tiles)
}
