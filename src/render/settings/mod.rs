//! What to render.

mod choices;

pub use self::choices::{Method, SpriteEffect, View};
use crate::blur::{BlurSettings, ShutterPosition};
use crate::error::{Error, Result, check_range};
use crate::scene::data::SceneData;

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
