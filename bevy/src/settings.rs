//! What a game tells the blur.

use bevy::core_pipeline::prepass::MotionVectorPrepass;
use bevy::prelude::*;
use vblur_wgpu::v29::{self, BlurSettings};

/// Motion blur for a 3D camera. It needs [`VblurPlugin`](crate::VblurPlugin).
///
/// End a literal with `..default()`, since later releases may add settings. A number that is out of range gets a
/// warning, and leaves the picture sharp.
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[require(MotionVectorPrepass)]
pub struct Vblur {
    /// Default: [`Quality::Fast`].
    pub quality: Quality,
    /// How long the shutter is open: 360 is the whole of a usual frame, and 0 turns the blur off. Bevy's
    /// `shutter_angle` times 360 gives the same exposure. Default: 180.
    pub shutter_degrees: f32,
    /// An exposure time to use in place of the angle, so that streaks are as long at any frame rate. It is time on the
    /// player's clock, so slow motion has shorter streaks.
    pub exposure_seconds: Option<f32>,
    /// No streak is longer than this share of the picture's longer side, from 0 to 0.5. Default: 0.5.
    pub longest_streak: f32,
    /// About how many taps a pixel takes on a long streak, up to 256. More are smoother and slower, and 0 turns the
    /// blur off. Default: 16.
    pub samples: u32,
    /// Scales the blur that the camera's motion causes, from 0 to 16. Default: 1.
    pub camera_amount: f32,
    /// Scales the blur from the camera's turning and zooming, on top of `camera_amount`, from 0 to 16. Default: 1.
    pub camera_rotation_amount: f32,
    /// Scales the blur of the objects' own motion, from 0 to 16. Default: 1.
    pub object_amount: f32,
    /// Leaves sharp whatever seems to have jumped, as at a spawn, a teleport or a cut. A real start from rest is then
    /// blurred from its second frame. Default: on.
    pub guess_jumps: bool,
    /// Stretched over the picture. Where its red channel is 1 a surface stays sharp, and 0.5 halves its streaks.
    pub sharp_mask: Option<Handle<Image>>,
    /// Blurs before transparent and transmissive materials are drawn, so that labels, glass and most particles stay
    /// sharp. Default: off.
    pub transparents_stay_sharp: bool,
    /// Blurs alpha too. Turn it on for a camera with a transparent background. Default: off.
    pub blurs_alpha: bool,
    /// Default: [`DebugView::Off`].
    pub debug_view: DebugView,
    /// `#[non_exhaustive]` would forbid `..default()` too.
    #[doc(hidden)]
    #[reflect(ignore, clone)]
    pub _non_exhaustive: NonExhaustive,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct NonExhaustive;

/// How much the blur spends on a picture.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[reflect(Default, Clone, Debug, PartialEq, Hash)]
#[non_exhaustive]
pub enum Quality {
    /// Filters every pixel.
    Full,
    /// From 1280x720 up, filters long streaks at half size, or at a quarter for 4K. What is still or slow stays as sharp.
    #[default]
    Fast,
}

/// A picture of the blur's work.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[reflect(Default, Clone, Debug, PartialEq, Hash)]
#[non_exhaustive]
pub enum DebugView {
    /// Just the blur.
    #[default]
    Off,
    /// Tints the tiles that are blurred: green where one motion covers a tile, and red where motions meet.
    Tiles,
    /// Four panels: velocity, and in red what it fails to explain, above depth and the tiles.
    Check,
}

/// Marks a cut by hand: write it in the frame in which the camera jumps. That frame stays sharp, and with
/// [`Vblur::guess_jumps`] so does the next. With the guess on, only a cut that looks like the motion before it needs this.
#[derive(Message, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CameraCut {
    /// Of every camera.
    All,
    /// Of this camera alone.
    Of(Entity),
}

impl Default for Vblur {
    fn default() -> Self {
        Self {
            quality: Quality::default(),
            shutter_degrees: 180.0,
            exposure_seconds: None,
            longest_streak: 0.5,
            samples: 16,
            camera_amount: 1.0,
            camera_rotation_amount: 1.0,
            object_amount: 1.0,
            guess_jumps: true,
            sharp_mask: None,
            transparents_stay_sharp: false,
            blurs_alpha: false,
            debug_view: DebugView::default(),
            _non_exhaustive: NonExhaustive,
        }
    }
}

impl Vblur {
    pub(crate) fn is_off(&self) -> bool {
        let is_shut = self.exposure_seconds.unwrap_or(self.shutter_degrees) == 0.0 || self.samples == 0;
        is_shut && self.debug_view == DebugView::Off
    }

    pub(crate) fn blur_settings(&self, antialiased: bool) -> BlurSettings {
        let mut settings = BlurSettings::default();
        settings.quality = match self.quality {
            Quality::Full => v29::Quality::Full,
            Quality::Fast => v29::Quality::Fast,
        };
        settings.shutter_degrees = self.shutter_degrees;
        settings.exposure_seconds = self.exposure_seconds;
        settings.longest_streak = Some(self.longest_streak);
        settings.samples = Some(self.samples.max(1));
        settings.camera_amount = self.camera_amount;
        settings.camera_rotation_amount = self.camera_rotation_amount;
        settings.object_amount = self.object_amount;
        settings.guess_jumps = self.guess_jumps;
        settings.blurs_alpha = self.blurs_alpha;
        settings.show_tiles = self.debug_view == DebugView::Tiles;
        settings.show_check = self.debug_view == DebugView::Check;
        settings.antialiased = antialiased;
        settings
    }
}
