//! Parts the chunks whose bonds have broken.

use std::sync::Arc;

use glam::Vec3;
use ovation_engine::LocatedEvent;

use super::{State, escape::LARGEST_ESCAPE};
use crate::sim::{
    demolition::chunks::{Motion, STANDING},
    scenery::GRAVITY,
};

/// The joules that part a square metre of masonry.
const PARTING_ENERGY: f32 = 1000.0;
/// How long a hinge is taken to have held, and the most metres a second that this gives the far end.
const HINGING_SECONDS: f32 = 1.5;
const FASTEST_LEAN: f32 = 1.2;

impl State {
    /// Parts the chunks in which bonds have broken, and those in `also`. Returns each new part, after the chunk that it was in.
    pub(super) fn split(&mut self, also: &[usize]) -> Vec<(usize, usize)> {
        let (setup, seconds) = (Arc::clone(&self.setup), self.seconds() as f32);
        let mut cracked = also.to_vec();
        for bond in self.damage.take_broken().into_iter().map(|bond| &setup.structure.bonds[bond]) {
            let is_glass = bond.pieces().any(|piece| setup.structure.blocks[piece].is_glass);
            let name = if is_glass { LocatedEvent::SHATTERING } else { LocatedEvent::BREAKING };
            self.log.add(
                name,
                *self.chunks.pose_of(bond.piece) * bond.center,
                PARTING_ENERGY * setup.strength * bond.area,
            );
            cracked.push(self.chunks.chunk_of[bond.piece]);
        }
        cracked.sort_unstable();
        cracked.dedup();
        let mut all = Vec::new();
        for chunk in cracked {
            let was_fixed = !self.chunks.all[chunk].is_moving;
            let parts = self.chunks.split(chunk, &setup.structure, &self.damage);
            self.needs_weighing |= chunk == STANDING;
            for &piece in parts.iter().flat_map(|&part| &self.chunks.all[part].pieces) {
                self.loosened[piece].get_or_insert(seconds);
            }
            if chunk == STANDING {
                parts.iter().for_each(|&part| self.lean(part));
            }
            all.extend(parts.iter().map(|&part| (chunk, part)));
            if was_fixed {
                self.settling.free_burdens_of(parts, &mut self.chunks, true);
            }
        }
        all
    }

    /// Bonds give way in one step, where real ones would first bend. So a tall chunk sets off as if it had hung a while on
    /// a hinge opposite the crater.
    fn lean(&mut self, chunk: usize) {
        let (center, radius) = (self.chunks.body(chunk).center_of_mass(), self.chunks.all[chunk].radius);
        let Some(crater) = self.crater.filter(|_| self.chunks.all[chunk].pieces.len() > LARGEST_ESCAPE) else { return };
        let arm = (crater - center) * Vec3::new(1.0, -1.0, 1.0);
        if arm.y > 2.0 * arm.with_y(0.0).length() {
            let span = arm.length() + radius;
            let spin = arm.cross(Vec3::NEG_Y * GRAVITY) / (span * span / 3.0) * HINGING_SECONDS;
            let spin = spin.clamp_length_max(FASTEST_LEAN / span);
            self.chunks.set_motion(chunk, &Motion { center: center - arm, velocity: Vec3::ZERO, spin });
        }
    }
}
