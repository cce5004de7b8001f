//! One frame's images, and where in them the picture lies.

use ash::vk::{self, Handle, ImageLayout as Layout};
use glam::UVec2;

use crate::error::{Error, Result};
use vblur_plan::given::{Area, Given, Input};
use vblur_plan::settings::BlurSettings;

/// The surfaces just behind the visible ones, from a second, depth-peeled geometry pass.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct HiddenLayer {
    /// Their linear colour.
    pub colour: vk::ImageView,
    /// Their depth.
    pub depth: vk::ImageView,
    /// Their paths, as in [`Inputs::paths`]. The image must be zero wherever the pass drew nothing.
    pub paths: vk::ImageView,
}

impl HiddenLayer {
    /// The targets of the second pass.
    pub fn new(colour: vk::ImageView, depth: vk::ImageView, paths: vk::ImageView) -> Self {
        Self { colour, depth, paths }
    }
}

/// The layouts that a frame's images are in. The blur does not change them.
///
/// An input may be in `SHADER_READ_ONLY_OPTIMAL`, the default, `READ_ONLY_OPTIMAL` or `GENERAL`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layouts {
    /// The layout of colour, previous colour and hidden colour.
    pub colour: Layout,
    /// The layout of depth and hidden depth. It may also be any layout in which depth is read-only.
    pub depth: Layout,
    /// The layout of velocity, previous velocity, paths and hidden paths.
    pub velocity: Layout,
    /// The layout of [`Inputs::sharp_mask`].
    pub sharp_mask: Layout,
    /// The output's layout: `COLOR_ATTACHMENT_OPTIMAL` (the default), `ATTACHMENT_OPTIMAL` or `GENERAL`.
    pub output: Layout,
}

impl Default for Layouts {
    fn default() -> Self {
        let read = Layout::SHADER_READ_ONLY_OPTIMAL;
        Self { colour: read, depth: read, velocity: read, sharp_mask: read, output: Layout::COLOR_ATTACHMENT_OPTIMAL }
    }
}

impl Layouts {
    pub(super) fn check(&self) -> Result<()> {
        const READABLE: [Layout; 6] = [
            Layout::SHADER_READ_ONLY_OPTIMAL,
            Layout::READ_ONLY_OPTIMAL,
            Layout::GENERAL,
            Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL,
            Layout::DEPTH_READ_ONLY_OPTIMAL,
            Layout::DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL,
        ];
        let images: [(&str, Layout, &[Layout]); 5] = [
            ("colour", self.colour, &READABLE[..3]),
            ("depth", self.depth, &READABLE),
            ("velocity", self.velocity, &READABLE[..3]),
            ("the mask", self.sharp_mask, &READABLE[..3]),
            (
                "the output",
                self.output,
                &[Layout::COLOR_ATTACHMENT_OPTIMAL, Layout::ATTACHMENT_OPTIMAL, Layout::GENERAL],
            ),
        ];
        images.into_iter().find(|(_, layout, allowed)| !allowed.contains(layout)).map_or(
            Ok(()),
            |(name, layout, allowed)| {
                Err(Error::Invalid(format!("the layout of {name} is {layout:?}; it must be one of {allowed:?}")))
            },
        )
    }
}

/// One frame's images: 2D views, in [`layouts`](Self::layouts).
///
/// Inputs need `SAMPLED` usage. They cover the blur's size plus any [`margin`](Self::margin), except for those that
/// [`render_rect`](Self::render_rect) applies to. The output must be a separate image with `COLOR_ATTACHMENT` usage. An
/// input that the filter does not read may be null.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Inputs {
    /// The colour to blur. Sampling it must give linear values, as an `_SRGB` view does, and its format must support
    /// linear filtering. Alpha passes through unchanged, unless [`BlurSettings::blurs_alpha`] is set.
    pub colour: vk::ImageView,
    /// Depth from 0 to 1 in the first channel.
    pub depth: vk::ImageView,
    /// Velocity in the first two channels.
    pub velocity: vk::ImageView,
    /// Where the result goes.
    pub output: vk::ImageView,
    /// The previous frame's unblurred colour, which `Reconstruct` reads. If your renderer alternates between two
    /// targets, pass the older one here; otherwise the blur keeps its own copy. It is not accessed on the first frame
    /// or after a camera cut.
    pub previous_colour: Option<vk::ImageView>,
    /// The previous frame's velocity, which `Object` and `Reconstruct` read. It is optional in the same way as
    /// `previous_colour`. It is ignored whenever the blur preprocesses velocity into an image of its own, for example
    /// to remove jitter.
    pub previous_velocity: Option<vk::ImageView>,
    /// The previous view-projection matrix times the inverse of the current one, column-major and without jitter.
    /// `Camera` needs it, as does any option that separates camera motion from object motion.
    pub previous_clip_from_clip: Option<[[f32; 4]; 4]>,
    /// Each pixel's path across the screen during the exposure, which `Layered` requires. It is an `R32G32B32A32_UINT`
    /// image filled by `vblur_path` in [`VELOCITY_GLSL`](super::VELOCITY_GLSL).
    pub paths: Option<vk::ImageView>,
    /// The surfaces that `Layered` shows where moving objects uncover what is behind them.
    pub hidden: Option<HiddenLayer>,
    /// Pixels by which the inputs extend beyond the output on every side. `Layered` reads them as a guard band;
    /// the other filters skip them.
    pub margin: u32,
    /// The region of depth, velocity, mask, paths and hidden layer that was drawn. Set it when those are at render
    /// resolution and colour has been upscaled. It may change every frame. Default: the same pixels as colour.
    pub render_rect: Option<vk::Rect2D>,
    /// The region of colour and output that holds the picture. Set it to blur before an upscaler, or to blur one of
    /// several views in an image. It may change every frame. The rest of the output is left untouched. Default: the
    /// blur's whole size.
    pub picture_rect: Option<vk::Rect2D>,
    /// How far the projection's jitter shifts the picture right and down, in pixels of the render rectangle. Set it
    /// only if your velocity includes the jitter.
    pub jitter_px: [f32; 2],
    /// What `jitter_px` was in the previous frame.
    pub previous_jitter_px: [f32; 2],
    /// Multiplies stored velocity before [`Conventions`](super::Conventions) are applied. Default: 1.
    pub velocity_scale: [f32; 2],
    /// The value that the velocity image is cleared to, which marks pixels with no velocity of their own; see
    /// [`VelocityCoverage`](super::VelocityCoverage). Default: zero. A value that real motion never produces is better,
    /// because an object that the camera tracks exactly also has zero velocity, and would be mistaken for scenery.
    pub unwritten_velocity: [f32; 2],
    /// A mask that keeps surfaces sharp. Its first channel runs from 0 for full blur to 1 for no blur.
    pub sharp_mask: Option<vk::ImageView>,
    /// The whole of `sharp_mask`, whatever its size, is stretched over the picture. Default: its texels are depth's.
    pub stretches_mask: bool,
    /// The time that this frame's velocity covers, on the player's clock, so not scaled by slow motion.
    /// `exposure_seconds` needs it, and with it a hitch does not lengthen the blur.
    pub frame_seconds: Option<f32>,
    /// The layouts that the images are in.
    pub layouts: Layouts,
    /// The picture has no depth, as in a 2D game. What moves most is taken to be in front, after the camera's motion
    /// has been taken away if `previous_clip_from_clip` gives it. `Layered` always needs depth.
    pub without_depth: bool,
    /// `depth` is multisampled, and the blur takes each pixel's nearest sample. `Layered` does not allow this.
    pub multisampled_depth: bool,
    /// `velocity` is multisampled. The blur takes the sample that it takes of depth, or else the first.
    pub multisampled_velocity: bool,
}

fn area(vk::Rect2D { offset, extent }: vk::Rect2D) -> Area {
    Area { corner: UVec2::new(offset.x as u32, offset.y as u32), size: UVec2::new(extent.width, extent.height) }
}

impl Inputs {
    /// The four images that most filters need.
    pub fn new(colour: vk::ImageView, depth: vk::ImageView, velocity: vk::ImageView, output: vk::ImageView) -> Self {
        Self {
            colour,
            depth,
            velocity,
            output,
            previous_colour: None,
            previous_velocity: None,
            previous_clip_from_clip: None,
            paths: None,
            hidden: None,
            margin: 0,
            render_rect: None,
            picture_rect: None,
            jitter_px: [0.0; 2],
            previous_jitter_px: [0.0; 2],
            velocity_scale: [1.0; 2],
            unwritten_velocity: [0.0; 2],
            sharp_mask: None,
            stretches_mask: false,
            frame_seconds: None,
            layouts: Layouts::default(),
            without_depth: false,
            multisampled_depth: false,
            multisampled_velocity: false,
        }
    }

    /// Every image that is set, even to null, with its layout.
    pub(super) fn images(&self) -> impl Iterator<Item = (Input, vk::ImageView, Layout)> + use<> {
        let unless_null = |view: vk::ImageView| (!view.is_null()).then_some(view);
        let (layouts, hidden) = (self.layouts, self.hidden);
        let images = [
            (Input::Colour, unless_null(self.colour), layouts.colour),
            (Input::Depth, unless_null(self.depth), layouts.depth),
            (Input::Velocity, unless_null(self.velocity), layouts.velocity),
            (Input::PreviousColour, self.previous_colour, layouts.colour),
            (Input::PreviousVelocity, self.previous_velocity, layouts.velocity),
            (Input::SharpMask, self.sharp_mask, layouts.sharp_mask),
            (Input::Paths, self.paths.and_then(unless_null), layouts.velocity),
            (Input::HiddenColour, hidden.map(|layer| layer.colour), layouts.colour),
            (Input::HiddenDepth, hidden.map(|layer| layer.depth), layouts.depth),
            (Input::HiddenPaths, hidden.map(|layer| layer.paths), layouts.velocity),
            (Input::Output, unless_null(self.output), layouts.output),
        ];
        images.into_iter().filter_map(|(input, view, layout)| Some((input, view?, layout)))
    }

    pub(super) fn given(&self) -> Given {
        Given {
            images: self.images().map(|(input, ..)| input).collect(),
            same_as_output: self
                .images()
                .filter(|(_, view, _)| *view == self.output)
                .map(|(input, ..)| input)
                .collect(),
            without_depth: self.without_depth,
            multisampled_depth: self.multisampled_depth,
            multisampled_velocity: self.multisampled_velocity,
            previous_clip_from_clip: self.previous_clip_from_clip,
            margin: self.margin,
            render_rect: self.render_rect.map(area),
            picture_rect: self.picture_rect.map(area),
            jitter_px: self.jitter_px,
            previous_jitter_px: self.previous_jitter_px,
            velocity_scale: self.velocity_scale,
            unwritten_velocity: self.unwritten_velocity,
            stretches_mask: self.stretches_mask,
            frame_seconds: self.frame_seconds,
            ..Given::default()
        }
    }

    pub(super) fn check_views(&self, settings: &BlurSettings) -> Result<()> {
        let need = match self.images().find(|(_, view, _)| view.is_null()) {
            None => return Ok(()),
            Some((Input::SharpMask, ..)) => "a mask that is not null, or none",
            Some((Input::PreviousColour | Input::PreviousVelocity, ..)) => "previous images that are not null, or none",
            Some(_) => "every image of its hidden layer",
        };
        Err(Error::Invalid(format!("the {:?} filter needs {need}", settings.filter)))
    }
}
