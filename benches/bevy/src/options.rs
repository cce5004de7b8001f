//! The command line.

use std::{path::PathBuf, str::FromStr};

use bevy::math::UVec2;
use vblur_bevy::Quality;

use crate::Result;

const USAGE: &str = "usage: bevy-peer SCENE.glb [--size 640x360] [--fps 30] [--frame 15] [--shutter 180] \
[--blur bevy|vblur] [--quality fast|full] [--samples N] [--no-blur] [--out OUT.png] [--bench FRAMES]";

#[derive(Clone, Copy, PartialEq)]
pub enum Blur {
    None,
    Bevy,
    Vblur,
}

pub struct Options {
    pub scene: PathBuf,
    pub size: UVec2,
    pub fps: f64,
    pub frame: u32,
    pub shutter_degrees: f32,
    /// As each blur counts them, and by default its own number. Bevy takes twice this many taps.
    pub samples: Option<u32>,
    pub out: Option<PathBuf>,
    pub blur: Blur,
    pub quality: Quality,
    pub bench: Option<usize>,
}

impl Options {
    pub fn parse(mut args: impl Iterator<Item = String>) -> Result<Self> {
        fn number<T: FromStr>(flag: &str, text: &str) -> Result<T> {
            text.parse().map_err(|_| format!("bad value for {flag}: {text}").into())
        }

        let mut options = Self {
            scene: PathBuf::new(),
            size: UVec2::new(640, 360),
            fps: 30.0,
            frame: 15,
            shutter_degrees: 180.0,
            samples: None,
            out: None,
            blur: Blur::Bevy,
            quality: Quality::default(),
            bench: None,
        };
        let mut scene = None;
        while let Some(arg) = args.next() {
            let mut value = || args.next().ok_or(format!("{arg} needs a value"));
            match arg.as_str() {
                "--size" => {
                    let text = value()?;
                    let (width, height) = text.split_once('x').ok_or("--size takes WxH")?;
                    options.size = UVec2::new(number(&arg, width)?, number(&arg, height)?);
                }
                "--fps" => options.fps = number(&arg, &value()?)?,
                "--frame" => options.frame = number(&arg, &value()?)?,
                "--shutter" => options.shutter_degrees = number(&arg, &value()?)?,
                "--samples" => options.samples = Some(number(&arg, &value()?)?),
                "--out" => options.out = Some(value()?.into()),
                "--blur" => {
                    options.blur = match value()?.as_str() {
                        "bevy" => Blur::Bevy,
                        "vblur" => Blur::Vblur,
                        other => return Err(format!("--blur takes bevy or vblur, not {other}").into()),
                    }
                }
                "--quality" => {
                    options.quality = match value()?.as_str() {
                        "fast" => Quality::Fast,
                        "full" => Quality::Full,
                        other => return Err(format!("--quality takes fast or full, not {other}").into()),
                    }
                }
                "--no-blur" => options.blur = Blur::None,
                "--bench" => options.bench = Some(number(&arg, &value()?)?),
                _ if scene.is_none() && !arg.starts_with('-') => scene = Some(arg),
                _ => return Err(format!("unexpected argument {arg}\n{USAGE}").into()),
            }
        }
        options.scene = scene.ok_or(USAGE)?.into();

        if options.out.is_none() && options.bench.is_none() {
            return Err("nothing to do: give --out or --bench".into());
        }
        let positive = options.fps > 0.0 && options.size.min_element() > 0;
        if !positive || options.bench == Some(0) {
            return Err("--size, --fps and --bench must be positive".into());
        }
        Ok(options)
    }
}
