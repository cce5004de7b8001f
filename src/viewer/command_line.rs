//! The `vblur render` command for what the window shows.

use std::fmt::Display;

use super::controls::Controls;
use super::shell::{self, not_an_option};
use crate::RenderSettings;
use crate::gpu::encode::ToneMap;
use crate::render::settings::{Parameter, Surroundings};
use crate::scene::animator::FRAMING_CAMERA;

pub fn command_line(controls: &Controls, has_cameras: bool) -> String {
    let Controls { selection, settings, playback, .. } = controls;
    let default = RenderSettings::default();
    let mut words = vec!["vblur".to_owned(), "render".to_owned(), not_an_option(&selection.scene)];
    let mut option = |name: &str, value: Option<String>| match value {
        // With `=`, a value that starts with a dash is not taken for an option.
        Some(value) if value.starts_with('-') => words.push(format!("--{name}={value}")),
        Some(value) => words.extend([format!("--{name}"), value]),
        None => {}
    };
    fn changed<T: PartialEq + Display>(value: T, default: T) -> Option<String> {
        (value != default).then(|| value.to_string())
    }
    // Sliders leave noise in the last digits.
    let tidy = |value: f64| (value * 1e9).round() / 1e9;
    // Only `--studio` gives the studio's light without its walls, and the rest of that preset may need undoing.
    let is_studio = settings.surroundings == Surroundings::StudioLight;
    let is_auto = settings.auto_steps && settings.uses(Parameter::Steps);
    option("method", Some(settings.method.to_string()));
    option("frame", Some(playback.frame(settings.fps).to_string()));
    option("size", Some(format!("{}x{}", settings.size[0], settings.size[1])));
    option("fps", changed(settings.fps, default.fps));
    option("shutter", changed(tidy(settings.shutter_degrees), default.shutter_degrees));
    option("shutter-position", changed(settings.shutter_position, default.shutter_position));
    option(
        "samples",
        settings.samples.filter(|_| settings.uses(Parameter::Samples) && !is_auto).map(|samples| samples.to_string()),
    );
    option("quality", changed(settings.quality, default.quality).filter(|_| settings.uses(Parameter::Quality)));
    option("shutter-curve", changed(settings.shutter_curve, default.shutter_curve));
    option("rolling-shutter", changed(tidy(settings.rolling_shutter), default.rolling_shutter));
    let names_steps = settings.uses(Parameter::Steps) && (is_auto || is_studio || settings.steps != default.steps);
    option("steps", names_steps.then(|| if is_auto { "auto".into() } else { settings.steps.to_string() }));
    option("supersample", changed(settings.supersample, default.supersample));
    // For one frame, a change of speed is a change of motion.
    option("camera-motion", changed(tidy(settings.camera_motion * playback.camera_speed), 1.0));
    option("object-motion", changed(tidy(settings.object_motion * playback.object_speed), 1.0));
    if settings.uses(Parameter::CameraTaps) {
        option("taps-each-way", settings.taps_each_way.map(|taps| taps.to_string()));
        option("separation", settings.separation.map(|separation| separation.to_string()));
    }
    if settings.uses(Parameter::Sprites) {
        option("sprite-effect", changed(settings.sprite_effect, default.sprite_effect));
        option("sprite-step", changed(settings.sprite_step_uv, default.sprite_step_uv));
    }
    option("view", changed(settings.view, default.view));
    let colour = settings.background.map(|[red, green, blue]| format!("{red:02x}{green:02x}{blue:02x}"));
    option("background", if settings.transparent { Some("transparent".into()) } else { colour });
    option("ambient", changed(tidy(settings.ambient), default.ambient));
    option("exposure", settings.exposure.map(|stops| tidy(stops).to_string()));
    option("tone-map", changed(settings.tone_map, if is_studio { ToneMap::Neutral } else { default.tone_map }));
    let file = controls.environment.as_ref().filter(|_| settings.surroundings == Surroundings::File);
    let studio = (settings.surroundings == Surroundings::Studio).then(|| "studio".into());
    option("environment", file.map(|file| not_an_option(&file.path)).or(studio));
    option("environment-turn", file.and_then(|file| changed(file.turn_degrees, 0.0)));
    let circles = selection.turntable.filter(|_| playback.now().eye.is_none());
    option("turntable", circles.map(|seconds| seconds.to_string()));
    option("animation", selection.animation.clone());
    // Those two options choose a camera, if none is named.
    let first_camera = if has_cameras { circles.map(|_| "0") } else { is_studio.then_some(FRAMING_CAMERA) };
    option("camera", selection.camera.clone().or(first_camera.map(Into::into)));
    option(
        "eye",
        playback.now().eye.map(|eye| {
            let ((yaw, pitch), [x, y, z]) = (eye.angles(), eye.position.to_array());
            format!("{x:.6},{y:.6},{z:.6},{:.3},{:.3}", yaw.to_degrees(), pitch.to_degrees())
        }),
    );
    let switches = [
        ("--two-pass", settings.two_pass && settings.uses(Parameter::TwoPass)),
        ("--no-guess-cuts", !controls.guesses_cuts),
        ("--studio", is_studio),
        (if is_studio { "--no-antialias" } else { "--antialias" }, settings.antialias != is_studio),
        (if is_studio { "--no-ground" } else { "--ground" }, settings.ground != is_studio),
        ("--no-shadows", !settings.shadows),
        ("--no-scene-lights", !settings.scene_lights),
    ];
    words.extend(switches.into_iter().filter(|(_, is_on)| *is_on).map(|(name, _)| name.to_owned()));
    words.extend(["--out", "frame.png"].map(String::from));
    shell::command(&words)
}
