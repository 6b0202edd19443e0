//! Where the park's people stand: in drifts, with thinner ground between, and off its paths.

use glam::{IVec2, Vec2};
use ovation_engine::Placement;
use ovation_tools::Role;
use rand::RngExt;

use super::{
    layout::{CrowdLayout, on_ground},
    seat::{Seat, Spot},
};
use crate::demo::random::{Random, pick};

/// In the thick of a drift, in metres; and how far each may be from their place in that lattice, as a share of it.
const CLOSEST: f32 = 0.68;
const JITTER: f32 = 0.24;
/// The share of places that are taken where it is thinnest.
const THINNEST: f32 = 0.07;

/// Row by row, so that those who are spawned together stand together, for people up to `width` metres wide.
pub fn seats(layout: &CrowdLayout, square: IVec2, width: f32, random: &mut Random) -> Vec<Seat> {
    let side = (layout.block_pitch / CLOSEST.max(1.1 * width)).max(1.0) as u32;
    let (corner, spacing) = (square.as_vec2() * layout.block_pitch, layout.block_pitch / side as f32);
    let seats = (0..side * side).filter_map(|nth| {
        let (column, row) = (nth % side, nth / side);
        let lattice = Vec2::new(column as f32 + 0.25 + 0.5 * (row % 2) as f32, row as f32 + 0.5);
        let point = corner + (lattice + Vec2::ZERO.map(|_| random.random_range(-JITTER..JITTER))) * spacing;
        let is_taken =
            random.random::<f32>() < density(point) && (layout.path_clearance)(point) > random.random_range(0.3..1.6);
        let yaw = f32::atan2(-point.x, -point.y) + random.random_range(-0.5..0.5);
        let role = pick(random, &[Role::Idle, Role::Idle, Role::Idle, Role::Idle2, Role::Talk]);
        is_taken
            .then(|| Seat { spot: Spot::Standing(Placement::at(on_ground(point), yaw), role), look: random.random() })
    });
    seats.collect()
}

/// The share of places that are taken: waves of several lengths, each bent by the last.
fn density(point: Vec2) -> f32 {
    let mut level = 0.0;
    for (metres, bearing, weight) in [(31.0, 0.4, 0.5), (19.0, 2.0, 0.45), (11.0, 1.1, 0.35), (5.0, 2.7, 0.25)] {
        level += weight * (point.dot(Vec2::from_angle(bearing)) / metres + 3.0 * level).sin();
    }
    (0.62 + 0.85 * level).clamp(THINNEST, 1.0)
}
