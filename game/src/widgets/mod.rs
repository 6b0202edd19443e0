//! What the panels are made of.

mod timeline;

use egui::{Align2, Color32, ComboBox, Context, Grid, LayerId, RichText, Slider, SliderClamping, Stroke, Ui, Window};

pub use self::timeline::timeline;

/// The gap between a panel and the window's edge, in points.
const MARGIN: f32 = 8.0;

pub fn panel(ui: &Context, title: &'static str, corner: Align2) -> Window<'static> {
    let frame = egui::Frame::window(&ui.global_style()).shadow(egui::Shadow::NONE);
    Window::new(title).anchor(corner, -corner.to_sign() * MARGIN).resizable(false).frame(frame)
}

pub fn choice<T: Copy + PartialEq>(ui: &mut Ui, id: &str, value: &mut T, choices: &[(T, &str)]) {
    let chosen = choices.iter().find(|(choice, _)| choice == value).map_or("", |(_, name)| name);
    ComboBox::from_id_salt(id).width(60.0).truncate().selected_text(chosen).show_ui(ui, |ui| {
        choices.iter().for_each(|&(choice, name)| _ = ui.selectable_value(value, choice, name));
    });
}

/// A value from a file may lie outside the handy range, and must stay as it is until it is edited.
pub fn slider<T: egui::emath::Numeric>(value: &mut T, range: std::ops::RangeInclusive<T>) -> Slider<'_> {
    Slider::new(value, range).clamping(SliderClamping::Edits)
}

/// Lists each key and what it does.
pub fn keys(ui: &Context, keys: &[(&str, &str)]) {
    panel(ui, "Keys", Align2::LEFT_BOTTOM).default_width(160.0).show(ui, |ui| {
        Grid::new("keys").min_row_height(0.0).show(ui, |ui| {
            for (key, action) in keys {
                ui.label(RichText::new(*key).strong());
                ui.label(*action);
                ui.end_row();
            }
        });
    });
}

pub fn caption(ui: &Context, text: &str) {
    panel(ui, "Caption", Align2::CENTER_TOP)
        .title_bar(false)
        .show(ui, |ui| ui.add(egui::Label::new(RichText::new(text).strong()).extend()));
}

pub fn crosshair(ui: &Context) {
    ui.layer_painter(LayerId::background()).circle(
        ui.content_rect().center(),
        2.5,
        Color32::WHITE,
        Stroke::new(1.0_f32, Color32::BLACK),
    );
}
