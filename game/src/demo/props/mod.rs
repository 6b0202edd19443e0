//! The things that are simulated and recorded while the game runs.

mod aiming;
mod comparison;
mod fall;
mod prop;
mod settling;
mod spec;
mod state;
mod striking;
mod tearing;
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
use ovation_tools::{Obstacle, Recipe, Simulation, Weapon, settings::Color};

use self::tearing::Torn;
pub use self::{
    aiming::Contact,
    prop::{Fall, Prop},
    spec::PropSpec,
    striking::{Shot, open_with},
};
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
    /// The plaza's own, then the user's file if one has been loaded, and then stand-ins for scenery that has been hit.
    pub all: Vec<Prop>,
    /// The one that the recorder panel shows.
    pub selected: usize,
    /// Why the last file could not be loaded.
    pub load_error: Option<String>,
    residents: usize,
    /// The index of the first stand-in.
    stand_ins: usize,
    torn: Vec<Torn>,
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
                (Color::hex(0xc08448), plaza::FOUNTAIN_HEIGHT, FOUNTAIN_RESOLUTION);
            (statue.metallic, statue.roughness) = (Some(1.0), Some(0.26));
            (jet.color, jet.foam_color) = (Color::hex(0x3c94d8), Color::hex(0xe0f0fc));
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
        Ok(Self {
            selected: WALL,
            load_error: None,
            residents: all.len(),
            stand_ins: all.len(),
            torn: Vec::new(),
            all,
            arriving: None,
        })
    }

    /// Starts recording the cloth and the fountain.
    pub fn record_scenery(&mut self) {
        self.all[..self.residents].iter_mut().for_each(Prop::record_if_unseen);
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

    /// The first prop that a ray meets.
    pub fn hit_by(&self, stage: &Stage, origin: Vec3, direction: Vec3, now: Tick) -> Option<(usize, Contact)> {
        let contacts = self.all.iter().enumerate().flat_map(|(index, prop)| {
            let shown = prop
                .hits_by(stage, origin, direction, now)
                .into_iter()
                .filter(|hit| !self.is_torn(&prop.name, hit.copy));
            shown.map(move |contact| (index, contact))
        });
        contacts.min_by(|a, b| a.1.point.distance(origin).total_cmp(&b.1.point.distance(origin)))
    }

    /// Hits one place of a prop with `shots`, all at once, and selects what shows the result. The `gone` obstacles are removed.
    pub fn strike(
        &mut self,
        scene: &mut Scene,
        (index, copy): (usize, usize),
        shots: &[Shot],
        gone: &[u32],
        now: Tick,
    ) -> Result<()> {
        self.selected = index;
        if !self.all[index].is_breakable() {
            self.selected = self.tear(scene, index, copy, shots, now)?;
        } else if self.all[index].is_damaged(scene, now) {
            self.all[index].go_on(scene, shots, gone, now);
        } else {
            let position = self.all[index].position();
            self.all[index].shatter().into_iter().for_each(|shatter| open_with(shatter, position, shots));
            let blast = shots.iter().any(|shot| shot.is_charge).then_some(Weapon::Blast);
            let own = self.all[index]
                .shatter()
                .zip(blast)
                .map(|(shatter, blast)| std::mem::replace(&mut shatter.weapon, blast));
            self.record(index, &scene.stage, now);
            self.all[index].shatter().zip(own).into_iter().for_each(|(shatter, own)| shatter.weapon = own);
        }
        Ok(())
    }

    /// Records a prop's recipe if it is whole, and otherwise hits what is left of it.
    pub fn demolish(&mut self, scene: &mut Scene, index: usize, now: Tick) {
        let prop = &mut self.all[index];
        match prop.is_damaged(scene, now).then(|| prop.shot_at_remains(&scene.stage, now)).flatten() {
            Some(shot) => prop.go_on(scene, &[shot], &[], now),
            None => self.record(index, &scene.stage, now),
        }
        self.selected = index;
    }

    /// Selects a prop and records its recipe. In the plaza, its debris can hit the poles and the other standing props.
    pub fn record(&mut self, index: usize, stage: &Stage, now: Tick) {
        let in_plaza = self.all[..self.stand_ins].iter().enumerate();
        let others = in_plaza.filter(|(other, prop)| *other != index && prop.is_standing(stage, now));
        let scenery = others.filter_map(|(_, prop)| prop.obstacle()).chain(plaza::obstacles());
        let origin = self.all[index].position();
        let obstacles: Vec<Obstacle> =
            scenery.map(|obstacle| Obstacle { center: obstacle.center - origin, ..obstacle }).collect();
        if let Some(shatter) = self.all[index].shatter().filter(|_| index < self.stand_ins) {
            (shatter.obstacles, shatter.removals) = (obstacles, Vec::new());
        }
        self.all[index].record(now);
        self.selected = index;
    }

    /// Gives its index.
    pub fn add_stand_in(&mut self, spec: PropSpec) -> usize {
        self.all.push(Prop::unseen(spec));
        self.all.len() - 1
    }

    /// Takes away the stand-in called `name`.
    pub fn remove(&mut self, scene: &mut Scene, name: &str) {
        let Some(index) = self.find(name).filter(|&index| index >= self.stand_ins) else { return };
        self.all.remove(index).remove(scene);
        self.selected = if self.selected == index { WALL } else { self.selected - usize::from(self.selected > index) };
    }

    /// Mends cloth, and plays every fall backwards.
    pub fn rebuild(&mut self, scene: &mut Scene, now: Tick) {
        self.mend(scene, None);
        self.all.iter_mut().for_each(|prop| prop.rebuild(scene, now));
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
        self.hide_torn(scene);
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
        self.hide_torn(scene);
        Ok(events)
    }

    /// Puts the user's file in the plaza once it has been read.
    fn admit(&mut self, scene: &mut Scene, now: Tick, wait: bool) -> Result<()> {
        let Some(loader) = self.arriving.take_if(|loader| wait || loader.is_finished()) else { return Ok(()) };
        let mut user_prop = Prop::new(scene, loader.join().map_err(|_| anyhow!("the loader crashed"))??, now)?;
        user_prop.record_if_unseen();
        if let Some(old) = self.all[self.residents..self.stand_ins].first().map(|old| old.name.clone()) {
            self.mend(scene, Some(&old));
        }
        self.all.splice(self.residents..self.stand_ins, [user_prop]).for_each(|old| old.remove(scene));
        (self.selected, self.stand_ins) = (self.residents, self.residents + 1);
        Ok(())
    }
}
