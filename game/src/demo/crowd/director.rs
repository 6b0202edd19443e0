//! The crowd's schedule, and what each kind of event does to a person.

use hecs::{Entity, World};
use ovation_engine::{Extra, ExtraId, Instance, Placement, Playback, Schedule, Stage, TICKS_PER_SECOND, Tick, zone};
use ovation_tools::Role;
use rand::RngExt;

use super::{
    cast::Cast,
    census::Census,
    hazards::Hazards,
    person::{ClipSet, Cue, Person},
    reaction,
    roster::Roster,
    route::{Route, Steered},
    waves::{Wave, Waves},
};
use crate::{
    demo::random::{Purpose, random_for},
    scene::Scene,
};

/// An extra is told at once of a wave that is no more seconds away than this, which spares an event for each of them.
const FORESIGHT: f32 = 3.5;
/// A wave reaches a grid of streets in bursts, so the work of each span of this many ticks is shared out over the span before.
const SPREAD_TICKS: i64 = TICKS_PER_SECOND / 2;
/// A walker who is more seconds behind than this skips whole laps.
const LONGEST_CATCH_UP: f64 = 3600.0;

/// An event may be out of date when it falls due, so each checks that it is still wanted.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    /// A wave is about to reach the nearest of a group of neighbours.
    Nears {
        wave: u32,
        district: u32,
        group: u32,
    },
    Reaches {
        wave: u32,
        person: ExtraId,
    },
    /// Someone who had an interlude ahead of them when they became an entity is about to begin it.
    Cued(ExtraId),
    /// A person's chained clip has taken over.
    Settled(Entity),
    /// A walker has come to the end of a side or a corner.
    LegEnded(Entity),
}

pub struct Director {
    pub waves: Waves,
    pub census: Census,
    pub hazards: Hazards,
    pub roster: Roster,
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
    pub fn new(seed: u64) -> Self {
        Self {
            waves: Waves::default(),
            census: Census::default(),
            hazards: Hazards::default(),
            roster: Roster::default(),
            seed,
            schedule: Schedule::default(),
        }
    }

    pub fn send(&mut self, wave: Wave) -> u32 {
        let (number, mut reached) = (self.waves.add(wave), Vec::new());
        for (district, residents) in (0..).zip(&self.roster.districts) {
            for (group, bounds) in (0..).zip(&residents.groups) {
                let nearest = wave.source.clamp(bounds.min, bounds.max).distance(wave.source);
                if nearest < wave.reach {
                    reached.push((wave.arrival(nearest), Event::Nears { wave: number, district, group }));
                }
            }
        }
        spread_out(&mut reached, wave.start);
        reached.into_iter().for_each(|(due, event)| self.schedule.push(due, event));
        number
    }

    /// Comes back to someone when the clip that is chained onto `playback` has taken over, if there is one.
    pub fn await_change(&mut self, entity: Entity, playback: &Playback) {
        playback.settles_at().into_iter().for_each(|due| self.schedule.push(due, Event::Settled(entity)));
    }

    /// Has the entity of `person` take up the interlude of their extra at `due`.
    pub fn cue(&mut self, person: ExtraId, due: Tick) {
        self.schedule.push(due, Event::Cued(person));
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
        let clip_set = cast.clip_set(&scene.stage, actor.person.member.into());
        actor.person.pull_up(cue, &mut actor.instance.playback, &clip_set, now);
        self.await_change(entity, &actor.instance.playback);
        put_back(scene, actor);
    }

    pub fn forget_the_departed(&mut self, Scene { world, stage }: &Scene) {
        self.schedule.retain(|event| match event {
            Event::Nears { .. } => true,
            Event::Reaches { person, .. } | Event::Cued(person) => stage.extra(*person).is_some(),
            Event::Settled(person) | Event::LegEnded(person) => world.contains(*person),
        });
    }

    pub fn update(&mut self, scene: &mut Scene, cast: &Cast, now: Tick) {
        zone!("scheduled changes");
        self.census.advance(now);
        while let Some((due, event)) = self.schedule.pop_due(now) {
            match event {
                Event::Nears { wave, district, group } => self.alert(scene, cast, wave, [district, group], due),
                Event::Reaches { person, .. } | Event::Cued(person) if self.roster.entities.contains_key(&person) => {
                    self.direct(scene, cast, self.roster.entities[&person], event, [due, now])
                }
                Event::Reaches { wave, person } => {
                    let Some(extra) = scene.stage.extra(person) else { continue };
                    self.tell(&mut scene.stage, cast, wave, (person, &extra), [due, due]);
                }
                Event::Cued(_) => {}
                Event::Settled(entity) | Event::LegEnded(entity) => self.direct(scene, cast, entity, event, [due, now]),
            }
        }
    }

    /// Does what `event` asks of an entity, as of the moment that it was `due`.
    fn direct(&mut self, scene: &mut Scene, cast: &Cast, entity: Entity, event: Event, [due, now]: [Tick; 2]) {
        let Some(mut actor) = Actor::fetch(&mut scene.world, entity).filter(|actor| !actor.person.is_on_errand) else {
            return;
        };
        let before = (actor.person, actor.instance.playback.settles_at());
        let clip_set = cast.clip_set(&scene.stage, actor.person.member.into());
        let has_changed = match event {
            Event::Reaches { wave, .. } => self.hear(&mut actor, &clip_set, wave, due),
            Event::Cued(person) => {
                let cue = scene.stage.extra(person).and_then(|extra| reaction::cue_of(&extra, &clip_set));
                cue.is_some() && self.react(&mut actor, &clip_set, cue, event, due)
            }
            Event::Settled(_) => self.settle(&mut actor, &clip_set, due),
            _ => self.walk_on(&mut actor, due, now),
        };
        if has_changed {
            self.census.remove(&before.0);
            self.census.add(&mut actor.person, actor.instance.placement.position);
            if actor.instance.playback.settles_at() != before.1 {
                self.await_change(entity, &actor.instance.playback);
            }
            put_back(scene, actor);
        }
    }

    /// Works out when a wave will reach each of a group. Everyone near heeds it, and it thins out towards its edge.
    fn alert(&mut self, scene: &mut Scene, cast: &Cast, number: u32, [district, group]: [u32; 2], now: Tick) {
        let Some(&wave) = self.waves.get(number) else { return };
        for person in self.roster.group(district, group).to_vec() {
            let Some(extra) = scene.stage.extra(person) else { continue };
            let entity = extra.is_hidden.then(|| self.roster.entities.get(&person)).flatten();
            let position = match entity.and_then(|&entity| scene.world.query_one_mut::<&Placement>(entity).ok()) {
                Some(place) => place.position_at(now),
                None => extra.course_at(scene.stage.asset(extra.asset).clips(), now).position(),
            };
            let (distance, mut random) = (
                position.distance(wave.source),
                random_for(self.seed ^ u64::from(number), Purpose::Reaction, person.index()),
            );
            if distance >= wave.reach * random.random_range(0.6..1.0) {
                continue;
            }
            let heard = wave.arrival(distance).max(now).after(random.random_range(0.0..0.12));
            if !extra.is_hidden && heard.seconds_since(now) < FORESIGHT {
                self.tell(&mut scene.stage, cast, number, (person, &extra), [now, heard]);
            } else {
                self.schedule.push(heard, Event::Reaches { wave: number, person });
            }
        }
    }

    /// Gives an extra all of its answer to a wave. Those whom a bang reaches were made entities when it was sent.
    fn tell(
        &mut self,
        stage: &mut Stage,
        cast: &Cast,
        number: u32,
        (person, extra): (ExtraId, &Extra),
        [now, heard]: [Tick; 2],
    ) {
        let clip_set = cast.clip_set(stage, cast.member_of(extra.asset));
        let place = || extra.placement(clip_set.clips, heard);
        let Some(cue) = self.waves.get(number).and_then(|wave| self.cue_from(wave, number, person, place, 0.0)) else {
            return;
        };
        match reaction::hear(*extra, cue, &clip_set, [now, heard]) {
            Ok(told) => {
                stage.set_extra(person, &told).expect("only its timing has changed");
                // As it was rounded, since that is what will be taken back.
                let (told, clips) = (stage.extra(person).unwrap_or(told), stage.asset(extra.asset).clips());
                self.census.count_extra(extra, clips, -1);
                self.census.count_extra(&told, clips, 1);
                self.waves.count(number, cue.seconds);
            }
            Err(later) => self.schedule.push(later, Event::Reaches { wave: number, person }),
        }
    }

    fn cue_from(
        &self,
        wave: &Wave,
        number: u32,
        person: ExtraId,
        place: impl FnOnce() -> Placement,
        turned: f32,
    ) -> Option<Cue> {
        wave.cue(place, turned, &mut random_for(self.seed ^ u64::from(number), Purpose::Reaction, !person.index()))
    }

    fn hear(&mut self, actor: &mut Actor, clip_set: &ClipSet, number: u32, now: Tick) -> bool {
        let (Some(wave), Actor { person, instance: Instance { placement, .. }, .. }) =
            (self.waves.get(number), &*actor)
        else {
            return false;
        };
        let stride = placement.stride.filter(|_| person.role != Role::Walk);
        let facing = || placement.evaluate(stride.map_or(now, |stride| stride.end()));
        let (cue, again) = (
            self.cue_from(wave, number, person.id, facing, person.turned),
            Event::Reaches { wave: number, person: person.id },
        );
        let has_changed = self.react(actor, clip_set, cue, again, now);
        cue.filter(|_| has_changed).into_iter().for_each(|cue| self.waves.count(number, cue.seconds));
        has_changed
    }

    /// With no `cue`, they flinch. If they cannot answer yet, the event is tried `again`.
    fn react(&mut self, actor: &mut Actor, clip_set: &ClipSet, cue: Option<Cue>, again: Event, now: Tick) -> bool {
        let Actor { person, instance: Instance { placement, playback, .. }, route, .. } = actor;
        let is_under_way = person.role == Role::Walk && placement.stride.is_some_and(|stride| stride.end() > now);
        match cue {
            None => person.flinch(playback, clip_set, now),
            Some(cue) => {
                // A walker stops at the end of a pace, which must fall within one leg.
                let leg_end =
                    placement.stride.filter(|_| route.is_some() && person.is_walking_on()).map(|stride| stride.end());
                if let Some(end) = leg_end.filter(|&end| end < playback.active(now).next_end(now + 1).after(0.2)) {
                    self.schedule.push(end.max(now) + 1, again);
                    return false;
                }
                if !person.hear(cue, playback, clip_set, now) {
                    return false;
                }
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

/// Brings `events` forward to even steps, though never to before `start`.
fn spread_out<T: Ord>(events: &mut [(Tick, T)], start: Tick) {
    events.sort_unstable();
    let span_of = |due: Tick| (due.0 - start.0) / SPREAD_TICKS;
    for together in events.chunk_by_mut(|a, b| span_of(a.0) == span_of(b.0)) {
        let (span, count) = (span_of(together[0].0), together.len() as i64);
        for (nth, (due, _)) in (0..).zip(together).filter(|_| span > 0) {
            *due = start + ((span - 1) * SPREAD_TICKS + nth * SPREAD_TICKS / count);
        }
    }
}

fn put_back(scene: &mut Scene, actor: Actor) {
    if let Ok((person, route)) = scene.world.query_one_mut::<(&mut Person, Option<&mut Route>)>(actor.entity) {
        *person = actor.person;
        route.zip(actor.route).into_iter().for_each(|(route, changed)| *route = changed);
    }
    _ = scene.stage.edit(&mut scene.world, actor.entity, |instance| *instance = actor.instance);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_is_spread_over_the_span_before_it_and_nothing_is_late() {
        let mut events = [30_000, 30_000, 1100, 30_000, 25_000].map(|due| (Tick(due), ()));
        spread_out(&mut events, Tick(1000));
        assert_eq!(events.map(|(due, ())| due.0), [1100, 13_000, 16_000, 19_000, 22_000]);
    }
}
