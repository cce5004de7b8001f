//! How to blur a frame.

use glam::{UVec2, Vec2};

use crate::error::{Error, Result, check_range};

pub(crate) const MOST_DEGREES: f32 = 1e6;

/// The ways of blurring a finished picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Filter {
    /// Copies colour to the output.
    Off,
    /// Blurs by the camera's motion alone. Reads depth and
    /// `Inputs::previous_clip_from_clip`.
    Camera,
    /// Smears each pixel along the longer of its current and previous velocity. Reads velocity.
    Object,
    /// Searches for the surface that is in front at each pixel, at each instant of the exposure. Reads depth and
    /// velocity.
    #[default]
    Reconstruct,
    /// Like `Reconstruct`, but follows each surface's true, curved path and can show the surfaces behind moving
    /// objects. Reads depth, `Inputs::paths` and `Inputs::hidden`.
    Layered,
}

/// How much [`Filter::Reconstruct`] spends on a picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quality {
    /// Filters every pixel.
    #[default]
    Full,
    /// Filters long streaks at half size, or at a quarter for 4K, and lays them over the full-size frame. What is still
    /// or slow stays as sharp. A blur with fewer pixels than 1280x720 works as `Full` does.
    Fast,
}

impl std::fmt::Display for Quality {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(["full", "fast"][*self as usize])
    }
}

/// Where in the exposure the frame's own instant lies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShutterPosition {
    /// The shutter opens on the frame, so streaks run ahead of things.
    Start,
    /// Streaks run equally far each way.
    #[default]
    Centre,
    /// The shutter closes on the frame, so streaks trail behind things.
    End,
}

impl std::fmt::Display for ShutterPosition {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(["start", "centre", "end"][*self as usize])
    }
}

#[doc(hidden)]
impl ShutterPosition {
    /// The offset from the frame's instant to the middle of the exposure, as a fraction of the exposure time.
    pub fn middle(self) -> f32 {
        match self {
            Self::Start => 0.5,
            Self::Centre => 0.0,
            Self::End => -0.5,
        }
    }
}

/// How to blur one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BlurSettings {
    /// Which filter runs.
    pub filter: Filter,
    /// `Reconstruct` only. At a reduced size, `Fast` keeps a small history of its own, and ignores
    /// `Inputs::previous_colour` and `Inputs::previous_velocity`. Default: `Full`.
    pub quality: Quality,
    /// The shutter angle: 360 × the exposure time ÷ the frame time that velocity covers; it may exceed 360. With
    /// `Inputs::frame_seconds`, a hitch gets only a usual frame's exposure. `Layered` ignores it,
    /// because its paths already span the exposure. Default: 180.
    pub shutter_degrees: f32,
    /// An exposure time to use in place of the angle, so that streaks are as long at any frame rate. It needs
    /// `Inputs::frame_seconds`.
    pub exposure_seconds: Option<f32>,
    /// Taps per pixel, from 1 to 256. `Reconstruct` and `Layered` take about this many on long streaks, and fewer on
    /// short ones. Default: 16 for `Reconstruct`, 36 for `Layered` and 12 for the others.
    pub samples: Option<u32>,
    /// `Camera` only: taps on each side of the centre, from 1 to 128. Default: half of `samples`.
    pub taps_each_way: Option<u32>,
    /// `Camera` only: the gap between taps, in frames of motion. Default: the taps span the shutter.
    pub separation: Option<f32>,
    /// `Reconstruct` and `Layered` only: a debug view that tints each screen tile by how its motion was classified.
    pub show_tiles: bool,
    /// Draws the check view in place of the blur, and gathers the evidence for `Blur::verdict`.
    /// Its upper panels show velocity, and in red where the previous frame, carried along that, differs from this one.
    /// The lower ones show depth, with near bright, and the tiles' classes. With `Camera` it checks the matrix, and with
    /// any other filter it needs depth and velocity.
    pub show_check: bool,
    /// Where the exposure lies relative to the frame. `Layered` ignores it, because its paths already span the
    /// exposure. `Object` treats `Centre` like `End` and trails behind, as the DirectX 9 sample that it follows does.
    /// Default: `Centre`.
    pub shutter_position: ShutterPosition,
    /// Blurs alpha together with colour, which must then be premultiplied. Default: alpha passes through.
    pub blurs_alpha: bool,
    /// `Reconstruct` and `Layered` only: tells the blur that edge pixels may mix the colours of two surfaces, as they
    /// do after any anti-aliasing. If your colour has one sample per pixel, turning this off saves a pass. Default: on.
    pub antialiased: bool,
    /// Scales the part of the motion that the camera causes, from 0 to 16. `Layered` requires both this and
    /// `object_amount` to be 1. Default: 1.
    pub camera_amount: f32,
    /// Scales the objects' own motion, from 0 to 16. If it differs from `camera_amount`, the blur needs depth and
    /// `Inputs::previous_clip_from_clip` to separate the two. Default: 1.
    pub object_amount: f32,
    /// Scales the motion that comes from the camera's turning and zooming, on top of `camera_amount`, from 0 to 16.
    /// Any value but 1 needs depth and `Inputs::previous_clip_from_clip`. Default: 1.
    pub camera_rotation_amount: f32,
    /// The longest streak allowed, in output pixels; at least 1. Longer streaks are shortened to it. `Reconstruct` and
    /// `Layered` also always limit streaks to half the picture's longer side.
    pub longest_streak_px: Option<f32>,
    /// The same limit as a share of the picture's longer side, from 0 to 1. The shorter of the two holds.
    pub longest_streak: Option<f32>,
    /// `Reconstruct` only: leaves sharp whatever seems to have jumped, as at a spawn, a teleport or a cut. A real start
    /// from rest looks the same, and so is blurred from its second frame. Cuts are found best with
    /// `Inputs::previous_clip_from_clip`. Default: off.
    pub guess_jumps: bool,
}

impl Default for BlurSettings {
    fn default() -> Self {
        Self {
            filter: Filter::default(),
            quality: Quality::default(),
            shutter_degrees: 180.0,
            exposure_seconds: None,
            samples: None,
            taps_each_way: None,
            separation: None,
            show_tiles: false,
            show_check: false,
            shutter_position: ShutterPosition::Centre,
            blurs_alpha: false,
            antialiased: true,
            camera_amount: 1.0,
            object_amount: 1.0,
            camera_rotation_amount: 1.0,
            longest_streak_px: None,
            longest_streak: None,
            guess_jumps: false,
        }
    }
}

/// For hosts, and not part of their API.
#[doc(hidden)]
impl BlurSettings {
    pub fn check(&self) -> Result<()> {
        check_range("the shutter angle", self.shutter_degrees, 0.0, MOST_DEGREES)?;
        check_range("the exposure time", self.exposure_seconds.unwrap_or(0.0), 0.0, 1e6)?;
        check_range("samples", self.samples(), 1, 256)?;
        check_range("taps each way", self.taps_each_way.unwrap_or(1), 1, 128)?;
        check_range("the camera amount", self.camera_amount, 0.0, 16.0)?;
        check_range("the object amount", self.object_amount, 0.0, 16.0)?;
        check_range("the camera's rotation amount", self.camera_rotation_amount, 0.0, 16.0)?;
        check_range("the longest streak's share", self.longest_streak.unwrap_or(1.0), 0.0, 1.0)?;
        check_range("the longest streak", self.longest_streak_px.unwrap_or(1.0), 1.0, f32::INFINITY)?;
        if self.filter == Filter::Layered && self.weighs_motion() {
            let cure = "scale the motion where you write its paths";
            return Err(Error(format!("the Layered filter takes no camera or object amount; {cure}")));
        }
        check_range("separation", self.separation.unwrap_or(0.0), 0.0, 16.0)
    }

    /// The check view judges the motion as it was given, whatever is to be done with it.
    pub(crate) fn as_planned(&self) -> Self {
        if !self.show_check {
            return Self { guess_jumps: self.guess_jumps && self.filter == Filter::Reconstruct, ..*self };
        }
        let filter = if self.filter == Filter::Camera { Filter::Camera } else { Filter::Reconstruct };
        let unweighed = Self { camera_amount: 1.0, object_amount: 1.0, camera_rotation_amount: 1.0, ..*self };
        Self { filter, antialiased: false, guess_jumps: false, ..unweighed }
    }

    pub(crate) fn weighs_motion(&self) -> bool {
        let weighs_objects = self.object_amount != 1.0 && self.filter != Filter::Camera;
        self.camera_amount != 1.0 || self.camera_rotation_amount != 1.0 || weighs_objects
    }

    pub(crate) fn weighs_camera_apart(&self) -> bool {
        self.camera_amount != self.object_amount || self.camera_rotation_amount != 1.0
    }

    pub(crate) fn longest_streak_px(&self, picture_size: UVec2) -> f32 {
        const NO_LIMIT: f32 = 1e9;
        let by_share = self.longest_streak.map(|share| (share * picture_size.max_element() as f32).max(1.0));
        [self.longest_streak_px, by_share].into_iter().flatten().fold(NO_LIMIT, f32::min)
    }

    /// The filters split the exposure into two sides, which both start at the frame's instant. Returns the time at
    /// which each ends, in frames. When the shutter opens or closes on the frame, both sides run in the same direction.
    pub fn side_ends_frames(&self) -> Vec2 {
        let middle = self.shutter_position.middle();
        let exposures = if middle == 0.0 { Vec2::new(-0.5, 0.5) } else { Vec2::splat(2.0 * middle) };
        exposures * self.shutter_degrees / 360.0
    }

    /// `Camera`'s taps on each side of the centre, and the gap between them in frames.
    pub fn camera_taps(&self) -> (u32, f32) {
        let each_way = self.taps_each_way.unwrap_or((self.samples() / 2).max(1));
        (each_way, self.separation.unwrap_or(self.shutter_degrees / 360.0 / (2 * each_way) as f32))
    }

    pub fn samples(&self) -> u32 {
        self.samples.unwrap_or(self.default_samples())
    }

    pub(crate) fn default_samples(&self) -> u32 {
        match self.filter {
            Filter::Off | Filter::Camera | Filter::Object => 12,
            Filter::Reconstruct => 16,
            Filter::Layered => 36,
        }
    }
}
