//! What the frame and each tier cost, and the controls for the crowd and the handoff.

use egui::{Align2, Button, Context, DragValue, Grid, ScrollArea, Ui};
use indicatif::{HumanBytes, HumanCount};
use ovation_engine::MAX_SKINNED;

use super::graph::Graph;
use crate::{
    demo::tuning::Tuning,
    stats::FrameStats,
    widgets::{panel, slider},
};

/// The slider stops here, but a larger number can be typed.
const MOST_PEOPLE_BY_SLIDER: u32 = 1_000_000;
/// The room to leave for the list of keys, in points.
const KEYS_HEIGHT: f32 = 290.0;

pub fn crowd(ui: &Context, latest: &FrameStats, skinning_ms: f32, graph: &Graph, tuning: &mut Tuning) {
    let room = ui.content_rect().height() - KEYS_HEIGHT;
    panel(ui, "Crowd", Align2::LEFT_TOP).default_width(260.0).default_height(room).max_height(room).show(ui, |ui| {
        ScrollArea::vertical().show(ui, |ui| {
            graph.show(ui, latest);
            Grid::new("tiers").min_row_height(0.0).show(ui, |ui| tiers(ui, latest, skinning_ms));
            ui.weak(format!("{} draws, {} uploaded", latest.draw_calls, HumanBytes(latest.upload_bytes)));
            if latest.overflow > 0 {
                ui.colored_label(
                    ui.visuals().warn_fg_color,
                    format!("no room to draw {} in full", HumanCount(latest.overflow.into())),
                );
            }
            ui.separator();
            controls(ui, tuning);
        });
    });
}

fn tiers(ui: &mut Ui, stats: &FrameStats, skinning_ms: f32) {
    let [skinned, vat, cards] = stats.tier_triangles.map(|triangles| format!("{}k triangles", triangles / 1000));
    let rows = [
        ("skinned", stats.skinned, format!("{skinned}, {skinning_ms:.2} ms")),
        ("VAT", stats.vat, vat),
        ("impostor", stats.impostor, cards),
        ("unseen", stats.people().saturating_sub(stats.skinned + stats.vat + stats.impostor), String::new()),
    ];
    for (name, people, cost) in rows {
        ui.label(name);
        ui.strong(HumanCount(people.into()).to_string());
        ui.label(cost);
        ui.end_row();
    }
}

fn controls(ui: &mut Ui, tuning: &mut Tuning) {
    ui.add(
        slider(&mut tuning.people, 0..=MOST_PEOPLE_BY_SLIDER)
            .clamping(egui::SliderClamping::Never)
            .logarithmic(true)
            .text("people"),
    );
    tuning.people = tuning.people.min(crate::config::MAX_PEOPLE);
    ui.add(slider(&mut tuning.handoff.distance, 0.0..=100.0).suffix(" m").text("handoff"));
    ui.add(slider(&mut tuning.handoff.hysteresis, 0.0..=10.0).suffix(" m").text("hysteresis"));
    ui.add(slider(&mut tuning.handoff.max_skinned, 0..=MAX_SKINNED).logarithmic(true).text("most skinned"));
    let mut error = tuning.lod_pixel_error.unwrap_or(tuning.usual_pixel_error);
    if ui.add(slider(&mut error, 0.0..=12.0).suffix(" px").text("LOD error")).changed() {
        tuning.lod_pixel_error = Some(error);
    }
    ui.horizontal(|ui| {
        let (mut is_held, mut budget) = (tuning.budget_ms.is_some(), tuning.budget_ms.unwrap_or(16.0));
        ui.checkbox(&mut is_held, "hold");
        ui.add_enabled(is_held, DragValue::new(&mut budget).range(1.0..=10_000.0).suffix(" ms"));
        tuning.budget_ms = is_held.then_some(budget);
        let tune = ui.add_enabled(!tuning.is_being_advised(), Button::new("tune"));
        if tune
            .on_hover_text("Tries handoffs and LOD errors from here, within any budget, and takes the best")
            .clicked()
        {
            let pixels = ui.ctx().content_rect().size() * ui.pixels_per_point();
            tuning.wants_advice = Some([pixels.x, pixels.y].map(|side| (side.round() as u32).max(1)));
        }
        if is_held {
            ui.weak(format!("{:.0}% of detail given up", 100.0 * tuning.economy()));
        }
    });
    ui.horizontal(|ui| {
        ui.add(slider(&mut tuning.volume, 0.0..=1.0).text("volume"));
        ui.checkbox(&mut tuning.is_muted, "mute");
    });
    ui.horizontal(|ui| {
        ui.checkbox(&mut tuning.tints_tiers, "tint by tier");
        ui.checkbox(&mut tuning.shows_rings, "rings");
        if ui
            .button("save")
            .on_hover_text("Writes the handoff, the LOD error, the budget and the volume to the config")
            .clicked()
        {
            tuning.message =
                tuning.save().map_or_else(|error| format!("{error:#}"), |path| format!("saved {}", path.display()));
        }
    });
    if !tuning.message.is_empty() {
        ui.label(&tuning.message);
    }
}
