//! The panel's page for the method and its parameters.

use egui::{RichText, Ui};

use super::widgets::{choice, optional, slider};
use crate::render::settings::{Parameter, QUALITIES, SpriteEffect, View};
use crate::viewer::controls::Controls;
use crate::{Method, RenderSettings, ShutterCurve};

pub fn show(ui: &mut Ui, controls: &mut Controls, drawings: [u32; 2]) {
    ui.horizontal_wrapped(|ui| {
        for (key, option) in (1..).zip(Method::ALL) {
            if ui.selectable_label(controls.settings.method == option, format!("{key}\u{a0}{option}")).clicked() {
                controls.set_method(option);
            }
        }
    });
    ui.label(RichText::new(controls.settings.method.about()).italics());
    let settings = &mut controls.settings;
    ui.add(slider(&mut settings.shutter_degrees, 0.0, 720.0, "shutter").suffix("°").fixed_decimals(0));
    if settings.uses(Parameter::TrueShutter) {
        choice(ui, "shutter curve", &mut settings.shutter_curve, &ShutterCurve::ALL);
        ui.add(slider(&mut settings.rolling_shutter, 0.0, 1.0, "rolling shutter"));
    }
    own_parameters(ui, settings, drawings);
    ui.add(slider(&mut settings.camera_motion, 0.0, 4.0, "camera motion"));
    ui.add(slider(&mut settings.object_motion, 0.0, 4.0, "object motion"));
    choice(ui, "view", &mut settings.view, &View::ALL);
    ui.horizontal(|ui| {
        let (mut is_shown, mut method) = (controls.split_shown, controls.split_method);
        ui.checkbox(&mut is_shown, "split against");
        ui.spacing_mut().combo_width = 100.0;
        choice(ui, "", &mut method, &Method::ALL);
        controls.set_split(is_shown, method);
    });
    if ui.button("The best against the truth").clicked() {
        controls.show_best_against_truth();
    }
}

fn own_parameters(ui: &mut Ui, settings: &mut RenderSettings, [done, total]: [u32; 2]) {
    let (samples, most) = (settings.samples(), settings.most_samples());
    if settings.uses(Parameter::CameraTaps) {
        // These say all that samples would.
        let (taps, separation) = settings.blur(settings.shutter_degrees / 360.0).camera_taps();
        optional(ui, &mut settings.taps_each_way, taps, [1, 64], "taps each way");
        optional(ui, &mut settings.separation, separation, [0.005, 1.0], "separation");
        if settings.separation.is_some() && ui.button("Span the shutter").clicked() {
            settings.separation = None;
        }
    } else if settings.uses(Parameter::Samples) {
        optional(ui, &mut settings.samples, samples, [1, most], "samples");
    }
    if settings.uses(Parameter::Quality) {
        choice(ui, "quality", &mut settings.quality, &QUALITIES);
    }
    if settings.uses(Parameter::Sprites) {
        ui.horizontal(|ui| {
            SpriteEffect::ALL.map(|effect| ui.selectable_value(&mut settings.sprite_effect, effect, effect.to_string()))
        });
        ui.add(slider(&mut settings.sprite_step_uv, 0.0, 0.05, "longest step"));
    }
    if settings.uses(Parameter::TwoPass) {
        ui.checkbox(&mut settings.two_pass, "two passes instead of MRT");
    }
    if settings.uses(Parameter::Steps) {
        ui.add(slider(&mut settings.steps, 1, 8, "steps"));
        ui.checkbox(&mut settings.auto_steps, "automatic steps while paused");
    }
    if settings.method == Method::Reference {
        ui.label(format!("{done} of {total} drawn; it refines while paused."));
    }
}
