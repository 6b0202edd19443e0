//! Finds the pieces that are caught under more weight than they can bear.
//!
//! A rigid piece would hold up a tower on one corner for ever. Real stone spalls there, and lets the tower go on falling.

use std::collections::BTreeMap;

use super::{chunks::Chunks, structure::Structure};
use crate::sim::{STEP_SECONDS, scenery::STONE_DENSITY};

/// In pascals, over a piece's whole cross-section. It is far below what a bond bears, since a loose piece is loaded on its corners.
const BEARING_STRENGTH: f32 = 1.5e6;
/// A chunk of fewer pieces crushes nothing.
const FEWEST_CRUSHING: usize = 8;

/// In order, the lighter piece of each contact that was overloaded in the last step.
pub fn overloaded(chunks: &Chunks, structure: &Structure, strength: f32) -> Vec<usize> {
    let is_heavy = |piece: usize| {
        let chunk = &chunks.all[chunks.chunk_of[piece]];
        chunk.is_moving && chunk.pieces.len() >= FEWEST_CRUSHING
    };
    let mut impulses: BTreeMap<[usize; 2], f32> = BTreeMap::new();
    for pair in chunks.world.narrow_phase.contact_pairs() {
        if let [Some(a), Some(b)] = [pair.collider1, pair.collider2].map(|collider| chunks.piece_of(collider))
            && (is_heavy(a) || is_heavy(b))
        {
            let points = pair.solver_manifolds().iter().flat_map(|manifold| &manifold.points);
            *impulses.entry([a.min(b), a.max(b)]).or_default() += points.map(|point| point.data.impulse).sum::<f32>();
        }
    }
    let mass = |piece: usize| structure.blocks[piece].mass;
    let crushed = impulses.into_iter().filter_map(|([a, b], impulse)| {
        let lighter = if mass(a) <= mass(b) { a } else { b };
        let section = (mass(lighter) / STONE_DENSITY).powf(2.0 / 3.0);
        (impulse / STEP_SECONDS as f32 > super::tune("BEAR", BEARING_STRENGTH) * strength * section).then_some(lighter)
    });
    let mut crushed: Vec<usize> = crushed.collect();
    crushed.sort_unstable();
    crushed.dedup();
    crushed
}
