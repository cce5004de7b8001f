//! Adapts an engine's inputs, which may be at render resolution, multisampled, jittered, masked, or missing
//! depth or the camera's motion. One pass converts them to plain depth and motion, so that the filters need not
//! handle these cases.

use glam::{UVec2, Vec2, Vec4};

use crate::block::block;
use crate::constants::{
    ADAPTS_APART, ADAPTS_CAMERA, ADAPTS_JUMPS, ADAPTS_MASK, ADAPTS_RENDER_RECT, ADAPTS_STRETCHED_MASK,
    ADAPTS_WITHOUT_DEPTH, BIND_COLOUR, BIND_DEPTH, BIND_MASK, BIND_PATH, BIND_VELOCITY, COVERS_ALL_BUT_SKY,
    COVERS_EVERYTHING, COVERS_MOVERS, COVERS_NOTHING, COVERS_OWN_MOTION,
};
use crate::conventions::VelocityCoverage;
use crate::given::{Area, Input};
use crate::jumps;
use crate::pass::{Pass, Passes, Sources};
use crate::settings::{BlurSettings, Filter};
use crate::shaders::Shader;
use crate::steps::{Format, Image};

block! {
    struct AdaptConstants in AdaptVelocityFrag {
        previous_clip_from_clip: [Vec4; 3],
        /// Each is a corner and a size, with 16 bits for each number: every device takes 128 bytes of these.
        render_area: UVec2,
        picture_area: UVec2,
        /// The picture in the previous frame's notes for `guess_jumps`. It is zero if there are none.
        noted_area: UVec2,
        /// Converts stored velocity or paths to pixels of the picture.
        px_from_stored: Vec2,
        jitter_texels: Vec2,
        /// The velocity that jitter alone gives.
        jitter_motion_px: Vec2,
        unwritten_velocity: Vec2,
        camera_amount: f32,
        object_amount: f32,
        rotation_amount: f32,
        time_ratio: f32,
        coverage: u32,
        /// The depth at which the far plane's pixels are reprojected.
        sky_depth: f32,
    }
}

impl AdaptConstants {
    pub fn has_previous(&self) -> bool {
        self.noted_area != UVec2::ZERO
    }
}

fn packed(Area { corner, size }: Area) -> UVec2 {
    UVec2::new(corner.y << 16 | corner.x, size.y << 16 | size.x)
}

/// What the pass needs to know of the previous frame.
#[derive(Clone, Copy)]
pub struct Before {
    /// That frame's jitter is in pixels of this size.
    pub render_size: UVec2,
    /// Where its picture was, if it left notes for `guess_jumps`.
    pub noted_picture: Option<Area>,
    pub time_ratio: f32,
}

pub fn is_needed(passes: &Passes<'_>) -> bool {
    let (given, settings) = (passes.given, passes.settings);
    let for_any = given.render_rect.is_some() || given.has(Input::SharpMask) || settings.weighs_motion();
    let for_depth = given.without_depth || given.multisampled_depth;
    let for_velocity = passes.setup.conventions.velocity_coverage != VelocityCoverage::Everything
        || [given.jitter_px, given.previous_jitter_px] != [[0.0; 2]; 2]
        || given.multisampled_velocity;
    match settings.filter {
        Filter::Off => false,
        Filter::Camera => for_any || for_depth || settings.show_check,
        Filter::Object => for_any || for_velocity,
        Filter::Reconstruct => for_any || for_depth || for_velocity || settings.guess_jumps,
        Filter::Layered => for_any,
    }
}

/// Puts the adapted images in the place of those in `sources`.
pub fn plan(passes: &mut Passes<'_>, sources: &mut Sources, before: Before) {
    let (given, settings, constants) = (passes.given, passes.settings, constants(passes, before));
    let (format, given_motion) = match settings.filter {
        Filter::Layered => (Format::Rgba32Uint, Some((BIND_PATH, sources.paths))),
        Filter::Camera => (Format::Rg16Float, None),
        // The third channel carries the sharp mask, which `Object` applies to the previous velocity.
        Filter::Object => (Format::Rgba16Float, Some((BIND_VELOCITY, sources.velocity))),
        Filter::Off | Filter::Reconstruct => (with_notes(settings), Some((BIND_VELOCITY, sources.velocity))),
    };
    let (mut images, own) = inputs(passes, sources, given_motion, &constants);
    let [motion, depth] =
        [passes.own_image("adapted motion", format), passes.own_image("adapted depth", Format::R32Float)];
    // With `antialiased`, `Reconstruct` takes its history from the velocity widened at edges instead.
    let looks_back = settings.filter == Filter::Object
        || (settings.filter == Filter::Reconstruct && !settings.antialiased)
        || settings.show_check;
    sources.previous_velocity = None;
    if looks_back || settings.guess_jumps {
        let previous = passes.set_aside(motion, "previous adapted motion");
        sources.previous_velocity = Some(previous);
        if settings.guess_jumps {
            images.extend(jumps::plan(passes, &constants, previous, depth));
        }
    }
    let shaders = [
        Shader::AdaptVelocityFrag,
        Shader::AdaptDepthSamplesFrag,
        Shader::AdaptVelocitySamplesFrag,
        Shader::AdaptSamplesFrag,
    ];
    let shader =
        if settings.filter == Filter::Layered { Shader::AdaptPathsFrag } else { shaders[samples(passes, own)] };
    passes.draw_own(&Pass { name: "adapt", shader, images: &images, own }, &constants, &[motion, depth]);
    passes.constants.px_from_velocity = Vec2::ONE;
    [sources.velocity, sources.paths, sources.depth] = [motion, motion, depth].map(Image::Own);

    if settings.filter == Filter::Layered && given.render_rect.is_some() {
        sources.hidden = sources.hidden.map(|hidden| plan_hidden(passes, hidden, &constants));
    }
}

/// The format of an image of two channels, which also carries the notes of `guess_jumps` if that is on.
pub fn with_notes(settings: &BlurSettings) -> Format {
    if settings.guess_jumps { Format::Rgba16Float } else { Format::Rg16Float }
}

/// The images that the pass reads, and its `ADAPTS_` options.
pub fn inputs(
    passes: &Passes<'_>,
    sources: &Sources,
    motion: Option<(u32, Image)>,
    constants: &AdaptConstants,
) -> (Vec<(u32, Image)>, u32) {
    let (given, settings) = (passes.given, passes.settings);
    let needs_camera = constants.coverage != COVERS_EVERYTHING || settings.weighs_camera_apart();
    // `Object` reads depth only to work out the camera's motion.
    let has_depth = !given.without_depth && (needs_camera || settings.filter != Filter::Object);
    let has_mask = given.has(Input::SharpMask) && !settings.show_check;
    let images = [
        Some((BIND_COLOUR, sources.colour)),
        has_depth.then_some((BIND_DEPTH, sources.depth)),
        motion,
        has_mask.then_some((BIND_MASK, Image::Given(Input::SharpMask))),
    ];
    let options = [
        (ADAPTS_WITHOUT_DEPTH, !has_depth),
        (ADAPTS_MASK, has_mask),
        (ADAPTS_STRETCHED_MASK, has_mask && given.stretches_mask),
        (ADAPTS_RENDER_RECT, given.render_rect.is_some()),
        (ADAPTS_APART, settings.weighs_camera_apart() || given.extras.has_fixed_pipelines),
        (ADAPTS_JUMPS, settings.guess_jumps),
        // Made-up depth tells objects from the camera's motion.
        (ADAPTS_CAMERA, needs_camera || given.without_depth),
    ];
    (images.into_iter().flatten().collect(), options.iter().map(|&(bit, is_on)| bit * u32::from(is_on)).sum())
}

/// Which variant of a shader reads the inputs: 1 if depth is multisampled, plus 2 if velocity is.
pub fn samples(passes: &Passes<'_>, options: u32) -> usize {
    let of_depth = passes.given.multisampled_depth && options & ADAPTS_WITHOUT_DEPTH == 0;
    let of_velocity = passes.given.multisampled_velocity && passes.settings.filter != Filter::Camera;
    usize::from(of_depth) + 2 * usize::from(of_velocity)
}

fn plan_hidden(passes: &mut Passes<'_>, [colour, depth, paths]: [Image; 3], constants: &AdaptConstants) -> [Image; 3] {
    let targets = [
        passes.own_image("hidden colour", Format::Rgba16Float),
        passes.own_image("hidden depth", Format::R32Float),
        passes.own_image("hidden paths", Format::Rgba32Uint),
    ];
    let images = &[(BIND_COLOUR, colour), (BIND_DEPTH, depth), (BIND_PATH, paths)];
    let pass = Pass { name: "adapt hidden", shader: Shader::AdaptHiddenFrag, images, own: 0 };
    passes.draw_own(&pass, constants, &targets);
    targets.map(Image::Own)
}

pub fn constants(passes: &Passes<'_>, before: Before) -> AdaptConstants {
    let (given, conventions, picture) =
        (passes.given, passes.setup.conventions, passes.given.picture(passes.setup.size));
    let (settings, render) = (passes.settings, given.render(passes.setup.size));
    let px_from_texels = |render_size: UVec2| picture.size.as_vec2() / render_size.as_vec2();
    let with_margin = |area: Area| Area { corner: area.corner + given.margin, ..area };
    let texels_from_stored = match settings.filter {
        Filter::Layered => Vec2::ONE,
        _ => conventions.px_from_velocity(render.size) * Vec2::from(given.velocity_scale),
    };
    AdaptConstants {
        previous_clip_from_clip: conventions.reprojection(given.previous_clip_from_clip.as_ref()),
        render_area: packed(render),
        picture_area: packed(with_margin(picture)),
        noted_area: before.noted_picture.map_or(UVec2::ZERO, |noted| packed(with_margin(noted))),
        px_from_stored: texels_from_stored * px_from_texels(render.size),
        jitter_texels: given.jitter_px.into(),
        jitter_motion_px: Vec2::from(given.jitter_px) * px_from_texels(render.size)
            - Vec2::from(given.previous_jitter_px) * px_from_texels(before.render_size),
        // The shader already treats anything but a finite half float as unwritten, and must not be given NaN or
        // infinity to compare with.
        unwritten_velocity: given.unwritten_velocity.map(|value| if value.abs() < 1e6 { value } else { 1e6 }).into(),
        camera_amount: settings.camera_amount,
        object_amount: if settings.filter == Filter::Camera { settings.camera_amount } else { settings.object_amount },
        rotation_amount: settings.camera_rotation_amount,
        time_ratio: before.time_ratio,
        coverage: match conventions.velocity_coverage {
            _ if settings.filter == Filter::Camera => COVERS_NOTHING,
            VelocityCoverage::Everything => COVERS_EVERYTHING,
            VelocityCoverage::Movers => COVERS_MOVERS,
            VelocityCoverage::OwnMotion => COVERS_OWN_MOTION,
            VelocityCoverage::AllButSky => COVERS_ALL_BUT_SKY,
        },
        sky_depth: if conventions.reversed_depth { 0.0 } else { 1.0 },
    }
}
