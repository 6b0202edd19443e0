//! The things in the plaza that are simulated and recorded while the game runs.

mod comparison;
mod job;
mod prop;
mod recorder;
#[cfg(test)]
mod tests;
mod user_prop;

use std::path::PathBuf;

use anyhow::{Context, Result};
use glam::Vec3;
use ovation_engine::{Placement, Stage, Tick, zone};
use ovation_tools::{Obstacle, Recipe, Simulation, settings::Color};

pub use self::{
    job::{Delivery, Job},
    prop::Prop,
    recorder::{Baked, record},
};
use super::city::plaza;
use crate::{output::complain, scene::Scene};

/// The index of the prop that the demolition key breaks.
pub const WALL: usize = 0;

/// The plaza's fountain is coarser than the recipe's, so that it is ready in a second or two.
const FOUNTAIN_RESOLUTION: u32 = 20;

/// Each fall gives two: one as it begins, and one when its size is known.
#[derive(Debug, PartialEq)]
pub struct PropEvent {
    pub prop: usize,
    pub struck: Tick,
    /// Cubic metres, in the second.
    pub fallen: Option<f32>,
}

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
    pub fn new(scene: &mut Scene, seed: u32) -> Result<Self> {
        let at = |x: f32, z: f32| vec![Placement::at(Vec3::new(x, 0.0, z), 0.0)];
        let built_in = |name: &str| Recipe::built_in(name).expect("built in");
        let (mut bronze, mut fountain) = (built_in("statue"), built_in("fountain"));
        if let (Simulation::Shatter(statue), Simulation::Fountain(jet)) =
            (&mut bronze.simulation, &mut fountain.simulation)
        {
            (statue.color, jet.height, jet.resolution) =
                (Color::hex(0xc89850), plaza::FOUNTAIN_HEIGHT, FOUNTAIN_RESOLUTION);
            (jet.color, jet.foam_color) = (Color::hex(0x3c94d8), Color::hex(0xa8dcf8));
        }
        let plan = [
            ("wall", built_in("wall"), at(0.0, 0.0)),
            ("statue", built_in("statue"), at(-12.0, 0.0)),
            ("bronze statue", bronze, at(12.0, 0.0)),
            ("pane", built_in("pane"), at(plaza::PANE.x, plaza::PANE.z)),
            ("tower", built_in("tower"), at(7.0, -5.0)),
            ("banner", built_in("banner"), plaza::banner_places()),
            ("flag", built_in("flag"), plaza::flag_places()),
            ("fountain", fountain, at(plaza::FOUNTAIN.x, plaza::FOUNTAIN.z)),
        ];
        let mut all: Vec<Prop> = plan
            .into_iter()
            .map(|(name, recipe, places)| Prop::of_recipe(name, recipe, places))
            .collect::<Result<_>>()?;
        for prop in &mut all {
            if let Some(shatter) = prop.shatter() {
                shatter.seed = seed;
                prop.update(scene, Tick(0), false)?;
            }
        }
        Ok(Self { selected: WALL, load_error: None, residents: all.len(), all, arriving: None })
    }

    /// Starts loading a mesh, a recipe or a bake, to replace any that was loaded before.
    pub fn load(&mut self, path: PathBuf) {
        (self.arriving, self.load_error) = (Some(Job::spawn(move |_| user_prop::load(&path))), None);
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.all.iter().position(|prop| prop.name == name)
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

    /// System: shows what the workers have delivered.
    pub fn update(&mut self, scene: &mut Scene, now: Tick) -> Vec<PropEvent> {
        zone!("props");
        if let Err(error) = self.admit(scene, self.arriving.as_ref().and_then(Job::poll)) {
            complain(format_args!("error: {error:#}"));
            self.load_error = Some(format!("{error:#}"));
        }
        let mut events = Vec::new();
        for (index, prop) in self.all.iter_mut().enumerate() {
            match prop.update(scene, now, false) {
                Ok(news) => {
                    events.extend(news.into_iter().map(|(struck, fallen)| PropEvent { prop: index, struck, fallen }))
                }
                Err(error) => {
                    complain(format_args!("error: {}: {error:#}", prop.name));
                    prop.notes = vec![format!("{error:#}")];
                }
            }
        }
        events
    }

    /// As [`update`](Self::update), but waits for every worker to end.
    pub fn wait(&mut self, scene: &mut Scene, now: Tick) -> Result<Vec<PropEvent>> {
        self.admit(scene, self.arriving.as_ref().map(Job::wait))?;
        let mut events = Vec::new();
        for (index, prop) in self.all.iter_mut().enumerate() {
            let news = prop.update(scene, now, true).with_context(|| prop.name.clone())?;
            events.extend(news.into_iter().map(|(struck, fallen)| PropEvent { prop: index, struck, fallen }));
        }
        Ok(events)
    }

    fn admit(&mut self, scene: &mut Scene, arrival: Option<Result<Delivery<Prop>>>) -> Result<()> {
        let Some(arrival) = arrival else { return Ok(()) };
        self.arriving = None;
        let user_prop = arrival?.into_inner();
        self.all.drain(self.residents..).for_each(|old| old.remove(scene));
        self.all.push(user_prop);
        self.selected = self.residents;
        Ok(())
    }
}
