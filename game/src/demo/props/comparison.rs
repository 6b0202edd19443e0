//! The exact simulated frames, shown beside a bake to judge its rate and encoding by eye.
//!
//! A recipe always gives the same simulation, so it is run again for the purpose, storing every step
//! as 32-bit floats. Keeping every recording in case it is asked for would cost far more memory.

use anyhow::Result;
use glam::Vec3;
use ovation_engine::{Placement, Repeat, Tick};
use ovation_tools::{EncodeSettings, Recipe, STEPS_PER_SECOND};

use super::{
    job::{Delivery, Job},
    recorder::{self, Baked},
};
use crate::{
    bake_player::{Exhibit, Transport},
    scene::Set,
};

pub struct Comparison {
    place: Placement,
    job: Option<Job<Baked>>,
    exhibit: Option<Exhibit>,
}

impl Comparison {
    pub fn new(recipe: &Recipe, position: Vec3) -> Self {
        let mut exact = recipe.clone();
        exact.encode = EncodeSettings::exact();
        Self { place: Placement::at(position, 0.0), job: Some(recorder::record(exact)), exhibit: None }
    }

    pub fn remove(self, set: &mut Set) {
        self.exhibit.into_iter().for_each(|exhibit| exhibit.remove(set));
    }

    /// Shows the step that is nearest to `seconds`, with no blending.
    pub fn follow(&mut self, set: &mut Set, seconds: f32, now: Tick) -> Result<()> {
        let seconds = (seconds * STEPS_PER_SECOND).round() / STEPS_PER_SECOND;
        let transport = Transport { seconds, is_paused: true, ..Transport::from_start(Repeat::Clamp) };
        if let Some(last @ (Err(_) | Ok(Delivery::Final(_)))) = self.job.as_ref().and_then(Job::poll) {
            self.job = None;
            self.exhibit = Some(Exhibit::new(set, last?.into_inner().bake, &[self.place], transport, now)?);
        }
        if let Some(exhibit) = &mut self.exhibit {
            exhibit.set_transport(set, transport, now);
        }
        Ok(())
    }
}
