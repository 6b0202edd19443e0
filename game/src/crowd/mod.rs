//! The people. No one is touched until a scheduled change of theirs falls due.

mod cast;
mod person;
mod route;
mod seating;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use anyhow::Result;
use glam::{IVec3, Vec3};
use hecs::Entity;
use ovation_engine::{Instance, Placement, Playback, Schedule, Stage, Tick};
use ovation_tools::Role;
use rand::RngExt;

use self::{
    cast::Cast,
    person::{Person, Repertoire, State},
    route::Route,
    seating::{Seat, Seating},
};
use crate::{
    config::Config,
    play::Set,
    random::{Purpose, Random, random_for},
};

/// How far applause carries, in metres, and how fast, in metres a second.
const APPLAUSE_REACH: f32 = 90.0;
const APPLAUSE_SPEED: f32 = 22.0;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    /// Applause starts at this point, in whole metres.
    Applause([i32; 3]),
    /// A person's chained clip has taken over.
    Settled(Entity),
    /// A walker has come to the end of a side or a corner.
    LegEnded(Entity),
}

pub struct Crowd {
    seed: u64,
    cast: Cast,
    seating: Seating,
    people: Vec<Entity>,
    schedule: Schedule<Event>,
    /// How many are playing each role, kept as they change so that no one has to be counted.
    playing: Vec<u32>,
}

impl Crowd {
    /// A crowd with no one in it yet.
    pub fn new(stage: &mut Stage, config: &Config) -> Result<Self> {
        let cast = Cast::new(stage, config)?;
        let seating = Seating::new(cast.widest(), cast.pace());
        Ok(Self {
            seed: config.crowd.seed,
            cast,
            seating,
            people: Vec::new(),
            schedule: Schedule::default(),
            playing: vec![0; Role::ALL.len()],
        })
    }

    pub fn size(&self) -> u32 {
        self.people.len() as u32
    }

    pub fn inhabited_blocks(&self) -> u32 {
        self.seating.blocks_for(self.size())
    }

    pub fn census(&self) -> BTreeMap<&'static str, u32> {
        Role::ALL.iter().map(|role| (role.name(), self.playing[role.clip()])).collect()
    }

    pub fn resize(&mut self, set: &mut Set, size: u32, now: Tick) {
        if size < self.size() {
            for entity in self.people.drain(size as usize..) {
                self.playing[set.world.query_one_mut::<&Person>(entity).expect("in the crowd").role().clip()] -= 1;
                _ = set.stage.despawn(&mut set.world, entity);
            }
            self.schedule.retain(|event| match event {
                Event::Applause(_) => true,
                Event::Settled(entity) | Event::LegEnded(entity) => set.world.contains(*entity),
            });
        }
        (self.size()..size).for_each(|index| self.spawn(set, index, now));
    }

    /// Has applause spread outwards from `source`, starting at `start`.
    pub fn applaud(&mut self, source: Vec3, start: Tick) {
        self.schedule.push(start, Event::Applause(source.round().as_ivec3().to_array()));
    }

    /// System: makes the changes that have fallen due, each as of its own moment.
    pub fn update(&mut self, set: &mut Set, now: Tick) {
        while let Some((due, event)) = self.schedule.pop_due(now) {
            match event {
                Event::Applause(source) => self.spread_applause(set, IVec3::from(source).as_vec3(), due),
                Event::Settled(entity) => self.direct(set, entity, |person, playback, repertoire| {
                    // An encore moves the moment, and leaves the old event behind.
                    playback.settles_at() == Some(due) && person.advance(playback, repertoire, due)
                }),
                Event::LegEnded(entity) => self.walk_on(set, entity, now),
            }
        }
    }

    fn spawn(&mut self, set: &mut Set, index: u32, now: Tick) {
        let mut random = random_for(self.seed, Purpose::Person, index);
        let (placement, route) = match self.seating.seat(index, &mut random) {
            Seat::Standing(placement) => (placement, None),
            Seat::Walking(route) if self.cast.walkers.is_empty() => (route.leg_at(Tick(0)).evaluate(Tick(0)), None),
            Seat::Walking(route) => (route.leg_at(now), Some(route)),
        };
        let scale = random.random_range(0.95..1.05);
        let person = self.cast_person(route, scale, &mut random);
        let asset = self.cast.members[usize::from(person.member)].asset;
        let track = person.track(set.stage.asset(asset).clips(), person.role(), Tick(0)).with_phase(random.random());
        let instance = Instance {
            asset,
            placement: Placement { scale, ..placement },
            playback: Playback::new(track),
            tints: self.cast.tints(&mut random),
        };
        let entity = match route {
            Some(route) => set.stage.spawn(&mut set.world, instance, (person, route)),
            None => set.stage.spawn(&mut set.world, instance, (person,)),
        };
        if let Some(stride) = placement.stride {
            self.schedule.push(stride.end(), Event::LegEnded(entity));
        }
        self.playing[person.role().clip()] += 1;
        self.people.push(entity);
    }

    fn cast_person(&self, route: Option<Route>, scale: f32, random: &mut Random) -> Person {
        let Some(route) = route else {
            let member = random.random_range(0..self.cast.members.len()) as u16;
            return Person { member, tempo: random.random_range(0.85..1.2), state: State::Idle };
        };
        let member = self.cast.walkers[random.random_range(0..self.cast.walkers.len())];
        let natural_speed = self.cast.members[member].traits.walking_speed.unwrap_or(route.pace);
        Person { member: member as u16, tempo: route.pace / (natural_speed * scale), state: State::Walking }
    }

    fn walk_on(&mut self, set: &mut Set, entity: Entity, now: Tick) {
        let leg = set.world.query_one_mut::<&Route>(entity).expect("a walker").leg_at(now);
        _ = set.stage.edit(&mut set.world, entity, |walker| {
            walker.placement = Placement { scale: walker.placement.scale, ..leg }
        });
        self.schedule.push(leg.stride.expect("a leg is a stride").end(), Event::LegEnded(entity));
    }

    fn spread_applause(&mut self, set: &mut Set, source: Vec3, now: Tick) {
        let mut hearers: Vec<Entity> = Vec::new();
        set.stage.visit_characters_near(source, APPLAUSE_REACH, |entity| hearers.push(entity));
        for entity in hearers {
            let distance =
                set.world.query_one_mut::<&Placement>(entity).expect("on the stage").position.distance(source);
            let mut random = random_for(self.seed ^ now.0.cast_unsigned(), Purpose::Reaction, entity.id());
            // Everyone near joins in, and it thins out towards the edge.
            if distance < APPLAUSE_REACH * random.random_range(0.55..1.0) {
                let heard = now.after(distance / APPLAUSE_SPEED);
                self.direct(set, entity, |person, playback, repertoire| {
                    person.cue(playback, repertoire, [now, heard], &mut random)
                });
            }
        }
    }

    /// Runs one step of a person's state machine, which returns whether it chained a clip.
    fn direct(
        &mut self,
        set: &mut Set,
        entity: Entity,
        step: impl FnOnce(&mut Person, &mut Playback, &Repertoire) -> bool,
    ) {
        let Ok((person, &playback)) = set.world.query_one_mut::<(&mut Person, &Playback)>(entity) else { return };
        let (member, mut playback) = (&self.cast.members[usize::from(person.member)], playback);
        self.playing[person.role().clip()] -= 1;
        let has_chained = step(
            person,
            &mut playback,
            &Repertoire { clips: set.stage.asset(member.asset).clips(), fades: &member.traits.fades },
        );
        self.playing[person.role().clip()] += 1;
        if let Some(settles) = playback.settles_at().filter(|_| has_chained) {
            _ = set.stage.edit(&mut set.world, entity, |instance| instance.playback = playback);
            self.schedule.push(settles, Event::Settled(entity));
        }
    }
}
