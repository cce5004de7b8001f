//! One frame's images, and where in them the picture lies.

use ash::vk::{self, ImageLayout as Layout};
use glam::UVec2;

use super::desc::{Conventions, VelocityCoverage};
use super::settings::{BlurSettings, Filter};
use crate::error::{Error, Result, check_range};
use crate::gpu::memory::rect;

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
    fn check(&self) -> Result<()> {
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

/// One frame's images: single-sampled 2D views, in [`layouts`](Self::layouts).
///
/// Inputs need `SAMPLED` usage. They have the blur's size plus any [`margin`](Self::margin), except for those that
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
    /// Multiplies stored velocity before [`Conventions`] are applied. Default: 1.
    pub velocity_scale: [f32; 2],
    /// The value that the velocity image is cleared to, which marks pixels with no velocity of their own; see
    /// [`VelocityCoverage`]. Default: zero. A value that real motion never produces is better, because an object that
    /// the camera tracks exactly also has zero velocity, and would be mistaken for static scenery.
    pub unwritten_velocity: [f32; 2],
    /// A mask that keeps surfaces sharp. Its first channel runs from 0 for full blur to 1 for no blur.
    pub sharp_mask: Option<vk::ImageView>,
    /// The layouts that the images are in.
    pub layouts: Layouts,
}

/// A rectangle that has been checked.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Area {
    pub corner: UVec2,
    pub size: UVec2,
}

impl Area {
    pub fn whole(size: UVec2) -> Self {
        Self { corner: UVec2::ZERO, size }
    }

    fn of(rect: vk::Rect2D) -> Self {
        let vk::Rect2D { offset, extent } = rect;
        Self { corner: UVec2::new(offset.x as u32, offset.y as u32), size: UVec2::new(extent.width, extent.height) }
    }

    pub fn end(self) -> UVec2 {
        self.corner.saturating_add(self.size)
    }

    pub fn rect(self) -> vk::Rect2D {
        rect(self.corner, self.size)
    }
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
            layouts: Layouts::default(),
        }
    }

    /// The region of the output that holds the picture.
    pub(super) fn picture(&self, blur_size: UVec2) -> Area {
        self.picture_rect.map_or(Area::whole(blur_size), Area::of)
    }

    /// The region of the depth and motion images that holds the picture.
    pub(super) fn render(&self, blur_size: UVec2) -> Area {
        let picture = self.picture(blur_size);
        self.render_rect.map_or(Area { corner: picture.corner + self.margin, ..picture }, Area::of)
    }

    /// `None` for a view that is not one of these inputs.
    pub(super) fn layout_of(&self, view: vk::ImageView) -> Option<Layout> {
        let (layouts, hidden) = (self.layouts, self.hidden);
        let kinds: [(Layout, &[Option<vk::ImageView>]); 4] = [
            (layouts.colour, &[Some(self.colour), self.previous_colour, hidden.map(|layer| layer.colour)]),
            (layouts.depth, &[Some(self.depth), hidden.map(|layer| layer.depth)]),
            (
                layouts.velocity,
                &[Some(self.velocity), self.previous_velocity, self.paths, hidden.map(|layer| layer.paths)],
            ),
            (layouts.sharp_mask, &[self.sharp_mask]),
        ];
        kinds.into_iter().find(|(_, views)| views.contains(&Some(view))).map(|(layout, _)| layout)
    }

    /// Validates everything except the image views, which need not exist yet.
    pub(super) fn check_numbers(&self, blur_size: UVec2, max_side: u32) -> Result<()> {
        check_range("the margin", self.margin, 0, 8192)?;
        if self.margin > 0 && self.render_rect.or(self.picture_rect).is_some() {
            return Err(Error::Invalid("a margin cannot be combined with render_rect or picture_rect".into()));
        }
        for (name, rect, limit) in
            [("picture_rect", self.picture_rect, blur_size), ("render_rect", self.render_rect, UVec2::splat(max_side))]
        {
            let is_bad = |area: Area| area.size.min_element() == 0 || area.end().cmpgt(limit).any();
            if let Some(vk::Rect2D { offset, extent }) = rect.filter(|&rect| is_bad(Area::of(rect))) {
                return Err(Error::Invalid(format!(
                    "{name} is {}x{} at {},{}; it must not be empty, and must lie within {}x{}",
                    extent.width, extent.height, offset.x, offset.y, limit.x, limit.y
                )));
            }
        }
        for (name, values, limit) in [
            ("jitter_px", self.jitter_px, 16.0),
            ("previous_jitter_px", self.previous_jitter_px, 16.0),
            ("velocity_scale", self.velocity_scale, 1e9),
        ] {
            values.into_iter().try_for_each(|value| check_range(name, value, -limit, limit))?;
        }
        self.layouts.check()
    }

    pub(super) fn check_images(&self, settings: &BlurSettings, conventions: Conventions) -> Result<()> {
        let filter = settings.filter;
        let given = |view: vk::ImageView| view != vk::ImageView::null();
        let hidden_whole = |layer: HiddenLayer| given(layer.colour) && given(layer.depth) && given(layer.paths);
        let reads_velocity = matches!(filter, Filter::Object | Filter::Reconstruct);
        let rebuilds_camera = reads_velocity
            && (conventions.velocity_coverage != VelocityCoverage::Everything
                || settings.camera_amount != settings.object_amount);
        let (has_depth, has_matrix) = (given(self.depth), self.previous_clip_from_clip.is_some());
        let needs = [
            ("colour", given(self.colour)),
            ("an output that is not the colour input", given(self.output) && self.output != self.colour),
            ("depth", has_depth || matches!(filter, Filter::Off | Filter::Object)),
            ("velocity", given(self.velocity) || !reads_velocity),
            (
                "previous images that are not null, or none",
                [self.previous_colour, self.previous_velocity].into_iter().flatten().all(given),
            ),
            ("a mask that is not null, or none", self.sharp_mask.is_none_or(given)),
            ("previous_clip_from_clip", has_matrix || filter != Filter::Camera),
            (
                "depth and previous_clip_from_clip to work out the camera's motion",
                (has_depth && has_matrix) || !rebuilds_camera,
            ),
            ("paths", self.paths.is_some_and(given) || filter != Filter::Layered),
            ("every image of its hidden layer", self.hidden.is_none_or(hidden_whole)),
        ];
        let missing = needs.iter().find(|(_, met)| !met);
        missing.map_or(Ok(()), |(need, _)| Err(Error::Invalid(format!("the {filter:?} filter needs {need}"))))
    }
}
