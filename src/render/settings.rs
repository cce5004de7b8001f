//! What to render, and when.

use glam::UVec2;

use crate::blur::{BlurSettings, Filter, ShutterPosition};
use crate::error::{Error, Result, check_range};
use crate::gpu::inspect::full_speed_px;
use crate::scene::camera::Eye;
use crate::scene::data::SceneData;
use crate::scene::stage::{Moment, Span};

/// The ways of rendering motion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// No blur.
    Off,
    /// From depth and the camera's motion; moving objects stay sharp.
    Camera,
    /// The DirectX 9 sample's trail along the larger of two frames' velocity.
    Object,
    /// Sprites blur their own texture and stretch their quads. Only for scenes with sprites.
    Stretch,
    /// A search for what is in front at each instant, on colour, depth and velocity.
    Reconstruct,
    /// The same search with true paths, a hidden layer and a guard band.
    Layered,
    /// The average of many sub-frames.
    Reference,
}

impl Method {
    pub(crate) const ALL: [Self; 7] =
        [Self::Off, Self::Camera, Self::Object, Self::Stretch, Self::Reconstruct, Self::Layered, Self::Reference];

    pub(crate) fn about(self) -> &'static str {
        match self {
            Self::Off => "No blur: the scene at one instant.",
            Self::Camera => "Blurs by depth and the camera's motion. It cannot see objects move.",
            Self::Object => "Trails each pixel along the larger of this frame's and the last frame's velocity.",
            Self::Stretch => "Sprites smear their own texture and stretch their quads. No post-process.",
            Self::Reconstruct => {
                "Asks what is in front at each instant, from colour, depth, velocity and the last frame."
            }
            Self::Layered => "The same search with true paths, the layer hidden behind movers, and a guard band.",
            Self::Reference => "Draws many instants of the exposure and averages them. Slow and right.",
        }
    }

    /// Whether it has velocity targets, and reads the previous frame's.
    pub(super) fn looks_back(self) -> bool {
        matches!(self, Self::Object | Self::Reconstruct)
    }

    pub(crate) fn filter(self) -> Filter {
        match self {
            Self::Off | Self::Stretch | Self::Reference => Filter::Off,
            Self::Camera => Filter::Camera,
            Self::Object => Filter::Object,
            Self::Reconstruct => Filter::Reconstruct,
            Self::Layered => Filter::Layered,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    Result,
    Sharp,
    Velocity,
    PreviousVelocity,
    Taken,
    Depth,
    Error,
    Tiles,
}

impl View {
    pub const ALL: [Self; 8] = [
        Self::Result,
        Self::Sharp,
        Self::Velocity,
        Self::PreviousVelocity,
        Self::Taken,
        Self::Depth,
        Self::Error,
        Self::Tiles,
    ];

    pub fn check_for(self, method: Method) -> Result<()> {
        if self == Self::Tiles && !matches!(method, Method::Reconstruct | Method::Layered) {
            return Err(Error::Invalid(format!("{method} has no tiles to view; use reconstruct or layered")));
        }
        Ok(())
    }

    pub fn legend(self, size: UVec2) -> Option<String> {
        match self {
            Self::Result | Self::Sharp => None,
            Self::Velocity | Self::PreviousVelocity => Some(format!(
                "Hue is direction, as on the wheel. White is still; the rim is {} px a frame.",
                full_speed_px(size)
            )),
            Self::Taken => Some("Blue: this frame's velocity was taken. Orange: the last frame's. Grey: still.".into()),
            Self::Depth => Some("White is near; black is far.".into()),
            Self::Error => {
                Some("Error against the reference: black none, red 8%, yellow 17%, white 25% or more.".into())
            }
            Self::Tiles => {
                Some("Tiles: untinted are still, green uniform, red complex, blue complex with hidden movers.".into())
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpriteEffect {
    Plain,
    Blur,
    Stretch,
    Both,
}

impl SpriteEffect {
    pub const ALL: [Self; 4] = [Self::Plain, Self::Blur, Self::Stretch, Self::Both];
}

macro_rules! spelled {
    ($type:ty: $($variant:ident $name:literal),*) => {
        impl std::fmt::Display for $type {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                out.pad(match self { $(Self::$variant => $name),* })
            }
        }
    };
}

spelled!(Method: Off "off", Camera "camera", Object "object", Stretch "stretch", Reconstruct "reconstruct", Layered "layered", Reference "reference");
spelled!(View: Result "result", Sharp "sharp", Velocity "velocity", PreviousVelocity "previous-velocity", Taken "taken", Depth "depth", Error "error", Tiles "tiles");
spelled!(ShutterPosition: Start "start", Centre "centre", End "end");
spelled!(SpriteEffect: Plain "plain", Blur "blur", Stretch "stretch", Both "both");

/// How to render a frame. Start from the default and change fields.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RenderSettings {
    /// Default: [`Method::Layered`].
    pub method: Method,
    /// Width and height. Default: 1280 by 720.
    pub size: [u32; 2],
    /// Frame k shows time k / fps. Default: 30.
    pub fps: f64,
    /// The exposure lasts this / 360 / fps seconds. Default: 180.
    pub shutter_degrees: f64,
    /// Where in the exposure the frame's instant lies. Default: the centre.
    pub shutter_position: ShutterPosition,
    /// Taps for a filter, up to 256; sub-frames for the reference, up to 4096. Default: each method's own.
    pub samples: Option<u32>,
    /// Parts of the exposure that `Layered` draws and filters separately, up to 64. Default: 1.
    pub steps: u32,
    /// Anti-aliases by rendering this many times wider and taller, up to 8. Default: 1.
    pub supersample: u32,
    /// Scales the camera's part of the motion; 0 removes it. Default: 1.
    pub camera_motion: f64,
    /// Scales the objects' part of the motion; 0 removes it. Default: 1.
    pub object_motion: f64,
    /// An sRGB colour in place of the sky.
    pub background: Option<[u8; 3]>,
    pub(crate) two_pass: bool,
    pub(crate) taps_each_way: Option<u32>,
    pub(crate) separation: Option<f32>,
    pub(crate) sprite_effect: SpriteEffect,
    pub(crate) sprite_step_uv: f32,
    pub(crate) view: View,
}

impl Default for RenderSettings {
    fn default() -> Self {
        Self {
            method: Method::Layered,
            size: [1280, 720],
            fps: 30.0,
            shutter_degrees: 180.0,
            shutter_position: ShutterPosition::Centre,
            samples: None,
            steps: 1,
            supersample: 1,
            camera_motion: 1.0,
            object_motion: 1.0,
            background: None,
            two_pass: false,
            taps_each_way: None,
            separation: None,
            sprite_effect: SpriteEffect::Both,
            sprite_step_uv: 0.01,
            view: View::Result,
        }
    }
}

impl RenderSettings {
    pub(crate) fn check(&self) -> Result<()> {
        self.size.iter().try_for_each(|&side| check_range("a side of the size", side, 1, 32768))?;
        check_range("fps", self.fps, 0.01, 100_000.0)?;
        check_range("the shutter angle", self.shutter_degrees, 0.0, 3600.0)?;
        check_range("samples", self.samples(), 1, self.most_samples())?;
        check_range("steps", self.steps, 1, 64)?;
        check_range("supersample", self.supersample, 1, 8)?;
        check_range("camera motion", self.camera_motion, 0.0, 16.0)?;
        check_range("object motion", self.object_motion, 0.0, 16.0)?;
        check_range("the sprite step", self.sprite_step_uv, 0.0, 0.05)?;
        self.view.check_for(self.method)?;
        self.blur(0.0).check()
    }

    pub(crate) fn check_for(&self, scene: &SceneData) -> Result<()> {
        if self.method == Method::Stretch && !scene.has_sprites() {
            return Err(Error::Invalid(
                "stretch blurs sprites only, and this scene has none; try the scene `sprites`".into(),
            ));
        }
        self.check()
    }

    pub(crate) fn samples(&self) -> u32 {
        if self.method == Method::Reference { self.samples.unwrap_or(64) } else { self.blur(0.0).samples() }
    }

    pub(crate) fn most_samples(&self) -> u32 {
        if self.method == Method::Reference { 4096 } else { 256 }
    }

    /// How many pictures are averaged into the frame.
    pub(crate) fn parts(&self) -> u32 {
        match self.method {
            Method::Reference => self.samples(),
            Method::Layered => self.steps,
            _ => 1,
        }
    }

    /// The same frame by another method, with that method's default samples.
    pub(crate) fn with_method(&self, method: Method) -> Self {
        Self { method, samples: self.samples.filter(|_| method == self.method), ..*self }
    }

    pub(super) fn blur(&self, shutter_frames: f64) -> BlurSettings {
        BlurSettings {
            filter: self.method.filter(),
            shutter_degrees: (360.0 * shutter_frames).min(1e6) as f32,
            samples: self.samples.filter(|_| self.method != Method::Reference),
            taps_each_way: self.taps_each_way,
            separation: self.separation,
            show_tiles: self.view == View::Tiles,
            shutter_position: self.shutter_position,
            // Each pixel is one sample, of one surface.
            antialiased: false,
            blurs_alpha: false,
            ..BlurSettings::default()
        }
    }
}

/// A frame's place in time: its moment and the two before, which is all that any method looks back on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shot {
    pub moments: [Moment; 3],
    /// The time between this frame and the last; in a window, as measured.
    pub frame_seconds: f64,
}

impl Shot {
    pub fn at_frame(frame: u32, fps: f64, eye: Option<Eye>) -> Self {
        let seconds = |age: u32| (f64::from(frame) - f64::from(age)) / fps;
        let moment = |age: u32| Moment { object_seconds: seconds(age), camera_seconds: seconds(age), eye };
        Self { moments: [0, 1, 2].map(moment), frame_seconds: 1.0 / fps }
    }

    /// This frame (age 0) or the previous one (age 1).
    pub fn span(&self, age: usize, settings: &RenderSettings) -> Span {
        let (object_motion, camera_motion) = (settings.object_motion, settings.camera_motion);
        Span {
            now: self.moments[age],
            previous: self.moments[age + 1],
            object_motion,
            camera_motion,
            fps: settings.fps,
        }
    }

    /// The exposure in frames. The exposure is fixed by the settings, so this grows as frames come faster.
    pub fn shutter_frames(&self, settings: &RenderSettings) -> f64 {
        settings.shutter_degrees / 360.0 * (1.0 / settings.fps / self.frame_seconds)
    }
}
