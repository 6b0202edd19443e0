//! Near the eye, walkers leave their strides and steer, so that they keep clear of each other and of the player.
//!
//! ORCA gives each a safe velocity. They only ever move the way that they face, at the pace of their
//! feet, so they follow it imperfectly, and a last pass parts any two who have come too close. Only
//! those within a fixed distance are steered, so the cost does not grow with the crowd.

use std::borrow::Cow;

use dodgy_2d::{Agent, AvoidanceOptions};
use glam::{Quat, Vec2, Vec3, Vec3Swizzles};
use hecs::Entity;
use ovation_engine::{ExtraId, Placement, Playback, Tick, zone};
use ovation_tools::Role;

use super::{
    Sight,
    director::Director,
    hazards::Hazards,
    layout::{CrowdLayout, on_ground},
    person::Person,
    route::{Route, Steered},
};
use crate::scene::Scene;

/// Metres from the eye: within the first, no two are too close; within the second, all are steered; beyond the third, none.
const STRICT_REACH: f32 = 17.0;
pub const REACH: f32 = 24.0;
const FURTHEST: f32 = 60.0;
const LONGEST_STEP_SECONDS: f32 = 1.0 / 15.0;
const LOOK_AHEAD_METRES: f32 = 2.2;
const NEIGHBOUR_METRES: f32 = 4.0;
/// Radians a second, and metres a second squared.
const FASTEST_TURN: f32 = 2.2;
const ACCELERATION: f32 = 3.0;
/// Metres a second at which two are parted where that need not be at once.
const GENTLE_PUSH: f32 = 0.5;
/// An eye that is higher than this is over everyone's head.
const PLAYER_HEIGHT: f32 = 2.4;
const PLAYER_RADIUS: f32 = 0.45;
/// After a cut, no one is so near that they fill the picture.
const OPENING_METRES: f32 = 2.4;

pub struct Steering {
    /// The least distance between two people's middles.
    gap: f32,
    walking_slack: f32,
    walkers: Vec<Walker>,
}

struct Walker {
    entity: Entity,
    id: ExtraId,
    route: Route,
    position: Vec2,
    heading: Vec2,
    speed: f32,
    /// How much of what they show is the walk, from 0 to 1.
    walking: f32,
    /// Whether they may change their pace, which a chained clip's timing would not allow for.
    is_free: bool,
}

impl Steering {
    pub fn new(layout: &CrowdLayout, widest: f32) -> Self {
        Self { gap: (0.75 * widest).clamp(0.45, 0.9), walking_slack: layout.walking_slack, walkers: Vec::new() }
    }

    pub fn update(&mut self, scene: &mut Scene, director: &mut Director, sight: Sight) {
        zone!("steering");
        release(scene, director, sight);
        capture(scene, sight);
        self.gather(scene, sight.now);
        self.walkers.iter_mut().for_each(|walker| director.hazards.steer(&mut walker.route, sight.now));
        let starts: Vec<Vec2> = self.walkers.iter().map(|walker| walker.position).collect();
        let player = (sight.eye.y < PLAYER_HEIGHT).then_some(sight.eye.xz());
        let Some(seconds) = sight.seconds else {
            (0..12).for_each(|_| self.separate(player, OPENING_METRES, sight.eye, f32::INFINITY));
            self.keep_off(&director.hazards, &starts, sight.now);
            return self.put_back(scene, sight.now);
        };
        let steps = (seconds / LONGEST_STEP_SECONDS).ceil().min(16.0);
        for _ in 0..steps as u32 {
            let velocities: Vec<Vec2> =
                self.walkers.iter().map(|walker| self.safe_velocity(walker, player, seconds / steps)).collect();
            self.walkers
                .iter_mut()
                .zip(velocities)
                .for_each(|(walker, velocity)| walker.step(velocity, seconds / steps));
            self.separate(player, PLAYER_RADIUS + 0.1, sight.eye, GENTLE_PUSH * seconds / steps);
        }
        self.keep_off(&director.hazards, &starts, sight.now);
        self.put_back(scene, sight.now);
    }

    /// One who has strayed from their line into debris goes back to where they started the frame, and turns back.
    fn keep_off(&mut self, hazards: &Hazards, starts: &[Vec2], now: Tick) {
        for (walker, &start) in self.walkers.iter_mut().zip(starts) {
            if !hazards.is_clear(walker.position, now) && hazards.is_clear(start, now) {
                walker.position = start;
                if walker.heading.dot(walker.route.point(0.0).1) > 0.0 {
                    walker.route.turn_back();
                }
            }
        }
    }

    fn gather(&mut self, scene: &mut Scene, now: Tick) {
        self.walkers.clear();
        for (entity, steered, &route, person, placement, playback) in
            scene.world.query_mut::<(Entity, &Steered, &Route, &Person, &Placement, &Playback)>()
        {
            let (shown, incoming) = playback.blend(now);
            let [shown_walks, incoming_walks] = [shown, incoming.map_or(shown, |(sample, _)| sample)]
                .map(|sample| f32::from(sample.clip == Role::Walk.clip()));
            let Placement { position, rotation, .. } = placement.evaluate(now);
            self.walkers.push(Walker {
                entity,
                id: person.id,
                route,
                position: position.xz(),
                heading: (rotation * Vec3::Z).xz(),
                speed: if person.role == Role::Walk { steered.speed } else { route.pace },
                walking: shown_walks + (incoming_walks - shown_walks) * incoming.map_or(0.0, |(_, weight)| weight),
                is_free: person.is_walking_on(),
            });
        }
        self.walkers.sort_unstable_by_key(|walker| walker.id);
    }

    fn safe_velocity(&self, walker: &Walker, player: Option<Vec2>, seconds: f32) -> Vec2 {
        if walker.walking == 0.0 {
            return Vec2::ZERO;
        }
        let agent = |position: Vec2, velocity: Vec2, radius: f32, responsibility: f32| Agent {
            position: position.to_array().into(),
            velocity: velocity.to_array().into(),
            radius,
            avoidance_responsibility: responsibility,
        };
        let radius = self.gap / 2.0 + 0.1;
        let as_agent = |one: &Walker| agent(one.position, one.heading * one.speed * one.walking, radius, one.walking);
        // For two in the very same place, the crate would pick a way out at random.
        let is_near = |position: Vec2| (1e-3..NEIGHBOUR_METRES).contains(&position.distance(walker.position));
        let others = self.walkers.iter().filter(|other| is_near(other.position)).map(as_agent);
        let player =
            player.filter(|&player| is_near(player)).map(|player| agent(player, Vec2::ZERO, PLAYER_RADIUS + 0.15, 0.0));
        let neighbours: Vec<Cow<Agent>> = others.chain(player).map(Cow::Owned).collect();

        // One who is held up tries to the side that has more pavement.
        let (pace, hindrance) = (walker.route.pace, 1.0 - walker.speed / walker.route.pace);
        let aside = walker.heading.perp()
            * if walker.route.confine(walker.position + walker.heading.perp(), self.walking_slack)
                == walker.position + walker.heading.perp()
            {
                1.0
            } else {
                -1.0
            };
        let wanted = ((walker.route.point(LOOK_AHEAD_METRES).0 - walker.position).normalize_or_zero()
            + aside * hindrance.max(0.0))
        .normalize_or_zero()
            * pace;
        let options = AvoidanceOptions { obstacle_margin: 0.0, time_horizon: 1.6, obstacle_time_horizon: 1.0 };
        let velocity = as_agent(walker).compute_avoiding_velocity(
            &neighbours,
            &[],
            wanted.to_array().into(),
            1.1 * pace,
            seconds.max(0.25),
            &options,
        );
        velocity.to_array().into()
    }

    /// Parts those who are too close: at once near `eye`, and further off by no more than `gentle` metres.
    fn separate(&mut self, player: Option<Vec2>, berth: f32, eye: Vec3, gentle: f32) {
        let mut pairs: Vec<(usize, usize)> =
            (0..self.walkers.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later))).collect();
        pairs.retain(|&(a, b)| {
            self.walkers[a].position.distance_squared(self.walkers[b].position) < 4.0 * self.gap * self.gap
        });
        const ROUNDS: u8 = 6;
        for _ in 0..ROUNDS {
            for &(a, b) in &pairs {
                let [a, b] = self.walkers.get_disjoint_mut([a, b]).expect("two different walkers");
                let limit = if on_ground(a.position).distance(eye) < STRICT_REACH {
                    f32::INFINITY
                } else {
                    gentle / f32::from(ROUNDS)
                };
                let push = (b.position - a.position).normalize_or(a.heading.perp())
                    * (self.gap - a.position.distance(b.position)).clamp(0.0, limit);
                let share = (a.walking + 0.1) / (a.walking + b.walking + 0.2);
                (a.position, b.position) = (a.position - push * share, b.position + push * (1.0 - share));
            }
            for walker in &mut self.walkers {
                let away = player.map_or(Vec2::ZERO, |player| {
                    (walker.position - player).normalize_or(walker.heading)
                        * (berth - walker.position.distance(player)).max(0.0)
                });
                walker.position = walker.route.confine(walker.position + away / 2.0, self.walking_slack);
            }
        }
    }

    fn put_back(&self, scene: &mut Scene, now: Tick) {
        for walker in &self.walkers {
            let Ok((steered, route, person)) =
                scene.world.query_one_mut::<(&mut Steered, &mut Route, &Person)>(walker.entity)
            else {
                continue;
            };
            (steered.speed, *route) = (walker.speed, walker.route);
            let tempo = person.tempo * walker.speed / walker.route.pace;
            _ = scene.stage.edit(&mut scene.world, walker.entity, |instance| {
                instance.placement.position = on_ground(walker.position);
                if walker.is_free {
                    (instance.placement.rotation, instance.placement.stride) =
                        (Quat::from_rotation_y(walker.heading.x.atan2(walker.heading.y)), None);
                    instance.playback.set_speed(tempo, now);
                }
            });
        }
    }
}

impl Walker {
    fn step(&mut self, velocity: Vec2, seconds: f32) {
        if self.is_free {
            let turn = if velocity == Vec2::ZERO {
                0.0
            } else {
                (6.0 * self.heading.angle_to(velocity)).clamp(-FASTEST_TURN, FASTEST_TURN)
            };
            self.heading = Vec2::from_angle(turn * seconds).rotate(self.heading).normalize();
            let wanted = velocity.dot(self.heading).max(0.25 * self.route.pace);
            self.speed += (wanted - self.speed).clamp(-ACCELERATION * seconds, ACCELERATION * seconds);
        }
        self.position += self.heading * self.speed * self.walking * seconds;
        let (abreast, onwards) = self.route.point(0.0);
        self.route.distance += (self.position - abreast).dot(onwards);
    }
}

fn capture(scene: &mut Scene, Sight { eye, now, .. }: Sight) {
    let mut arrivals: Vec<Entity> = Vec::new();
    let unsteered = scene.world.view_mut::<hecs::Without<hecs::With<&Placement, &Route>, &Steered>>();
    scene.stage.visit_characters_near(eye, REACH, |entity| {
        arrivals.extend(
            unsteered.get(entity).filter(|placement| placement.position_at(now).distance(eye) < REACH).map(|_| entity),
        );
    });
    drop(unsteered);
    for entity in arrivals {
        let (route, placement) = scene.world.query_one_mut::<(&mut Route, &Placement)>(entity).expect("found just now");
        route.break_off(placement.stride, now);
        let (speed, is_turning) = (route.pace, placement.stride.is_some_and(|stride| stride.length() == 0.0));
        _ = scene.world.insert_one(entity, Steered { speed });
        if !is_turning {
            _ = scene.stage.edit(&mut scene.world, entity, |walker| walker.placement = walker.placement.evaluate(now));
        }
    }
}

/// Puts back on their strides those who are out of reach and back on their line, or too far off for a jump to show.
fn release(scene: &mut Scene, director: &mut Director, Sight { eye, now, .. }: Sight) {
    let steered = scene.world.query_mut::<hecs::With<(Entity, &Route, &Person, &Placement), &Steered>>().into_iter();
    let leavers = steered.filter(|(_, route, person, placement)| {
        let ((abreast, onwards), away) = (route.point(0.0), placement.position.distance(eye));
        let is_in_line = abreast.distance(placement.position.xz()) < 0.04
            && onwards.dot((placement.rotation * Vec3::Z).xz()) > 0.998;
        away > FURTHEST || away > REACH + 2.0 && is_in_line && person.is_walking_on()
    });
    for entity in leavers.map(|(entity, ..)| entity).collect::<Vec<Entity>>() {
        _ = scene.world.remove_one::<Steered>(entity);
        let (route, &person) = scene.world.query_one_mut::<(&mut Route, &Person)>(entity).expect("found just now");
        if person.is_walking_on() {
            let leg = director.hazards.set_out(route, now, None);
            director.await_leg(entity, &leg);
            _ = scene.stage.edit(&mut scene.world, entity, |walker| {
                walker.placement = Placement { scale: walker.placement.scale, ..leg };
                walker.playback.set_speed(person.tempo, now);
            });
        }
    }
}
