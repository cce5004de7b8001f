//! One frame's textures, and where in them the picture lies.

use glam::UVec2;

use super::wgpu::{Features, TextureFormat, TextureSampleType, TextureUsages, TextureView};
use crate::{Error, Rect, Result};
use vblur_plan::given::{Area, Extras, Given, Input};

/// The surfaces just behind the visible ones, from a second, depth-peeled geometry pass.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct HiddenLayer<'a> {
    /// Their linear colour.
    pub colour: &'a TextureView,
    /// Their depth.
    pub depth: &'a TextureView,
    /// Their paths, which must be zero wherever the pass drew nothing.
    pub paths: &'a TextureView,
}

impl<'a> HiddenLayer<'a> {
    /// The targets of the second pass.
    pub fn new(colour: &'a TextureView, depth: &'a TextureView, paths: &'a TextureView) -> Self {
        Self { colour, depth, paths }
    }
}

/// One frame's textures, as 2D views of their first mip level. Inputs need `TEXTURE_BINDING` usage, and must cover the
/// picture.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Inputs<'a> {
    /// The colour to blur, single-sampled and filterable. Sampling it must give linear values.
    pub colour: &'a TextureView,
    /// Depth from 0 to 1, which may be multisampled. Without it, as in a 2D game, what moves most is taken to be in
    /// front.
    pub depth: Option<&'a TextureView>,
    /// Velocity in the first two channels, which may be multisampled. `Camera` and `Layered` do not read it.
    pub velocity: Option<&'a TextureView>,
    /// Where the result goes. It needs `RENDER_ATTACHMENT` usage, and its size is the blur's.
    pub output: &'a TextureView,
    /// The format of the output's view, if that is not its texture's, as with an sRGB view of a canvas.
    pub output_format: Option<TextureFormat>,
    /// The previous frame's unblurred colour. Without it, the blur keeps its own copy.
    pub previous_colour: Option<&'a TextureView>,
    /// The previous frame's velocity. Without it, the blur keeps its own copy.
    pub previous_velocity: Option<&'a TextureView>,
    /// The previous view-projection matrix times the inverse of the current one, column-major and without jitter.
    /// `Camera` needs it, as does any option that separates camera motion from object motion.
    pub previous_clip_from_clip: Option<[[f32; 4]; 4]>,
    /// For `Layered`: an `Rgba32Uint` texture filled by `vblur_path` in [`VELOCITY_WGSL`](crate::VELOCITY_WGSL).
    pub paths: Option<&'a TextureView>,
    /// The surfaces that `Layered` shows where moving objects uncover what is behind them.
    pub hidden: Option<HiddenLayer<'a>>,
    /// Pixels by which the inputs extend beyond the output on every side; `Layered`'s guard band.
    pub margin: u32,
    /// The region of depth, velocity, mask, paths and hidden layer that was drawn, when colour has been upscaled. It
    /// may change every frame. Default: the same pixels as colour.
    pub render_rect: Option<Rect>,
    /// The region of colour and output that holds the picture. It may change every frame, and the rest of the output
    /// is left untouched. Default: the whole output.
    pub picture_rect: Option<Rect>,
    /// How far the projection's jitter shifts the picture right and down, in pixels of the render rectangle. Set it
    /// only if your velocity includes the jitter.
    pub jitter_px: [f32; 2],
    /// What `jitter_px` was in the previous frame.
    pub previous_jitter_px: [f32; 2],
    /// Multiplies stored velocity before [`Conventions`](crate::Conventions) are applied. Default: 1.
    pub velocity_scale: [f32; 2],
    /// The value that velocity is cleared to; see [`VelocityCoverage`](crate::VelocityCoverage). Default: zero.
    pub unwritten_velocity: [f32; 2],
    /// A mask that keeps surfaces sharp. Its first channel runs from 0 for full blur to 1 for no blur.
    pub sharp_mask: Option<&'a TextureView>,
    /// The whole of `sharp_mask`, whatever its size, is stretched over the picture. Default: its texels are depth's.
    pub stretches_mask: bool,
    /// The time that this frame's velocity covers, on the player's clock, so not scaled by slow motion.
    /// `exposure_seconds` needs it, and with it a hitch does not lengthen the blur.
    pub frame_seconds: Option<f32>,
    pub(crate) is_in_place: bool,
}

pub(crate) fn size_of_view(view: &TextureView) -> UVec2 {
    UVec2::new(view.texture().width(), view.texture().height())
}

fn is_multisampled(view: &TextureView) -> bool {
    view.texture().sample_count() > 1
}

/// Different views of a texture with several layers or levels may be of different pixels.
fn are_same_pixels(a: &TextureView, b: &TextureView) -> bool {
    let texture = a.texture();
    a == b || (texture == b.texture() && texture.depth_or_array_layers() * texture.mip_level_count() == 1)
}

impl<'a> Inputs<'a> {
    /// The four textures that most filters need. Depth and velocity may be `None`.
    pub fn new(
        colour: &'a TextureView,
        depth: impl Into<Option<&'a TextureView>>,
        velocity: impl Into<Option<&'a TextureView>>,
        output: &'a TextureView,
    ) -> Self {
        Self {
            colour,
            depth: depth.into(),
            velocity: velocity.into(),
            output,
            output_format: None,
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
            is_in_place: false,
        }
    }

    /// Blurs a picture where it is, so it needs the usages of both colour and output. With `Reconstruct`, only the tiles
    /// that are blurred are drawn to. The blur keeps the previous colour itself.
    pub fn in_place(
        picture: &'a TextureView,
        depth: impl Into<Option<&'a TextureView>>,
        velocity: impl Into<Option<&'a TextureView>>,
    ) -> Self {
        Self { is_in_place: true, ..Self::new(picture, depth, velocity, picture) }
    }

    pub(crate) fn views(&self) -> impl Iterator<Item = (Input, &'a TextureView)> {
        let views = [
            (Input::Colour, Some(self.colour)),
            (Input::Depth, self.depth),
            (Input::Velocity, self.velocity),
            (Input::PreviousColour, self.previous_colour),
            (Input::PreviousVelocity, self.previous_velocity),
            (Input::SharpMask, self.sharp_mask),
            (Input::Paths, self.paths),
            (Input::HiddenColour, self.hidden.map(|layer| layer.colour)),
            (Input::HiddenDepth, self.hidden.map(|layer| layer.depth)),
            (Input::HiddenPaths, self.hidden.map(|layer| layer.paths)),
            (Input::Output, Some(self.output)),
        ];
        views.into_iter().filter_map(|(input, view)| Some((input, view?)))
    }

    pub(crate) fn output_format(&self) -> TextureFormat {
        self.output_format.unwrap_or(self.output.texture().format())
    }

    pub(crate) fn given(&self) -> Given {
        Given {
            images: self.views().map(|(input, _)| input).collect(),
            same_as_output: self
                .views()
                .filter(|(_, view)| !self.is_in_place && are_same_pixels(view, self.output))
                .map(|it| it.0)
                .collect(),
            without_depth: self.depth.is_none(),
            multisampled_depth: self.depth.is_some_and(is_multisampled),
            multisampled_velocity: self.velocity.is_some_and(is_multisampled),
            previous_clip_from_clip: self.previous_clip_from_clip,
            margin: self.margin,
            render_rect: self.render_rect.map(Rect::area),
            picture_rect: self.picture_rect.map(Rect::area),
            jitter_px: self.jitter_px,
            previous_jitter_px: self.previous_jitter_px,
            velocity_scale: self.velocity_scale,
            unwritten_velocity: self.unwritten_velocity,
            stretches_mask: self.stretches_mask,
            frame_seconds: self.frame_seconds,
            extras: Extras { is_in_place: self.is_in_place, ..Extras::default() },
        }
    }

    /// wgpu would panic at most of these faults, and draw a wrong picture at the rest.
    pub(crate) fn check_views(&self, given: &Given, features: Features) -> Result<()> {
        let size = size_of_view(self.output);
        let with_margin = |area: Area| area.end().saturating_add(UVec2::splat(given.margin));
        let (colour_size, motion_size) = (
            with_margin(given.picture(size)).saturating_add(UVec2::splat(given.margin)),
            with_margin(given.render(size)),
        );
        for (input, view) in self.views() {
            let least_size = match input {
                Input::Output => size,
                // The previous frame's rectangle may have been another.
                Input::PreviousColour | Input::PreviousVelocity if self.picture_rect.or(self.render_rect).is_some() => {
                    UVec2::ONE
                }
                Input::SharpMask if self.stretches_mask => UVec2::ONE,
                Input::Colour | Input::PreviousColour => colour_size,
                _ => motion_size,
            };
            if let Some(fault) = self.fault_of(input, view, least_size, features) {
                return Err(Error::Invalid(format!("the {} texture {fault}", input.name())));
            }
        }
        Ok(())
    }

    fn fault_of(&self, input: Input, view: &TextureView, least_size: UVec2, features: Features) -> Option<String> {
        use TextureSampleType::{Depth, Float, Uint};
        let (texture, size) = (view.texture(), size_of_view(view));
        let (format, usage) = match input {
            Input::Output => (self.output_format(), TextureUsages::RENDER_ATTACHMENT),
            _ => (texture.format(), TextureUsages::TEXTURE_BINDING),
        };
        let kind = if format.has_depth_aspect() { Some(Depth) } else { format.sample_type(None, Some(features)) };
        let (fits, wanted) = match input {
            Input::Colour | Input::PreviousColour => {
                (kind == Some(Float { filterable: true }), "a filterable format, such as Rgba16Float")
            }
            Input::Paths | Input::HiddenPaths => (kind == Some(Uint) && format.components() == 4, "Rgba32Uint"),
            Input::Depth | Input::HiddenDepth => {
                (matches!(kind, Some(Depth | Float { .. })), "a depth or float format")
            }
            _ => (matches!(kind, Some(Float { .. })), "a float or normalised format"),
        };
        // With multisampled velocity, the blur keeps a single-sampled one of its own as the previous one.
        let may_be_multisampled = matches!(input, Input::Depth | Input::Velocity)
            || (input == Input::PreviousVelocity && self.velocity.is_some_and(is_multisampled));
        if !fits {
            Some(format!("is {format:?}; it must have {wanted}"))
        } else if format.remove_srgb_suffix() != texture.format().remove_srgb_suffix() {
            Some(format!("is {:?}, which cannot be viewed as {format:?}", texture.format()))
        } else if !texture.usage().contains(usage) {
            Some(format!("lacks {usage:?}"))
        } else if is_multisampled(view) && !may_be_multisampled {
            Some("is multisampled; resolve it first".into())
        } else {
            let words = || format!("is {}x{}; it must cover {}x{}", size.x, size.y, least_size.x, least_size.y);
            size.cmplt(least_size).any().then(words)
        }
    }
}
