//! One thing in the plaza that can be recorded.

use anyhow::Result;
use glam::Vec3;
use ovation_engine::{Bake, Bounds, Placement, Repeat, Stage, Tick};
use ovation_tools::{Hit, Obstacle, ObstacleShape, Recipe, Shatter, Simulation, Target};

use super::{
    job::{Delivery, Job},
    recorder::{self, Baked},
};
use crate::{
    exhibit::{Exhibit, Transport},
    play::Set,
};

/// Props are never turned or scaled, so a prop's space differs from the world's by its position alone.
pub struct Prop {
    pub name: String,
    pub recipe: Recipe,
    pub places: Vec<Placement>,
    /// What is on show: the object intact, or the latest bake.
    pub exhibit: Option<Exhibit>,
    /// Warnings from the latest recording, or why it failed.
    pub notes: Vec<String>,
    /// The surface to aim at, and the box around it, if it can be broken.
    body: Option<(Target, Bounds)>,
    job: Option<Job<Baked>>,
    /// Whether `exhibit` shows the start of what `job` is recording.
    is_streaming: bool,
}

impl Prop {
    /// Something that breaks stands intact. Anything else starts recording at once.
    pub fn new(set: &mut Set, name: &str, recipe: Recipe, places: Vec<Placement>) -> Result<Self> {
        let mut prop = Self {
            name: name.to_owned(),
            recipe,
            places,
            exhibit: None,
            notes: Vec::new(),
            body: None,
            job: None,
            is_streaming: false,
        };
        let Some(shatter) = prop.shatter() else {
            prop.record();
            return Ok(prop);
        };
        let (mesh, notes) = shatter.object()?;
        (prop.body, prop.notes) = (Some((Target::new(&mesh)?, mesh.bounds())), notes);
        prop.show(set, recorder::intact(mesh)?, Transport::from_start(Repeat::Clamp), Tick(0))?;
        Ok(prop)
    }

    pub fn position(&self) -> Vec3 {
        self.places[0].position
    }

    pub fn shatter(&mut self) -> Option<&mut Shatter> {
        match &mut self.recipe.simulation {
            Simulation::Shatter(shatter) => Some(shatter),
            _ => None,
        }
    }

    /// Starts recording its recipe, and cancels any recording that is under way.
    pub fn record(&mut self) {
        (self.job, self.is_streaming) = (Some(recorder::record(self.recipe.clone())), false);
    }

    /// Whether it is a breakable thing, showing whole.
    pub fn is_standing(&self, stage: &Stage, now: Tick) -> bool {
        self.body.is_some() && self.exhibit.as_ref().is_some_and(|exhibit| exhibit.transport(stage, now).seconds == 0.0)
    }

    /// Where a ray meets it as it stood, in its own space.
    pub fn hit_by(&self, origin: Vec3, direction: Vec3) -> Option<Hit> {
        self.body.as_ref()?.0.cast(origin - self.position(), direction)
    }

    /// Its box in the world, for other props' debris to hit.
    pub fn obstacle(&self) -> Option<Obstacle> {
        let (_, bounds) = self.body.as_ref()?;
        Some(Obstacle {
            shape: ObstacleShape::Box,
            center: self.position() + bounds.center(),
            size: bounds.size().max(Vec3::splat(0.01)),
            turn: 0.0,
        })
    }

    /// Plays its fall backwards.
    pub fn rebuild(&mut self, set: &mut Set, now: Tick) {
        if let Some(exhibit) = self.exhibit.as_mut().filter(|_| self.body.is_some()) {
            let transport = Transport {
                speed: -2.0,
                is_paused: false,
                repeat: Repeat::Clamp,
                ..exhibit.transport(&set.stage, now)
            };
            exhibit.set_transport(set, transport, now);
        }
    }

    /// Shows what the recorder has delivered, waiting for all of it if `wait`. Returns whether a fall began.
    pub fn receive(&mut self, set: &mut Set, now: Tick, wait: bool) -> Result<bool> {
        let Some(delivery) = self.job.as_ref().and_then(|job| if wait { Some(job.wait()) } else { job.poll() }) else {
            return Ok(false);
        };
        if !matches!(delivery, Ok(Delivery::Partial(_))) {
            self.job = None;
        }
        let (Delivery::Partial(baked) | Delivery::Final(baked)) = delivery?;
        let goes_on = std::mem::replace(&mut self.is_streaming, true);
        // If playback caught up with the recorder it held the last frame, and goes on from there.
        let transport = match &self.exhibit {
            Some(exhibit) if goes_on => exhibit.transport(&set.stage, now),
            _ => Transport::from_start(if self.body.is_some() { Repeat::Clamp } else { Repeat::Loop }),
        };
        self.notes = baked.warnings;
        self.show(set, baked.bake, transport, now)?;
        Ok(!goes_on && self.body.is_some())
    }

    fn show(&mut self, set: &mut Set, bake: Bake, transport: Transport, now: Tick) -> Result<()> {
        let places = self.exhibit.as_ref().map_or_else(|| self.places.clone(), Exhibit::places);
        if let Some(old) = self.exhibit.take() {
            old.remove(set);
        }
        self.exhibit = Some(Exhibit::new(set, bake, &places, transport, now)?);
        Ok(())
    }
}
