//! The last few seconds of CPU and GPU time.

use std::collections::VecDeque;

use egui::{Color32, Sense, Shape, Stroke, Ui, pos2, vec2};

use crate::stats::FrameStats;

const FRAMES: usize = 120;
const HEIGHT: f32 = 22.0;
const COLORS: [Color32; 2] = [Color32::from_rgb(120, 210, 130), Color32::from_rgb(240, 170, 80)];

#[derive(Default)]
pub struct Graph {
    times: VecDeque<[f32; 2]>,
}

impl Graph {
    pub fn add(&mut self, stats: &FrameStats) {
        self.times.push_front([stats.cpu_ms, stats.gpu_ms.unwrap_or(0.0)]);
        self.times.truncate(FRAMES);
    }

    /// Each line has its own scale, since on a software adapter one is a hundred times the other.
    pub fn show(&self, ui: &mut Ui, latest: &FrameStats) {
        let gpu = latest.gpu_ms.map_or("GPU not measured".to_owned(), |gpu_ms| format!("GPU {gpu_ms:.1} ms"));
        let passes: Vec<String> = latest.passes.iter().map(|(name, ms)| format!("{name}: {ms:.2} ms")).collect();
        ui.horizontal(|ui| {
            ui.strong(format!("frame {:.1} ms", latest.frame_ms));
            ui.colored_label(COLORS[0], format!("CPU {:.2} ms", latest.cpu_ms));
            ui.colored_label(COLORS[1], gpu).on_hover_text(passes.join("\n"));
        });
        for (line, color) in COLORS.into_iter().enumerate() {
            let (area, _) = ui.allocate_exact_size(vec2(ui.available_width(), HEIGHT), Sense::hover());
            let mut sorted: Vec<f32> = self.times.iter().map(|times| times[line]).collect();
            sorted.sort_by(f32::total_cmp);
            // Three times the median, so that one slow start-up frame does not flatten the rest.
            let top = 3.0 * sorted.get(sorted.len() / 2).map_or(1.0, |median| median.max(1e-3));
            let points = self.times.iter().enumerate().map(|(age, times)| {
                pos2(
                    area.right() - area.width() * age as f32 / FRAMES as f32,
                    area.bottom() - HEIGHT * (times[line] / top).min(1.0),
                )
            });
            ui.painter().rect_filled(area, 2.0, ui.visuals().extreme_bg_color);
            ui.painter().add(Shape::line(points.collect(), Stroke::new(1.0_f32, color)));
        }
    }
}
