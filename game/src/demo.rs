//! The city demo: its systems, in order, and what the player can do.

use std::{collections::BTreeMap, path::PathBuf};

use anyhow::Result;
use glam::Vec3;
use ovation_engine::{Handoff, Schedule, Shot, Tick, update_handoff, update_poses};
use winit::keyboard::KeyCode;

use crate::{
    city::{City, layout::PLAZA_KERB},
    config::Config,
    crowd::Crowd,
    panels::{self, Files},
    play::{FrameStats, Input, Set, Show, Steering, Viewpoint},
    props::{Props, WALL},
};

/// The crowd takes this long to react to a fall, in seconds.
const REACTION_SECONDS: f32 = 0.3;
/// So many people arrive or leave in a frame, at most, when the crowd's size is changed.
const ARRIVALS_PER_FRAME: u32 = 25_000;

const KEYS: &[(&str, &str)] = &[
    ("W A S D", "fly"),
    ("Space, C", "up, down"),
    ("Shift", "faster"),
    ("drag", "look"),
    ("E", "applause"),
    ("X", "demolish the wall"),
    ("click, F", "fire at a prop"),
    ("R", "rebuild"),
    ("T", "tint by tier"),
    ("1 2 3", "street, plaza, aerial"),
    ("H", "hide panels"),
    ("Esc", "quit"),
];

/// Something that the command line asks to happen at a set time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cue {
    Applause,
    Demolition,
}

pub struct Demo {
    pub tint_tiers: bool,
    set: Set,
    city: City,
    crowd: Crowd,
    props: Props,
    handoff: Handoff,
    /// The size that the crowd is growing or shrinking to.
    people: u32,
    cues: Schedule<Cue>,
    files: Files,
}

impl Demo {
    pub fn new(config: &Config, start: Tick) -> Result<Self> {
        let mut set = Set::default();
        // Assets are drawn in the order that they are added: what hides the most goes first.
        let mut crowd = Crowd::new(&mut set.stage, config)?;
        let props = Props::new(&mut set, config.crowd.seed as u32)?;
        let mut city = City::new(&mut set, config.crowd.seed)?;
        crowd.resize(&mut set, config.crowd.people, start);
        city.fit(&mut set, crowd.inhabited_blocks());
        let (handoff, people) = (Handoff::from(&config.handoff), config.crowd.people);
        Ok(Self {
            tint_tiers: false,
            set,
            city,
            crowd,
            props,
            handoff,
            people,
            cues: Schedule::default(),
            files: Files::default(),
        })
    }

    /// Adds a mesh, a recipe or a bake to the plaza.
    pub fn load(&mut self, path: PathBuf) {
        self.props.load(path);
    }

    pub fn cue(&mut self, seconds: f64, cue: Cue) {
        self.cues.push(Tick::from_seconds(seconds), cue);
    }

    fn perform(&mut self, cue: Cue, now: Tick) {
        match cue {
            Cue::Applause => self.crowd.applaud(Vec3::ZERO, now),
            Cue::Demolition => self.props.record(WALL, &self.set.stage, now),
        }
    }

    fn applaud_falls(&mut self, falls: Vec<Vec3>, now: Tick) {
        falls.into_iter().for_each(|fall| self.crowd.applaud(fall, now.after(REACTION_SECONDS)));
    }

    fn resize_crowd(&mut self, now: Tick) {
        let size = self.crowd.size();
        if size != self.people {
            self.crowd.resize(
                &mut self.set,
                self.people.clamp(size.saturating_sub(ARRIVALS_PER_FRAME), size + ARRIVALS_PER_FRAME),
                now,
            );
            self.city.fit(&mut self.set, self.crowd.inhabited_blocks());
        }
    }
}

impl Show for Demo {
    fn set(&mut self) -> &mut Set {
        &mut self.set
    }

    fn frame(&self, viewpoint: Viewpoint) -> [Vec3; 2] {
        match viewpoint {
            Viewpoint::Street => [Vec3::new(24.0, 1.8, -69.2), Vec3::new(0.0, 2.2, -77.0)],
            Viewpoint::Plaza => [Vec3::new(2.0, 2.9, 23.0), Vec3::new(0.0, 2.4, 0.0)],
            Viewpoint::Aerial => [Vec3::new(42.0, 85.0, 125.0), Vec3::new(0.0, 0.0, 5.0)],
            Viewpoint::At { eye, target } => [eye, target],
        }
    }

    fn steering(&self) -> Steering {
        Steering::Fly
    }

    fn finish_background_work(&mut self, now: Tick) -> Result<()> {
        // Only the start-up bakes can still be running, and they play from the start of time.
        self.props.wait(&mut self.set, Tick(0))?;
        while let Some((due, cue)) = self.cues.pop_due(now) {
            self.perform(cue, due);
            let falls = self.props.wait(&mut self.set, due)?;
            self.applaud_falls(falls, due);
        }
        Ok(())
    }

    fn update(&mut self, shot: &mut Shot) {
        let (eye, now) = (shot.camera.eye, shot.now);
        while let Some((due, cue)) = self.cues.pop_due(now) {
            self.perform(cue, due);
        }
        let falls = self.props.update(&mut self.set, now);
        self.applaud_falls(falls, now);
        self.resize_crowd(now);
        self.crowd.update(&mut self.set, now);
        update_handoff(&mut self.set.world, &mut self.set.stage, &self.handoff, eye, now);
        update_poses(&mut self.set.world, &mut self.set.stage, now);

        shot.tint_tiers = self.tint_tiers;
        // In steps, because a shadow map that changes size makes its shadows crawl.
        shot.shadow_scale = (eye.y / 20.0).max(1.0).log2().round().exp2();
    }

    fn census(&self) -> BTreeMap<&'static str, u32> {
        self.crowd.census()
    }

    fn panels(&mut self, ui: &egui::Context, latest: &FrameStats, now: Tick) {
        panels::recorder(ui, &mut self.set, &mut self.props, &mut self.files, now);
        panels::crowd(ui, latest, &mut self.handoff, &mut self.people, &mut self.tint_tiers);
        panels::keys(ui, KEYS);
        panels::crosshair(ui);
    }

    fn input(&mut self, input: Input, shot: &Shot) {
        let (eye, now) = (shot.camera.eye, shot.now);
        let is_in_the_streets = eye.y < 20.0 && eye.abs().max_element() > PLAZA_KERB;
        match input {
            Input::Key(KeyCode::KeyE) if is_in_the_streets => self.crowd.applaud(eye, now),
            Input::Key(KeyCode::KeyE) => self.perform(Cue::Applause, now),
            Input::Key(KeyCode::KeyX) => self.perform(Cue::Demolition, now),
            Input::Key(KeyCode::KeyR) => self.props.all.iter_mut().for_each(|prop| prop.rebuild(&mut self.set, now)),
            Input::Key(KeyCode::KeyT) => self.tint_tiers = !self.tint_tiers,
            Input::Key(KeyCode::KeyF) => self.input(Input::Click(shot.camera.forward), shot),
            Input::Click(direction) => self.props.fire(&self.set.stage, eye, direction, now),
            Input::Drop(path) => self.load(path),
            Input::Key(_) => {}
        }
    }
}
