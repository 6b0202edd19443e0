//! The people. Nearly all are extras, whom the GPU moves. Those who need more than that have entities for a while.

mod cast;
mod census;
mod debris;
mod director;
mod embodiment;
mod escape;
mod faces;
mod flight;
mod gaze;
mod hazards;
mod lawns;
mod layout;
mod noise;
#[cfg(test)]
mod noise_tests;
mod person;
mod presence;
mod reaction;
mod roster;
mod route;
mod seat;
mod seating;
mod spectators;
mod steering;
#[cfg(test)]
pub mod tests;
mod waves;

use std::{collections::BTreeMap, ops::Range};

use anyhow::Result;
use glam::Vec3;
use ovation_engine::{Camera, Course, Extra, Handoff, Placement, Stage, Tick, zone};
use ovation_tools::Role;
use rand::RngExt;

pub use self::{
    cast::BakedCast,
    debris::{Debris, Spell},
    hazards::Hazard,
    layout::CrowdLayout,
    waves::Wave,
};
use self::{
    cast::Cast,
    director::Director,
    embodiment::Troupe,
    flight::Flight,
    layout::District,
    person::Person,
    presence::Presence,
    route::FASTEST_PACE,
    seat::{Seat, Spot},
    seating::Seating,
    steering::Steering,
    waves::Kind,
};
use super::random::{Purpose, random_for};
use crate::{
    scene::Scene,
    sound::{Sound, Wash},
};

/// An eye that moves further than this in a frame has cut to another shot, where nothing need ease in.
const CUT_METRES: f32 = 25.0;

pub struct Crowd {
    seed: u64,
    layout: CrowdLayout,
    cast: Cast,
    seating: Seating,
    size: u32,
    director: Director,
    flight: Flight,
    steering: Steering,
    presence: Presence,
    /// The moment that the director has caught up to.
    now: Tick,
    last_seen: Option<(Vec3, Tick)>,
}

/// Where the crowd is seen from in this frame.
#[derive(Clone, Copy)]
struct Sight {
    eye: Vec3,
    now: Tick,
    /// Since the frame before; `None` after a cut.
    seconds: Option<f32>,
}

impl Crowd {
    /// A crowd with no one in it yet.
    pub fn new(stage: &mut Stage, baked_cast: BakedCast, layout: CrowdLayout, seed: u64) -> Result<Self> {
        let cast = Cast::new(stage, baked_cast)?;
        Ok(Self {
            seed,
            layout,
            seating: Seating::new(layout, seed, &cast),
            size: 0,
            director: Director::new(seed),
            flight: Flight::new(layout, seed),
            steering: Steering::new(&layout, cast.widest()),
            presence: Presence::new(layout),
            now: Tick(i64::MIN),
            last_seen: None,
            cast,
        })
    }

    pub fn size(&self) -> u32 {
        self.size
    }

    /// How many blocks have people, and how many lawns.
    pub fn inhabited(&self) -> [u32; 2] {
        [District::Block, District::Lawn]
            .map(|district| (0..).take_while(|&nth| self.director.roster.population(district(nth)) > 0).count() as u32)
    }

    /// How many are doing each thing. Two ways of doing one count together.
    pub fn state_counts(&self) -> BTreeMap<&'static str, u32> {
        let mut state_counts = BTreeMap::new();
        for (&role, count) in Role::ALL.iter().zip(self.director.census.playing) {
            *state_counts.entry(role.name().trim_end_matches('2')).or_default() += count as u32;
        }
        state_counts
    }

    pub fn resize(&mut self, scene: &mut Scene, size: u32, now: Tick) {
        zone!("resize the crowd");
        self.catch_up(scene, now);
        (size..self.size).rev().for_each(|index| self.dismiss(scene, index));
        if size < self.size {
            self.director.forget_the_departed(scene);
        }
        for index in self.size..size {
            let (district, extra) = self.cast_person(&scene.stage, index);
            self.director.census.count_extra(&extra, scene.stage.asset(extra.asset).clips(), 1);
            self.director.roster.add(&mut scene.stage, district, &extra);
        }
        self.director.roster.shrink_to_fit();
        self.size = size;
        self.presence.reconsider();
        self.presence.heed_hazards(&mut Troupe { scene, cast: &self.cast, director: &mut self.director }, now);
    }

    /// Has entities ready for those whom `handoff` will skin.
    pub fn set_handoff(&mut self, handoff: &Handoff) {
        self.presence.set_handoff(handoff);
    }

    /// Has a bang or applause spread outwards, and returns a number to [ask](Self::wave) about it by.
    pub fn send(&mut self, scene: &mut Scene, wave: Wave) -> u32 {
        if wave.kind == Kind::Bang {
            self.presence.expect(
                &mut Troupe { scene, cast: &self.cast, director: &mut self.director },
                &wave,
                self.now,
            );
        }
        self.director.send(wave)
    }

    pub fn wave(&self, number: u32) -> Option<&Wave> {
        self.director.waves.get(number)
    }

    /// System: makes the changes that have fallen due, each as of its own moment, and then steers those near `eye`.
    pub fn update(&mut self, scene: &mut Scene, eye: Vec3, now: Tick) -> Option<f32> {
        let last = self.last_seen.replace((eye, now)).filter(|(last, _)| last.distance(eye) < CUT_METRES);
        let sight = Sight { eye, now, seconds: last.map(|(_, last)| now.seconds_since(last)) };
        self.catch_up(scene, now);
        let troupe = &mut Troupe { scene, cast: &self.cast, director: &mut self.director };
        if troupe.director.hazards.retain(|own| now.seconds_since(own.began) < own.debris.until) {
            self.presence.heed_hazards(troupe, now);
        }
        self.presence.update(troupe, eye, now);
        self.steering.update(scene, &mut self.director, sight);
        sight.seconds
    }

    /// Tells the crowd where a fall's debris will be, in place of what it knew of that fall.
    pub fn warn(&mut self, scene: &mut Scene, hazard: Hazard, now: Tick) {
        self.catch_up(scene, now);
        self.director.hazards.retain(|other| other.name != hazard.name);
        self.director.hazards.0.push(hazard.clone());
        let troupe = &mut Troupe { scene, cast: &self.cast, director: &mut self.director };
        self.presence.heed_hazards(troupe, now);
        let bystanders = self.presence.expose(troupe, &hazard, now);
        self.flight.warn(troupe, &hazard, &bystanders, now);
    }

    /// The fall of the prop called `name` has been undone.
    pub fn sound_all_clear(&mut self, scene: &mut Scene, name: &str) {
        if self.director.hazards.retain(|hazard| hazard.name != name) {
            self.presence.heed_hazards(&mut Troupe { scene, cast: &self.cast, director: &mut self.director }, self.now);
        }
    }

    fn catch_up(&mut self, scene: &mut Scene, now: Tick) {
        while let Some((due, step)) = self.flight.schedule.pop_due(now) {
            self.director.update(scene, &self.cast, due);
            self.flight.take_step(&mut Troupe { scene, cast: &self.cast, director: &mut self.director }, step, due);
        }
        self.director.update(scene, &self.cast, now);
        self.now = self.now.max(now);
    }

    /// System: turns the heads and moves the faces of those who are skinned. `seconds` is what [`update`](Self::update) returned.
    pub fn turn_heads(&self, scene: &mut Scene, eye: Vec3, now: Tick, seconds: Option<f32>) {
        gaze::update(&mut scene.world, self.seed, self.director.waves.last_bang(now), Sight { eye, now, seconds });
        faces::update(&mut scene.world, now);
    }

    /// Adds the single claps that `camera` hears in `span` to `sounds`, and gives the sound of everyone else.
    pub fn hear(&self, scene: &Scene, camera: &Camera, span: Range<Tick>, sounds: &mut Vec<Sound>) -> Wash {
        let wash = noise::hear(scene, &self.director.census, camera, span, sounds);
        Wash { murmur: noise::murmur(&self.layout, &self.director.roster, camera), ..wash }
    }

    /// Where everyone who stands within `radius` of `center` is, and some who are further.
    pub fn standing_near(scene: &Scene, center: Vec3, radius: f32) -> Vec<Vec3> {
        let (people, mut found) = (scene.world.view::<(&Person, &Placement)>(), Vec::new());
        scene.stage.visit_characters_near(center, radius, |entity| {
            found.extend(
                people.get(entity).filter(|(person, _)| person.role != Role::Walk).map(|(_, place)| place.position),
            );
        });
        found
    }

    /// Who the person numbered `index` is, which depends on nothing else.
    fn cast_person(&mut self, stage: &Stage, index: u32) -> (District, Extra) {
        let (address, random) = (self.seating.address(index), &mut random_for(self.seed, Purpose::Person, index));
        let Seat { spot, look } = self.seating.seat(address);
        let walker = self.cast.walkers.get(look as usize % self.cast.walkers.len().max(1));
        let walker = walker.filter(|_| matches!(spot, Spot::Walking(_)));
        let number = walker.copied().unwrap_or(look as usize % self.cast.members.len());
        let (member, tempo) =
            (&self.cast.members[number], (random.random_range(0.88_f32..1.2) * 256.0).round() / 256.0);
        let scale = member.scale * random.random_range(self.cast.statures.clone());
        let standing = |Placement { position, rotation, .. }: Placement| Course::Standing {
            position,
            yaw: 2.0 * rotation.y.atan2(rotation.w),
        };
        let (course, home) = match (spot, member.traits.walking_speed) {
            (Spot::Standing(placement, role), _) => (standing(placement), role),
            (Spot::Walking(route), None) => (standing(route.course().placement()), Role::Idle),
            (Spot::Walking(mut route), Some(speed)) => {
                route.pace = (speed * scale * tempo).clamp(0.3, FASTEST_PACE);
                (route.course(), Role::Walk)
            }
        };
        let mut extra = Extra::new(member.asset, course);
        (extra.scale, extra.clip, extra.tempo) = (scale, home.clip() as u8, tempo);
        let one_loop = extra.loop_ticks(stage.asset(member.asset).clips(), extra.clip);
        extra.anchor = Tick(-((random.random::<f32>() * one_loop as f32) as i64));
        (extra.tints, extra.worn) = (self.cast.tints(look, random), self.cast.accessory(number, random));
        (address.0, extra)
    }

    fn dismiss(&mut self, Scene { world, stage }: &mut Scene, index: u32) {
        let Director { roster, census, .. } = &mut self.director;
        let id = roster.remove_last(self.seating.address(index).0);
        if let Some(entity) = roster.entities.remove(&id) {
            census.remove(world.query_one_mut::<&Person>(entity).expect("in the crowd"));
            _ = stage.despawn(world, entity);
        } else if let Some(extra) = stage.extra(id) {
            census.count_extra(&extra, stage.asset(extra.asset).clips(), -1);
        }
        stage.remove_extra(id);
    }
}
