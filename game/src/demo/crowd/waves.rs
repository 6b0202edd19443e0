//! News that spreads outwards through the crowd: a bang, or applause.

use std::{
    collections::VecDeque,
    f32::consts::{PI, TAU},
};

use glam::Vec3;
use ovation_engine::{Placement, Tick};
use ovation_tools::Role;
use rand::RngExt;

use super::person::Cue;
use crate::demo::random::{Random, pick};

/// Only so many waves are remembered; an older one stops spreading.
const MOST_WAVES: usize = 256;
/// A fall of so many cubic metres is applauded for so many metres around, which takes in a park of half a million.
const BUILDING_VOLUME: f32 = 150.0;
const BUILDING_REACH: f32 = 1200.0;
/// Someone who faces within this many radians of a fall turns only their head.
const LEAST_TURN: f32 = 0.6;
const TURN_STEP: f32 = TAU / 256.0;
const REACTIONS: [Role; 10] = [
    Role::Clap,
    Role::Clap,
    Role::Clap,
    Role::Clap,
    Role::Clap,
    Role::Clap,
    Role::Clap2,
    Role::Clap2,
    Role::Cheer,
    Role::Wave,
];

#[derive(Clone, Copy, Debug)]
pub struct Wave {
    pub kind: Kind,
    pub source: Vec3,
    pub start: Tick,
    /// How far it carries, in metres.
    pub reach: f32,
    /// How many have joined in, and for how many seconds in all.
    pub joined: u32,
    pub seconds_clapped: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Bang,
    Applause {
        /// How long most applaud for.
        seconds: f32,
        /// Whether they turn to its source first.
        turns: bool,
    },
}

impl Wave {
    pub fn bang(source: Vec3, start: Tick) -> Self {
        Self { kind: Kind::Bang, source, start, reach: 27.0, joined: 0, seconds_clapped: 0.0 }
    }

    pub fn applause(source: Vec3, start: Tick) -> Self {
        Self { kind: Kind::Applause { seconds: 4.8, turns: false }, reach: 90.0, ..Self::bang(source, start) }
    }

    /// Applause that everyone in the city joins.
    pub fn ovation(start: Tick) -> Self {
        Self { reach: f32::INFINITY, ..Self::applause(Vec3::ZERO, start) }
    }

    /// Applause for the fall of `volume` cubic metres: the more, the longer and wider.
    pub fn for_collapse(source: Vec3, start: Tick, volume: f32) -> Self {
        let size = volume.cbrt().min(4.0);
        Self {
            kind: Kind::Applause { seconds: 2.0 + 1.8 * size, turns: true },
            reach: if volume < BUILDING_VOLUME { 18.0 + 44.0 * size } else { BUILDING_REACH },
            ..Self::bang(source, start)
        }
    }

    /// When it has come `distance` metres.
    pub fn arrival(&self, distance: f32) -> Tick {
        let metres_per_second = if self.kind == Kind::Bang { 90.0 } else { 22.0 };
        self.start.after(distance.max(0.0) / metres_per_second)
    }

    /// What someone does about applause, if they have already `turned` so far. Their `place` is asked for only if it matters.
    pub fn cue(&self, place: impl FnOnce() -> Placement, turned: f32, random: &mut Random) -> Option<Cue> {
        let Kind::Applause { seconds, turns } = self.kind else { return None };
        let turn = if turns { self.turn_to_source(&place(), turned) } else { turned };
        Some(Cue { reaction: pick(random, &REACTIONS), seconds: seconds * random.random_range(0.65..1.35), turn })
    }

    fn turn_to_source(&self, place: &Placement, turned: f32) -> f32 {
        let way = place.rotation.inverse() * (self.source - place.position);
        let off = way.x.atan2(way.z);
        // As an extra would round it, since how long a turn takes depends on its angle.
        let steps = (((turned + off + PI).rem_euclid(TAU) - PI) / TURN_STEP).round().clamp(-127.0, 127.0);
        if off.abs() > LEAST_TURN { steps * TURN_STEP } else { turned }
    }
}

/// The latest waves, each known by a number that is never used again.
#[derive(Default)]
pub struct Waves {
    latest: VecDeque<Wave>,
    forgotten: u32,
}

impl Waves {
    pub fn add(&mut self, wave: Wave) -> u32 {
        if self.latest.len() == MOST_WAVES {
            self.latest.pop_front();
            self.forgotten += 1;
        }
        self.latest.push_back(wave);
        self.forgotten + self.latest.len() as u32 - 1
    }

    pub fn get(&self, number: u32) -> Option<&Wave> {
        self.latest.get(number.checked_sub(self.forgotten)? as usize)
    }

    pub fn count(&mut self, number: u32, seconds: f32) {
        if let Some(wave) = number.checked_sub(self.forgotten).and_then(|index| self.latest.get_mut(index as usize)) {
            (wave.joined, wave.seconds_clapped) = (wave.joined + 1, wave.seconds_clapped + seconds);
        }
    }

    /// The latest bang by `now`.
    pub fn last_bang(&self, now: Tick) -> Option<&Wave> {
        self.latest.iter().rfind(|wave| wave.kind == Kind::Bang && wave.start <= now)
    }
}
