//! The control panel.

use egui::{CollapsingHeader, ComboBox, Grid, RichText, Slider, Ui};

use super::command_line::command_line;
use super::controls::{Controls, Request, Selection};
use super::input::HELP;
use super::pacing::Pacing;
use crate::gpu::timer::PassTimes;
use crate::render::settings::{SpriteEffect, View};
use crate::scene::animator::{Animator, FRAMING_CAMERA};
use crate::scene::builtin;
use crate::{Method, RenderSettings, Validation};

const WIDTH: f32 = 280.0;

/// What the panel shows but cannot change.
pub struct Readings<'a> {
    pub animator: &'a Animator,
    pub device: &'a str,
    pub times: &'a PassTimes,
    pub pacing: &'a Pacing,
    pub validation: Option<&'a Validation>,
    pub parts_done: u32,
}

pub fn show(ui: &mut Ui, controls: &mut Controls, readings: &Readings<'_>) {
    egui::Panel::left("panel").exact_size(WIDTH).resizable(false).show(ui, |ui| {
        ui.spacing_mut().scroll = egui::style::ScrollStyle::solid();
        egui::ScrollArea::vertical().show(ui, |ui| {
            ui.spacing_mut().slider_width = 96.0;
            ui.spacing_mut().combo_width = 150.0;
            ui.set_max_width(WIDTH - 28.0);
            section(ui, "Scene", |ui| scene(ui, controls, readings.animator));
            section(ui, "Method", |ui| method(ui, controls, readings));
            section(ui, "Time", |ui| time(ui, controls, readings.animator));
            section(ui, "View", |ui| view(ui, controls));
            section(ui, "Cost", |ui| cost(ui, controls, readings));
            section(ui, "Keys", |ui| table(ui, "keys", HELP.map(|(keys, effect)| (keys, effect.to_owned()))));
        });
    });
}

fn section(ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui)) {
    CollapsingHeader::new(RichText::new(title).strong()).default_open(true).show_unindented(ui, contents);
    ui.separator();
}

fn table<'a>(ui: &mut Ui, id: &str, rows: impl IntoIterator<Item = (&'a str, String)>) {
    Grid::new(id).spacing([12.0, 1.0]).min_row_height(14.0).show(ui, |ui| {
        for (name, value) in rows {
            ui.label(name);
            ui.label(value);
            ui.end_row();
        }
    });
}

fn choice<T: Copy + PartialEq + ToString>(ui: &mut Ui, label: &str, value: &mut T, all: &[T]) {
    ComboBox::from_label(label).selected_text(value.to_string()).show_ui(ui, |ui| {
        for &option in all {
            ui.selectable_value(value, option, option.to_string());
        }
    });
}

/// Picks a clip or a camera by its index, or by a unique name where it has one. `None` is the default.
fn named_choice(ui: &mut Ui, label: &str, value: &mut Option<String>, default: &str, names: &[&str]) {
    ComboBox::from_label(label).truncate().selected_text(value.as_deref().unwrap_or(default)).show_ui(ui, |ui| {
        ui.selectable_value(value, None, default);
        for (index, name) in names.iter().enumerate() {
            let wish =
                if name.is_empty() || names[..index].contains(name) { index.to_string() } else { (*name).to_owned() };
            ui.selectable_value(value, Some(wish.clone()), wish);
        }
    });
}

fn scene(ui: &mut Ui, controls: &mut Controls, animator: &Animator) {
    ComboBox::from_label("scene").truncate().selected_text(controls.selection.short_name()).show_ui(ui, |ui| {
        for scene in builtin::ALL {
            if ui
                .selectable_label(controls.selection.scene.as_os_str() == scene.name, scene.name)
                .on_hover_text(scene.about)
                .clicked()
            {
                controls.requests.push(Request::Open(scene.name.into()));
            }
        }
    });
    let mut wanted: Selection = controls.selection.clone();
    let clips: Vec<&str> = animator.data().clips.iter().map(|clip| &*clip.name).collect();
    let cameras: Vec<&str> =
        animator.data().cameras.iter().map(|camera| &*camera.name).chain([FRAMING_CAMERA]).collect();
    named_choice(ui, "clip", &mut wanted.animation, "one take of each", &clips);
    named_choice(ui, "camera", &mut wanted.camera, "first", &cameras);
    if wanted != controls.selection {
        controls.requests.push(Request::Select(wanted));
    }
    let path = egui::TextEdit::singleline(&mut controls.typed_path).hint_text("drop a glTF file, or type its path");
    if ui.add(path).lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter)) {
        controls.requests.push(Request::Open(controls.typed_path.trim().into()));
    }
}

/// A slider that leaves a value from the command line alone, even one beyond its ends.
fn slider<'a, T: egui::emath::Numeric>(value: &'a mut T, low: T, high: T, label: &str) -> Slider<'a> {
    Slider::new(value, low..=high).clamping(egui::SliderClamping::Edits).text(label)
}

/// A slider for a setting that follows its default until it is touched.
fn optional<T: egui::emath::Numeric>(
    ui: &mut Ui,
    setting: &mut Option<T>,
    mut shown: T,
    [low, high]: [T; 2],
    label: &str,
) {
    if ui.add(slider(&mut shown, low, high, label).logarithmic(true)).changed() {
        *setting = Some(shown);
    }
}

fn method(ui: &mut Ui, controls: &mut Controls, readings: &Readings<'_>) {
    let mut method = controls.settings.method;
    ui.horizontal_wrapped(|ui| {
        for (key, option) in (1..).zip(Method::ALL) {
            ui.selectable_value(&mut method, option, format!("{key}\u{a0}{option}"));
        }
    });
    controls.set_method(method);
    ui.label(RichText::new(method.about()).italics());
    let settings = &mut controls.settings;
    ui.add(slider(&mut settings.shutter_degrees, 0.0, 720.0, "shutter").suffix("°").fixed_decimals(0));
    own_parameters(ui, settings, readings.parts_done);
    ui.add(slider(&mut settings.camera_motion, 0.0, 4.0, "camera motion"));
    ui.add(slider(&mut settings.object_motion, 0.0, 4.0, "object motion"));
    ui.add(slider(&mut settings.supersample, 1, 3, "supersample"));
}

fn own_parameters(ui: &mut Ui, settings: &mut RenderSettings, parts_done: u32) {
    let (samples, most) = (settings.samples(), settings.most_samples());
    match settings.method {
        Method::Off => {}
        Method::Camera => {
            let taps = settings.taps_each_way.unwrap_or((samples / 2).max(1));
            let separation = settings.separation.unwrap_or(settings.shutter_degrees as f32 / 720.0 / taps as f32);
            optional(ui, &mut settings.taps_each_way, taps, [1, 64], "taps each way");
            optional(ui, &mut settings.separation, separation, [0.005, 1.0], "separation");
            if settings.separation.is_some() && ui.button("Span the shutter").clicked() {
                settings.separation = None;
            }
        }
        Method::Stretch => {
            ui.horizontal(|ui| {
                SpriteEffect::ALL
                    .map(|effect| ui.selectable_value(&mut settings.sprite_effect, effect, effect.to_string()))
            });
            ui.add(slider(&mut settings.sprite_step_uv, 0.0, 0.05, "longest step"));
        }
        Method::Object | Method::Reconstruct => {
            optional(ui, &mut settings.samples, samples, [1, most], "samples");
            ui.checkbox(&mut settings.two_pass, "two passes instead of MRT");
        }
        Method::Layered => {
            optional(ui, &mut settings.samples, samples, [1, most], "samples");
            ui.add(slider(&mut settings.steps, 1, 8, "steps"));
        }
        Method::Reference => {
            optional(ui, &mut settings.samples, samples, [1, most], "samples");
            ui.label(format!("{parts_done} of {samples} drawn; it refines while paused."));
        }
    }
}

fn time(ui: &mut Ui, controls: &mut Controls, animator: &Animator) {
    let (playback, fps) = (&mut controls.playback, controls.settings.fps);
    ui.horizontal(|ui| {
        if ui.button(if playback.paused { "Play" } else { "Pause" }).clicked() {
            playback.paused ^= true;
        }
        for (label, frames) in [("Step back", -1), ("Step on", 1)] {
            if ui.button(label).clicked() {
                playback.step(frames, fps);
            }
        }
    });
    let last = (animator.timeline.end * fps).ceil() as u32;
    let mut frame =
        playback.frame(fps).checked_sub(1).and_then(|frame| frame.checked_rem(last)).map_or(0, |frame| frame + 1);
    if ui.add_enabled(last > 0, slider(&mut frame, 0, last, "frame")).changed() {
        playback.paused = true;
        playback.seek(frame, fps);
    }
    let objects = ui.add(slider(&mut playback.object_speed, 0.0, 4.0, "object speed"));
    if (objects | ui.add(slider(&mut playback.camera_speed, 0.0, 4.0, "camera speed"))).changed() && playback.paused {
        playback.step(0, fps);
    }
    const UNCAPPED: f64 = 240.0;
    let mut cap = controls.frame_rate_cap.unwrap_or(UNCAPPED);
    let words = |cap: f64, _| if cap < UNCAPPED { format!("{cap:.0}") } else { "none".to_owned() };
    ui.add(slider(&mut cap, 5.0, UNCAPPED, "frame-rate cap").logarithmic(true).custom_formatter(words));
    controls.frame_rate_cap = (cap < UNCAPPED).then_some(cap);
}

fn view(ui: &mut Ui, controls: &mut Controls) {
    choice(ui, "view", &mut controls.settings.view, &View::ALL);
    ui.horizontal(|ui| {
        ui.checkbox(&mut controls.split_shown, "split against");
        ui.spacing_mut().combo_width = 100.0;
        choice(ui, "", &mut controls.split_method, &Method::ALL);
    });
    ui.horizontal(|ui| {
        if ui.button("Screenshot").clicked() {
            controls.requests.push(Request::Screenshot);
        }
        if ui.button("Copy as command line").clicked() {
            let command = command_line(controls);
            ui.ctx().copy_text(command.clone());
            controls.report(Ok(Some(format!("copied: {command}"))));
        }
    });
}

fn cost(ui: &mut Ui, controls: &mut Controls, readings: &Readings<'_>) {
    ui.label(readings.device);
    if readings.pacing.scale < 1.0 {
        ui.checkbox(
            &mut controls.full_resolution,
            format!("full resolution, not {:.0}%", readings.pacing.scale * 100.0),
        );
    }
    let passes = readings.times.0.iter().copied().chain([("whole frame", readings.pacing.frame_ms)]);
    table(ui, "passes", passes.map(|(name, ms)| (name, format!("{ms:.2} ms"))));
    match readings.validation {
        Some(counts) if counts.errors() > 0 => ui.colored_label(ui.visuals().error_fg_color, counts.to_string()),
        Some(counts) => ui.label(counts.to_string()),
        None => ui.label("validation: off (start with --validate)"),
    };
}
