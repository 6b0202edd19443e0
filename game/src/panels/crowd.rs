//! What the frame costs, and the controls for the crowd.

use egui::{Align2, Context, Grid, Slider, SliderClamping, Ui};
use indicatif::{HumanBytes, HumanCount};
use ovation_engine::{Handoff, MAX_SKINNED};

use crate::{config::MAX_PEOPLE, play::FrameStats};

pub fn crowd(ui: &Context, latest: &FrameStats, handoff: &mut Handoff, people: &mut u32, tint_tiers: &mut bool) {
    super::panel(ui, "Crowd", Align2::LEFT_TOP).default_width(230.0).show(ui, |ui| {
        Grid::new("figures").min_row_height(0.0).show(ui, |ui| figures(ui, latest));
        ui.separator();
        ui.add(
            Slider::new(&mut handoff.distance, 0.0..=100.0)
                .clamping(SliderClamping::Edits)
                .suffix(" m")
                .text("handoff"),
        );
        ui.add(Slider::new(&mut handoff.max_skinned, 0..=MAX_SKINNED).logarithmic(true).text("most skinned"));
        ui.add(Slider::new(people, 0..=MAX_PEOPLE).logarithmic(true).text("people"));
        ui.checkbox(tint_tiers, "tint by tier (skinned is red)");
    });
}

fn figures(ui: &mut Ui, stats: &FrameStats) {
    let count = |count: u32| HumanCount(count.into()).to_string();
    let applauding = ["clap", "cheer"].iter().filter_map(|state| stats.states.get(state)).sum();
    let rows = [
        ("frame", format!("{:.1} ms", stats.frame_ms)),
        ("CPU", format!("{:.2} ms", stats.cpu_ms)),
        ("GPU", stats.gpu_ms.map_or("not measured".to_owned(), |gpu_ms| format!("{gpu_ms:.1} ms"))),
        ("drawn", format!("{} triangles, {} draws", HumanCount(stats.triangles), stats.draw_calls)),
        ("uploaded", HumanBytes(stats.upload_bytes).to_string()),
        ("skinned", count(stats.skinned)),
        ("VAT", count(stats.vat)),
        ("out of view", count(stats.people().saturating_sub(stats.skinned + stats.vat))),
        ("applauding", count(applauding)),
    ];
    for (name, value) in rows {
        ui.label(name);
        ui.strong(value);
        ui.end_row();
    }
}
