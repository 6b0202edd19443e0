//! Those who stand where debris will land run clear, turn and applaud, and go back when they can. No one else is touched.
//!
//! ```text
//! wheel --> run --> watch --the way is open--> wheel --> walk --> face as before --> at ease
//! ```

use std::sync::Arc;

use glam::{Quat, Vec2, Vec3, Vec3Swizzles};
use hecs::{Entity, World};
use ovation_engine::{Bounds, Instance, Placement, Schedule, Stride, Tick, zone};
use ovation_tools::Role;
use rand::RngExt;

use super::{
    director::Director,
    embodiment::Troupe,
    escape::{self, Escape, Runner, Taken},
    hazards::Hazard,
    layout::{CrowdLayout, on_ground},
    person::{Cue, Person, WHEELING_RATE},
    route::{Route, Steered},
};
use crate::demo::random::{Purpose, pick, random_for};

const FADE_SECONDS: f32 = 0.2;
/// A clip is played no more than so many times as fast, even if its feet then slide.
const FASTEST_TEMPO: f32 = 3.0;
/// In seconds: how long they watch before they think of going back, and how often after that.
const WATCH_SECONDS: f32 = 14.0;
const RETRY_SECONDS: f32 = 5.0;
/// Radians a second, when there is no hurry.
const TURNING_RATE: f32 = 3.0;
/// People are looked for so many metres beyond the debris, since others will run there.
pub const VICINITY: f32 = 12.0;

/// Component: someone who is out of their place.
#[derive(Clone)]
pub struct Displaced {
    home: Placement,
    /// As they were, at ease.
    person: Person,
    route: Option<Route>,
    /// What they ran from.
    source: Vec3,
    walls: Arc<[Bounds]>,
    goal: Vec2,
    /// Metres a second.
    speed: f32,
    /// Steps of an earlier plan are out of date.
    plan: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    Run,
    Watch,
    ThinkOfHome,
    Walk,
    FaceAsBefore,
    Resume,
    /// One who cannot get clear in time is not drawn while they are among the debris.
    Hide,
    Show,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Due(Entity, u32, Step);

pub struct Flight {
    layout: CrowdLayout,
    seed: u64,
    pub schedule: Schedule<Due>,
}

impl Flight {
    pub fn new(layout: CrowdLayout, seed: u64) -> Self {
        Self { layout, seed, schedule: Schedule::default() }
    }

    /// Sets running those whom `hazard` threatens, and has the walkers around it look where they are going.
    /// No one runs to where one of the `bystanders` is.
    pub fn warn(&mut self, troupe: &mut Troupe, hazard: &Hazard, bystanders: &[Vec2], now: Tick) {
        zone!("warn of debris");
        let (bounds, mut near) = (hazard.debris.bounds, Vec::new());
        troupe.scene.stage.visit_characters_near(
            bounds.center(),
            bounds.size().xz().length() / 2.0 + VICINITY,
            |entity| near.push(entity),
        );
        near.sort_by_cached_key(|&entity| id_of(&troupe.scene.world, entity));
        let (mut taken, mut threatened) = (Taken::default(), Vec::new());
        bystanders.iter().for_each(|&place| taken.take(place));
        for entity in near {
            let found = troupe.scene.world.query_one_mut::<(&Person, &Placement, Option<&Displaced>)>(entity);
            let Ok((person, place, displaced)) = found else { continue };
            let here = place.position_at(now).xz();
            let stop = match displaced {
                Some(displaced) => displaced.goal,
                None if person.is_walking_on() => here,
                None => place.position_at(place.stride.map_or(now, |stride| stride.end())).xz(),
            };
            let is_running = displaced.is_some() && person.role == Role::Run;
            if !troupe.director.hazards.is_clear(stop, now)
                || !is_running && !troupe.director.hazards.is_clear(here, now)
            {
                threatened.push(entity);
            } else if person.is_walking_on() && displaced.is_none() {
                troupe.director.look_ahead(troupe.scene, entity, now);
            } else {
                taken.take(stop);
            }
        }
        let walls: Arc<[Bounds]> = hazard.walls.as_slice().into();
        threatened.into_iter().for_each(|entity| self.flee(troupe, entity, (hazard.source, &walls), &mut taken, now));
    }

    fn flee(
        &mut self,
        troupe: &mut Troupe,
        entity: Entity,
        (source, walls): (Vec3, &Arc<[Bounds]>),
        taken: &mut Taken,
        now: Tick,
    ) {
        let world = &mut troupe.scene.world;
        let random = &mut random_for(self.seed, Purpose::Flight, id_of(world, entity));
        let Some(place) = Instance::of(world, entity).map(|own| own.placement.evaluate(now)) else { return };
        let (speed, margin) = (random.random_range(5.0..6.4), random.random_range(4.0..10.0));
        let runner = Runner { position: place.position.xz(), heading: (place.rotation * Vec3::Z).xz(), speed, margin };
        // With no way round the walls, it is better to be seen to run through a bench than to stand in rubble.
        let find = |walls: &[Bounds]| escape::find(&runner, &troupe.director.hazards, walls, taken, now);
        let Some(Escape { goal, caught }) = find(walls).or_else(|| find(&[])) else { return };
        taken.take(goal);
        let before = world.remove_one::<Displaced>(entity).unwrap_or_else(|_| {
            let (home, person, route) = uproot(world, entity, now);
            Displaced { home, person, route, source, walls: Arc::clone(walls), goal, speed, plan: 0 }
        });
        let displaced = Displaced { source, walls: Arc::clone(walls), goal, speed, plan: before.plan + 1, ..before };
        troupe.set_scale(entity, displaced.home.scale);
        troupe.play(entity, Role::Run, &displaced, now);
        let turned = troupe.turn(entity, goal - runner.position, WHEELING_RATE, now);
        let hiding = caught.into_iter().flat_map(|[from, until]| [(from, Step::Hide), (until, Step::Show)]);
        hiding
            .chain([(turned, Step::Run)])
            .for_each(|(due, step)| self.schedule.push(due, Due(entity, displaced.plan, step)));
        _ = troupe.scene.world.insert_one(entity, displaced);
    }

    pub fn take_step(&mut self, troupe: &mut Troupe, Due(entity, plan, step): Due, now: Tick) {
        let found = troupe.scene.world.query_one_mut::<(&mut Displaced, &Placement, &Person)>(entity);
        let Some((displaced, place, person)) = found.ok().filter(|(own, ..)| own.plan == plan) else { return };
        let here = place.position_at(now).xz();
        let can_leave =
            step == Step::ThinkOfHome && person.is_at_ease() && find_way_home(displaced, here, troupe.director, now);
        let displaced = displaced.clone();
        let next = match step {
            Step::Run => (troupe.go(entity, &displaced, now), Step::Watch),
            Step::Watch => {
                self.applaud(troupe, entity, &displaced, now);
                (now.after(WATCH_SECONDS), Step::ThinkOfHome)
            }
            Step::ThinkOfHome if !can_leave => (now.after(RETRY_SECONDS), step),
            Step::ThinkOfHome => {
                troupe.play(entity, Role::Walk, &displaced, now);
                (troupe.turn(entity, displaced.goal - here, TURNING_RATE, now), Step::Walk)
            }
            Step::Walk => (troupe.go(entity, &displaced, now), Step::FaceAsBefore),
            Step::FaceAsBefore => {
                (troupe.turn(entity, (displaced.home.rotation * Vec3::Z).xz(), TURNING_RATE, now), Step::Resume)
            }
            Step::Resume => return troupe.resume(entity, displaced, now),
            Step::Hide => return troupe.set_scale(entity, 0.0),
            Step::Show => return troupe.set_scale(entity, displaced.home.scale),
        };
        self.schedule.push(next.0, Due(entity, plan, next.1));
    }

    fn applaud(&self, troupe: &mut Troupe, entity: Entity, displaced: &Displaced, now: Tick) {
        let random = &mut random_for(!self.seed, Purpose::Flight, displaced.person.id.index());
        let mut turn = 0.0;
        _ = troupe.scene.stage.edit(&mut troupe.scene.world, entity, |Instance { placement, .. }| {
            *placement = placement.evaluate(now);
            placement.position.y = (self.layout.ground_height)(placement.position);
            turn = angle_to(placement.rotation, (displaced.source - placement.position).xz());
        });
        let cue = Cue {
            reaction: pick(random, &[Role::Clap, Role::Clap2, Role::Cheer]),
            seconds: random.random_range(5.0..9.0),
            turn,
        };
        troupe.director.pull_up(troupe.scene, troupe.cast, entity, cue, now);
    }
}

impl Troupe<'_> {
    /// Has them walk or run at their speed, out of the director's hands.
    fn play(&mut self, entity: Entity, gait: Role, displaced: &Displaced, now: Tick) {
        let member = &self.cast.members[usize::from(displaced.person.member)];
        let own_speed = member.traits.running_speed.filter(|_| gait == Role::Run).or(member.traits.walking_speed);
        let tempo = own_speed.map_or(1.0, |own| (displaced.speed / (own * displaced.home.scale)).min(FASTEST_TEMPO));
        self.recast(entity, displaced.person.on_errand(gait), tempo, now);
    }

    fn recast(&mut self, entity: Entity, mut person: Person, tempo: f32, now: Tick) {
        let Ok((before, place)) = self.scene.world.query_one_mut::<(&mut Person, &Placement)>(entity) else { return };
        self.director.census.remove(before);
        self.director.census.add(&mut person, place.position);
        *before = person;
        let clips = self.scene.stage.asset(self.cast.members[usize::from(person.member)].asset).clips();
        let track = person.track(clips, person.role, now).with_speed(tempo);
        _ = self.scene.stage.edit(&mut self.scene.world, entity, |own| own.playback.chain(track, FADE_SECONDS, now));
    }

    /// Each of these two gives the tick at which it ends.
    fn turn(&mut self, entity: Entity, way: Vec2, rate: f32, now: Tick) -> Tick {
        self.stride(entity, now, |place| {
            let angle = angle_to(place.rotation, way);
            Stride::new(now, 0.0, angle, (angle.abs() / rate).max(0.01))
        })
    }

    fn go(&mut self, entity: Entity, displaced: &Displaced, now: Tick) -> Tick {
        self.stride(entity, now, |place| {
            let length = place.position.xz().distance(displaced.goal);
            Stride::new(now, length, 0.0, length / displaced.speed)
        })
    }

    fn stride(&mut self, entity: Entity, now: Tick, from: impl Fn(&Placement) -> Stride) -> Tick {
        let mut end = now;
        _ = self.scene.stage.edit(&mut self.scene.world, entity, |Instance { placement, .. }| {
            let place = placement.evaluate(now);
            let stride = from(&place);
            (*placement, end) =
                (Placement { position: place.position.with_y(0.0), stride: Some(stride), ..place }, stride.end());
        });
        end
    }

    fn set_scale(&mut self, entity: Entity, scale: f32) {
        _ = self.scene.stage.edit(&mut self.scene.world, entity, |own| own.placement.scale = scale);
    }

    fn resume(&mut self, entity: Entity, Displaced { home, person, route, .. }: Displaced, now: Tick) {
        self.recast(entity, person, person.tempo, now);
        _ = self.scene.world.remove_one::<Displaced>(entity);
        _ = self.scene.stage.edit(&mut self.scene.world, entity, |own| own.placement = home);
        if let Some(route) = route {
            _ = self.scene.world.insert_one(entity, route);
            self.director.look_ahead(self.scene, entity, now);
        }
    }
}

fn id_of(world: &World, entity: Entity) -> u32 {
    world.get::<&Person>(entity).map_or(0, |person| person.id.index())
}

/// Takes someone off their route. Gives their place, themselves at ease, and that route.
fn uproot(world: &mut World, entity: Entity, now: Tick) -> (Placement, Person, Option<Route>) {
    let (&person, &place) = world.query_one_mut::<(&Person, &Placement)>(entity).expect("one of the crowd");
    let (mut route, was_steered) =
        (world.remove_one::<Route>(entity).ok(), world.remove_one::<Steered>(entity).is_ok());
    route.iter_mut().filter(|_| !was_steered).for_each(|route| route.break_off(place.stride, now));
    let settled = place.evaluate(place.stride.map_or(now, |stride| stride.end()));
    (
        Placement { rotation: Quat::from_rotation_y(-person.turned) * settled.rotation, ..settled },
        person.at_ease(),
        route,
    )
}

/// Makes their own place their goal, or for a walker the nearest of their route, if the way there is open.
fn find_way_home(displaced: &mut Displaced, here: Vec2, director: &Director, now: Tick) -> bool {
    let is_open = |goal: Vec2| escape::is_open([here, goal], &director.hazards, &displaced.walls, now);
    if let Some(route) = &mut displaced.route {
        let mut places: Vec<(f32, Vec2)> =
            (-30..=30_i8).map(|nth| 2.0 * f32::from(nth)).map(|ahead| (ahead, route.point(ahead).0)).collect();
        places.sort_by(|a, b| a.1.distance(here).total_cmp(&b.1.distance(here)));
        let Some((ahead, _)) = places.into_iter().find(|&(_, point)| is_open(point)) else { return false };
        route.distance += ahead;
        let (point, onwards) = route.point(0.0);
        displaced.home =
            Placement { scale: displaced.home.scale, ..Placement::at(on_ground(point), onwards.x.atan2(onwards.y)) };
    } else if !is_open(displaced.home.position.xz()) {
        return false;
    }
    (displaced.goal, displaced.speed) =
        (displaced.home.position.xz(), displaced.route.map_or(1.25, |route| route.pace));
    true
}

/// The radians to the left that turn `rotation` to face along `way`.
fn angle_to(rotation: Quat, way: Vec2) -> f32 {
    let own = rotation.inverse() * on_ground(way);
    own.x.atan2(own.z)
}
