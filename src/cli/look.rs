//! The options for light, and for finishing the picture.

use std::cell::OnceCell;
use std::path::PathBuf;

use anyhow::Result;

use super::choice::one_of;
use super::messages::wrong_usage;
use crate::RenderSettings;
use crate::error::check_range;
use crate::gpu::encode::ToneMap;
use crate::render::environment::PanoramaFile;
use crate::render::settings::Surroundings;

#[derive(clap::Args)]
pub struct Look {
    /// An equirectangular .hdr or .exr file that lights the scene and is its sky; or `studio`, or `sky` [default: sky]
    #[arg(long, value_name = "FILE|studio", help_heading = "Light")]
    environment: Option<PathBuf>,
    /// Turn that file's panorama, anticlockwise as seen from above
    #[arg(long, value_name = "DEGREES", default_value_t = 0.0, help_heading = "Light")]
    environment_turn: f64,
    #[arg(skip)]
    panorama: OnceCell<PanoramaFile>,
    /// Scales the light that comes from the sky or the environment; 0 removes it
    #[arg(long, value_name = "X", default_value_t = 1.0, help_heading = "Light")]
    ambient: f64,
    /// Exposure in stops; at 0, radiance 1 gives pixel value 1 [default: 0; automatic for a file with lights]
    #[arg(long, value_name = "EV", allow_hyphen_values = true, help_heading = "Light")]
    exposure: Option<f64>,
    /// Cast no shadows
    #[arg(long, help_heading = "Light")]
    no_shadows: bool,
    /// Use the built-in sun, even if the scene has lights of its own
    #[arg(long, help_heading = "Light")]
    no_scene_lights: bool,

    /// Preset for showing a model: --antialias --ground --tone-map neutral --steps auto, the studio's light, and
    /// --camera close if it has no camera
    #[arg(long, help_heading = "Finish")]
    pub studio: bool,
    /// Use 4x MSAA for colour; the reference method jitters its sub-frames instead
    #[arg(long, overrides_with = "no_antialias", help_heading = "Finish")]
    antialias: bool,
    /// Turn off the anti-aliasing that --studio, or the window on a GPU, turns on
    #[arg(long, help_heading = "Finish")]
    no_antialias: bool,
    /// Put a floor that shows only shadows under the model
    #[arg(long, overrides_with = "no_ground", help_heading = "Finish")]
    ground: bool,
    /// Turn off the floor that --studio, or the window on a GPU, turns on
    #[arg(long, help_heading = "Finish")]
    no_ground: bool,
    /// Tone map and dither 8-bit output after the blur; .exr stays linear [default: none]
    #[arg(long, value_name = "CURVE", value_parser = one_of(&ToneMap::ALL), help_heading = "Finish")]
    tone_map: Option<ToneMap>,
    /// An sRGB colour in place of the sky; `transparent` gives alpha in .png, .exr and .webm
    #[arg(long, value_name = "RRGGBB|transparent", value_parser = parse_background, help_heading = "Finish")]
    background: Option<Background>,
}

#[derive(Clone, Copy, PartialEq)]
enum Background {
    Colour([u8; 3]),
    Transparent,
}

impl Look {
    fn surroundings(&self) -> Option<Surroundings> {
        Some(match self.environment.as_ref()?.to_str() {
            Some("sky") => Surroundings::Sky,
            Some("studio") => Surroundings::Studio,
            _ => Surroundings::File,
        })
    }

    /// The file that `--environment` names, if it names one. It is read once.
    pub fn panorama(&self) -> Result<Option<&PanoramaFile>> {
        check_range("the environment's turn", self.environment_turn, -1e6, 1e6)?;
        match self.environment.as_ref().filter(|_| self.surroundings() == Some(Surroundings::File)) {
            Some(path) if self.panorama.get().is_none() => {
                let file = super::environment::read(path, self.environment_turn)?;
                Ok(Some(self.panorama.get_or_init(|| file)))
            }
            None if self.environment_turn != 0.0 => {
                Err(wrong_usage("--environment-turn turns a panorama; name its file with --environment".into()))
            }
            _ => Ok(self.panorama.get()),
        }
    }

    /// Settings with these options applied, and defaults for everything else.
    pub fn settings(&self) -> Result<RenderSettings> {
        let plain = RenderSettings {
            surroundings: self.surroundings().unwrap_or(Surroundings::Sky),
            panoramas_sun: self.panorama()?.and_then(|file| file.sun),
            ambient: self.ambient,
            exposure: self.exposure,
            shadows: !self.no_shadows,
            scene_lights: !self.no_scene_lights,
            antialias: self.antialias,
            ground: self.ground,
            tone_map: self.tone_map.unwrap_or_default(),
            background: if let Some(Background::Colour(colour)) = self.background { Some(colour) } else { None },
            transparent: self.background == Some(Background::Transparent),
            ..RenderSettings::default()
        };
        Ok(if self.studio { self.with_studio(plain) } else { plain })
    }

    /// Applies the `--studio` preset, except where another option overrides it.
    pub fn with_studio(&self, settings: RenderSettings) -> RenderSettings {
        let tone_map = self.tone_map.unwrap_or(ToneMap::Neutral);
        let surroundings = self.surroundings().unwrap_or(Surroundings::StudioLight);
        RenderSettings { surroundings, antialias: !self.no_antialias, ground: !self.no_ground, tone_map, ..settings }
    }
}

fn parse_background(text: &str) -> Result<Background, &'static str> {
    if text == "transparent" {
        return Ok(Background::Transparent);
    }
    let digits = text.strip_prefix('#').unwrap_or(text);
    let value = u32::from_str_radix(digits, 16).ok().filter(|_| digits.len() == 6 && !digits.starts_with('+'));
    let [_, red, green, blue] =
        value.ok_or("give six hexadecimal digits, such as 203040, or transparent")?.to_be_bytes();
    Ok(Background::Colour([red, green, blue]))
}
