//! The `vblur render` command for what the window shows.

use std::fmt::Display;

use super::controls::Controls;
use crate::shell::{self, not_an_option};
use crate::{Method, RenderSettings};

pub fn command_line(controls: &Controls) -> String {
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
    option("method", Some(settings.method.to_string()));
    option("frame", Some(playback.frame(settings.fps).to_string()));
    option("size", Some(format!("{}x{}", settings.size[0], settings.size[1])));
    option("fps", changed(settings.fps, default.fps));
    option("shutter", changed(settings.shutter_degrees, default.shutter_degrees));
    option("shutter-position", changed(settings.shutter_position, default.shutter_position));
    option("samples", settings.samples.map(|samples| samples.to_string()));
    option("shutter-curve", changed(settings.shutter_curve, default.shutter_curve));
    option("rolling-shutter", changed(settings.rolling_shutter, default.rolling_shutter));
    let is_auto = settings.auto_steps && settings.method == Method::Layered;
    option("steps", if is_auto { Some("auto".into()) } else { changed(settings.steps, default.steps) });
    option("supersample", changed(settings.supersample, default.supersample));
    // For one frame, a change of speed is a change of motion.
    option("camera-motion", changed(settings.camera_motion * playback.camera_speed, 1.0));
    option("object-motion", changed(settings.object_motion * playback.object_speed, 1.0));
    option("taps-each-way", settings.taps_each_way.map(|taps| taps.to_string()));
    option("separation", settings.separation.map(|separation| separation.to_string()));
    option("sprite-effect", changed(settings.sprite_effect, default.sprite_effect));
    option("sprite-step", changed(settings.sprite_step_uv, default.sprite_step_uv));
    option("view", changed(settings.view, default.view));
    let colour = settings.background.map(|[red, green, blue]| format!("{red:02x}{green:02x}{blue:02x}"));
    option("background", if settings.transparent { Some("transparent".into()) } else { colour });
    option("ambient", changed(settings.ambient, default.ambient));
    option("exposure", settings.exposure.map(|stops| stops.to_string()));
    option("tone-map", changed(settings.tone_map, default.tone_map));
    option("animation", selection.animation.clone());
    option("camera", selection.camera.clone());
    option(
        "eye",
        playback.now().eye.map(|eye| {
            let ((yaw, pitch), [x, y, z]) = (eye.angles(), eye.position.to_array());
            format!("{x:.6},{y:.6},{z:.6},{:.3},{:.3}", yaw.to_degrees(), pitch.to_degrees())
        }),
    );
    let switches = [
        ("--two-pass", settings.two_pass),
        ("--no-guess-cuts", !controls.guesses_cuts),
        ("--antialias", settings.antialias),
        ("--ground", settings.ground),
        ("--no-shadows", !settings.shadows),
        ("--no-scene-lights", !settings.scene_lights),
    ];
    words.extend(switches.into_iter().filter(|(_, is_on)| *is_on).map(|(name, _)| name.to_owned()));
    words.extend(["--out", "frame.png"].map(String::from));
    shell::command(&words)
}
