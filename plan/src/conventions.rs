//! How a renderer stores velocity and depth.

use glam::{Mat4, UVec2, Vec2, Vec3, Vec4};

/// What a velocity of 1 means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum VelocityUnit {
    /// One pixel of the velocity image.
    Pixels,
    /// The picture's whole width or height, as `vblur_velocity_uv` gives it.
    #[default]
    Uv,
    /// Half of the picture's width or height.
    Ndc,
}

/// Which motion the velocity image holds. Any motion that it lacks, including the sky's, is reconstructed from depth
/// and `Inputs::previous_clip_from_clip`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum VelocityCoverage {
    /// The whole motion of every pixel.
    #[default]
    Everything,
    /// Moving objects hold their whole motion, including the camera's part. All other pixels hold
    /// `Inputs::unwritten_velocity`.
    Movers,
    /// Moving objects hold only their own motion, without the camera's part. All other pixels hold
    /// `Inputs::unwritten_velocity`.
    OwnMotion,
    /// The whole motion of every pixel but the sky's, which is whatever lies on the far plane.
    AllButSky,
}

/// How a renderer stores velocity and depth. The default is current minus previous position in uv with y down,
/// and depth that grows with distance. Each host has its own alias, which gives `clip_y_up` its default.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conventions<const CLIP_Y_UP: bool = false> {
    /// The unit of velocity. Velocity is always the motion over one frame.
    pub velocity_unit: VelocityUnit,
    /// Velocity is previous minus current position.
    pub velocity_points_back: bool,
    /// Velocity's y is positive up the picture.
    pub velocity_y_up: bool,
    /// Clip-space y in `Inputs::previous_clip_from_clip` points up. The
    /// default is the graphics API's own: up in wgpu, and down in Vulkan, where a negative viewport height turns it up.
    pub clip_y_up: bool,
    /// Nearer surfaces have larger depth values. The blur uses only the order of depths, so it does not matter whether
    /// the far plane is finite.
    pub reversed_depth: bool,
    /// Which motion the velocity image holds.
    pub velocity_coverage: VelocityCoverage,
}

impl<const CLIP_Y_UP: bool> Default for Conventions<CLIP_Y_UP> {
    fn default() -> Self {
        Self {
            velocity_unit: VelocityUnit::default(),
            velocity_points_back: false,
            velocity_y_up: false,
            clip_y_up: CLIP_Y_UP,
            reversed_depth: false,
            velocity_coverage: VelocityCoverage::default(),
        }
    }
}

impl From<Conventions<true>> for Conventions {
    fn from(conventions: Conventions<true>) -> Self {
        let Conventions { velocity_unit, velocity_points_back, velocity_y_up, clip_y_up, reversed_depth, .. } =
            conventions;
        let velocity_coverage = conventions.velocity_coverage;
        Self { velocity_unit, velocity_points_back, velocity_y_up, clip_y_up, reversed_depth, velocity_coverage }
    }
}

impl Conventions {
    /// The factor that converts stored velocity to current minus previous position, in pixels of an image of `size`.
    pub(crate) fn px_from_velocity(self, size: UVec2) -> Vec2 {
        let unit_px = match self.velocity_unit {
            VelocityUnit::Pixels => Vec2::ONE,
            VelocityUnit::Uv => size.as_vec2(),
            VelocityUnit::Ndc => size.as_vec2() / 2.0,
        };
        unit_px * Vec2::new(1.0, sign(self.velocity_y_up)) * sign(self.velocity_points_back)
    }

    /// Returns the matrix's x, y and w rows, converted to Vulkan's y-down clip space.
    pub(crate) fn reprojection(self, previous_clip_from_clip: Option<&[[f32; 4]; 4]>) -> [Vec4; 3] {
        let flip = Mat4::from_scale(Vec3::new(1.0, sign(self.clip_y_up), 1.0));
        let given = previous_clip_from_clip.map_or(Mat4::IDENTITY, Mat4::from_cols_array_2d);
        [0, 1, 3].map(|row| (flip * given * flip).row(row))
    }
}

fn sign(is_negative: bool) -> f32 {
    if is_negative { -1.0 } else { 1.0 }
}
