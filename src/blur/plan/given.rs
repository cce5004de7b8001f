//! What a host knows of one frame's inputs, with no handles in it.

use glam::UVec2;

use super::conventions::{Conventions, VelocityCoverage};
use super::settings::{BlurSettings, Filter};
use crate::error::{Error, Result};
use crate::range::check_range;

/// An image of the caller's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Input {
    Colour,
    Depth,
    Velocity,
    PreviousColour,
    PreviousVelocity,
    SharpMask,
    Paths,
    HiddenColour,
    HiddenDepth,
    HiddenPaths,
    Output,
}

impl Input {
    /// A pass cannot read the image that it draws to. Only the filters that look back read previous colour.
    pub fn must_differ_from_output(self, settings: &BlurSettings) -> bool {
        let looks_back = settings.filter == Filter::Reconstruct || settings.show_check;
        self == Self::Colour || (self == Self::PreviousColour && looks_back)
    }

    pub fn is_the_output(self) -> Error {
        let (name, cure) = (
            self.name(),
            if self == Self::PreviousColour { ", which is the previous frame before its blur" } else { "" },
        );
        Error::Invalid(format!("the blur needs an output that is not the {name} input{cure}"))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Colour => "colour",
            Self::Depth => "depth",
            Self::Velocity => "velocity",
            Self::PreviousColour => "previous_colour",
            Self::PreviousVelocity => "previous_velocity",
            Self::SharpMask => "sharp_mask",
            Self::Paths => "paths",
            Self::HiddenColour => "hidden colour",
            Self::HiddenDepth => "hidden depth",
            Self::HiddenPaths => "hidden paths",
            Self::Output => "output",
        }
    }
}

/// A rectangle of pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    pub corner: UVec2,
    pub size: UVec2,
}

impl Area {
    pub fn whole(size: UVec2) -> Self {
        Self { corner: UVec2::ZERO, size }
    }

    pub fn end(self) -> UVec2 {
        self.corner.saturating_add(self.size)
    }
}

/// The fields mean what those of the public `Inputs` do.
#[derive(Clone, Debug, Default)]
pub struct Given {
    /// The images that there are.
    pub images: Vec<Input>,
    pub without_depth: bool,
    pub multisampled_depth: bool,
    pub multisampled_velocity: bool,
    pub previous_clip_from_clip: Option<[[f32; 4]; 4]>,
    pub margin: u32,
    pub render_rect: Option<Area>,
    pub picture_rect: Option<Area>,
    pub jitter_px: [f32; 2],
    pub previous_jitter_px: [f32; 2],
    pub velocity_scale: [f32; 2],
    pub unwritten_velocity: [f32; 2],
}

impl Given {
    pub fn has(&self, input: Input) -> bool {
        self.images.contains(&input)
    }

    /// The region of the output that holds the picture.
    pub fn picture(&self, blur_size: UVec2) -> Area {
        self.picture_rect.unwrap_or(Area::whole(blur_size))
    }

    /// The region of the depth and motion images that holds the picture.
    pub fn render(&self, blur_size: UVec2) -> Area {
        let picture = self.picture(blur_size);
        self.render_rect.unwrap_or(Area { corner: picture.corner.saturating_add(UVec2::splat(self.margin)), ..picture })
    }

    /// Validates everything except which images there are, as those need not exist yet.
    pub fn check_numbers(&self, blur_size: UVec2, max_side: u32) -> Result<()> {
        check_range("the margin", self.margin, 0, 8192)?;
        if self.margin > 0 && self.render_rect.or(self.picture_rect).is_some() {
            return Err(Error::Invalid("a margin cannot be combined with render_rect or picture_rect".into()));
        }
        for (name, rect, limit) in
            [("picture_rect", self.picture_rect, blur_size), ("render_rect", self.render_rect, UVec2::splat(max_side))]
        {
            if let Some(area) = rect.filter(|area| area.size.min_element() == 0 || area.end().cmpgt(limit).any()) {
                // Vulkan's corners are signed.
                let (corner, size) = (area.corner.as_ivec2(), area.size);
                return Err(Error::Invalid(format!(
                    "{name} is {}x{} at {},{}; it must not be empty, and must lie within {}x{}",
                    size.x, size.y, corner.x, corner.y, limit.x, limit.y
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
        Ok(())
    }

    /// Names the first thing that the filter needs and has not been given.
    pub fn check_images(&self, settings: &BlurSettings, conventions: Conventions) -> Result<()> {
        let settings = &settings.as_planned();
        let filter = settings.filter;
        let reads_velocity = matches!(filter, Filter::Object | Filter::Reconstruct);
        let rebuilds_camera = reads_velocity
            && (conventions.velocity_coverage != VelocityCoverage::Everything
                || settings.camera_amount != settings.object_amount);
        let (knows_depth, has_matrix) =
            (self.has(Input::Depth) || self.without_depth, self.previous_clip_from_clip.is_some());
        let has_plain_depth = self.has(Input::Depth) && !self.without_depth && !self.multisampled_depth;
        let needs = [
            ("colour", self.has(Input::Colour)),
            ("an output", self.has(Input::Output)),
            ("single-sampled depth", has_plain_depth || filter != Filter::Layered),
            ("depth, or without_depth", knows_depth || matches!(filter, Filter::Off | Filter::Object)),
            ("velocity", self.has(Input::Velocity) || !reads_velocity),
            ("previous_clip_from_clip", has_matrix || filter != Filter::Camera),
            (
                "depth and previous_clip_from_clip to work out the camera's motion",
                (knows_depth && has_matrix) || !rebuilds_camera,
            ),
            ("paths", self.has(Input::Paths) || filter != Filter::Layered),
        ];
        let user = if settings.show_check { "check view".into() } else { format!("{filter:?} filter") };
        let missing = needs.iter().find(|(_, met)| !met);
        missing.map_or(Ok(()), |(need, _)| Err(Error::Invalid(format!("the {user} needs {need}"))))
    }
}
