//! Where each person goes.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::{Quat, Vec3};
use ovation_engine::Placement;
use ovation_tools::Role;
use rand::RngExt;

use super::{
    cast::Cast,
    layout::CrowdLayout,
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

pub struct Seating {
    layout: CrowdLayout,
    seed: u64,
    width: f32,
    spectators: Vec<Seat>,
    /// The block that was last asked about, and its seats.
    block: Option<(u32, Vec<Seat>)>,
}

impl Seating {
    pub fn new(layout: CrowdLayout, seed: u64, cast: &Cast) -> Self {
        let random = &mut random_for(seed, Purpose::District, 0);
        let spectators = spectators::seats(&layout, cast.widest(), cast.members.len() as u32, cast.tops(), random);
        Self { layout, seed, width: cast.widest(), spectators, block: None }
    }

    /// A person's district, and their place in it. Every other one goes to the plaza, until it is full.
    pub fn address(&self, person: u32) -> (usize, usize) {
        let person = person as usize;
        if person % 2 == 1 && person / 2 < self.spectators.len() {
            return (0, person / 2);
        }
        let resident = person - (person / 2).min(self.spectators.len());
        (1 + resident / PEOPLE_PER_BLOCK, resident % PEOPLE_PER_BLOCK)
    }

    pub fn seat(&mut self, (district, place): (usize, usize)) -> Seat {
        let Some(block) = (district as u32).checked_sub(1) else { return self.spectators[place] };
        let known = self.block.take().filter(|(known, _)| *known == block);
        self.block.insert(known.unwrap_or_else(|| (block, self.residents(block)))).1[place]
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
