//! The people. Away from the eye, no one is touched until a scheduled change of theirs falls due.

mod cast;
mod census;
mod debris;
mod director;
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
mod route;
mod seat;
mod seating;
mod spectators;
mod steering;
#[cfg(test)]
mod tests;
mod wardrobe;
mod waves;

use std::{collections::BTreeMap, ops::Range};

use anyhow::Result;
use glam::Vec3;
use hecs::Entity;
use ovation_engine::{Camera, Instance, Placement, Playback, Stage, Tick, zone};
use ovation_tools::Role;
use rand::RngExt;

pub use self::{
    cast::BakedCast,
    debris::{Debris, Spell},
    hazards::Hazard,
    layout::CrowdLayout,
    person::Person,
    waves::Wave,
};
use self::{
    cast::Cast,
    director::Director,
    flight::{Flight, Troupe},
    layout::District,
    seat::{Seat, Spot},
    seating::Seating,
    steering::Steering,
    wardrobe::Wardrobe,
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
    /// The people of each [`District`], by its number.
    districts: Vec<Vec<Entity>>,
    size: u32,
    director: Director,
    flight: Flight,
    steering: Steering,
    wardrobe: Wardrobe,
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
            districts: Vec::new(),
            size: 0,
            director: Director::new(layout, seed),
            flight: Flight::new(layout, seed),
            steering: Steering::new(&layout, cast.widest()),
            wardrobe: Wardrobe::new(layout, seed),
            last_seen: None,
            cast,
        })
    }

    pub fn size(&self) -> u32 {
        self.size
    }

    /// How many blocks have people, and how many lawns.
    pub fn inhabited(&self) -> [u32; 2] {
        [District::Block, District::Lawn].map(|district| {
            (0..)
                .take_while(|&nth| self.districts.get(district(nth).number()).is_some_and(|people| !people.is_empty()))
                .count() as u32
        })
    }

    /// How many are doing each thing. Two ways of doing one count together.
    pub fn state_counts(&self) -> BTreeMap<&'static str, u32> {
        let mut state_counts = BTreeMap::new();
        for (&role, count) in Role::ALL.iter().zip(&self.director.census.playing) {
            *state_counts.entry(role.name().trim_end_matches('2')).or_default() += count;
        }
        state_counts
    }

    pub fn resize(&mut self, scene: &mut Scene, size: u32, now: Tick) {
        zone!("resize the crowd");
        for index in (size..self.size).rev() {
            let entity =
                self.districts[self.seating.address(index).0.number()].pop().expect("they were spawned into it");
            self.director.census.remove(scene.world.query_one_mut::<&Person>(entity).expect("in the crowd"));
            _ = scene.stage.despawn(&mut scene.world, entity);
        }
        if size < self.size {
            self.director.forget_the_departed(&scene.world);
            self.districts
                .truncate(self.districts.iter().rposition(|people| !people.is_empty()).map_or(0, |last| last + 1));
        }
        (self.size..size).for_each(|index| self.spawn(scene, index, now));
        self.size = size;
        self.wardrobe.reconsider();
    }

    /// Has hats and bags worn wherever they are drawn. `acuity` is how far off a metre is as small as may be left out.
    pub fn set_acuity(&mut self, acuity: f32) {
        self.wardrobe.set_range(self.cast.accessory_size * acuity);
    }

    /// Has a bang or applause spread outwards, and returns a number to [ask](Self::wave) about it by.
    pub fn send(&mut self, wave: Wave) -> u32 {
        self.director.send(wave, &self.districts)
    }

    pub fn wave(&self, number: u32) -> Option<&Wave> {
        self.director.waves.get(number)
    }

    /// System: makes the changes that have fallen due, each as of its own moment, and then steers those near `eye`.
    pub fn update(&mut self, scene: &mut Scene, eye: Vec3, now: Tick) -> Option<f32> {
        let last = self.last_seen.replace((eye, now)).filter(|(last, _)| last.distance(eye) < CUT_METRES);
        let sight = Sight { eye, now, seconds: last.map(|(_, last)| now.seconds_since(last)) };
        self.catch_up(scene, now);
        self.steering.update(scene, &mut self.director, sight);
        self.wardrobe.update(scene, &self.cast, &self.districts, sight);
        sight.seconds
    }

    /// Tells the crowd where a fall's debris will be, in place of what it knew of that fall.
    pub fn warn(&mut self, scene: &mut Scene, hazard: Hazard, now: Tick) {
        self.catch_up(scene, now);
        self.sound_all_clear(&hazard.name);
        self.director.hazards.0.push(hazard.clone());
        self.flight.warn(&mut Troupe { scene, cast: &self.cast, director: &mut self.director }, &hazard, now);
    }

    /// The fall of the prop called `name` has been undone.
    pub fn sound_all_clear(&mut self, name: &str) {
        self.director.hazards.0.retain(|hazard| hazard.name != name);
    }

    fn catch_up(&mut self, scene: &mut Scene, now: Tick) {
        while let Some((due, step)) = self.flight.schedule.pop_due(now) {
            self.director.update(scene, &self.cast, &self.districts, due);
            self.flight.take_step(&mut Troupe { scene, cast: &self.cast, director: &mut self.director }, step, due);
        }
        self.director.update(scene, &self.cast, &self.districts, now);
    }

    /// System: turns the heads and moves the faces of those who are skinned. `seconds` is what [`update`](Self::update) returned.
    pub fn turn_heads(&self, scene: &mut Scene, eye: Vec3, now: Tick, seconds: Option<f32>) {
        gaze::update(&mut scene.world, self.seed, self.director.waves.last_bang(now), Sight { eye, now, seconds });
        faces::update(&mut scene.world, now);
    }

    /// Adds the single claps that `camera` hears in `span` to `sounds`, and gives the sound of everyone else.
    pub fn hear(&self, scene: &Scene, camera: &Camera, span: Range<Tick>, sounds: &mut Vec<Sound>) -> Wash {
        let wash = noise::hear(scene, &self.director.census, camera, span, sounds);
        Wash { murmur: noise::murmur(&self.layout, &self.districts, camera), ..wash }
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

    fn spawn(&mut self, scene: &mut Scene, index: u32, now: Tick) {
        let (address, random) = (self.seating.address(index), &mut random_for(self.seed, Purpose::Person, index));
        let Seat { spot, look } = self.seating.seat(address);
        let any_member = look as usize % self.cast.members.len();
        let walker = self.cast.walkers.get(look as usize % self.cast.walkers.len().max(1));
        let (number, home, mut placement, mut route) = match (spot, walker) {
            (Spot::Standing(placement, role), _) => (any_member, role, placement, None),
            (Spot::Walking(route), Some(&walker)) => (walker, Role::Walk, Placement::default(), Some(route)),
            (Spot::Walking(mut route), None) => (any_member, Role::Idle, route.set_out(now, None).evaluate(now), None),
        };
        let member = &self.cast.members[number];
        let (mut person, scale) = (
            Person::new(number as u16, home, random.random_range(0.88..1.2)),
            member.scale * random.random_range(self.cast.statures.clone()),
        );
        if let Some((route, speed)) = route.as_mut().zip(member.traits.walking_speed) {
            route.pace = (speed * scale * person.tempo).clamp(0.3, 7.0);
            route.distance += (now.seconds() * f64::from(route.pace) % f64::from(route.lap())) as f32;
            placement = route.set_out(now, None);
        }
        let track = person.track(scene.stage.asset(member.asset).clips(), home, Tick(0)).with_phase(random.random());
        let instance = Instance::new(member.asset, Placement { scale, ..placement })
            .playing(Playback::new(track))
            .tinted(self.cast.tints(look, random));
        self.director.census.add(&mut person, placement.position);
        let entity = match route {
            Some(route) => scene.stage.spawn(&mut scene.world, instance, (person, route)),
            None => scene.stage.spawn(&mut scene.world, instance, (person,)),
        };
        self.director.await_leg(entity, &placement);
        self.districts.resize_with(self.districts.len().max(address.0.number() + 1), Vec::new);
        self.districts[address.0.number()].push(entity);
    }
}
