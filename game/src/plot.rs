//! Line charts as SVG, for `ovation tune` and the benchmarks.

use anyhow::Result;
use plotters::{coord::Shift, prelude::*};

const CHART_SIZE: (u32, u32) = (480, 360);
const COLORS: [RGBColor; 6] = [
    RGBColor(31, 119, 180),
    RGBColor(214, 39, 40),
    RGBColor(44, 160, 44),
    RGBColor(255, 127, 14),
    RGBColor(148, 103, 189),
    RGBColor(90, 90, 90),
];

/// One pair of axes.
pub struct Chart {
    /// What runs across.
    pub x_label: String,
    /// What runs up.
    pub y_label: String,
    /// Whether both axes are.
    pub is_logarithmic: bool,
    /// What is drawn.
    pub lines: Vec<Line>,
}

/// One series.
pub struct Line {
    /// For the legend; may be empty.
    pub name: String,
    /// In order.
    pub points: Vec<(f64, f64)>,
}

/// The charts, side by side.
pub fn svg(charts: &[Chart]) -> Result<String> {
    let mut text = String::new();
    let page =
        SVGBackend::with_string(&mut text, (CHART_SIZE.0 * charts.len() as u32, CHART_SIZE.1)).into_drawing_area();
    page.fill(&WHITE)?;
    charts.iter().zip(page.split_evenly((1, charts.len()))).try_for_each(|(chart, area)| chart.draw(&area))?;
    page.present()?;
    drop(page);
    Ok(text)
}

impl Chart {
    fn draw(&self, area: &DrawingArea<SVGBackend, Shift>) -> Result<()> {
        let scaled = |value: f64| if self.is_logarithmic { value.max(1e-3).log10() } else { value };
        let span = |part: fn(&(f64, f64)) -> f64| {
            let values = || self.lines.iter().flat_map(|line| &line.points).map(|point| scaled(part(point)));
            let (least, most) = (values().fold(f64::MAX, f64::min), values().fold(1e-6, f64::max));
            if self.is_logarithmic { least.floor()..most.ceil() } else { 0.0..1.05 * most }
        };
        let (across, up) = (span(|point| point.0), span(|point| point.1));
        let marks =
            |span: &std::ops::Range<f64>| if self.is_logarithmic { (span.end - span.start) as usize + 1 } else { 8 };
        let label = |value: &f64| format!("{}", if self.is_logarithmic { 10_f64.powf(*value) } else { *value } as f32);
        let mut axes = ChartBuilder::on(area)
            .margin(18)
            .margin_right(34)
            .x_label_area_size(40)
            .y_label_area_size(52)
            .build_cartesian_2d(across.clone(), up.clone())?;
        axes.configure_mesh()
            .max_light_lines(0)
            .x_labels(marks(&across))
            .y_labels(marks(&up))
            .x_label_formatter(&label)
            .y_label_formatter(&label)
            .label_style(("sans-serif", 14))
            .x_desc(&self.x_label)
            .y_desc(&self.y_label)
            .draw()?;
        for (line, color) in self.lines.iter().zip(COLORS.into_iter().cycle()) {
            let points = line.points.iter().map(|&(x, y)| (scaled(x), scaled(y)));
            // A lone point marks a place on another line.
            let size = if line.points.len() == 1 { 7 } else { 3 };
            let drawn = axes.draw_series(LineSeries::new(points, color.stroke_width(2).filled()).point_size(size))?;
            drawn
                .label(&line.name)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 16, y)], color.stroke_width(2)));
        }
        if let [Line { points, .. }, _, ..] = &self.lines[..] {
            let rises = points.first().map(|first| first.1) < points.last().map(|last| last.1);
            axes.configure_series_labels()
                .position(if rises { SeriesLabelPosition::UpperLeft } else { SeriesLabelPosition::UpperRight })
                .label_font(("sans-serif", 14))
                .background_style(WHITE.mix(0.85))
                .draw()?;
        }
        Ok(())
    }
}
