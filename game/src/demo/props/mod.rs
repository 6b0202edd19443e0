//! The things in the plaza that are simulated and recorded while the game runs.

mod comparison;
mod fall;
mod prop;
mod spec;
mod state;
#[cfg(test)]
mod tests;
mod user_prop;

use std::{
    path::PathBuf,
    thread::{self, JoinHandle},
};

use anyhow::{Context, Result, anyhow};
use glam::Vec3;
use ovation_engine::{Placement, Stage, Tick, zone};
use ovation_tools::{Obstacle, Recipe, Simulation, settings::Color};

pub use self::prop::{Fall, Prop};
use self::spec::PropSpec;
use super::city::plaza;
use crate::{flag_names::with_flags, output::complain, scene::Scene};

/// The index of the prop that the demolition key breaks.
pub const WALL: usize = 0;

/// The plaza's fountain is coarser than the recipe's, so that it is ready in a second or two.
const FOUNTAIN_RESOLUTION: u32 = 20;

#[derive(Debug, PartialEq)]
pub struct PropEvent {
    pub prop: usize,
    pub fall: Fall,
}

pub struct Props {
    /// The plaza's own, and then the user's file if one has been loaded.
    pub all: Vec<Prop>,
    /// The one that the recorder panel shows.
    pub selected: usize,
    /// Why the last file could not be loaded.
    pub load_error: Option<String>,
    residents: usize,
    arriving: Option<JoinHandle<Result<PropSpec>>>,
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
        let all = plan
            .into_iter()
            .map(|(name, recipe, places)| Prop::new(scene, PropSpec::of_recipe(name, recipe, places)?, Tick(0)));
        let mut all: Vec<Prop> = all.collect::<Result<_>>()?;
        all.iter_mut().filter_map(Prop::shatter).for_each(|shatter| shatter.seed = seed);
        Ok(Self { selected: WALL, load_error: None, residents: all.len(), all, arriving: None })
    }

    /// Starts loading a mesh, a recipe or a bake, to replace any that was loaded before.
    pub fn load(&mut self, path: PathBuf) {
        let started = thread::Builder::new().name("loader".to_owned()).spawn(move || user_prop::load(&path));
        self.load_error = started.as_ref().err().map(|error| format!("the loader could not start: {error}"));
        self.arriving = started.ok();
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
        if let Err(error) = self.admit(scene, now, false) {
            complain(format_args!("error: {error:#}"));
            self.load_error = Some(with_flags(format!("{error:#}")));
        }
        let mut events = Vec::new();
        for (index, prop) in self.all.iter_mut().enumerate() {
            match prop.update(scene, now, false) {
                Ok(falls) => events.extend(falls.into_iter().map(|fall| PropEvent { prop: index, fall })),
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
        self.admit(scene, now, true)?;
        let mut events = Vec::new();
        for (index, prop) in self.all.iter_mut().enumerate() {
            let falls = prop.update(scene, now, true).with_context(|| prop.name.clone())?;
            events.extend(falls.into_iter().map(|fall| PropEvent { prop: index, fall }));
        }
        Ok(events)
    }

    /// Puts the user's file in the plaza once it has been read.
    fn admit(&mut self, scene: &mut Scene, now: Tick, wait: bool) -> Result<()> {
        let Some(loader) = self.arriving.take_if(|loader| wait || loader.is_finished()) else { return Ok(()) };
        let user_prop = Prop::new(scene, loader.join().map_err(|_| anyhow!("the loader crashed"))??, now)?;
        self.all.drain(self.residents..).for_each(|old| old.remove(scene));
        self.all.push(user_prop);
        self.selected = self.residents;
        Ok(())
    }
}
