//! Anti-aliased edges. A pixel that holds some of a nearer surface's colour is given that surface's motion and depth,
//! so that the colour leaves with it instead of staying behind as an outline.

use crate::constants::BIND_DEPTH;
use crate::pass::{Pass, Passes};
use crate::shaders::Shader;
use crate::steps::{Format, Image, OwnImage};

pub fn widened_motion(passes: &mut Passes<'_>, format: Format) -> OwnImage {
    passes.own_image("widened motion", format)
}

/// Puts widened motion and depth in the place of those in `images`.
pub fn widen(passes: &mut Passes<'_>, shader: Shader, motion: (u32, Format), images: &mut [(u32, Image)]) {
    let targets = [widened_motion(passes, motion.1), passes.own_image("widened depth", Format::R32Float)];
    if !passes.given.extras.keeps_weights {
        let constants = passes.constants;
        passes.draw_own(&Pass { name: "edges", shader, images, own: 0 }, &constants, &targets);
    }
    for (binding, image) in images {
        if let Some(nth) = [motion.0, BIND_DEPTH].iter().position(|widened| widened == binding) {
            *image = Image::Own(targets[nth]);
        }
    }
}
