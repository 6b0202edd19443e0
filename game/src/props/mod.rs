//! The things in the plaza that are simulated and recorded while the game runs.

mod comparison;
mod guest;
mod job;
mod prop;
mod recorder;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use anyhow::{Context, Result};
use glam::Vec3;
use ovation_engine::{Placement, Stage, Tick};
use ovation_tools::{Obstacle, Recipe};

use self::job::{Delivery, Job};
pub use self::prop::Prop;
use crate::{city::plaza, play::Set};

/// The index of the prop that the demolition key breaks.
pub const WALL: usize = 0;

pub struct Props {
    /// The plaza's own, and then the user's file if one has been loaded.
    pub all: Vec<Prop>,
    /// The one that the recorder panel shows.
    pub selected: usize,
    /// Why the last file could not be loaded.
    pub load_error: Option<String>,
    residents: usize,
    arriving: Option<Job<Prop>>,
}

impl Props {
    pub fn new(set: &mut Set, seed: u32) -> Result<Self> {
        let at = |x: f32, z: f32| vec![Placement::at(Vec3::new(x, 0.0, z), 0.0)];
        let plan = [
            ("wall", at(0.0, 0.0)),
            ("statue", at(-7.5, 4.5)),
            ("pane", at(7.5, 4.5)),
            ("tower", at(7.0, -5.0)),
            ("banner", plaza::banner_places()),
            ("flag", plaza::flag_places()),
        ];
        let props = plan
            .into_iter()
            .map(|(name, places)| Prop::of_recipe(name, Recipe::built_in(name).expect("built in"), places));
        let mut all: Vec<Prop> = props.collect::<Result<_>>()?;
        for prop in &mut all {
            if let Some(shatter) = prop.shatter() {
                shatter.seed = seed;
                prop.update(set, Tick(0), false)?;
            }
        }
        Ok(Self { selected: WALL, load_error: None, residents: all.len(), all, arriving: None })
    }

    /// Starts loading a mesh, a recipe or a bake, to replace any that was loaded before.
    pub fn load(&mut self, path: PathBuf) {
        (self.arriving, self.load_error) = (Some(Job::spawn(move |_| guest::load(&path))), None);
    }

    pub fn is_loading(&self) -> bool {
        self.arriving.is_some()
    }

    /// Breaks the prop that a ray meets, where it meets it, and selects it.
    pub fn fire(&mut self, stage: &Stage, origin: Vec3, direction: Vec3, now: Tick) {
        let hits = self.all.iter().enumerate().filter_map(|(index, prop)| {
            let point = prop.hit_by(origin, direction)?.point;
            // Rubble can be broken afresh, but does not shield what stands behind it.
            Some((!prop.is_standing(stage, now), (prop.position() + point).distance(origin), index, point))
        });
        let Some((_, _, index, point)) = hits.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))) else { return };
        if let Some(shatter) = self.all[index].shatter() {
            (shatter.impact, shatter.direction) = (Some(point), direction);
        }
        self.record(index, stage, now);
    }

    /// Selects a prop and records its recipe, with the poles and the other standing props for its debris to hit.
    pub fn record(&mut self, index: usize, stage: &Stage, now: Tick) {
        let others =
            self.all.iter().enumerate().filter(|(other, prop)| *other != index && prop.is_standing(stage, now));
        let scenery = others.filter_map(|(_, prop)| prop.obstacle()).chain(plaza::obstacles());
        let origin = self.all[index].position();
        let obstacles: Vec<Obstacle> =
            scenery.map(|obstacle| Obstacle { center: obstacle.center - origin, ..obstacle }).collect();
        if let Some(shatter) = self.all[index].shatter() {
            shatter.obstacles = obstacles;
        }
        self.all[index].record(now);
        self.selected = index;
    }

    /// System: shows what the workers have delivered. Returns where things began to fall.
    pub fn update(&mut self, set: &mut Set, now: Tick) -> Vec<Vec3> {
        if let Err(error) = self.admit(set, self.arriving.as_ref().and_then(Job::poll)) {
            eprintln!("error: {error:#}");
            self.load_error = Some(format!("{error:#}"));
        }
        let falls = self.all.iter_mut().filter_map(|prop| {
            let has_fallen = prop.update(set, now, false).unwrap_or_else(|error| {
                eprintln!("error: {}: {error:#}", prop.name);
                prop.notes = vec![format!("{error:#}")];
                false
            });
            has_fallen.then(|| prop.position())
        });
        falls.collect()
    }

    /// As [`update`](Self::update), but waits for every worker to end.
    pub fn wait(&mut self, set: &mut Set, now: Tick) -> Result<Vec<Vec3>> {
        self.admit(set, self.arriving.as_ref().map(Job::wait))?;
        let mut falls = Vec::new();
        for prop in &mut self.all {
            falls.extend(prop.update(set, now, true).with_context(|| prop.name.clone())?.then(|| prop.position()));
        }
        Ok(falls)
    }

    fn admit(&mut self, set: &mut Set, arrival: Option<Result<Delivery<Prop>>>) -> Result<()> {
        let Some(arrival) = arrival else { return Ok(()) };
        self.arriving = None;
        let (Delivery::Partial(guest) | Delivery::Final(guest)) = arrival?;
        self.all.drain(self.residents..).for_each(|old| old.remove(set));
        self.all.push(guest);
        self.selected = self.residents;
        Ok(())
    }
}
