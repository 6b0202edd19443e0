//! Where the plaza's spectators stand: close at the front and ever looser behind, in no pattern.

use std::f32::consts::TAU;

use glam::Vec2;
use ovation_engine::Placement;
use ovation_tools::Role;
use rand::RngExt;

use super::{
    layout::{CrowdLayout, on_ground},
    seat::{Seat, Spot},
};
use crate::demo::random::{Random, pick};

const ATTEMPTS: u32 = 40_000;
/// No two people within this many metres wear the same colour of top, and few have the same figure.
const NEIGHBOURHOOD: f32 = 2.5;

/// From the front backwards, for people up to `width` metres wide, with so many `figures` and `tops`.
pub fn seats(layout: &CrowdLayout, width: f32, figures: u32, tops: u32, random: &mut Random) -> Vec<Seat> {
    let floor = layout.plaza_floor;
    let side = (2.0 * floor / NEIGHBOURHOOD) as usize + 3;
    let mut squares: Vec<Vec<(Vec2, u32)>> = vec![Vec::new(); side * side];
    let square_of = |point: Vec2| ((point + floor) / NEIGHBOURHOOD + 1.0).as_usizevec2().dot([1, side].into());
    let mut seats = Vec::new();
    for _ in 0..ATTEMPTS {
        let point = Vec2::ZERO.map(|_| random.random_range(-floor..floor));
        let depth = point.length() - layout.clearing - 0.5;
        let spacing = (0.95 + 0.0007 * depth * depth).max(1.2 * width).min(NEIGHBOURHOOD);
        let around = [0, 1, 2]
            .map(|row| square_of(point) + row * side - side - 1)
            .into_iter()
            .flat_map(|first| &squares[first..first + 3])
            .flatten();
        let around = around
            .map(|&(other, look)| (other.distance(point), look))
            .filter(|(distance, _)| *distance < NEIGHBOURHOOD);
        if depth < 0.0 || around.clone().any(|(distance, _)| distance < spacing) {
            continue;
        }
        let likeness = |own: &u32| -> f32 {
            around
                .clone()
                .map(|(distance, look)| {
                    (100.0 * f32::from(look % tops == own % tops) + f32::from(look % figures == own % figures))
                        / distance
                })
                .sum()
        };
        let first = random.random_range(0..figures * tops);
        let look = (first..first + 2 * tops).min_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or(first);
        squares[square_of(point)].push((point, look));
        let yaw = (f32::atan2(-point.x, -point.y) + random.random_range(-0.4..0.4)) % TAU;
        let role =
            pick(random, &[Role::Idle, Role::Idle, Role::Idle, Role::Idle, Role::Idle2, Role::Idle2, Role::Talk]);
        seats.push((
            depth + random.random_range(0.0..2.0),
            Seat { spot: Spot::Standing(Placement::at(on_ground(point), yaw), role), look },
        ));
    }
    seats.sort_by(|a, b| a.0.total_cmp(&b.0));
    seats.into_iter().map(|(_, seat)| seat).collect()
}
