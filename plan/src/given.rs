//! What a host knows of one frame's inputs, with no handles in it.

use glam::UVec2;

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

/// What only some hosts ask of the tiled filters.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extras {
    /// The pass whose result is shown: one of the `SHOWS_` constants.
    pub shown_pass: u32,
    /// The inputs differ from the last call's only in colour, as light passes do, and are weighed as those were.
    pub keeps_weights: bool,
    /// The output already holds the colour, and may be the same image. Only what is blurred is drawn to it.
    pub is_in_place: bool,
    /// The same pipelines must serve any amounts.
    pub has_fixed_pipelines: bool,
}

/// Most fields mean what those of a host's `Inputs` do.
#[derive(Clone, Debug, Default)]
pub struct Given {
    /// The images that there are.
    pub images: Vec<Input>,
    /// Those of them that have the output's pixels.
    pub same_as_output: Vec<Input>,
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
    pub stretches_mask: bool,
    pub frame_seconds: Option<f32>,
    pub extras: Extras,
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
}
