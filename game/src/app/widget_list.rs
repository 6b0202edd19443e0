//! `--widgets`: where each widget of the panels is, as egui describes it to screen readers.

use std::path::PathBuf;

use anyhow::Result;
use egui::accesskit::TreeUpdate;
use serde_json::{Value, json};

use crate::output::write_file;

pub struct WidgetList {
    path: PathBuf,
    written: Value,
}

impl WidgetList {
    pub fn new(path: PathBuf) -> Self {
        Self { path, written: Value::Null }
    }

    /// Writes the file, if anything in it has changed.
    pub fn update(&mut self, tree: &TreeUpdate, pixels_per_point: f32) -> Result<()> {
        let widgets = tree.nodes.iter().filter_map(|(_, node)| {
            let area = node.bounds()?;
            let pixels = [area.x0, area.y0, area.x1, area.y1]
                .map(|points| (points * f64::from(pixels_per_point)).round() as i32);
            Some(json!({
                "role": format!("{:?}", node.role()),
                "label": node.label().or(node.value()),
                "enabled": !node.is_disabled(),
                "pixels": pixels,
            }))
        });
        let mut widgets: Vec<Value> = widgets.collect();
        widgets.sort_by_key(|widget| [1, 0].map(|axis| widget["pixels"][axis].as_i64()));
        let widgets = Value::Array(widgets);
        if widgets != self.written {
            write_file(&self.path, format!("{widgets:#}\n").as_bytes())?;
            self.written = widgets;
        }
        Ok(())
    }
}
