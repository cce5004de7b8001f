//! `layered`: the tiled search on true paths, with a hidden layer and a guard band. It needs no history.

use super::Storage;
use super::pass::Passes;
use super::settings::{BlurSettings, HiddenLayer, Inputs};
use super::tiles::{self, TiledFilter};
use crate::error::{Error, Result};
use crate::gpu::shaders::{LAYERED_COMPLEX_FRAG, LAYERED_SPREAD_COMP, LAYERED_UNIFORM_FRAG};
use crate::shared::{
    BIND_COLOUR, BIND_DEPTH, BIND_HIDDEN_COLOUR, BIND_HIDDEN_DEPTH, BIND_HIDDEN_PATH_AFTER, BIND_HIDDEN_PATH_BEFORE,
    BIND_PATH_AFTER, BIND_PATH_BEFORE,
};

static FILTER: TiledFilter = TiledFilter {
    spread: &LAYERED_SPREAD_COMP,
    uniform: &LAYERED_UNIFORM_FRAG,
    complex: &LAYERED_COMPLEX_FRAG,
    tap_spacing_px: 1.25,
};

pub fn record(passes: &mut Passes<'_>, inputs: &Inputs, settings: &BlurSettings, storage: &mut Storage) -> Result<()> {
    let paths = inputs.paths.ok_or_else(|| Error::Invalid("the Layered filter needs paths".into()))?;
    // Without a hidden layer its bindings are never read, but must still hold something.
    let hidden = inputs.hidden.unwrap_or(HiddenLayer::new(inputs.colour, inputs.depth, paths));
    passes.constants.guard_px = inputs.margin;
    passes.constants.has_hidden_layer = inputs.hidden.is_some().into();

    let screen = &passes.screen;
    let resources = vec![
        (BIND_COLOUR, screen.linear(inputs.colour)),
        (BIND_DEPTH, screen.nearest(inputs.depth)),
        (BIND_PATH_BEFORE, screen.nearest(paths.before)),
        (BIND_PATH_AFTER, screen.nearest(paths.after)),
        (BIND_HIDDEN_COLOUR, screen.nearest(hidden.colour)),
        (BIND_HIDDEN_DEPTH, screen.nearest(hidden.depth)),
        (BIND_HIDDEN_PATH_BEFORE, screen.nearest(hidden.paths.before)),
        (BIND_HIDDEN_PATH_AFTER, screen.nearest(hidden.paths.after)),
    ];
    tiles::record(passes, &FILTER, resources, settings.show_tiles, &mut storage.tiles)
}
