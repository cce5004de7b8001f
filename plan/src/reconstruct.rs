//! `reconstruct`: the tiled search on what any engine has. The previous frame supplies what velocity lacks: how
//! paths bend, and some of what moving objects hide or the picture's border cuts off.

use crate::constants::{BIND_COLOUR, BIND_DEPTH, BIND_PREVIOUS_COLOUR, BIND_PREVIOUS_VELOCITY, BIND_VELOCITY};
use crate::edges;
use crate::history::{History, Kept};
use crate::pass::{Passes, Sources};
use crate::shaders::Shader;
use crate::steps::{Format, Image};
use crate::tiles::{self, TiledFilter};

pub static FILTER: TiledFilter = TiledFilter {
    scan: Shader::ReconstructScanComp,
    turns: Some(Shader::ReconstructTurnsComp),
    spread: Shader::ReconstructSpreadComp,
    seeds: Shader::ReconstructSeedsComp,
    classify: Shader::ReconstructClassifyComp,
    uniform_vertex: Shader::ReconstructUniformVert,
    uniform: Shader::ReconstructUniformFrag,
    search: Shader::ReconstructSearchFrag,
    resolve: Shader::ReconstructResolveFrag,
};

pub fn plan(passes: &mut Passes<'_>, sources: &Sources, history: &mut History) {
    let (mut sources, settings) = (*sources, passes.settings);
    if settings.antialiased {
        // The previous frame's edges were mixed too, so it is its widened velocity that says what moved.
        let widened = edges::widened_motion(passes, Format::Rg16Float);
        sources.previous_velocity = Some(if passes.given.extras.keeps_weights {
            Image::Own(widened)
        } else {
            passes.set_aside(widened, "previous widened motion")
        });
    }
    with_history(passes, &sources, history, |passes, images| {
        if settings.antialiased {
            edges::widen(passes, Shader::ReconstructEdgesFrag, (BIND_VELOCITY, Format::Rg16Float), images);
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
