//! One frame's inputs and settings, once they are known to be sound.

use glam::UVec2;

use crate::conventions::{Conventions, VelocityCoverage};
use crate::error::{Error, Result, check_range};
use crate::given::{Given, Input};
use crate::settings::{BlurSettings, Filter};
use crate::tiling::Tiling;

/// What stays the same from frame to frame.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub size: UVec2,
    pub conventions: Conventions,
    /// The longest side that the device allows an image.
    pub max_side: u32,
    /// Whether a whole workgroup searches each tile, as suits a GPU.
    pub shares_tiles: bool,
    /// Tests set this, to have `Quality::Fast` reduce a picture of any size.
    pub forced_reduction: Option<u32>,
}

impl Setup {
    /// A CPU driver is quicker with one thread for each tile. Tests make it work as a GPU does, in debug builds.
    pub fn new(size: UVec2, conventions: Conventions, max_side: u32, is_cpu: bool) -> Self {
        let acts_as_gpu = cfg!(debug_assertions) && std::env::var_os("VBLUR_GPU_WORKGROUPS").is_some();
        Self { size, conventions, max_side, shares_tiles: !is_cpu || acts_as_gpu, forced_reduction: None }
    }
}

pub struct Request {
    pub(crate) setup: Setup,
    pub given: Given,
    pub(crate) settings: BlurSettings,
    pub(crate) tiling: Tiling,
}

impl Request {
    /// Makes every check that needs no graphics API. What passes can be planned.
    pub fn new(setup: &Setup, given: Given, settings: &BlurSettings) -> Result<Self> {
        let request = Self::before_images(setup, given, settings)?;
        request.given.check_images(&request.settings, setup.conventions)?;
        request.given.check_output(&request.settings).map(|()| request)
    }

    /// Like [`new`](Self::new), for a [rehearsal](crate::Planner::rehearse), whose images need not exist yet.
    pub fn before_images(setup: &Setup, given: Given, settings: &BlurSettings) -> Result<Self> {
        settings.check()?;
        given.check_numbers(setup.size, setup.max_side)?;
        let settings = settings.as_planned();
        Ok(Self { setup: *setup, tiling: Tiling::new(setup, &given, &settings)?, given, settings })
    }
}

impl Given {
    fn check_numbers(&self, blur_size: UVec2, max_side: u32) -> Result<()> {
        check_range("the margin", self.margin, 0, 8192)?;
        check_range("frame_seconds", self.frame_seconds.unwrap_or(0.0), 0.0, 1e6)?;
        if self.margin > 0 && self.render_rect.or(self.picture_rect).is_some() {
            return Err(Error("a margin cannot be combined with render_rect or picture_rect".into()));
        }
        for (name, rect, limit) in
            [("picture_rect", self.picture_rect, blur_size), ("render_rect", self.render_rect, UVec2::splat(max_side))]
        {
            if let Some(area) = rect.filter(|area| area.size.min_element() == 0 || area.end().cmpgt(limit).any()) {
                // Vulkan's corners are signed.
                let (corner, size) = (area.corner.as_ivec2(), area.size);
                return Err(Error(format!(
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
    fn check_images(&self, settings: &BlurSettings, conventions: Conventions) -> Result<()> {
        let filter = settings.filter;
        let reads_velocity = matches!(filter, Filter::Object | Filter::Reconstruct);
        let rebuilds_camera = reads_velocity
            && (conventions.velocity_coverage != VelocityCoverage::Everything || settings.weighs_camera_apart());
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
            ("frame_seconds for exposure_seconds", self.frame_seconds.is_some() || settings.exposure_seconds.is_none()),
            ("paths", self.has(Input::Paths) || filter != Filter::Layered),
        ];
        let user = if settings.show_check { "check view".into() } else { format!("{filter:?} filter") };
        let missing = needs.iter().find(|(_, met)| !met);
        missing.map_or(Ok(()), |(need, _)| Err(Error(format!("the {user} needs {need}"))))
    }

    /// A pass cannot read the image that it draws to. Only the filters that look back read previous colour.
    fn check_output(&self, settings: &BlurSettings) -> Result<()> {
        let looks_back = settings.filter == Filter::Reconstruct || settings.show_check;
        let clash = if self.same_as_output.contains(&Input::Colour) {
            "colour input"
        } else if self.same_as_output.contains(&Input::PreviousColour) && looks_back {
            "previous_colour input, which is the previous frame before its blur"
        } else {
            return Ok(());
        };
        Err(Error(format!("the blur needs an output that is not the {clash}")))
    }
}
