//! Where each person goes: to the plaza while it has room, and otherwise to a block's pavement.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::{Quat, Vec3};
use ovation_engine::Placement;
use rand::RngExt;

use super::route::Route;
use crate::{
    city::layout::{CLEARING, PLAZA_KERB, WALL, block_center},
    random::Random,
};

const MOST_SPECTATORS: u32 = 4000;
const LANES: u32 = 4;
const WALKERS_PER_LANE: u32 = 40;
const LOITERERS_PER_SIDE: u32 = 22;
const PEOPLE_PER_BLOCK: u32 = LANES * WALKERS_PER_LANE + 4 * LOITERERS_PER_SIDE;
/// Coprime with the people in a block, so that stepping by it fills a block evenly.
const SCATTER: u32 = 153;

pub enum Seat {
    Standing(Placement),
    Walking(Route),
}

pub struct Seating {
    /// The ground that each spectator has, in square metres.
    area_each: f32,
    spectators: u32,
    pace: f32,
}

impl Seating {
    /// For people up to `width` metres wide, who walk at about `pace`.
    pub fn new(width: f32, pace: f32) -> Self {
        let area_each = (1.25 * width).powi(2).max(1.6);
        let room = PI * ((PLAZA_KERB - 7.0).powi(2) - CLEARING.powi(2)) / area_each;
        Self { area_each, spectators: (room as u32).min(MOST_SPECTATORS), pace }
    }

    /// How many of the first `people` go to the plaza: two in three, until it is full.
    fn spectators_among(&self, people: u32) -> u32 {
        (people - people / 3).min(self.spectators)
    }

    pub fn blocks_for(&self, people: u32) -> u32 {
        (people - self.spectators_among(people)).div_ceil(PEOPLE_PER_BLOCK)
    }

    pub fn seat(&self, person: u32, random: &mut Random) -> Seat {
        let spectators_before = self.spectators_among(person);
        if self.spectators_among(person + 1) > spectators_before {
            return Seat::Standing(self.in_plaza(spectators_before, random));
        }
        let resident = person - spectators_before;
        let (block_center, place) =
            (block_center(resident / PEOPLE_PER_BLOCK), resident % PEOPLE_PER_BLOCK * SCATTER % PEOPLE_PER_BLOCK);
        match place.checked_sub(LANES * WALKERS_PER_LANE) {
            Some(loiterer) => Seat::Standing(against_wall(block_center, loiterer, random)),
            None => {
                let (lane, nth) = ((place / WALKERS_PER_LANE) as f32, (place % WALKERS_PER_LANE) as f32);
                Seat::Walking(Route {
                    block_center,
                    margin: 2.1 + lane,
                    turn: if lane < 2.0 { 1.0 } else { -1.0 },
                    pace: self.pace * (0.94 + 0.12 * (lane % 2.0)),
                    head_start: (nth + random.random_range(0.0..0.7)) / WALKERS_PER_LANE as f32,
                })
            }
        }
    }

    /// A sunflower's spiral, which packs any number evenly from the inside out. Jitter hides it.
    fn in_plaza(&self, nth: u32, random: &mut Random) -> Placement {
        const GOLDEN_ANGLE: f32 = 2.399_963;
        let (angle, radius) = (nth as f32 * GOLDEN_ANGLE, (CLEARING.powi(2) + nth as f32 * self.area_each / PI).sqrt());
        let mut jitter = || random.random_range(-0.22..0.22) * self.area_each.sqrt();
        let position = Quat::from_rotation_y(angle) * Vec3::Z * radius + Vec3::new(jitter(), 0.0, jitter());
        Placement::at(position, angle + PI + random.random_range(-0.45..0.45))
    }
}

fn against_wall(block_center: Vec3, nth: u32, random: &mut Random) -> Placement {
    let side = (nth / LOITERERS_PER_SIDE) as f32 * FRAC_PI_2;
    let along = ((nth % LOITERERS_PER_SIDE) as f32 + random.random_range(0.25..0.75)) / LOITERERS_PER_SIDE as f32;
    let offset = Vec3::new((2.0 * along - 1.0) * WALL, 0.0, WALL + random.random_range(0.55..1.1));
    Placement::at(block_center + Quat::from_rotation_y(side) * offset, side + random.random_range(-1.2..1.2))
}
