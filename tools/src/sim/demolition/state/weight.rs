//! What gives way under weight: what stands, what is pressed, and rubble as it settles.

use std::sync::Arc;

use glam::Vec3;

use super::{State, escape::SQUEEZING_SPEED};
use crate::{
    fracture::Bond,
    sim::{
        demolition::{
            chunks::{STANDING, Solidity},
            crushing,
            overload::Load,
            settling::Touch,
            statics::Screw,
        },
        scenery::GRAVITY,
    },
};

/// Each time that weight is spread, there are up to so many rounds of breaking.
const WEIGHING_ROUNDS: usize = 3;
/// A chunk of fewer pieces is not asked whether it can bear its own weight where it lies.
const FEWEST_WEIGHED: usize = 8;

impl State {
    /// Only a load that lasts crushes. One that is over in a step is a landing.
    pub(super) fn find_crushed(&mut self) -> Vec<usize> {
        let pressed = crushing::overloaded(&self.chunks, &self.setup.structure, self.setup.strength);
        let before = std::mem::replace(&mut self.pressed, pressed);
        before.into_iter().filter(|piece| self.pressed.binary_search(piece).is_ok()).collect()
    }

    pub(super) fn crush(&mut self, pieces: &[usize]) {
        pieces
            .iter()
            .flat_map(|&piece| &self.setup.structure.bonds_of[piece])
            .for_each(|&bond| self.damage.sever(bond));
        self.split(&[]);
        for &piece in pieces {
            let chunk = self.chunks.chunk_of[piece];
            self.chunks.set_moving(chunk, true);
            self.squeeze_out(piece, SQUEEZING_SPEED);
            self.soften(piece, Solidity::Crushed);
            self.settling.free_burdens_of(vec![chunk], &mut self.chunks, false);
        }
    }

    pub(super) fn weigh_standing(&mut self) {
        let setup = Arc::clone(&self.setup);
        for _ in 0..WEIGHING_ROUNDS {
            let pieces = &self.chunks.all[STANDING].pieces;
            let crushed = (!pieces.is_empty()).then(|| {
                if self.displacements.is_empty() {
                    self.displacements.clone_from(&setup.capacity().displacements);
                }
                let load = Load { pieces, supports: &[], gravity: Vec3::NEG_Y * GRAVITY };
                setup.capacity().yield_to(&load, &setup.structure, &mut self.damage, &mut self.displacements)
            });
            self.needs_weighing = false;
            let Some(crushed) = crushed.flatten() else { return };
            self.crush(&crushed);
        }
    }

    pub(super) fn settle(&mut self) {
        for chunk in self.settling.look(&mut self.chunks) {
            let is_pressing = self.pressed.iter().any(|&piece| self.chunks.chunk_of[piece] == chunk);
            if let Some(touches) = self.settling.footing(chunk, &self.chunks)
                && !is_pressing
                && self.bears_itself(chunk, &touches)
            {
                self.settling.settle(chunk, &touches, &mut self.chunks);
            }
        }
    }

    /// Whether `chunk` stays whole as it lies. If not, it is split.
    fn bears_itself(&mut self, chunk: usize, touches: &[Touch]) -> bool {
        let setup = Arc::clone(&self.setup);
        let to_rest = self.chunks.body(chunk).position().inverse();
        let support = |touch: &Touch| {
            let area = setup.structure.blocks[touch.piece].radius.powi(2) / 4.0;
            Bond::round(touch.piece, None, area, to_rest * touch.point, to_rest.rotation * touch.normal)
        };
        let supports: Vec<Bond> = touches.iter().filter(|touch| touch.normal.y < 0.3).map(support).collect();
        if self.chunks.all[chunk].pieces.len() < FEWEST_WEIGHED || supports.is_empty() {
            return true;
        }
        let mut displacements = vec![Screw::default(); setup.structure.blocks.len()];
        for _ in 0..WEIGHING_ROUNDS {
            let load = Load {
                pieces: &self.chunks.all[chunk].pieces,
                supports: &supports,
                gravity: to_rest.rotation * Vec3::NEG_Y * GRAVITY,
            };
            let Some(crushed) =
                setup.capacity().yield_to(&load, &setup.structure, &mut self.damage, &mut displacements)
            else {
                return true;
            };
            if !self.split(&[]).is_empty() {
                crushed.into_iter().for_each(|piece| self.squeeze_out(piece, SQUEEZING_SPEED));
                break;
            }
        }
        false
    }
}
