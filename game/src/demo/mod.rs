//! The city demo: its systems, in order, and what the player can do.

mod aftermath;
mod city;
mod confetti;
mod crashes;
mod crowd;
mod cue;
#[cfg(test)]
mod demolition_tests;
mod dust;
mod flock;
mod governor;
mod panels;
mod player_collision;
mod props;
mod random;
mod rings;
mod ruins;
mod sample;
mod scores;
mod spray;
#[cfg(test)]
mod tests;
mod tour;
mod tuner;
mod tuning;
mod weapons;

use std::{path::PathBuf, thread, time::Instant};

use anyhow::Result;
use glam::Vec3;
use ovation_engine::{Gpu, Schedule, Shot, Tick, update_handoff, update_poses, zone};
use winit::keyboard::KeyCode;

use self::{
    aftermath::{Aftermath, blast_area},
    city::{
        City,
        layout::{self, PLAZA_KERB},
    },
    confetti::Confetti,
    crashes::Crashes,
    crowd::{BakedCast, Crowd, CrowdLayout, Wave},
    flock::Flock,
    panels::{Files, Graph},
    props::{Fall, PropEvent, Props, WALL},
    random::{Purpose, random_for},
    rings::Rings,
    ruins::{Ruins, charges_for},
    tour::Tour,
    weapons::{Charges, Victim},
};
pub use self::{cue::Cue, sample::building_recipe, scores::Scores, tuner::sweep_city, tuning::Tuning};
use crate::{
    app::{App, Controls, Event, Steering, Viewpoint},
    config::Config,
    output::complain,
    scene::Scene,
    sound::Soundscape,
    stats::FrameStats,
    tune::advise,
    widgets,
};

/// The crowd takes this long after a blow to start applauding, in seconds.
const REACTION_SECONDS: f32 = 0.6;
/// A fall of so many cubic metres earns confetti.
const CONFETTI_VOLUME: f32 = 3.0;
/// So many people arrive or leave in a frame, at most, when the crowd's size is changed.
const ARRIVALS_PER_FRAME: u32 = 25_000;

const CROWD_LAYOUT: CrowdLayout = CrowdLayout {
    block_pitch: layout::BLOCK_PITCH,
    standing_line: layout::STANDING_LINE,
    walking_line: layout::WALKING_LINE,
    walking_slack: layout::WALKING_SLACK,
    plaza_floor: layout::PLAZA_FLOOR,
    clearing: layout::CLEARING,
    block_center: layout::block_center,
    lawn_square: layout::lawn_square,
    is_park: layout::is_park,
    path_clearance: city::path_clearance,
    ground_height: city::ground_height,
};

const KEYS: &[(&str, &str)] = &[
    ("W A S D", "move; Shift is faster"),
    ("Space, C", "up, down"),
    ("drag", "look"),
    ("G", "walk or fly"),
    ("click, F", "fire at a prop or a building"),
    ("B, N", "place a charge; set them off"),
    ("X, R", "demolish the wall; rebuild"),
    ("E, O", "applause here; everywhere"),
    ("P, M", "pause; slow motion"),
    ("T, V", "tint by tier; mute"),
    ("1 2 3 4", "street, plaza, aerial, park"),
    ("H, Esc", "hide panels; quit"),
];

pub struct Demo {
    pub tuning: Tuning,
    scene: Scene,
    city: City,
    crowd: Crowd,
    props: Props,
    ruins: Ruins,
    aftermath: Aftermath,
    charges: Charges,
    crashes: Crashes,
    /// The crowd has been heard up to here.
    heard: Tick,
    flock: Flock,
    confetti: Confetti,
    rings: Rings,
    scores: Scores,
    cues: Schedule<Cue>,
    files: Files,
    graph: Graph,
    /// Until the user takes over.
    tour: Option<Tour>,
    skinning_ms: f32,
    has_recorded_scenery: bool,
}

impl Demo {
    /// The crowd arrives at `start`, which must not be later than any cue's [notice](Cue::notice).
    pub fn new(config: &Config, start: Tick) -> Result<Self> {
        let (mut scene, seed) = (Scene::default(), config.crowd.seed);

        let mut crowd = Crowd::new(&mut scene.stage, BakedCast::bake(config)?, CROWD_LAYOUT, seed)?;
        let (props, flock, rings) =
            (Props::new(&mut scene, seed as u32)?, Flock::new(&mut scene, seed)?, Rings::new(&mut scene)?);
        let mut city = City::new(&mut scene, seed)?;
        crowd.resize(&mut scene, config.crowd.people, start);
        city.fit(&mut scene, crowd.inhabited(), None);
        spray::add(&mut scene, &mut random_for(seed, Purpose::Plaza, 1))?;
        let charges = Charges::new(&mut scene)?;
        Ok(Self {
            tuning: Tuning::new(config),
            scene,
            city,
            crowd,
            props,
            ruins: Ruins::new(seed as u32),
            aftermath: Aftermath::default(),
            charges,
            crashes: Crashes::default(),
            heard: start,
            flock,
            confetti: Confetti::default(),
            rings,
            scores: Scores::default(),
            cues: Schedule::default(),
            files: Files::default(),
            graph: Graph::default(),
            tour: None,
            skinning_ms: 0.0,
            has_recorded_scenery: false,
        })
    }

    /// Adds a mesh, a recipe or a bake to the plaza.
    pub fn load(&mut self, path: PathBuf) {
        self.props.load(path);
    }

    pub fn cue(&mut self, seconds: f64, cue: Cue) {
        self.cues.push(Tick::from_seconds(seconds), cue);
        if cue == Cue::BuildingDemolition {
            self.cues.push(Tick::from_seconds(seconds - cue.notice()), Cue::Evacuation);
        }
    }

    /// Has the camera tour the plaza from `start`, until the user takes over.
    pub fn start_tour(&mut self, start: Tick) {
        self.tour = Some(Tour::new(start));
    }

    /// In a window it waits for the first picture, which three recorders would keep from the cores.
    fn record_scenery(&mut self) {
        if !std::mem::replace(&mut self.has_recorded_scenery, true) {
            self.props.record_scenery();
            self.confetti.record();
        }
    }

    /// The nearest place to `eye` that someone on foot can be.
    fn collide(&self, eye: Vec3, now: Tick) -> Vec3 {
        player_collision::nearest_free(&self.scene, &self.city, &self.props, eye, now)
    }

    fn perform(&mut self, cue: Cue, now: Tick) {
        let wave = match cue {
            Cue::Demolition => return self.props.demolish(&mut self.scene, WALL, now),
            Cue::Evacuation => {
                let Some(lot) = self.ruins.next_on_show(&self.city) else { return };
                return self.crowd.warn(&mut self.scene, blast_area(&self.city, self.city.bounds_of(lot), now), now);
            }
            Cue::BuildingDemolition => {
                let Some(lot) = self.ruins.next_on_show(&self.city) else { return };
                return self.strike(Victim::Building(lot), &charges_for(self.city.bounds_of(lot), Vec3::ZERO), now);
            }
            Cue::Record(name) => {
                return self
                    .props
                    .find(name)
                    .into_iter()
                    .for_each(|prop| self.props.record(prop, &self.scene.stage, now));
            }
            Cue::Rebuild => return self.rebuild(now),
            Cue::Applause => Wave::applause(Vec3::ZERO, now),
            Cue::Ovation => Wave::ovation(now),
        };
        self.crowd.send(&mut self.scene, wave);
        self.confetti.fire(now);
    }

    fn aim(&self, eye: Vec3, direction: Vec3, now: Tick) -> Option<(Victim, props::Shot)> {
        weapons::aim(&self.scene, &self.city, &self.props, &self.ruins, [eye, direction], now)
    }

    fn strike(&mut self, victim: Victim, shots: &[props::Shot], now: Tick) {
        let Self { scene, city, props, ruins, .. } = self;
        report(match victim {
            Victim::Building(lot) => ruins.strike(scene, city, props, lot, shots, now),
            Victim::Prop(name, copy) => {
                props.find(&name).map_or(Ok(()), |index| props.strike(scene, (index, copy), shots, &[], now))
            }
        });
    }

    fn react(&mut self, events: Vec<PropEvent>, now: Tick) {
        for PropEvent { prop, fall } in events {
            let (name, position) = (&self.props.all[prop].name.clone(), self.props.all[prop].position());
            let Fall::Measured { struck, volume } = fall else {
                self.crashes.begin(name, self.props.all[prop].seconds(&self.scene.stage, now).unwrap_or(0.0));
                self.crowd.send(&mut self.scene, Wave::bang(position, now));
                continue;
            };
            let start = struck.after(REACTION_SECONDS).max(now);
            self.scores.add(
                name,
                volume,
                self.crowd.send(&mut self.scene, Wave::for_collapse(position, start, volume)),
            );
            if volume >= CONFETTI_VOLUME {
                self.confetti.fire(start.after(1.0));
            }
            self.ruins.measure(&mut self.scene, &self.city, &mut self.props, name, now);
        }
        report(self.ruins.update(&mut self.scene, &mut self.city, &mut self.props, now));
    }

    fn follow_up(&mut self, now: Tick, wait: bool) -> Result<()> {
        self.aftermath.update(&mut self.scene, &self.props, &self.city, &mut self.crowd, now, wait)
    }

    fn resize_crowd(&mut self, now: Tick) {
        let (size, wanted) = (self.crowd.size(), self.tuning.people);
        if size != wanted {
            self.crowd.resize(
                &mut self.scene,
                wanted.clamp(size.saturating_sub(ARRIVALS_PER_FRAME), size + ARRIVALS_PER_FRAME),
                now,
            );
            self.city.fit(&mut self.scene, self.crowd.inhabited(), self.ruins.outermost_block());
        }
    }

    fn rebuild(&mut self, now: Tick) {
        self.props.rebuild(&mut self.scene, now);
        self.ruins.rebuild();
        self.charges.take(&mut self.scene);
    }
}

fn report(outcome: Result<()>) {
    outcome.unwrap_or_else(|error| complain(format_args!("error: {error:#}")));
}

impl App for Demo {
    fn scene(&mut self) -> &mut Scene {
        &mut self.scene
    }

    fn frame(&self, viewpoint: Viewpoint) -> [Vec3; 2] {
        match viewpoint {
            Viewpoint::Street => [Vec3::new(44.0, 1.7, -72.4), Vec3::new(0.0, 3.6, -69.0)],
            Viewpoint::Plaza | Viewpoint::Tour => [Vec3::new(1.2, 2.45, 22.0), Vec3::new(0.0, 3.0, 0.0)],
            Viewpoint::Aerial => [Vec3::new(64.0, 98.0, 112.0), Vec3::new(0.0, 0.0, 8.0)],
            Viewpoint::Park => [Vec3::new(0.0, 56.0, 4.0), Vec3::new(0.0, 0.0, 184.0)],
            Viewpoint::At { eye, target } => [eye, target],
        }
    }

    fn advance_tour(&mut self, now: Tick) -> Option<[Vec3; 2]> {
        let (cues, view) = self.tour.as_mut()?.advance(now);
        cues.into_iter().for_each(|(due, cue)| self.cues.push(due, cue));
        Some(view)
    }

    fn steering(&self) -> Steering {
        Steering::Fly
    }

    fn steer(&mut self, controls: &mut Controls, seconds: f32, now: Tick) {
        if let Some(view) = self.advance_tour(now) {
            *controls = Controls::new(self.steering(), view);
        }
        controls.advance(seconds, |eye| self.collide(eye, now));
    }

    fn finish_background_work(&mut self, now: Tick) -> Result<()> {
        self.record_scenery();
        // Only the start-up bakes can still be running, and they play from the start of time.
        self.props.wait(&mut self.scene, Tick(0))?;
        self.confetti.wait(&mut self.scene)?;
        while let Some((due, cue)) = self.cues.pop_due(now) {
            self.perform(cue, due);
            let events = self.props.wait(&mut self.scene, due)?;
            self.react(events, due);
            // One fall may have set off another.
            self.props.wait(&mut self.scene, due)?;
            self.follow_up(due, true)?;
        }
        Ok(())
    }

    fn update(&mut self, shot: &mut Shot, stats: &mut FrameStats) {
        zone!("update");
        let (eye, now, handoff) = (shot.camera.eye, shot.now, self.tuning.handoff_in_force());
        while let Some((due, cue)) = self.cues.pop_due(now) {
            self.perform(cue, due);
        }
        let events = self.props.update(&mut self.scene, now);
        self.react(events, now);
        report(self.follow_up(now, false));
        self.tuning.apply_to(shot);
        if let Some((config, budgets, view)) = self.tuning.take_request(&shot.camera) {
            let work = move || Ok(advise(&sweep_city(&config, &Gpu::headless()?, view)?, budgets));
            self.tuning.await_advice(thread::Builder::new().name("tuner".to_owned()).spawn(work));
        }
        self.crowd.set_handoff(&handoff);
        self.resize_crowd(now);
        let seconds = self.crowd.update(&mut self.scene, eye, now);
        let skinning = Instant::now();
        update_handoff(&mut self.scene.world, &mut self.scene.stage, &handoff.facing(shot.camera.forward), eye, now);
        self.crowd.turn_heads(&mut self.scene, eye, now, seconds);
        update_poses(&mut self.scene.world, &mut self.scene.stage, now);
        self.skinning_ms = 1e3 * skinning.elapsed().as_secs_f32();
        self.flock.update(&mut self.scene, now);
        self.confetti.update(&mut self.scene, now);
        self.rings.update(&mut self.scene, self.tuning.shows_rings.then_some(handoff), eye);
        self.city.list_occluders(&mut self.scene, eye);
        self.scores.update(|number| self.crowd.wave(number).copied());

        stats.states = self.crowd.state_counts();
        // In steps, because a shadow map that changes size makes its shadows crawl.
        shot.shadow_scale = (eye.y / 20.0).max(1.0).log2().round().exp2();
        shot.lighting.haze_distance += 9.0 * eye.y.max(0.0);
    }

    fn listen(&mut self, shot: &Shot, until: Tick) -> Option<Soundscape> {
        let (mut sounds, from) = (Vec::new(), self.heard.max(shot.now));
        self.heard = until.max(from);
        let wash = self.crowd.hear(&self.scene, &shot.camera, from..self.heard, &mut sounds);
        self.crashes.hear(&self.props, &self.scene.stage, &shot.camera, [shot.now, until], &mut sounds);
        Some(Soundscape { sounds, wash, volume: if self.tuning.is_muted { 0.0 } else { self.tuning.volume } })
    }

    fn panels(&mut self, ui: &egui::Context, latest: &FrameStats, now: Tick) {
        if self.tour.is_some() {
            // A tour is there to be seen.
            panels::meter(ui, latest, &self.scores);
            return widgets::caption(ui, "Press any key to take over, and to see the panels");
        }
        panels::recorder(ui, &mut self.scene, &mut self.props, &mut self.files, now);
        panels::crowd(ui, latest, self.skinning_ms, &self.graph, &mut self.tuning);
        panels::meter(ui, latest, &self.scores);
        widgets::keys(ui, KEYS);
        widgets::crosshair(ui);
    }

    fn handle(&mut self, event: Event, shot: &Shot) {
        let (eye, now) = (shot.camera.eye, shot.now);
        let is_in_the_streets = eye.y < 20.0 && eye.abs().max_element() > PLAZA_KERB;
        match event {
            Event::Key(KeyCode::KeyE) if is_in_the_streets => {
                _ = self.crowd.send(&mut self.scene, Wave::applause(eye, now))
            }
            Event::Key(KeyCode::KeyE) => self.perform(Cue::Applause, now),
            Event::Key(KeyCode::KeyO) => self.perform(Cue::Ovation, now),
            Event::Key(KeyCode::KeyX) => self.perform(Cue::Demolition, now),
            Event::Key(KeyCode::KeyR) => self.rebuild(now),
            Event::Key(KeyCode::KeyT) => self.tuning.tints_tiers = !self.tuning.tints_tiers,
            Event::Key(KeyCode::KeyV) => self.tuning.is_muted = !self.tuning.is_muted,
            Event::Key(KeyCode::KeyF) => self.handle(Event::Click(shot.camera.forward), shot),
            Event::Click(direction) => {
                if let Some((victim, fired)) = self.aim(eye, direction, now) {
                    self.strike(victim, &[fired], now);
                }
            }
            Event::Key(KeyCode::KeyB) => {
                if let Some((victim, placed)) = self.aim(eye, shot.camera.forward, now) {
                    self.charges.place(&mut self.scene, victim, placed, eye);
                }
            }
            Event::Key(KeyCode::KeyN) => {
                self.charges
                    .take(&mut self.scene)
                    .into_iter()
                    .for_each(|(victim, shots)| self.strike(victim, &shots, now));
            }
            Event::Drop(path) => self.load(path),
            Event::Interaction => self.tour = None,
            Event::FrameFinished(stats) => {
                self.record_scenery();
                self.graph.add(stats);
                self.tuning.observe(stats);
            }
            Event::Key(_) | Event::PanelsReset => {}
        }
    }
}
