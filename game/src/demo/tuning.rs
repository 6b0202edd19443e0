//! The settings that can be changed while the demo runs.

use std::path::PathBuf;

use anyhow::{Context, Result};
use ovation_engine::{Handoff, Shot};

use super::governor::Governor;
use crate::{
    config::{self, Config},
    stats::FrameStats,
};

/// At its most sparing, the governor allows this many times the error.
const MOST_ERROR_FACTOR: f32 = 4.0;

pub struct Tuning {
    /// The size that the crowd is growing or shrinking to.
    pub people: u32,
    pub handoff: Handoff,
    /// `None` stands for the quality's own, which is known from the first frame on.
    pub lod_pixel_error: Option<f32>,
    pub usual_pixel_error: f32,
    /// The milliseconds that a frame is to be held within.
    pub budget_ms: Option<f32>,
    pub tints_tiers: bool,
    pub shows_rings: bool,
    /// From 0 to 1.
    pub volume: f32,
    pub is_muted: bool,
    /// How the last save went.
    pub message: String,
    file: Option<PathBuf>,
    governor: Governor,
}

impl Tuning {
    pub fn new(config: &Config) -> Self {
        Self {
            people: config.crowd.people,
            handoff: Handoff::from(&config.handoff),
            lod_pixel_error: config.handoff.lod_pixel_error,
            usual_pixel_error: 0.0,
            budget_ms: config.handoff.budget_ms,
            tints_tiers: false,
            shows_rings: false,
            volume: config.sound.volume,
            is_muted: false,
            message: String::new(),
            file: config.file.clone(),
            governor: Governor::default(),
        }
    }

    /// How much detail the budget is costing, from 0 to 1.
    pub fn economy(&self) -> f32 {
        self.budget_ms.map_or(0.0, |_| self.governor.economy())
    }

    pub fn handoff_in_force(&self) -> Handoff {
        let mut handoff = self.handoff;
        handoff.distance *= 1.0 - self.economy();
        handoff
    }

    /// `shot` has the quality's own error.
    pub fn apply_to(&mut self, shot: &mut Shot) {
        self.usual_pixel_error = shot.lod_pixel_error.unwrap_or_default();
        let error = self.lod_pixel_error.unwrap_or(self.usual_pixel_error);
        shot.lod_pixel_error = Some(error * MOST_ERROR_FACTOR.powf(self.economy()));
        shot.tint_tiers = self.tints_tiers;
    }

    pub fn observe(&mut self, stats: &FrameStats) {
        if let Some(budget) = self.budget_ms {
            self.governor.observe(stats.cost_ms(), budget);
        }
    }

    /// Writes the handoff and the volume into the config that was given or, failing that, the user's own. Returns its path.
    pub fn save(&self) -> Result<PathBuf> {
        let path = self
            .file
            .clone()
            .or_else(config::own_file)
            .context("there is no folder for settings; start with --config FILE")?;
        let Handoff { distance, hysteresis, max_skinned, .. } = self.handoff;
        let number = |value: f32| toml_edit::Value::from((f64::from(value) * 100.0).round() / 100.0);
        let entries = [
            ("distance", Some(number(distance))),
            ("hysteresis", Some(number(hysteresis))),
            ("max_skinned", Some(i64::from(max_skinned).into())),
            ("lod_pixel_error", self.lod_pixel_error.map(number)),
            ("budget_ms", self.budget_ms.map(number)),
        ];
        config::update_table(&path, "handoff", entries)?;
        config::update_table(&path, "sound", [("volume", Some(number(self.volume)))])?;
        Ok(path)
    }
}
