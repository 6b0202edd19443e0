//! The applause meter, and the score of each demolition.

use egui::{Align2, Color32, Context, ProgressBar};
use indicatif::HumanCount;

use crate::{demo::scores::Scores, stats::FrameStats, widgets::panel};

const WIDTH: f32 = 280.0;
/// So many people applauding fill the meter, unless the whole crowd is fewer.
const FULL_HOUSE: u32 = 5000;

pub fn meter(ui: &Context, latest: &FrameStats, scores: &Scores) {
    let applauding: u32 = ["clap", "cheer", "wave"].iter().filter_map(|state| latest.states.get(state)).sum();
    let level = applauding as f32 / latest.people().clamp(1, FULL_HOUSE) as f32;
    panel(ui, "Applause", Align2::CENTER_BOTTOM).title_bar(false).min_width(WIDTH).max_width(WIDTH).show(ui, |ui| {
        ui.add(
            ProgressBar::new(level)
                .fill(Color32::from_rgb(190, 120, 30))
                .text(format!("{} applauding", HumanCount(applauding.into()))),
        );
        let Some((latest, best)) = scores.open.front().zip(scores.best.as_ref()) else {
            ui.weak("Click something in the plaza to demolish it.");
            return;
        };
        ui.horizontal(|ui| {
            ui.heading(format!("{} points", HumanCount(latest.points.into())));
            ui.weak(format!("best: {}, {}", HumanCount(best.points.into()), best.prop));
        });
        ui.label(format!(
            "{}: {:.1} m³ fell, and {} joined in",
            latest.prop,
            latest.volume,
            HumanCount(latest.people.into())
        ));
    });
}
