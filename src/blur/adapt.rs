//! Adapts an engine's inputs, which may be at render resolution, jittered, masked or missing the camera's motion. One
//! pass converts them to plain depth and motion, so that the filters need not handle these cases.

use ash::vk::{self, Format};
use glam::{IVec2, UVec2, Vec2, Vec4};

use super::desc::{Conventions, VelocityCoverage};
use super::inputs::{HiddenLayer, Inputs};
use super::pass::{OwnImage, Pass, Passes};
use super::redrawn::Redrawn;
use super::settings::{BlurSettings, Filter};
use crate::error::Result;
use crate::gpu::shaders::{ADAPT_HIDDEN_FRAG, ADAPT_PATHS_FRAG, ADAPT_VELOCITY_FRAG, shader_struct};
use crate::shared::{
    BIND_COLOUR, BIND_DEPTH, BIND_MASK, BIND_PATH, BIND_VELOCITY, COVERS_EVERYTHING, COVERS_MOVERS, COVERS_NOTHING,
    COVERS_OWN_MOTION,
};

shader_struct! {
    struct AdaptConstants in ADAPT_VELOCITY_FRAG {
        previous_clip_from_clip: [Vec4; 3],
        render_corner: IVec2,
        render_size: IVec2,
        picture_corner: IVec2,
        picture_size: IVec2,
        /// Converts stored velocity or paths to pixels of the picture.
        px_from_stored: Vec2,
        jitter_texels: Vec2,
        /// The velocity that jitter alone gives.
        jitter_motion_px: Vec2,
        unwritten_velocity: Vec2,
        camera_amount: f32,
        object_amount: f32,
        coverage: u32,
        has_mask: u32,
    }
}

pub fn is_needed(inputs: &Inputs, settings: &BlurSettings, conventions: Conventions) -> bool {
    let for_any = inputs.render_rect.is_some() || inputs.sharp_mask.is_some() || settings.weighs_motion();
    let for_velocity = conventions.velocity_coverage != VelocityCoverage::Everything
        || [inputs.jitter_px, inputs.previous_jitter_px] != [[0.0; 2]; 2];
    match settings.filter {
        Filter::Off => false,
        Filter::Camera | Filter::Layered => for_any,
        Filter::Object | Filter::Reconstruct => for_any || for_velocity,
    }
}

#[derive(Default)]
pub struct Adapter {
    front: Redrawn,
    hidden: [Option<OwnImage>; 3],
}

impl Adapter {
    /// Returns the inputs that the filter is to read.
    pub fn record(
        &mut self,
        passes: &mut Passes<'_>,
        settings: &BlurSettings,
        previous_render_size: UVec2,
    ) -> Result<Inputs> {
        let (given, constants) = (passes.given, constants(passes, settings, previous_render_size));
        let (shader, format, binding, motion) = match settings.filter {
            Filter::Layered => {
                (&ADAPT_PATHS_FRAG, Format::R32G32B32A32_UINT, BIND_PATH, given.paths.unwrap_or_default())
            }
            // `Camera` reads no velocity. Any image of the render size can fill the unused binding.
            Filter::Camera => (&ADAPT_VELOCITY_FRAG, Format::R16G16_SFLOAT, BIND_VELOCITY, given.depth),
            // The third channel carries the sharp mask, which `Object` applies to the previous velocity.
            Filter::Object => (&ADAPT_VELOCITY_FRAG, Format::R16G16B16A16_SFLOAT, BIND_VELOCITY, given.velocity),
            Filter::Off | Filter::Reconstruct => {
                (&ADAPT_VELOCITY_FRAG, Format::R16G16_SFLOAT, BIND_VELOCITY, given.velocity)
            }
        };
        let depth = if given.depth == vk::ImageView::null() { motion } else { given.depth };
        let screen = &passes.screen;
        let resources = &[
            (BIND_COLOUR, screen.nearest(given.colour)),
            (BIND_DEPTH, screen.nearest(depth)),
            (binding, screen.nearest(motion)),
            (BIND_MASK, screen.nearest(given.sharp_mask.unwrap_or(depth))),
        ];
        // With `antialiased`, `Reconstruct` takes its history from the velocity dilated at edges instead.
        let looks_back =
            settings.filter == Filter::Object || (settings.filter == Filter::Reconstruct && !settings.antialiased);
        let previous = if looks_back { self.front.turn_over() } else { None };
        let [motion, depth] =
            self.front.draw(passes, &Pass { name: "adapt", shader, resources }, &constants, format)?;
        passes.constants.px_from_velocity = Vec2::ONE;

        let mut adapted = Inputs { depth, ..*given };
        if settings.filter != Filter::Layered {
            (adapted.velocity, adapted.previous_velocity) = (motion, previous.or(Some(motion)));
            return Ok(adapted);
        }
        adapted.paths = Some(motion);
        if let Some(hidden) = given.hidden.filter(|_| given.render_rect.is_some()) {
            adapted.hidden = Some(self.record_hidden(passes, hidden, &constants)?);
        }
        Ok(adapted)
    }

    fn record_hidden(
        &mut self,
        passes: &mut Passes<'_>,
        given: HiddenLayer,
        constants: &AdaptConstants,
    ) -> Result<HiddenLayer> {
        let [colour, depth, paths] = &mut self.hidden;
        let targets = [
            passes.own_image(colour, "hidden colour", Format::R16G16B16A16_SFLOAT)?,
            passes.own_image(depth, "hidden depth", Format::R32_SFLOAT)?,
            passes.own_image(paths, "hidden paths", Format::R32G32B32A32_UINT)?,
        ];
        let resources = &[(BIND_COLOUR, given.colour), (BIND_DEPTH, given.depth), (BIND_PATH, given.paths)]
            .map(|(binding, view)| (binding, passes.screen.nearest(view)));
        passes.draw_own(&Pass { name: "adapt hidden", shader: &ADAPT_HIDDEN_FRAG, resources }, constants, &targets)?;
        Ok(HiddenLayer::new(targets[0].view, targets[1].view, targets[2].view))
    }
}

fn constants(passes: &Passes<'_>, settings: &BlurSettings, previous_render_size: UVec2) -> AdaptConstants {
    let (given, conventions, picture) = (passes.given, passes.setup.conventions, passes.picture);
    let render = given.render(passes.setup.size);
    let px_from_texels = |render_size: UVec2| picture.size.as_vec2() / render_size.as_vec2();
    let texels_from_stored = match settings.filter {
        Filter::Layered => Vec2::ONE,
        _ => conventions.px_from_velocity(render.size) * Vec2::from(given.velocity_scale),
    };
    AdaptConstants {
        previous_clip_from_clip: conventions.reprojection(given.previous_clip_from_clip.as_ref()),
        render_corner: render.corner.as_ivec2(),
        render_size: render.size.as_ivec2(),
        picture_corner: (picture.corner + given.margin).as_ivec2(),
        picture_size: picture.size.as_ivec2(),
        px_from_stored: texels_from_stored * px_from_texels(render.size),
        jitter_texels: given.jitter_px.into(),
        jitter_motion_px: Vec2::from(given.jitter_px) * px_from_texels(render.size)
            - Vec2::from(given.previous_jitter_px) * px_from_texels(previous_render_size),
        // The shader already treats anything but a finite half float as unwritten, and must not be given NaN or
        // infinity to compare with.
        unwritten_velocity: given.unwritten_velocity.map(|value| if value.abs() < 1e6 { value } else { 1e6 }).into(),
        camera_amount: settings.camera_amount,
        object_amount: if settings.filter == Filter::Camera { settings.camera_amount } else { settings.object_amount },
        coverage: match conventions.velocity_coverage {
            _ if settings.filter == Filter::Camera => COVERS_NOTHING,
            VelocityCoverage::Everything => COVERS_EVERYTHING,
            VelocityCoverage::Movers => COVERS_MOVERS,
            VelocityCoverage::OwnMotion => COVERS_OWN_MOTION,
        },
        has_mask: given.sharp_mask.is_some().into(),
    }
}
