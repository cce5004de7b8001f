//! `reconstruct`: the tiled search on what any engine has. The previous frame supplies what velocity lacks: how
//! paths bend, and some of the background that movers hide.

use ash::vk;

use super::Storage;
use super::pass::Passes;
use super::settings::{BlurSettings, Inputs};
use super::tiles::{self, TiledFilter};
use crate::error::Result;
use crate::gpu::shaders::{
    KEEP_HISTORY_FRAG, PACK_FRAG, RECONSTRUCT_COMPLEX_FRAG, RECONSTRUCT_SPREAD_COMP, RECONSTRUCT_UNIFORM_FRAG,
};
use crate::shared::{BIND_COLOUR, BIND_DEPTH, BIND_HISTORY, BIND_PATH_AFTER, BIND_VELOCITY};

static FILTER: TiledFilter = TiledFilter {
    spread: &RECONSTRUCT_SPREAD_COMP,
    uniform: &RECONSTRUCT_UNIFORM_FRAG,
    complex: &RECONSTRUCT_COMPLEX_FRAG,
    tap_spacing_px: 2.0,
};

pub fn record(passes: &mut Passes<'_>, inputs: &Inputs, settings: &BlurSettings, storage: &mut Storage) -> Result<()> {
    let (size, format) = (passes.size(), vk::Format::R32G32_UINT);
    let history = passes.stored(&mut storage.history, "history", size, format)?;
    let motion = passes.stored(&mut storage.motion, "packed motion", size, format)?;

    let colour = (BIND_COLOUR, passes.screen.linear(inputs.colour));
    let depth = (BIND_DEPTH, passes.screen.nearest(inputs.depth));
    let velocity = (BIND_VELOCITY, passes.screen.nearest(inputs.velocity));
    let remembered = (BIND_HISTORY, passes.screen.nearest(history.view()));
    let packed = (BIND_PATH_AFTER, passes.screen.nearest(motion.view()));

    passes.draw_image("pack", &PACK_FRAG, &[depth, velocity, remembered], motion)?;
    tiles::record(passes, &FILTER, vec![colour, packed, remembered], settings.show_tiles, &mut storage.tiles)?;
    passes.draw_image("keep history", &KEEP_HISTORY_FRAG, &[colour, velocity], history)
}
