//! The things in the plaza that are simulated and recorded while the game runs.

mod job;
mod prop;
mod recorder;

use anyhow::{Context, Result};
use glam::Vec3;
use ovation_engine::{Placement, Stage, Tick};
use ovation_tools::{Obstacle, Recipe};

pub use self::prop::Prop;
use crate::{city::plaza, play::Set};

/// The index of the prop that the demolition key breaks.
pub const WALL: usize = 0;

pub struct Props {
    pub all: Vec<Prop>,
}

impl Props {
    pub fn new(set: &mut Set, seed: u32) -> Result<Self> {
        let at = |x: f32, z: f32| vec![Placement::at(Vec3::new(x, 0.0, z), 0.0)];
        let plan = [
            ("wall", at(0.0, 0.0)),
            ("statue", at(-8.0, 1.0)),
            ("pane", at(7.5, 4.5)),
            ("tower", at(8.5, -3.0)),
            ("banner", plaza::banner_places()),
            ("flag", plaza::flag_places()),
        ];
        let props = plan
            .into_iter()
            .map(|(name, places)| Prop::new(set, name, Recipe::built_in(name).expect("built in"), places));
        let mut all: Vec<Prop> = props.collect::<Result<_>>()?;
        all.iter_mut().filter_map(Prop::shatter).for_each(|shatter| shatter.seed = seed);
        Ok(Self { all })
    }

    /// Breaks the prop that a ray meets, where it meets it. Returns its index.
    pub fn fire(&mut self, stage: &Stage, origin: Vec3, direction: Vec3, now: Tick) -> Option<usize> {
        let hits = self.all.iter().enumerate().filter_map(|(index, prop)| {
            let point = prop.hit_by(origin, direction)?.point;
            // Rubble can be broken afresh, but does not shield what stands behind it.
            Some((!prop.is_standing(stage, now), (prop.position() + point).distance(origin), index, point))
        });
        let (_, _, index, point) = hits.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))?;
        let shatter = self.all[index].shatter()?;
        (shatter.impact, shatter.direction) = (Some(point), direction);
        self.record(index, stage, now);
        Some(index)
    }

    /// Records a prop's recipe, with the poles and the other standing props for its debris to hit.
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
        self.all[index].record();
    }

    /// System: shows what the recorders have delivered. Returns where things began to fall.
    pub fn update(&mut self, set: &mut Set, now: Tick) -> Vec<Vec3> {
        let falls = self.all.iter_mut().filter_map(|prop| {
            let fell = prop.receive(set, now, false).unwrap_or_else(|error| {
                eprintln!("error: {}: {error:#}", prop.name);
                prop.notes = vec![format!("{error:#}")];
                false
            });
            fell.then(|| prop.position())
        });
        falls.collect()
    }

    /// As [`update`](Self::update), but waits for every recording to end.
    pub fn wait(&mut self, set: &mut Set, now: Tick) -> Result<Vec<Vec3>> {
        let mut falls = Vec::new();
        for prop in &mut self.all {
            falls.extend(prop.receive(set, now, true).with_context(|| prop.name.clone())?.then(|| prop.position()));
        }
        Ok(falls)
    }
}
