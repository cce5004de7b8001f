//! `guess_jumps`. The pass that reads the caller's motion makes the guess, and notes what it saw in two spare channels
//! for the next frame. One tiny pass before it judges the camera.

use glam::UVec2;

use crate::adapt::AdaptConstants;
use crate::constants::{
    ADAPTS_WITHOUT_DEPTH, BIND_CAMERA_NOTES, BIND_COLOUR, BIND_DEPTH, BIND_NOTES, BIND_PREVIOUS_DEPTH,
    CAMERA_NOTE_TEXELS,
};
use crate::given::Input;
use crate::pass::{Pass, Passes};
use crate::shaders::Shader;
use crate::steps::{Format, Image, OwnImage};

/// Returns the further images that the guessing pass reads. With no previous frame it ignores what they hold.
pub fn plan(
    passes: &mut Passes<'_>,
    constants: &AdaptConstants,
    previous_notes: Image,
    depth: OwnImage,
) -> [(u32, Image); 3] {
    let camera_notes = judge_camera(passes, constants);
    let previous_depth = passes.set_aside(depth, "previous depth");
    let unread = Image::Given(Input::Colour);
    let [notes, depth] = if constants.has_previous() { [previous_notes, previous_depth] } else { [unread; 2] };
    [(BIND_NOTES, notes), (BIND_PREVIOUS_DEPTH, depth), (BIND_CAMERA_NOTES, camera_notes)]
}

fn judge_camera(passes: &mut Passes<'_>, constants: &AdaptConstants) -> Image {
    let (given, size) = (passes.given, UVec2::new(CAMERA_NOTE_TEXELS, 1));
    let notes = passes.own_image_of_size("camera notes", Format::Rgba32Float, size);
    let previous = passes.set_aside(notes, "previous camera notes");
    let images = [
        Some((BIND_COLOUR, Image::Given(Input::Colour))),
        (!given.without_depth).then_some((BIND_DEPTH, Image::Given(Input::Depth))),
        constants.has_previous().then_some((BIND_CAMERA_NOTES, previous)),
    ];
    let is_multisampled = given.multisampled_depth && !given.without_depth;
    let pass = Pass {
        name: "judge camera",
        shader: if is_multisampled { Shader::JudgeCameraSamplesFrag } else { Shader::JudgeCameraFrag },
        images: &Vec::from_iter(images.into_iter().flatten()),
        own: if given.without_depth { ADAPTS_WITHOUT_DEPTH } else { 0 },
    };
    passes.draw_whole(&pass, constants, notes);
    Image::Own(notes)
}
