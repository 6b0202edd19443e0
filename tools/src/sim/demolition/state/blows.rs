//! What a blow breaks, and how it throws the pieces.

use std::sync::Arc;

use glam::Vec3;
use rand::RngExt;

use super::{
    State,
    escape::{ESCAPING_SPEED, LARGEST_ESCAPE},
};
use crate::sim::{
    demolition::{chunks::STANDING, landings::Motions},
    strike::Strike,
};

/// In metres a second: the least push that stirs settled rubble.
const STIRRING_SPEED: f32 = 0.6;
/// The share of its push that a larger chunk takes. With all of it, a tower would rock away from the notch in its side.
const LARGE_CHUNK_PUSH: f32 = 0.25;

impl State {
    /// Blows that land together all do their damage before any of them pushes.
    pub(super) fn strike(&mut self, blows: &[&Strike]) {
        let setup = Arc::clone(&self.setup);
        let structure = &setup.structure;
        for blow in blows {
            let reach = |point: Vec3| (blow.radius / blow.distance_to(point)).powi(3) / setup.strength;
            let centers =
                structure.blocks.iter().enumerate().map(|(piece, block)| *self.chunks.pose_of(piece) * block.center);
            let distances =
                centers.zip(&structure.blocks).map(|(center, block)| (center.distance(blow.point), block.radius));
            // However few the pieces, the one that is hit takes the whole blow.
            let hit = distances
                .enumerate()
                .filter(|(_, (distance, radius))| distance <= radius)
                .min_by(|a, b| a.1.0.total_cmp(&b.1.0));
            for (index, bond) in structure.bonds.iter().enumerate() {
                let is_hit = hit.is_some_and(|(hit, _)| bond.pieces().any(|piece| piece == hit));
                let damage = reach(*self.chunks.pose_of(bond.piece) * bond.center);
                self.damage.wear(structure, index, damage.max(if is_hit { setup.strength.recip() } else { 0.0 }));
            }
        }
        self.needs_weighing = true;
        self.crater = Some(blows.iter().map(|blow| blow.point).sum::<Vec3>() / blows.len() as f32);
        let before = Motions::of(&self.chunks);
        let parts = self.split(&[STANDING]);
        let pushed = (STANDING + 1..self.chunks.all.len()).filter(|&chunk| self.push(chunk, blows)).collect();
        for (whole, part) in parts {
            self.nudge_shard(part);
            if (self.chunks.body(part).linvel() - before.get(self.chunks.all[whole].body).velocity).length()
                > ESCAPING_SPEED
            {
                self.let_escape(part);
            }
        }
        self.settling.free_burdens_of(pushed, &mut self.chunks, true);
    }

    /// Gives `chunk` the momentum that `blows` give its pieces. Returns whether that stirred it.
    fn push(&mut self, chunk: usize, blows: &[&Strike]) -> bool {
        let body = self.chunks.body(chunk);
        let (mut impulse, mut moment, mut mass) = (Vec3::ZERO, Vec3::ZERO, 0.0);
        for block in self.chunks.all[chunk].pieces.iter().map(|&piece| &self.setup.structure.blocks[piece]) {
            let point = *body.position() * block.center;
            let velocities = blows.iter().map(|blow| {
                // The shock dies away in stone, and carries further to what is light.
                let reach = blow.radius * if block.is_brittle { 4.0 } else { 1.5 };
                blow.velocity_at(point, blow.radius) * (-(blow.distance_to(point) / reach).powi(2)).exp()
            });
            let fastest = blows.iter().map(|blow| blow.speed).fold(0.0, f32::max);
            let momentum = velocities.sum::<Vec3>().clamp_length_max(1.3 * fastest) * block.mass;
            impulse += momentum;
            moment += (point - body.center_of_mass()).cross(momentum);
            mass += block.mass;
        }
        let speed = impulse.length() / mass;
        if speed < STIRRING_SPEED && !self.chunks.all[chunk].is_moving {
            return false;
        }
        self.chunks.set_moving(chunk, true);
        let tumble = self.random_vector() * speed.min(6.0) / self.chunks.all[chunk].radius.max(1.0).powi(2);
        let is_large = self.chunks.all[chunk].pieces.len() > LARGEST_ESCAPE;
        let vigour = self.random.random_range(0.8..1.2) * if is_large { LARGE_CHUNK_PUSH } else { 1.0 };
        let body = self.chunks.body_mut(chunk);
        body.apply_impulse(impulse * vigour, true);
        body.apply_torque_impulse(moment * vigour, true);
        body.set_angvel(body.angvel() + tumble, true);
        true
    }
}
