//! What each frame drew and cost: the rows of `--stats`.

use std::collections::BTreeMap;

use ovation_engine::{FrameReport, Tick};
use ovation_tools::Role;
use serde::Serialize;

#[derive(Clone, Debug, Default, Serialize)]
pub struct FrameStats {
    pub time: f64,
    /// Updating, encoding and submitting, with no waiting on the device.
    pub cpu_ms: f32,
    /// `None` where the adapter has no timestamps.
    pub gpu_ms: Option<f32>,
    /// The GPU's milliseconds, by pass.
    pub passes: BTreeMap<&'static str, f32>,
    pub frame_ms: f32,
    /// The CPU's work and, where there are no timestamps, the wait for the GPU's.
    #[serde(skip)]
    pub busy_ms: f32,
    pub skinned: u32,
    pub vat: u32,
    pub impostor: u32,
    pub props: u32,
    pub draw_calls: u32,
    pub triangles: u64,
    /// Of skinned people, VAT people and cards.
    #[serde(skip)]
    pub tier_triangles: [u64; 3],
    pub upload_bytes: u64,
    pub overflow: u32,
    pub states: BTreeMap<&'static str, u32>,
}

impl FrameStats {
    /// With no one in the three states that scripts can count on finding.
    pub fn at(now: Tick) -> Self {
        let states = [Role::Idle, Role::Walk, Role::Clap].map(|role| (role.name(), 0)).into();
        Self { time: now.seconds(), states, ..Self::default() }
    }

    pub fn with_report(self, report: &FrameReport) -> Self {
        let &FrameReport {
            gpu_ms,
            skinned,
            vat,
            impostor,
            props,
            draw_calls,
            triangles,
            tier_triangles,
            upload_bytes,
            overflow,
            ..
        } = report;
        let passes = report.passes.iter().map(|pass| (pass.name, pass.ms)).collect();
        Self {
            gpu_ms,
            passes,
            skinned,
            vat,
            impostor,
            props,
            draw_calls,
            triangles,
            tier_triangles,
            upload_bytes,
            overflow,
            ..self
        }
    }

    /// What limits the frame rate. The CPU and the GPU work at once, and the whole frame may include waiting for the display.
    pub fn cost_ms(&self) -> f32 {
        self.busy_ms.max(self.gpu_ms.unwrap_or(0.0))
    }

    pub fn people(&self) -> u32 {
        self.states.values().sum()
    }
}
