//! Light passes and mattes, as pictures that the filter can take in the beauty's place.

use glam::Vec4;

use super::frame::Frame;
use super::grid::Grid;
use super::plane::{Plane, interleave};
use super::read::others::{Kind, Other};

/// The filter's weights depend on alpha, so a light pass takes the beauty's. A matte is itself the alpha. Returns
/// `None` if this frame lacks the pass.
pub fn as_picture(frame: &Frame, pass: &Other) -> Option<Grid<Vec4>> {
    let place = frame.chosen.kept.iter().position(|own| own.channels[0].name == pass.channels[0].name)?;
    let (mut picture, beauty) = (interleave(&frame.kept[place], frame.layer.window()), &frame.layer.colour);
    picture.update(|pixel, value| {
        let sound = Vec4::select(value.is_finite_mask(), *value, Vec4::ZERO);
        *value = if pass.kind == Kind::Matte { Vec4::W * sound.x } else { sound.with_w(beauty[pixel].w) };
    });
    Some(picture)
}

/// Many renderers repeat the beauty's alpha in every pass.
pub fn is_beautys_alpha(frame: &Frame, matte: &Plane) -> bool {
    let colour = &frame.layer.colour;
    colour.window.search(|pixel| ((colour[pixel].w - matte.at(pixel)).abs() > 1e-3).then_some(())).is_empty()
}
