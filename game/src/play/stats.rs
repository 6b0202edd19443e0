//! What each frame drew and cost: the rows of `--stats`.

use std::collections::BTreeMap;

use ovation_engine::FrameReport;
use serde::Serialize;

#[derive(Clone, Debug, Default, Serialize)]
pub struct FrameStats {
    pub time: f64,
    /// Updating, encoding and submitting, with no waiting on the device.
    pub cpu_ms: f32,
    /// `None` where the adapter has no timestamps.
    pub gpu_ms: Option<f32>,
    pub frame_ms: f32,
    pub skinned: u32,
    pub vat: u32,
    /// Always 0: every person beyond the handoff is drawn as a VAT mesh.
    pub impostor: u32,
    pub props: u32,
    pub draw_calls: u32,
    pub triangles: u64,
    pub upload_bytes: u64,
    pub states: BTreeMap<&'static str, u32>,
}

impl FrameStats {
    pub fn with_report(self, report: FrameReport) -> Self {
        let FrameReport { gpu_ms, skinned, vat, props, draw_calls, triangles, upload_bytes, .. } = report;
        Self { gpu_ms, skinned, vat, props, draw_calls, triangles, upload_bytes, ..self }
    }

    pub fn people(&self) -> u32 {
        self.states.values().sum()
    }
}
