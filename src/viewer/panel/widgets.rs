//! Controls that several parts of the panel use.

use egui::{ComboBox, Slider, Ui};

pub fn choice<T: Copy + PartialEq + ToString>(ui: &mut Ui, label: &str, value: &mut T, all: &[T]) {
    ComboBox::from_label(label).selected_text(value.to_string()).show_ui(ui, |ui| {
        for &option in all {
            ui.selectable_value(value, option, option.to_string());
        }
    });
}

/// Picks a clip or a camera by its index, or by a unique name where it has one. `None` is the default.
pub fn named_choice(ui: &mut Ui, label: &str, value: &mut Option<String>, default: &str, names: &[&str]) {
    ComboBox::from_label(label).truncate().selected_text(value.as_deref().unwrap_or(default)).show_ui(ui, |ui| {
        ui.selectable_value(value, None, default);
        for (index, name) in names.iter().enumerate() {
            let wish =
                if name.is_empty() || names[..index].contains(name) { index.to_string() } else { (*name).to_owned() };
            ui.selectable_value(value, Some(wish.clone()), wish);
        }
    });
}

/// A slider that leaves a value from the command line alone, even one beyond its ends.
pub fn slider<'a, T: egui::emath::Numeric>(value: &'a mut T, low: T, high: T, label: &str) -> Slider<'a> {
    Slider::new(value, low..=high).clamping(egui::SliderClamping::Edits).text(label)
}

/// A slider for a setting that follows its default until it is touched.
pub fn optional<T: egui::emath::Numeric>(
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
