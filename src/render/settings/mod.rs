//! What to render.

mod choices;

use glam::Vec3;

pub use self::choices::{Method, Parameter, SpriteEffect, Surroundings, View};
use super::environment::Sun;
use super::shutter::{Shutter, ShutterCurve};
use crate::blur::{BlurSettings, Quality, ShutterPosition};
use crate::error::{Error, Result, check_range};
use crate::gpu::encode::{EncodedAlpha, Encoding, ToneMap};
use crate::scene::data::SceneData;

pub const QUALITIES: [Quality; 2] = [Quality::Full, Quality::Fast];

/// How to render a frame. Start from the default and change fields.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RenderSettings {
    /// Default: [`Method::Layered`].
    pub method: Method,
    /// For [`Method::Reconstruct`]. Default: [`Quality::Full`].
    pub quality: Quality,
    /// Width and height. Default: 1280 by 720.
    pub size: [u32; 2],
    /// Frame k shows time k / fps. Default: 30.
    pub fps: f64,
    /// The shutter angle. The exposure lasts `shutter_degrees / 360 / fps` seconds. Default: 180.
    pub shutter_degrees: f64,
    /// Where in the exposure the frame's instant lies. Default: the centre.
    pub shutter_position: ShutterPosition,
    /// How the shutter opens and closes. Only [`Method::Layered`] and [`Method::Reference`] take another curve.
    /// Default: [`ShutterCurve::Box`].
    pub shutter_curve: ShutterCurve,
    /// The share of a frame's time, from 0 to 1, over which rows are read from top to bottom. The middle row keeps its
    /// timing. Only [`Method::Reference`] takes it, and [`Method::Layered`], which then draws as with `auto_steps`.
    /// Default: 0.
    pub rolling_shutter: f64,
    /// The number of taps for a filter (up to 256), or of sub-frames for [`Method::Reference`] (up to 4096). Default:
    /// it depends on the method.
    pub samples: Option<u32>,
    /// Splits the exposure into this many parts, up to 64, which [`Method::Layered`] draws and filters separately.
    /// Default: 1.
    pub steps: u32,
    /// Makes [`Method::Layered`] draw as many sharp sub-frames as each frame's motion needs, and only where something
    /// changes, instead of filtering. Shadows and highlights are then blurred rightly too. Default: off.
    pub auto_steps: bool,
    /// Anti-aliases by rendering this many times wider and taller, up to 8. Default: 1.
    pub supersample: u32,
    /// Scales the camera's part of the motion; 0 removes it. Default: 1.
    pub camera_motion: f64,
    /// Scales the objects' part of the motion; 0 removes it. Default: 1.
    pub object_motion: f64,
    /// An sRGB colour in place of the sky.
    pub background: Option<[u8; 3]>,
    /// Turns on 4× MSAA for colour. [`Method::Reference`] jitters each sub-frame within the pixel instead. Default:
    /// off.
    pub antialias: bool,
    /// Adds a shadow catcher, a floor that shows only shadows, under a scene that has no floor. Default: off.
    pub ground: bool,
    /// Whether lights cast shadows. Default: on.
    pub shadows: bool,
    /// A scene's own lights, if it has any, replace the built-in sun. Default: on.
    pub scene_lights: bool,
    /// Scales the light that comes from the sky; 0 removes it. Default: 1.
    pub ambient: f64,
    /// The exposure in stops. At 0, a radiance of 1 gives a pixel value of 1. By default it is 0, except that a scene's
    /// own lights are scaled to the strength of the built-in sun, by one factor for the whole animation.
    pub exposure: Option<f64>,
    pub(crate) surroundings: Surroundings,
    /// The sun of the panorama that the renderer was given.
    pub(crate) panoramas_sun: Option<Sun>,
    /// Makes the sky transparent, overriding `background`.
    pub(crate) transparent: bool,
    /// For 8-bit pictures only.
    pub(crate) tone_map: ToneMap,
    pub(crate) two_pass: bool,
    pub(crate) taps_each_way: Option<u32>,
    pub(crate) separation: Option<f32>,
    pub(crate) sprite_effect: SpriteEffect,
    pub(crate) sprite_step_uv: f32,
    pub(crate) view: View,
    /// The window is playing, so each frame must be drawn in one go.
    pub(crate) is_draft: bool,
}

impl Default for RenderSettings {
    fn default() -> Self {
        Self {
            method: Method::Layered,
            quality: Quality::Full,
            size: [1280, 720],
            fps: 30.0,
            shutter_degrees: 180.0,
            shutter_position: ShutterPosition::Centre,
            shutter_curve: ShutterCurve::Box,
            rolling_shutter: 0.0,
            samples: None,
            steps: 1,
            auto_steps: false,
            supersample: 1,
            camera_motion: 1.0,
            object_motion: 1.0,
            background: None,
            antialias: false,
            ground: false,
            shadows: true,
            scene_lights: true,
            ambient: 1.0,
            exposure: None,
            surroundings: Surroundings::Sky,
            panoramas_sun: None,
            transparent: false,
            tone_map: ToneMap::None,
            two_pass: false,
            taps_each_way: None,
            separation: None,
            sprite_effect: SpriteEffect::Both,
            sprite_step_uv: 0.01,
            view: View::Result,
            is_draft: false,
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
        check_range("ambient", self.ambient, 0.0, 1000.0)?;
        check_range("the exposure", self.exposure.unwrap_or(0.0), -32.0, 32.0)?;
        check_range("the sprite step", self.sprite_step_uv, 0.0, 0.05)?;
        check_range("the rolling shutter", self.rolling_shutter, 0.0, 1.0)?;
        if let Some(feature) = self.true_shutter_feature().filter(|_| !self.uses(Parameter::TrueShutter)) {
            return Err(Error::Invalid(format!("{} has no {feature}; use layered or reference", self.method)));
        }
        self.view.check_for(self.method)?;
        self.blur(0.0).check().map_err(Error::of_plan)
    }

    pub(crate) fn check_for(&self, scene: &SceneData) -> Result<()> {
        if self.method == Method::Stretch && !scene.has_sprites() {
            return Err(Error::Invalid(
                "stretch blurs sprites only, and this scene has none; try the scene `sprites`".into(),
            ));
        }
        self.check()
    }

    pub(crate) fn uses(&self, parameter: Parameter) -> bool {
        parameter.applies_to(self.method)
    }

    pub(crate) fn samples(&self) -> u32 {
        if self.method == Method::Reference { self.samples.unwrap_or(64) } else { self.blur(0.0).samples() }
    }

    pub(crate) fn most_samples(&self) -> u32 {
        if self.method == Method::Reference { 4096 } else { 256 }
    }

    /// The name of a setting in use that not every method has.
    pub(crate) fn true_shutter_feature(&self) -> Option<&'static str> {
        let curve = (self.shutter_curve != ShutterCurve::Box).then_some("shutter curve");
        (self.rolling_shutter > 0.0).then_some("rolling shutter").or(curve)
    }

    /// Whether the frame is an average of sharp drawings, with no filter.
    pub(super) fn draws_sub_frames(&self) -> bool {
        let chooses_count = self.rolling_shutter > 0.0 || (self.auto_steps && !self.is_draft);
        self.method == Method::Reference || (self.method == Method::Layered && chooses_count)
    }

    /// `frames_per_period` is how many frames are shown in 1 / `fps` seconds, which in a window is not always 1.
    pub(super) fn shutter(&self, frames_per_period: f64) -> Shutter {
        let length = self.shutter_degrees / 360.0 * frames_per_period;
        let middle = f64::from(self.shutter_position.middle()) * length;
        Shutter { curve: self.shutter_curve, middle, length, readout: self.rolling_shutter * frames_per_period }
    }

    /// How many pictures the settings ask to have averaged into the frame.
    pub(crate) fn parts(&self) -> u32 {
        match self.method {
            Method::Reference => self.samples(),
            Method::Layered => self.steps,
            _ => 1,
        }
    }

    /// The same frame by another method, with that method's default samples, and a plain shutter if it has no other.
    pub(crate) fn with_method(&self, method: Method) -> Self {
        let changed = Self { method, samples: self.samples.filter(|_| method == self.method), ..*self };
        if changed.uses(Parameter::TrueShutter) {
            changed
        } else {
            Self { shutter_curve: ShutterCurve::Box, rolling_shutter: 0.0, ..changed }
        }
    }

    /// What replaces the sky, in linear light.
    pub(super) fn linear_background(&self) -> Option<Vec3> {
        let linear = |byte: u8| crate::gpu::srgb::decode(f32::from(byte) / 255.0);
        if self.transparent { Some(Vec3::ZERO) } else { self.background.map(|srgb| srgb.map(linear).into()) }
    }

    /// Whether alpha must separate the scene from its background. Tone mapping needs that to leave the background
    /// alone.
    pub(super) fn has_alpha(&self) -> bool {
        self.transparent || (self.background.is_some() && self.tone_map != ToneMap::None)
    }

    pub(crate) fn encoding(&self) -> Encoding {
        let tone_map = if self.view.shows_picture() { self.tone_map } else { ToneMap::None };
        Encoding {
            tone_map,
            alpha: if self.transparent { EncodedAlpha::Straight } else { EncodedAlpha::Dropped },
            dithers: tone_map != ToneMap::None,
            background: self.linear_background().unwrap_or_default(),
            ..Encoding::default()
        }
    }

    pub(crate) fn blur(&self, shutter_frames: f64) -> BlurSettings {
        changed!(
            BlurSettings::default(),
            filter = self.method.filter(),
            quality = self.quality,
            shutter_degrees = (360.0 * shutter_frames).min(1e6) as f32,
            samples = self.samples.filter(|_| self.method != Method::Reference),
            taps_each_way = self.taps_each_way,
            separation = self.separation,
            show_tiles = self.view == View::Tiles,
            shutter_position = self.shutter_position,
            antialiased = self.antialias,
            blurs_alpha = self.has_alpha()
        )
    }
}
