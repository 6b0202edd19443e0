//! Finds the pieces that are caught under more weight than they can bear.
//!
//! A rigid piece would hold up a tower on one corner for ever. Real stone spalls there, and lets the tower go on falling.

use std::collections::BTreeMap;

use rapier3d::prelude::{ColliderHandle, ContactPair};

use super::{chunks::Chunks, structure::Structure};
use crate::sim::{STEP_SECONDS, scenery::STONE_DENSITY};

/// In pascals, over a piece's whole cross-section. It is far below what a bond bears, since a loose piece is loaded on its corners.
const BEARING_STRENGTH: f32 = 1.1e6;
/// A chunk of fewer pieces crushes nothing.
const FEWEST_CRUSHING: usize = 8;

/// A piece that snags on scenery more than so many metres up bears this share of that. Otherwise a whole storey would hang
/// between its neighbours by its corners.
const SNAG_HEIGHT: f32 = 3.0;
const SNAG_SHARE: f32 = 0.03;

/// In order, the lighter piece of each contact that was overloaded in the last step.
pub fn overloaded(chunks: &Chunks, structure: &Structure, strength: f32) -> Vec<usize> {
    let is_heavy = |piece: usize| {
        let chunk = &chunks.all[chunks.chunk_of[piece]];
        chunk.is_moving && chunk.pieces.len() >= FEWEST_CRUSHING
    };
    let mass = |piece: usize| structure.blocks[piece].mass;
    // By the piece that would give way, and what it is pressed against.
    let mut impulses: BTreeMap<(usize, Option<usize>), f32> = BTreeMap::new();
    for pair in chunks.world.narrow_phase.contact_pairs() {
        let (contact, share) =
            match [pair.collider1, pair.collider2].map(|collider| (chunks.piece_of(collider), collider)) {
                [(Some(a), _), (Some(b), _)] if is_heavy(a) || is_heavy(b) => {
                    (if (mass(a), a) <= (mass(b), b) { (a, Some(b)) } else { (b, Some(a)) }, 1.0)
                }
                [(Some(piece), _), (None, scenery)] | [(None, scenery), (Some(piece), _)]
                    if is_heavy(piece) && is_snagged(chunks, structure, piece, scenery) =>
                {
                    ((piece, None), SNAG_SHARE)
                }
                _ => continue,
            };
        *impulses.entry(contact).or_default() += impulse_of(pair) / share;
    }
    let crushed = impulses.into_iter().filter_map(|((piece, _), impulse)| {
        let section = (mass(piece) / STONE_DENSITY).powf(2.0 / 3.0);
        (impulse / STEP_SECONDS as f32 > BEARING_STRENGTH * strength * section).then_some(piece)
    });
    let mut crushed: Vec<usize> = crushed.collect();
    crushed.sort_unstable();
    crushed.dedup();
    crushed
}

fn impulse_of(pair: &ContactPair) -> f32 {
    pair.solver_manifolds().iter().flat_map(|manifold| &manifold.points).map(|point| point.data.impulse).sum()
}

/// Whether `piece` is high up, and its chunk is beside `scenery` rather than on top of it.
fn is_snagged(chunks: &Chunks, structure: &Structure, piece: usize, scenery: ColliderHandle) -> bool {
    let (middle, extent) =
        (chunks.body(chunks.chunk_of[piece]).center_of_mass(), chunks.world.colliders[scenery].compute_aabb());
    (*chunks.pose_of(piece) * structure.blocks[piece].center).y > SNAG_HEIGHT
        && middle.clamp(extent.mins, extent.maxs).with_y(0.0) != middle.with_y(0.0)
}
