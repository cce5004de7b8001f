//! The settings that are one of a few named things.

use glam::UVec2;
use vblur_plan::given::Extras;

use crate::blur::Filter;
use crate::error::{Error, Result};
use crate::gpu::constants::{SHOWS_GATHER, SHOWS_RESOLVE, SHOWS_SCAN, SHOWS_SEEDS, SHOWS_SPREAD};
use crate::gpu::encode::ToneMap;
use crate::gpu::inspect::full_speed_px;
use crate::render::ShutterCurve;

/// The ways of rendering motion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// No blur.
    Off,
    /// From depth and the camera's motion; moving objects stay sharp.
    Camera,
    /// Smears each pixel along the longer of its current and previous velocity, as the DirectX 9 sample does.
    Object,
    /// Sprites blur their own texture and stretch their quads. Only for scenes with sprites.
    Stretch,
    /// Searches for the surface that is in front at each instant of the exposure, using colour, depth and velocity.
    Reconstruct,
    /// Like `Reconstruct`, but with true curved paths, the surfaces hidden behind moving objects, and a guard band
    /// around the picture.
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
            Self::Layered => "The same search with true paths, the layer hidden behind what moves, and a guard band.",
            Self::Reference => "Draws many instants of the exposure and averages them. Slow and right.",
        }
    }

    /// Whether it has velocity targets, and reads the previous frame's.
    pub(crate) fn looks_back(self) -> bool {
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

/// The settings that only some methods use.
#[derive(Clone, Copy)]
pub enum Parameter {
    Samples,
    Quality,
    Steps,
    TwoPass,
    /// Taps each way, and their separation.
    CameraTaps,
    /// The sprite effect, and its step.
    Sprites,
    /// The shutter's curve, and a rolling shutter.
    TrueShutter,
}

impl Parameter {
    pub fn applies_to(self, method: Method) -> bool {
        match self {
            Self::Samples => !matches!(method, Method::Off | Method::Stretch),
            Self::Quality => method == Method::Reconstruct,
            Self::Steps => method == Method::Layered,
            Self::TwoPass => method.looks_back(),
            Self::CameraTaps => method == Method::Camera,
            Self::Sprites => method == Method::Stretch,
            Self::TrueShutter => matches!(method, Method::Layered | Method::Reference),
        }
    }
}

/// What lights the scene besides its lights, and what is seen behind it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Surroundings {
    Sky,
    /// The built-in studio gives the light, and the sky stays behind the scene.
    StudioLight,
    Studio,
    /// The panorama that the renderer was given, with no built-in sun.
    File,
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
    Movers,
    Reach,
    Seeds,
    Taps,
}

impl View {
    pub const ALL: [Self; 12] = [
        Self::Result,
        Self::Sharp,
        Self::Velocity,
        Self::PreviousVelocity,
        Self::Taken,
        Self::Depth,
        Self::Error,
        Self::Tiles,
        Self::Movers,
        Self::Reach,
        Self::Seeds,
        Self::Taps,
    ];

    /// Has a tiled filter show the result of one of its passes.
    pub fn extras(self) -> Extras {
        let shown_pass = match self {
            Self::Movers => SHOWS_SCAN,
            Self::Reach => SHOWS_SPREAD,
            Self::Seeds => SHOWS_SEEDS,
            Self::Taps => SHOWS_GATHER,
            _ => SHOWS_RESOLVE,
        };
        Extras { shown_pass, ..Extras::default() }
    }

    fn needs_tiles(self) -> bool {
        self == Self::Tiles || self.extras().shown_pass != SHOWS_RESOLVE
    }

    /// Whether it shows the rendered picture rather than a buffer in false colours.
    pub fn shows_picture(self) -> bool {
        matches!(self, Self::Result | Self::Sharp) || self.needs_tiles()
    }

    pub fn check_for(self, method: Method) -> Result<()> {
        if self.needs_tiles() && !matches!(method, Method::Reconstruct | Method::Layered) {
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
            Self::Movers => {
                Some("Dots are the pixels that stand for a tile's motions; bright boxes hold edges.".into())
            }
            Self::Reach => Some("The longest streak that crosses each tile, from blue for short to yellow.".into()),
            Self::Seeds => Some("The motions that each tile searches for: cyan before the frame, yellow after.".into()),
            Self::Taps => Some("The sparse taps, before the resolve joins their copies into streaks.".into()),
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
spelled!(View: Result "result", Sharp "sharp", Velocity "velocity", PreviousVelocity "previous-velocity", Taken "taken", Depth "depth", Error "error", Tiles "tiles", Movers "movers", Reach "reach", Seeds "seeds", Taps "taps");
spelled!(ShutterCurve: Box "box", Triangle "triangle", Cosine "cosine");
spelled!(ToneMap: None "none", Neutral "neutral", Agx "agx");
spelled!(SpriteEffect: Plain "plain", Blur "blur", Stretch "stretch", Both "both");
