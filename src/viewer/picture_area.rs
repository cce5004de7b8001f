//! What lies over the picture: the split's handle, labels and notices. It also reads the mouse for the camera.

use egui::{Align2, Color32, CursorIcon, PointerButton, Rect, RichText, Sense, Stroke, Ui, pos2, vec2};
use glam::{DVec2, UVec2};

use super::controls::Controls;
use crate::Method;
use crate::scene::data::SceneData;

/// Returns the area, in points. `rendered_size` is that of the picture before it is scaled to fit.
pub fn show(ui: &mut Ui, controls: &mut Controls, scene: &SceneData, rendered_size: UVec2) -> Rect {
    let area = ui.available_rect_before_wrap();
    let mouse = ui.interact(area, ui.id().with("picture"), Sense::drag());
    // On the frame of the press, the delta still includes the pointer's movement before the button went down.
    let delta = if mouse.drag_started() { egui::Vec2::ZERO } else { mouse.drag_delta() };
    let dragged = DVec2::new(delta.x.into(), delta.y.into());
    if mouse.dragged_by(PointerButton::Primary) {
        controls.steering.orbit += dragged;
    } else {
        controls.steering.look += dragged;
    }
    if mouse.hovered() {
        controls.steering.dolly += f64::from(ui.input(|input| input.smooth_scroll_delta.y));
    }
    if controls.split_shown {
        split(ui, controls, area);
    }

    let refusals = controls.sides().into_iter().filter_map(|side| side.check_for(scene).err());
    let mut lines: Vec<(String, bool)> =
        refusals.map(|reason| (format!("Shown with no blur: {reason}"), true)).collect();
    lines.extend(controls.notice.iter().map(|notice| (notice.text.clone(), notice.is_error)));
    lines.extend(controls.settings.view.legend(rendered_size).map(|legend| (legend, false)));
    lines.extend(controls.caption.map(|caption| (caption.into(), false)));
    if !lines.is_empty() && messages(ui, area, &lines) {
        (controls.notice, controls.caption) = (None, None);
    }
    area
}

fn split(ui: &mut Ui, controls: &mut Controls, area: Rect) {
    let x = area.left() + controls.split_at * area.width();
    let handle =
        ui.interact(Rect::from_x_y_ranges(x - 10.0..=x + 10.0, area.y_range()), ui.id().with("split"), Sense::drag());
    if let Some(pointer) = handle.on_hover_cursor(CursorIcon::ResizeHorizontal).interact_pointer_pos() {
        controls.split_at = ((pointer.x - area.left()) / area.width().max(1.0)).clamp(0.01, 0.99);
    }
    let painter = ui.painter_at(area);
    painter.vline(x, area.y_range(), Stroke::new(2.0, Color32::WHITE));
    painter.circle(pos2(x, area.center().y), 8.0, Color32::WHITE, Stroke::new(1.0, Color32::BLACK));
    for (method, anchor, gap) in
        [(controls.settings.method, Align2::RIGHT_TOP, -12.0), (controls.split_method, Align2::LEFT_TOP, 12.0)]
    {
        let label = match method {
            Method::Object if controls.is_opening_split => "object blur: all that moves".into(),
            Method::Camera if controls.is_opening_split => "camera blur: only the camera's motion".into(),
            _ => method.to_string(),
        };
        let text = painter.layout_no_wrap(label, egui::FontId::proportional(16.0), Color32::WHITE);
        let place = anchor.anchor_size(pos2(x + gap, area.top() + 10.0), text.size());
        painter.rect_filled(place.expand(4.0), 3.0, Color32::from_black_alpha(190));
        painter.galley(place.min, text, Color32::WHITE);
    }
}

/// Shows the messages, and returns whether the user clicked to dismiss them.
fn messages(ui: &Ui, area: Rect, lines: &[(String, bool)]) -> bool {
    let corner =
        egui::Area::new("messages".into()).pivot(Align2::LEFT_BOTTOM).fixed_pos(area.left_bottom() + vec2(8.0, -8.0));
    let shown = corner.fade_in(false).sense(Sense::click()).show(ui.ctx(), |ui| {
        ui.style_mut().interaction.selectable_labels = false;
        egui::Frame::popup(ui.style()).show(ui, |ui| {
            // Leave room for the velocity colour wheel in the corner.
            ui.set_max_width((area.width() - 0.25 * area.size().min_elem() - 30.0).max(60.0));
            for (text, is_error) in lines {
                ui.label(RichText::new(text).color(if *is_error {
                    Color32::from_rgb(255, 140, 120)
                } else {
                    Color32::WHITE
                }));
            }
        });
    });
    shown.response.clicked()
}
