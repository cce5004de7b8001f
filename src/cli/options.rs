//! The options that the window and all rendering subcommands share.

use std::path::Path;

use anyhow::Result;
use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use glam::{DVec3, UVec2};

use super::choice::one_of;
use super::inputs::Inputs;
use super::look::Look;
use super::shutter::{self, Shutter};
use crate::error::check_range;
use crate::render::environment::Environment;
use crate::render::settings::{Parameter, QUALITIES, SpriteEffect, View};
use crate::scene::animator::default_camera;
use crate::scene::camera::Eye;
use crate::{
    Error, Method, Quality, RenderSettings, Renderer, RendererOptions, Scene, ShutterCurve, ShutterPosition, Validation,
};

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Options {
    /// How to blur [default: layered; in the window, object]
    #[arg(long, value_parser = one_of(&Method::ALL), help_heading = "Blur")]
    pub method: Option<Method>,
    /// Shutter angle: the exposure lasts DEGREES / 360 / fps seconds. Or a time, such as 1/60 [default: 180]
    #[arg(long, value_name = "DEGREES", value_parser = shutter::parse, help_heading = "Blur")]
    pub shutter: Option<Shutter>,
    /// Where in the exposure the frame's instant lies
    #[arg(long, value_name = "POSITION", value_parser = shutter_position(), default_value = "centre", help_heading = "Blur")]
    shutter_position: ShutterPosition,
    /// layered, reference: how the shutter opens and closes
    #[arg(long, value_name = "CURVE", value_parser = one_of(&ShutterCurve::ALL), default_value = "box", help_heading = "Blur")]
    shutter_curve: ShutterCurve,
    /// layered, reference: read the rows from top to bottom over this share of a frame's time, from 0 to 1
    #[arg(long, value_name = "F", default_value_t = 0.0, help_heading = "Blur")]
    rolling_shutter: f64,
    /// Taps for a filter, or sub-frames for reference [default: 12; reconstruct 16, layered 36, reference 64]
    #[arg(long, value_name = "N", help_heading = "Blur")]
    samples: Option<u32>,
    /// reconstruct: `fast` filters long streaks at half size, or a quarter for 4K; from 1280x720 up
    #[arg(long, value_parser = one_of(&QUALITIES), default_value = "full", help_heading = "Blur")]
    quality: Quality,
    /// layered: split the exposure into N parts, each drawn and filtered separately; `auto` uses no filter, and
    /// averages as many sharp sub-frames as the motion needs [default: 1; auto with --studio]
    #[arg(long, value_name = "N|auto", value_parser = parse_steps, help_heading = "Blur")]
    pub steps: Option<Steps>,
    /// Scales the camera's part of the motion; 0 removes it
    #[arg(long, value_name = "SCALE", default_value_t = 1.0, help_heading = "Blur")]
    camera_motion: f64,
    /// Scales the objects' part of the motion; 0 removes it
    #[arg(long, value_name = "SCALE", default_value_t = 1.0, help_heading = "Blur")]
    object_motion: f64,
    /// object, reconstruct: draw colour and velocity in two passes instead of one with two targets
    #[arg(long, help_heading = "Blur")]
    two_pass: bool,
    /// camera: taps on each side of the centre [default: half of --samples]
    #[arg(long, value_name = "N", help_heading = "Blur")]
    taps_each_way: Option<u32>,
    /// camera: the gap between taps, in frames of motion [default: the taps span the shutter]
    #[arg(long, value_name = "FRAMES", help_heading = "Blur")]
    separation: Option<f32>,
    /// stretch: whether to blur sprites' textures, stretch their quads, or both
    #[arg(long, value_name = "EFFECT", value_parser = one_of(&SpriteEffect::ALL), default_value = "both", help_heading = "Blur")]
    sprite_effect: SpriteEffect,
    /// stretch: the longest step between taps, in uv
    #[arg(long, value_name = "UV", default_value_t = 0.01, help_heading = "Blur")]
    sprite_step: f32,

    /// Width and height in pixels
    #[arg(long, value_name = "WxH", value_parser = parse_size, default_value = "1280x720", help_heading = "Picture")]
    size: UVec2,
    /// Frames a second, such as 24 or 30000/1001: frame K shows time K / fps
    #[arg(long, value_parser = parse_fps, default_value = "30", help_heading = "Picture")]
    fps: f64,
    /// Anti-alias by rendering N times wider and taller
    #[arg(long, value_name = "N", default_value_t = 1, help_heading = "Picture")]
    supersample: u32,
    /// Show a buffer instead of the result
    #[arg(long, value_parser = one_of(&View::ALL), default_value = "result", help_heading = "Picture")]
    view: View,
    /// Play only this clip [default: one clip for each animated object]
    #[arg(long, value_name = "NAME|INDEX", help_heading = "Picture")]
    animation: Option<String>,
    /// The camera, or the node that holds it; `auto` and `close` frame the model [default: the first]
    #[arg(long, value_name = "NAME|INDEX", help_heading = "Picture")]
    camera: Option<String>,
    /// Circle the model once in this many seconds, as a seamless loop
    #[arg(long, value_name = "SECONDS", help_heading = "Picture")]
    pub turntable: Option<f64>,
    /// Blur an isolated jump between two keyframes instead of treating it as a cut
    #[arg(long, help_heading = "Picture")]
    no_guess_cuts: bool,
    /// Use a fixed camera at this position instead of the scene's; yaw and pitch are in degrees
    #[arg(long, value_name = "X,Y,Z,YAW,PITCH", value_parser = parse_eye, conflicts_with = "turntable", allow_hyphen_values = true, help_heading = "Picture")]
    pub eye: Option<Eye>,

    #[command(flatten)]
    pub look: Look,

    /// The Vulkan device; `vblur info` lists them [default: the most capable]
    #[arg(long, value_name = "NAME|INDEX", help_heading = "Vulkan")]
    device: Option<String>,
    /// Run under the Khronos validation layer, and fail on any error
    #[arg(long, help_heading = "Vulkan")]
    pub validate: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Steps {
    Exactly(u32),
    Auto,
}

impl Options {
    pub fn settings(&self, default_method: Method) -> Result<RenderSettings> {
        let settings = RenderSettings {
            method: self.method.unwrap_or(default_method),
            size: self.size.into(),
            fps: self.fps,
            shutter_degrees: self
                .shutter
                .map_or(Ok(RenderSettings::default().shutter_degrees), |shutter| shutter.degrees(Some(self.fps)))?,
            shutter_position: self.shutter_position,
            samples: self.samples,
            quality: self.quality,
            shutter_curve: self.shutter_curve,
            rolling_shutter: self.rolling_shutter,
            steps: if let Some(Steps::Exactly(steps)) = self.steps { steps } else { 1 },
            auto_steps: self.steps.map_or(self.look.studio, |steps| steps == Steps::Auto),
            supersample: self.supersample,
            camera_motion: self.camera_motion,
            object_motion: self.object_motion,
            two_pass: self.two_pass,
            taps_each_way: self.taps_each_way,
            separation: self.separation,
            sprite_effect: self.sprite_effect,
            sprite_step_uv: self.sprite_step,
            view: self.view,
            ..self.look.settings()?
        };
        check_range("the turntable's seconds", self.turntable.unwrap_or(1.0), 0.01, 3600.0)?;
        Ok(settings.check().map(|()| settings)?)
    }

    /// For a command that runs one method.
    pub fn warn_of_ignored(&self, settings: &RenderSettings) {
        let usual = RenderSettings::default();
        let options = [
            ("steps", self.steps.is_some_and(|steps| steps != Steps::Exactly(1)), Parameter::Steps),
            ("samples", self.samples.is_some(), Parameter::Samples),
            ("quality", self.quality != usual.quality, Parameter::Quality),
            ("two-pass", self.two_pass, Parameter::TwoPass),
            ("taps-each-way", self.taps_each_way.is_some(), Parameter::CameraTaps),
            ("separation", self.separation.is_some(), Parameter::CameraTaps),
            ("sprite-effect", self.sprite_effect != usual.sprite_effect, Parameter::Sprites),
            ("sprite-step", self.sprite_step != usual.sprite_step_uv, Parameter::Sprites),
        ];
        for (name, _, parameter) in options.into_iter().filter(|&(_, is_given, it)| is_given && !settings.uses(it)) {
            let methods = Method::ALL.iter().filter(|&&method| parameter.applies_to(method));
            let methods: Vec<String> = methods.map(Method::to_string).collect();
            log::warn!("{} ignores --{name}; it is for --method {}", settings.method, methods.join(" or "));
        }
        if self.samples.is_some() && settings.uses(Parameter::Steps) && settings.auto_steps {
            log::warn!("automatic steps ignore --samples; add --steps 1 for the filter, or --method reference");
        }
    }

    /// `layered`, if a shutter was asked for that the simpler methods do not have.
    pub fn method_for_shutter(&self) -> Option<Method> {
        (self.rolling_shutter > 0.0 || self.shutter_curve != ShutterCurve::Box).then_some(Method::Layered)
    }

    pub fn renderer_options(&self, validation: Option<Validation>) -> RendererOptions {
        RendererOptions {
            device: self.device.clone(),
            animation: self.animation.clone(),
            camera: self.camera.clone(),
            no_guess_cuts: self.no_guess_cuts,
            validation,
            turntable: self.turntable,
        }
    }

    /// The files that `renderer` has read.
    pub fn inputs(&self, renderer: &Renderer) -> Result<Inputs> {
        let panorama = self.look.panorama()?.map(|file| &file.path);
        Ok(Inputs::new(renderer.scene.animator.data().files.iter().chain(panorama)))
    }

    /// Loads a scene and opens a renderer on it.
    pub fn renderer(&self, name: &Path, settings: &RenderSettings, validation: Option<Validation>) -> Result<Renderer> {
        let (scene, panorama) = (load_scene(name)?, self.look.panorama()?);
        let mut options = self.renderer_options(validation);
        options.camera = options.camera.or(default_camera(&scene, self.look.studio, self.turntable.is_some()));
        let opened = settings.check_for(&scene.0).and_then(|()| Renderer::new(&scene, &options));
        let mut renderer = opened.map_err(|error| match error {
            Error::Invalid(reason) => Error::Invalid(format!("{}: {reason}", name.display())),
            other => other,
        })?;
        renderer.scene.environments.file =
            panorama.map(|file| Environment::new(&mut renderer.frames, &file.panorama)).transpose()?;
        if let Some(note) = renderer.scene.animator.choice_note().filter(|_| self.animation.is_none()) {
            log::info!("note: {}: {note}", name.display());
        }
        Ok(renderer)
    }
}

pub fn load_scene(name: &Path) -> Result<Scene> {
    let scene = Scene::named(name)?;
    scene.warnings().iter().for_each(|warning| log::warn!("{}: {warning}", name.display()));
    Ok(scene)
}

pub fn shutter_position() -> impl TypedValueParser<Value = ShutterPosition> {
    let names = [PossibleValue::new("start"), PossibleValue::new("centre").alias("center"), PossibleValue::new("end")];
    PossibleValuesParser::new(names).map(|name| match &*name {
        "start" => ShutterPosition::Start,
        "end" => ShutterPosition::End,
        _ => ShutterPosition::Centre,
    })
}

pub fn parse_fps(text: &str) -> Result<f64, &'static str> {
    let (frames, seconds) = text.split_once('/').unwrap_or((text, "1"));
    let [frames, seconds] = [frames, seconds].map(|number| number.trim().parse::<f64>().ok());
    frames
        .zip(seconds)
        .map(|(frames, seconds)| frames / seconds)
        .ok_or("give a number or a fraction, such as 24 or 30000/1001")
}

fn parse_steps(text: &str) -> Result<Steps, &'static str> {
    if text == "auto" {
        Ok(Steps::Auto)
    } else {
        text.parse().map(Steps::Exactly).or(Err("give a whole number, or auto"))
    }
}

fn parse_size(text: &str) -> Result<UVec2, &'static str> {
    let sides = text
        .split_once(['x', 'X'])
        .and_then(|(width, height)| Some(UVec2::new(width.parse().ok()?, height.parse().ok()?)));
    sides.filter(|sides| sides.min_element() > 0).ok_or("give a width and a height of at least 1, such as 1280x720")
}

fn parse_eye(text: &str) -> Result<Eye, &'static str> {
    let numbers: Option<Vec<f64>> =
        text.split(',').map(|part| part.trim().parse().ok().filter(|n: &f64| n.is_finite())).collect();
    match numbers.as_deref() {
        Some(&[x, y, z, yaw, pitch]) => Ok(Eye::from_angles(DVec3::new(x, y, z), yaw.to_radians(), pitch.to_radians())),
        _ => Err("give five numbers, such as 0,2,10,0,-15"),
    }
}
