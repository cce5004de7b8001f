//! The panel's page for light, and for finishing the picture.

use egui::Ui;

use super::widgets::{choice, slider};
use crate::RenderSettings;
use crate::gpu::encode::ToneMap;
use crate::render::settings::Surroundings;
use crate::scene::animator::Animator;

pub fn show(ui: &mut Ui, settings: &mut RenderSettings, animator: &Animator, has_panorama: bool) {
    let has_lights = !animator.data().lights.is_empty();
    ui.horizontal(|ui| {
        ui.checkbox(&mut settings.shadows, "shadows");
        ui.add_enabled(has_lights, egui::Checkbox::new(&mut settings.scene_lights, "the scene's lights"));
    });
    ui.add(slider(&mut settings.ambient, 0.0, 3.0, "ambient"));
    let automatic = if has_lights && settings.scene_lights { animator.survey().light_gain.log2() } else { 0.0 };
    ui.horizontal(|ui| {
        let mut stops = settings.exposure.unwrap_or(automatic);
        let [low, high] = [-5.0, 5.0].map(|more: f64| (automatic.round() + more).clamp(-32.0, 32.0));
        if ui.add(slider(&mut stops, low, high, "exposure").step_by(0.1)).changed() {
            settings.exposure = Some(stops);
        }
        if settings.exposure.is_some() && ui.small_button("auto").clicked() {
            settings.exposure = None;
        }
    });
    choice(ui, "tone map", &mut settings.tone_map, &ToneMap::ALL);
    ui.horizontal(|ui| {
        ui.checkbox(&mut settings.antialias, "anti-alias");
        ui.checkbox(&mut settings.ground, "ground").on_hover_text("catches shadows, where the scene has no floor");
    });
    ui.add(slider(&mut settings.supersample, 1, 3, "supersample"));
    ui.horizontal(|ui| background(ui, settings));
    ui.horizontal(|ui| {
        use Surroundings::{File, Sky, Studio, StudioLight};
        let options = [(Sky, "sky light"), (StudioLight, "studio light"), (Studio, "studio"), (File, "file")];
        for (option, name) in options.into_iter().filter(|(option, _)| has_panorama || *option != File) {
            ui.selectable_value(&mut settings.surroundings, option, name);
        }
    });
}

fn background(ui: &mut Ui, settings: &mut RenderSettings) {
    const PAPER: [u8; 3] = [235; 3];
    let mut chosen = (settings.transparent, settings.background.filter(|_| !settings.transparent));
    let colour = Some(chosen.1.unwrap_or(PAPER));
    for (option, name) in [((false, None), "sky"), ((true, None), "transparent"), ((false, colour), "colour")] {
        ui.selectable_value(&mut chosen, option, name);
    }
    if let Some(colour) = &mut chosen.1 {
        ui.color_edit_button_srgb(colour);
    }
    (settings.transparent, settings.background) = chosen;
}
