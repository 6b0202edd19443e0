//! The crowd's schedule, and what each kind of event does to a person.

use hecs::{Entity, World};
use ovation_engine::{Instance, Placement, Playback, Schedule, Tick, zone};
use ovation_tools::Role;
use rand::RngExt;

use super::{
    cast::Cast,
    census::Census,
    hazards::Hazards,
    layout::CrowdLayout,
    person::{ClipSet, Cue, Person},
    route::{Route, Steered},
    waves::{Wave, Waves},
};
use crate::{
    demo::random::{Purpose, random_for},
    scene::Scene,
};

/// A walker who is more seconds behind than this skips whole laps.
const LONGEST_CATCH_UP: f64 = 3600.0;

/// An event may be out of date when it falls due, so each checks that it is still wanted.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    /// A wave is about to reach the nearest of a district's people.
    Nears {
        wave: u32,
        district: u32,
    },
    Reaches {
        wave: u32,
        person: Entity,
    },
    /// A person's chained clip has taken over.
    Settled(Entity),
    /// A walker has come to the end of a side or a corner.
    LegEnded(Entity),
}

pub struct Director {
    pub waves: Waves,
    pub census: Census,
    pub hazards: Hazards,
    layout: CrowdLayout,
    seed: u64,
    schedule: Schedule<Event>,
}

/// Copies of a person's components, to be changed and put back.
struct Actor {
    entity: Entity,
    person: Person,
    instance: Instance,
    /// Unless they stand, or are being steered.
    route: Option<Route>,
}

impl Actor {
    fn fetch(world: &mut World, entity: Entity) -> Option<Self> {
        let (&person, route, steered, (&asset, &placement, playback, &tints)) =
            world.query_one_mut::<(&Person, Option<&Route>, Option<&Steered>, (&_, &_, &Playback, &_))>(entity).ok()?;
        Some(Self {
            entity,
            person,
            instance: Instance::new(asset, placement).playing(playback.clone()).tinted(tints),
            route: route.copied().filter(|_| steered.is_none()),
        })
    }

    /// Walks on from `now`, to the end of the leg or until `stop`.
    fn set_out(&mut self, hazards: &Hazards, now: Tick, stop: Option<Tick>) {
        let (Some(route), placement) = (&mut self.route, &mut self.instance.placement) else { return };
        route.break_off(placement.stride, now);
        *placement = Placement { scale: placement.scale, ..hazards.set_out(route, now, stop) };
    }
}

impl Director {
    pub fn new(layout: CrowdLayout, seed: u64) -> Self {
        Self {
            waves: Waves::default(),
            census: Census::new(),
            hazards: Hazards::default(),
            layout,
            seed,
            schedule: Schedule::default(),
        }
    }

    pub fn send(&mut self, wave: Wave, districts: &[Vec<Entity>]) -> u32 {
        let number = self.waves.add(wave);
        for district in (0..districts.len()).filter(|&district| !districts[district].is_empty()) {
            let nearest =
                self.layout.district_center(district).distance(wave.source) - Route::furthest_from_home(&self.layout);
            if nearest < wave.reach {
                self.schedule.push(wave.arrival(nearest), Event::Nears { wave: number, district: district as u32 });
            }
        }
        number
    }

    /// Comes back to a walker when the stride of `placement` ends, if it has one.
    pub fn await_leg(&mut self, entity: Entity, placement: &Placement) {
        placement.stride.into_iter().for_each(|stride| self.schedule.push(stride.end(), Event::LegEnded(entity)));
    }

    /// Has a walker set out afresh from where they are, since what lies ahead has changed.
    pub fn look_ahead(&mut self, scene: &mut Scene, entity: Entity, now: Tick) {
        let Some(mut actor) = Actor::fetch(&mut scene.world, entity).filter(|actor| actor.route.is_some()) else {
            return;
        };
        // One who is turning back looks again when they have.
        if actor.instance.placement.stride.is_none_or(|stride| stride.length() != 0.0) {
            actor.set_out(&self.hazards, now, None);
            self.await_leg(entity, &actor.instance.placement);
            put_back(scene, actor);
        }
    }

    /// Takes back someone who has run, and has them [pull up](Person::pull_up).
    pub fn pull_up(&mut self, scene: &mut Scene, cast: &Cast, entity: Entity, cue: Cue, now: Tick) {
        let Some(mut actor) = Actor::fetch(&mut scene.world, entity) else { return };
        let member = &cast.members[usize::from(actor.person.member)];
        let clip_set = ClipSet { clips: scene.stage.asset(member.asset).clips(), fades: &member.traits.fades };
        actor.person.pull_up(cue, &mut actor.instance.playback, &clip_set, now);
        actor
            .instance
            .playback
            .settles_at()
            .into_iter()
            .for_each(|due| self.schedule.push(due, Event::Settled(entity)));
        put_back(scene, actor);
    }

    pub fn forget_the_departed(&mut self, world: &World) {
        self.schedule.retain(|event| match event {
            Event::Nears { .. } => true,
            Event::Reaches { person, .. } | Event::Settled(person) | Event::LegEnded(person) => world.contains(*person),
        });
    }

    pub fn update(&mut self, scene: &mut Scene, cast: &Cast, districts: &[Vec<Entity>], now: Tick) {
        zone!("scheduled changes");
        while let Some((due, event)) = self.schedule.pop_due(now) {
            let entity = match event {
                Event::Nears { wave, district } => {
                    self.alert(
                        &mut scene.world,
                        wave,
                        districts.get(district as usize).map_or(&[], Vec::as_slice),
                        due,
                    );
                    continue;
                }
                Event::Reaches { person, .. } | Event::Settled(person) | Event::LegEnded(person) => person,
            };
            let Some(mut actor) = Actor::fetch(&mut scene.world, entity).filter(|actor| !actor.person.is_on_errand)
            else {
                continue;
            };
            let (before, member) =
                ((actor.person, actor.instance.playback.settles_at()), &cast.members[usize::from(actor.person.member)]);
            let clip_set = ClipSet { clips: scene.stage.asset(member.asset).clips(), fades: &member.traits.fades };
            let has_changed = match event {
                Event::Reaches { wave, .. } => self.react(&mut actor, &clip_set, wave, due),
                Event::Settled(_) => self.settle(&mut actor, &clip_set, due),
                _ => self.walk_on(&mut actor, due, now),
            };
            if has_changed {
                self.census.remove(&before.0);
                self.census.add(&mut actor.person, actor.instance.placement.position);
                if let Some(settles) = actor.instance.playback.settles_at().filter(|&settles| Some(settles) != before.1)
                {
                    self.schedule.push(settles, Event::Settled(entity));
                }
                put_back(scene, actor);
            }
        }
    }

    /// Works out when a wave will reach each of `people`. Everyone near heeds it, and it thins out towards its edge.
    fn alert(&mut self, world: &mut World, number: u32, people: &[Entity], now: Tick) {
        let (Some(wave), places) = (self.waves.get(number), world.view_mut::<&Placement>()) else { return };
        let mut random =
            random_for(self.seed ^ u64::from(number), Purpose::Reaction, people.first().map_or(0, |first| first.id()));
        for (&person, place) in people.iter().filter_map(|person| Some((person, places.get(*person)?))) {
            let distance = place.position_at(now).distance(wave.source);
            if distance < wave.reach * random.random_range(0.6..1.0) {
                let heard = wave.arrival(distance).max(now).after(random.random_range(0.0..0.12));
                self.schedule.push(heard, Event::Reaches { wave: number, person });
            }
        }
    }

    fn react(&mut self, actor: &mut Actor, clip_set: &ClipSet, number: u32, now: Tick) -> bool {
        let Some(wave) = self.waves.get(number) else { return false };
        let Actor { entity, person, instance: Instance { placement, playback, .. }, route } = actor;
        let is_under_way = person.role == Role::Walk && placement.stride.is_some_and(|stride| stride.end() > now);
        let facing = placement.evaluate(placement.stride.filter(|_| !is_under_way).map_or(now, |stride| stride.end()));
        let mut random = random_for(self.seed ^ u64::from(number), Purpose::Reaction, !entity.id());
        match wave.cue(&facing, person.turned, &mut random) {
            None => person.flinch(playback, clip_set, now),
            Some(cue) => {
                // A walker stops at the end of a pace, which must fall within one leg.
                let leg_end =
                    placement.stride.filter(|_| route.is_some() && person.is_walking_on()).map(|stride| stride.end());
                if let Some(end) = leg_end.filter(|&end| end < playback.active(now).next_end(now + 1).after(0.2)) {
                    self.schedule.push(end.max(now) + 1, Event::Reaches { wave: number, person: *entity });
                    return false;
                }
                if !person.hear(cue, playback, clip_set, now) {
                    return false;
                }
                self.waves.count(number, cue.seconds);
            }
        }
        if let Some(settles) = playback.settles_at().filter(|_| is_under_way) {
            // Half-way through the crossfade, where the feet slide least.
            let fade = clip_set.fades[Role::Walk.clip()];
            actor.set_out(&self.hazards, now, Some(settles.after(-fade / 2.0).max(now.after(0.05))));
        }
        true
    }

    fn settle(&mut self, actor: &mut Actor, clip_set: &ClipSet, now: Tick) -> bool {
        if actor.person.next.is_none() || actor.instance.playback.settles_at() != Some(now) {
            return false;
        }
        actor.person.settle(&mut actor.instance, clip_set, now);
        if actor.person.is_walking_on() && actor.route.is_some() {
            actor.set_out(&self.hazards, now, None);
            self.await_leg(actor.entity, &actor.instance.placement);
        }
        true
    }

    fn walk_on(&mut self, actor: &mut Actor, due: Tick, now: Tick) -> bool {
        let is_wanted =
            actor.person.is_walking_on() && actor.instance.placement.stride.is_some_and(|stride| stride.end() == due);
        let Some(route) = actor.route.filter(|_| is_wanted) else { return false };
        let lap_seconds = f64::from(route.lap() / route.pace);
        let skipped_laps = ((now.seconds() - due.seconds() - LONGEST_CATCH_UP) / lap_seconds).ceil().max(0.0);
        actor.set_out(&self.hazards, due + Tick::from_seconds(skipped_laps * lap_seconds).0, None);
        self.await_leg(actor.entity, &actor.instance.placement);
        true
    }
}

fn put_back(scene: &mut Scene, actor: Actor) {
    if let Ok((person, route)) = scene.world.query_one_mut::<(&mut Person, Option<&mut Route>)>(actor.entity) {
        *person = actor.person;
        route.zip(actor.route).into_iter().for_each(|(route, changed)| *route = changed);
    }
    _ = scene.stage.edit(&mut scene.world, actor.entity, |instance| *instance = actor.instance);
}
