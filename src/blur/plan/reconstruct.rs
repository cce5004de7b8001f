//! `reconstruct`: the tiled search on what any engine has. The previous frame supplies what velocity lacks: how
//! paths bend, and some of what movers hide or the picture's border cuts off.

use super::edges;
use super::history::{History, Kept};
use super::pass::{Passes, Sources};
use super::steps::{Format, Image};
use super::tiles::{self, TiledFilter};
use crate::host::shaders;
use crate::shared::{BIND_COLOUR, BIND_DEPTH, BIND_PREVIOUS_COLOUR, BIND_PREVIOUS_VELOCITY, BIND_VELOCITY};

pub static FILTER: TiledFilter = TiledFilter {
    scan: &shaders::RECONSTRUCT_SCAN_COMP,
    spread: &shaders::RECONSTRUCT_SPREAD_COMP,
    seeds: &shaders::RECONSTRUCT_SEEDS_COMP,
    classify: &shaders::RECONSTRUCT_CLASSIFY_COMP,
    uniform_vertex: &shaders::RECONSTRUCT_UNIFORM_VERT,
    uniform: &shaders::RECONSTRUCT_UNIFORM_FRAG,
    search: &shaders::RECONSTRUCT_SEARCH_FRAG,
    resolve: &shaders::RECONSTRUCT_RESOLVE_FRAG,
};

pub fn plan(passes: &mut Passes<'_>, sources: &Sources, history: &mut History) {
    let (mut sources, settings) = (*sources, passes.settings);
    if settings.antialiased {
        // The previous frame's edges were mixed too, so it is its widened velocity that says where movers were.
        let widened = edges::widened_motion(passes, Format::Rg16Float);
        sources.previous_velocity = Some(if settings.keeps_weights {
            Image::Own(widened)
        } else {
            passes.set_aside(widened, "previous widened motion")
        });
    }
    with_history(passes, &sources, history, |passes, images| {
        if settings.antialiased {
            edges::widen(passes, &shaders::RECONSTRUCT_EDGES_FRAG, (BIND_VELOCITY, Format::Rg16Float), images);
        }
        tiles::plan(passes, &FILTER, images);
    });
}

/// Gives `filter` this frame's images and the previous frame's, and then keeps this frame's for the next.
pub fn with_history(
    passes: &mut Passes<'_>,
    sources: &Sources,
    history: &mut History,
    filter: impl FnOnce(&mut Passes<'_>, &mut [(u32, Image)]),
) {
    let previous_colour = history.previous(passes, Kept::Colour, sources.previous_colour, sources.colour);
    let previous_velocity = history.previous(passes, Kept::Velocity, sources.previous_velocity, sources.velocity);
    let mut images = [
        (BIND_COLOUR, sources.colour),
        (BIND_DEPTH, sources.depth),
        (BIND_VELOCITY, sources.velocity),
        (BIND_PREVIOUS_COLOUR, previous_colour),
        (BIND_PREVIOUS_VELOCITY, previous_velocity),
    ];
    filter(passes, &mut images);
    history.keep(passes, Kept::Colour, sources.previous_colour, sources.colour);
    history.keep(passes, Kept::Velocity, sources.previous_velocity, sources.velocity);
}
