//! Where each person goes.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::{Quat, Vec3};
use ovation_engine::Placement;
use ovation_tools::Role;
use rand::RngExt;

use super::{
    cast::Cast,
    lawns,
    layout::{CrowdLayout, District},
    route::Route,
    seat::{Seat, Spot},
    spectators,
};
use crate::demo::random::{Purpose, Random, pick, random_for};

const PEOPLE_PER_BLOCK: usize = 180;
/// How far along each side of a block a group may stand.
const GROUP_SPOTS: [f32; 5] = [-14.0, -7.0, 0.0, 7.0, 14.0];
/// After each who stands, in a block's list, so that a block that is not full has its share of both.
const WALKERS_EACH: usize = 3;

/// A crowd larger than this has people in the park, and from twice this, half of them.
const BEFORE_THE_PARK: usize = 10_240;
/// People go to the park and to the streets by turns, so many at a time. The GPU culls those who are spawned together as one.
const RUN: usize = 2048;

pub struct Seating {
    layout: CrowdLayout,
    seed: u64,
    width: f32,
    spectators: Vec<Seat>,
    /// The block and the lawn that were last asked about, and their seats.
    block: Option<(u32, Vec<Seat>)>,
    lawn: Option<(u32, Vec<Seat>)>,
    /// How many fit on each of the lawns so far, and all before it.
    lawn_ends: Vec<usize>,
}

impl Seating {
    pub fn new(layout: CrowdLayout, seed: u64, cast: &Cast) -> Self {
        let random = &mut random_for(seed, Purpose::District, 0);
        let spectators = spectators::seats(&layout, cast.widest(), cast.members.len() as u32, cast.tops(), random);
        Self { layout, seed, width: cast.widest(), spectators, block: None, lawn: None, lawn_ends: Vec::new() }
    }

    /// A person's district, and their place in it. Outside the park, every other one goes to the plaza until it is full.
    pub fn address(&mut self, person: u32) -> (District, usize) {
        let in_the_park = in_the_park_before(person as usize);
        if in_the_park_before(person as usize + 1) > in_the_park {
            return self.on_a_lawn(in_the_park);
        }
        let person = person as usize - in_the_park;
        if person % 2 == 1 && person / 2 < self.spectators.len() {
            return (District::Plaza, person / 2);
        }
        let resident = person - (person / 2).min(self.spectators.len());
        (District::Block((resident / PEOPLE_PER_BLOCK) as u32), resident % PEOPLE_PER_BLOCK)
    }

    pub fn seat(&mut self, (district, place): (District, usize)) -> Seat {
        match district {
            District::Plaza => self.spectators[place],
            District::Lawn(lawn) => self.seats_on(lawn)[place],
            District::Block(block) => {
                let known = self.block.take().filter(|(known, _)| *known == block);
                self.block.insert(known.unwrap_or_else(|| (block, self.residents(block)))).1[place]
            }
        }
    }

    fn on_a_lawn(&mut self, nth: usize) -> (District, usize) {
        while let Some(filled) = Some(self.lawn_ends.last().map_or(0, |end| *end)).filter(|&filled| filled <= nth) {
            let room = self.seats_on(self.lawn_ends.len() as u32).len();
            self.lawn_ends.push(filled + room);
        }
        let lawn = self.lawn_ends.partition_point(|&end| end <= nth);
        (District::Lawn(lawn as u32), nth - lawn.checked_sub(1).map_or(0, |before| self.lawn_ends[before]))
    }

    fn seats_on(&mut self, lawn: u32) -> &[Seat] {
        self.lawn.take_if(|(known, _)| *known != lawn);
        let (layout, seed, width) = (&self.layout, self.seed, self.width);
        let seats =
            || lawns::seats(layout, (layout.lawn_square)(lawn), width, &mut random_for(seed, Purpose::Lawn, lawn));
        &self.lawn.get_or_insert_with(|| (lawn, seats())).1
    }

    fn residents(&self, block: u32) -> Vec<Seat> {
        let (center, random) =
            ((self.layout.block_center)(block), &mut random_for(self.seed, Purpose::District, 1 + block));
        let (mut seats, mut look) = (Vec::new(), random.random_range(0..1 << 16));
        let sides = [0.0, 1.0, 2.0, 3.0].map(|quarter| Quat::from_rotation_y(quarter * FRAC_PI_2));
        let mut groups = GROUP_SPOTS.into_iter().flat_map(|along| sides.map(|turn| (turn, along)));
        while seats.len() < PEOPLE_PER_BLOCK {
            let group = groups.next().map_or(Vec::new(), |(turn, along)| self.group(center, turn, along, random));
            let walkers: Vec<Spot> = (0..WALKERS_EACH * group.len().max(1))
                .map(|_| Spot::Walking(Route::new(&self.layout, self.layout.square_at(center), random)))
                .collect();
            for spot in walkers.into_iter().chain(group) {
                look += 1;
                seats.push(Seat { spot, look });
            }
        }
        seats
    }

    /// A few people in a ring by the shops. One of them talks.
    fn group(&self, center: Vec3, turn: Quat, along: f32, random: &mut Random) -> Vec<Spot> {
        let size: u8 = if self.width > 0.8 { 2 } else { pick(random, &[1, 2, 2, 3, 3, 4]) };
        let middle = Vec3::new(along + random.random_range(-2.0..2.0), 0.0, self.layout.standing_line);
        let first = if size == 2 { PI / 2.0 + random.random_range(-0.4..0.4) } else { random.random_range(0.0..TAU) };
        let member = |nth: u8| {
            let angle = first + TAU * f32::from(nth) / f32::from(size);
            let offset = Quat::from_rotation_y(angle) * Vec3::Z * Vec3::new(self.width.max(0.68), 0.0, 0.58);
            let rotation = turn * Quat::from_rotation_y(if size == 1 { 0.0 } else { angle + PI });
            let role = if nth == 0 && size > 1 { Role::Talk } else { pick(random, &[Role::Idle, Role::Idle2]) };
            Spot::Standing(Placement { rotation, ..Placement::at(center + turn * (middle + offset), 0.0) }, role)
        };
        (0..size).map(member).collect()
    }
}

/// How many of the first `people` are in the park.
fn in_the_park_before(people: usize) -> usize {
    let later = people.saturating_sub(2 * BEFORE_THE_PARK);
    people.saturating_sub(BEFORE_THE_PARK).min(BEFORE_THE_PARK) + later / (2 * RUN) * RUN + (later % (2 * RUN)).min(RUN)
}
