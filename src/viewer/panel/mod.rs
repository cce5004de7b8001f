//! The control panel.

mod blur;
mod look;
mod widgets;

use egui::{Align, Color32, ComboBox, Layout, RichText, Ui};

use self::widgets::{named_choice, slider};
use super::command_line::command_line;
use super::controls::{Controls, Request, Selection, Tab};
use super::input::HELP;
use super::pacing::Pacing;
use crate::Validation;
use crate::gpu::timer::PassTimes;
use crate::scene::animator::{Animator, CLOSE_CAMERA, FRAMING_CAMERA};
use crate::scene::builtin;
use crate::viewer::shell;

const TURNTABLE_SECONDS: f64 = 4.0;
const WIDTH: f32 = 280.0;
/// What the window is cleared to, in sRGB. The panel draws no backdrop of its own.
pub const GREY: f32 = 27.0 / 255.0;
/// In a shorter window, the key help scrolls with the rest of the panel.
const LEAST_HEIGHT_TO_PIN_KEYS: f32 = 480.0;

/// What the panel shows but cannot change.
pub struct Readings<'a> {
    pub animator: &'a Animator,
    pub device: &'a str,
    pub times: &'a PassTimes,
    pub pacing: &'a Pacing,
    pub validation: Option<&'a Validation>,
    pub drawings: [u32; 2],
}

pub fn show(ui: &mut Ui, controls: &mut Controls, readings: &Readings<'_>) {
    let frame = egui::Frame::side_top_panel(ui.style()).fill(Color32::TRANSPARENT);
    egui::Panel::left("panel").frame(frame).exact_size(WIDTH).resizable(false).show(ui, |ui| {
        let pins_keys = ui.available_height() >= LEAST_HEIGHT_TO_PIN_KEYS;
        if pins_keys {
            let frame = egui::Frame::NONE.inner_margin(egui::Margin::symmetric(0, 4));
            egui::Panel::bottom("keys").frame(frame).resizable(false).show(ui, keys);
        }
        ui.spacing_mut().scroll = egui::style::ScrollStyle::solid();
        egui::ScrollArea::vertical().show(ui, |ui| {
            ui.spacing_mut().slider_width = 96.0;
            ui.spacing_mut().combo_width = 150.0;
            ui.set_max_width(WIDTH - 28.0);
            ui.add_space(4.0);
            scene(ui, controls, readings.animator);
            actions(ui, controls, readings.animator);
            ui.separator();
            pages(ui, controls, readings);
            ui.separator();
            cost(ui, controls, readings);
            if !pins_keys {
                keys(ui);
            }
        });
    });
}

fn pages(ui: &mut Ui, controls: &mut Controls, readings: &Readings<'_>) {
    ui.horizontal(|ui| {
        for tab in [Tab::Blur, Tab::Time, Tab::Look] {
            ui.selectable_value(&mut controls.tab, tab, RichText::new(format!("  {tab:?}  ")).size(15.0));
        }
    });
    ui.add_space(2.0);
    match controls.tab {
        Tab::Blur => blur::show(ui, controls, readings.drawings),
        Tab::Time => time(ui, controls, readings.animator),
        Tab::Look => look::show(ui, &mut controls.settings, readings.animator, controls.environment.is_some()),
    }
}

/// Tightens the spacing, for rows that hold only text.
fn close_up_rows(ui: &mut Ui) {
    ui.spacing_mut().interact_size.y = 15.0;
    ui.spacing_mut().item_spacing = egui::vec2(4.0, 1.0);
}

fn keys(ui: &mut Ui) {
    close_up_rows(ui);
    for row in HELP {
        ui.horizontal(|ui| {
            for &(key, effect) in row {
                ui.strong(key);
                ui.label(effect);
                ui.add_space(6.0);
            }
        });
    }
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
        animator.data().cameras.iter().map(|camera| &*camera.name).chain([FRAMING_CAMERA, CLOSE_CAMERA]).collect();
    named_choice(ui, "clip", &mut wanted.animation, "one take of each", &clips);
    named_choice(ui, "camera", &mut wanted.camera, "first", &cameras);
    if animator.timeline.end == 0.0 || wanted.turntable.is_some() {
        let mut circles = wanted.turntable.is_some();
        if ui.checkbox(&mut circles, "turntable: circle the model").changed() {
            wanted.turntable = circles.then_some(TURNTABLE_SECONDS);
        }
    }
    if wanted != controls.selection {
        controls.requests.push(Request::Select(wanted));
    }
    let path = egui::TextEdit::singleline(&mut controls.typed_path).hint_text("drop a glTF file, or type its path");
    let path = ui.add(path);
    if path.changed() {
        controls.dismiss_error();
    }
    if path.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter)) {
        controls.requests.push(Request::Open(shell::typed_path(&controls.typed_path)));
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
    let last = (animator.duration() * fps).ceil() as u32;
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

fn actions(ui: &mut Ui, controls: &mut Controls, animator: &Animator) {
    ui.horizontal(|ui| {
        if ui.button("Screenshot").clicked() {
            controls.requests.push(Request::Screenshot);
        }
        if ui.button("Copy as command line").clicked() {
            let command = command_line(controls, !animator.data().cameras.is_empty());
            ui.ctx().copy_text(command.clone());
            controls.report(Ok(Some(format!("copied: {command}"))));
        }
    });
}

fn cost(ui: &mut Ui, controls: &mut Controls, readings: &Readings<'_>) {
    ui.horizontal(|ui| {
        ui.strong("Cost");
        ui.add(egui::Label::new(readings.device).truncate());
    });
    if readings.pacing.scale < 1.0 {
        ui.checkbox(
            &mut controls.full_resolution,
            format!("play at full resolution, not {:.0}%", readings.pacing.scale * 100.0),
        );
    }
    // Each row is laid out afresh: a grid keeps the last frame's widths, and overlaps when the passes change.
    ui.scope(|ui| {
        close_up_rows(ui);
        for (name, ms) in readings.times.0.iter().copied().chain([("whole frame", readings.pacing.frame_ms)]) {
            ui.horizontal(|ui| {
                ui.label(name);
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.label(format!("{ms:.2} ms")));
            });
        }
    });
    match readings.validation {
        Some(counts) if counts.errors() > 0 => ui.colored_label(ui.visuals().error_fg_color, counts.to_string()),
        Some(counts) => ui.label(counts.to_string()),
        None => ui.label("validation: off (start with --validate)"),
    };
}
