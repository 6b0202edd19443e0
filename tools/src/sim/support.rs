//! Which pieces of an anchored object are still held up once some have been knocked out.
//!
//! Load runs to the ground along the shortest chain of touching pieces. A piece leans on those of
//! its neighbours that are nearer the ground by that measure, and stands while most of them do.
//! That is far cheaper than breakable joints, and leaves what stands perfectly still.

use std::{cmp::Reverse, collections::BinaryHeap};

use glam::Vec3;
use ovation_engine::Bounds;
use rapier3d::{
    parry::query::contact,
    prelude::{Pose, SharedShape},
};

use super::hulls::CLEARANCE;
use crate::fracture::touching_pairs;

/// The share of what a piece leans on that must stand for it to stand.
const ENOUGH: f32 = 0.5;
/// Hulls are shrunk and simplified, so pieces touch when their hulls are this close, in metres.
const TOUCHING: f32 = 5.0 * CLEARANCE;

/// A piece in the simulation's space.
pub struct Block {
    pub center: Vec3,
    pub volume: f32,
    /// Relative to `center`.
    pub hulls: Vec<SharedShape>,
}

impl Block {
    fn pose(&self) -> Pose {
        Pose::from_translation(self.center)
    }

    fn bounds(&self) -> Bounds {
        let boxes = self.hulls.iter().map(|hull| hull.compute_aabb(&self.pose()));
        Bounds::around(boxes.flat_map(|aabb| [aabb.mins, aabb.maxs]))
    }

    fn touches(&self, other: &Self) -> bool {
        let meet = |a: &SharedShape, b: &SharedShape| {
            matches!(contact(&self.pose(), &*a.0, &other.pose(), &*b.0, TOUCHING), Ok(Some(_)))
        };
        self.hulls.iter().any(|a| other.hulls.iter().any(|b| meet(a, b)))
    }
}

/// For each block, whether it stays standing when those marked `struck` are gone.
pub fn standing(blocks: &[Block], struck: &[bool]) -> Vec<bool> {
    let boxes: Vec<Bounds> = blocks.iter().map(Block::bounds).collect();
    let mut neighbours: Vec<Vec<usize>> = vec![Vec::new(); blocks.len()];
    for [a, b] in touching_pairs(&boxes, TOUCHING) {
        if blocks[a].touches(&blocks[b]) {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
    }
    // Dijkstra's search from the ground. Distances are never negative, so they sort as their bits do.
    let is_grounded = |block: usize| boxes[block].min.y <= TOUCHING;
    let grounded = (0..blocks.len()).filter(|&block| is_grounded(block));
    let mut frontier: BinaryHeap<Reverse<(u32, usize)>> =
        grounded.map(|block| Reverse((blocks[block].center.y.abs().to_bits(), block))).collect();
    let mut stands: Vec<Option<bool>> = vec![None; blocks.len()];
    while let Some(Reverse((distance, block))) = frontier.pop() {
        if stands[block].is_some() {
            continue;
        }
        let (mut leans_on, mut held_by) = (0.0, 0.0);
        for &other in &neighbours[block] {
            let way = blocks[other].center - blocks[block].center;
            let Some(other_stands) = stands[other] else {
                frontier.push(Reverse(((f32::from_bits(distance) + way.length()).to_bits(), other)));
                continue;
            };
            // What is underneath bears more than what is alongside.
            let bearing = blocks[other].volume.min(blocks[block].volume).powf(2.0 / 3.0)
                * (1.05 - way.normalize_or_zero().y).powi(3);
            leans_on += bearing;
            held_by += if other_stands { bearing } else { 0.0 };
        }
        stands[block] = Some(!struck[block] && (is_grounded(block) || held_by > ENOUGH * leans_on));
    }
    stands.into_iter().map(|stands| stands == Some(true)).collect()
}
