//! The settings that can be changed while the demo runs.

use std::{io, path::PathBuf, thread::JoinHandle};

use anyhow::{Context, Result};
use ovation_engine::{Camera, Handoff, Quality, Shot};

use super::governor::Governor;
use crate::{
    app::{PictureArgs, QualityChoice, Viewpoint},
    config::{self, Config},
    stats::FrameStats,
    tune::{Advice, Budgets},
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
    /// The size of picture that the panel has asked for advice on.
    pub wants_advice: Option<[u32; 2]>,
    /// How the last save or the last tuning went.
    pub message: String,
    tuner: Option<JoinHandle<Result<Advice>>>,
    config: Config,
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
            wants_advice: None,
            tuner: None,
            config: config.clone(),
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

    pub fn is_being_advised(&self) -> bool {
        self.tuner.is_some()
    }

    /// What a tuner is to try, from `camera`, if one is wanted.
    pub fn take_request(&mut self, camera: &Camera) -> Option<(Config, Budgets, PictureArgs)> {
        let (size, mut config) = (Some(self.wants_advice.take()?), self.config.clone());
        config.crowd.people = self.people;
        (config.handoff.distance, config.handoff.lod_pixel_error) = (self.handoff.distance, self.lod_pixel_error);
        let quality = if self.usual_pixel_error == Quality::LOW.lod_pixel_error {
            QualityChoice::Low
        } else {
            QualityChoice::High
        };
        let camera = Some(Viewpoint::At { eye: camera.eye, target: camera.eye + camera.forward });
        Some((config, Budgets { cpu: self.budget_ms, gpu: self.budget_ms }, PictureArgs { camera, size, quality }))
    }

    pub fn await_advice(&mut self, tuner: io::Result<JoinHandle<Result<Advice>>>) {
        self.message =
            tuner.as_ref().map_or_else(|error| format!("the tuner could not start: {error}"), |_| "tuning…".to_owned());
        self.tuner = tuner.ok();
    }

    /// `usual` is the LOD error that it was weighed against, which is left unsaid if it stays.
    pub fn follow(&mut self, Advice { setting, max_skinned, reason }: Advice, usual: f32) {
        (self.handoff.distance, self.handoff.max_skinned, self.message) = (setting.distance, max_skinned, reason);
        self.lod_pixel_error = Some(setting.pixel_error).filter(|&error| error != usual).or(self.lod_pixel_error);
    }

    pub fn observe(&mut self, stats: &FrameStats) {
        match self.tuner.take_if(|tuner| tuner.is_finished()).map(JoinHandle::join) {
            Some(Ok(Ok(advice))) => self.follow(advice, self.lod_pixel_error.unwrap_or(self.usual_pixel_error)),
            Some(Ok(Err(error))) => self.message = format!("{error:#}"),
            Some(Err(_)) => self.message = "the tuner crashed".to_owned(),
            None => {}
        }
        if let Some(budget) = self.budget_ms {
            self.governor.observe(stats.cost_ms(), budget);
        }
    }

    /// Writes the handoff and the volume into the config that was given or, failing that, the user's own. Returns its path.
    pub fn save(&self) -> Result<PathBuf> {
        let path = self
            .config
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
