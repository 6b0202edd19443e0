//! Fixes rubble that has come to rest, and frees it again when what it lies on moves.
//!
//! rapier only lets a whole heap sleep, and one rocking shard keeps it awake. Here a heap sets from the bottom up, so the
//! solver has only the top of it to work on.

use glam::Vec3;
use rapier3d::prelude::Pose;

use super::chunks::{Chunks, STANDING};

/// Chunks are looked at once in so many steps.
pub const SETTLING_STEPS: u32 = 8;
/// A chunk is calm if no point of it has moved by more than this many metres since it was last looked at. The allowance
/// grows for as long as it is not, up to so many times.
const CALM: f32 = 0.02;
const GREATEST_ALLOWANCE: f32 = 2.5;
/// After so many looks of calm, a chunk settles even if it leans on one that has not.
const PATIENCE: u32 = 5;

#[derive(Clone)]
pub struct Settling {
    /// In metres.
    calm: f32,
    /// For each chunk.
    watches: Vec<Watch>,
    /// For each piece, a piece of each chunk that settled against it.
    burdens: Vec<Vec<usize>>,
}

#[derive(Clone, Copy, Default)]
struct Watch {
    pose: Option<Pose>,
    drift: f32,
    calm_looks: u32,
    looks: u32,
}

/// Where a chunk touches something else.
pub struct Touch {
    pub piece: usize,
    /// `None` for the ground and the scenery.
    pub other: Option<usize>,
    pub point: Vec3,
    /// Away from `piece`.
    pub normal: Vec3,
}

impl Settling {
    pub fn new(pieces: usize, coarseness: f32) -> Self {
        Self { calm: CALM * coarseness, watches: Vec::new(), burdens: vec![Vec::new(); pieces] }
    }

    /// Looks at every moving chunk. Returns those that have been calm for long enough, lowest first.
    pub fn look(&mut self, chunks: &mut Chunks) -> Vec<usize> {
        self.watches.resize(chunks.all.len(), Watch::default());
        let (mut calm, mut restless) = (Vec::new(), Vec::new());
        for (index, chunk) in chunks.all.iter().enumerate().filter(|(_, chunk)| chunk.is_moving) {
            let (body, watch) = (chunks.body(index), &mut self.watches[index]);
            let Some(before) = watch.pose.replace(*body.position()) else { continue };
            let turn = 2.0 * (before.rotation.inverse() * *body.rotation()).xyz().length();
            let drift = (before * body.local_center_of_mass()).distance(body.center_of_mass()) + turn * chunk.radius;
            // A tall thing starts to topple very slowly, so what counts for it is whether it is gathering speed.
            let is_gathering = chunk.pieces.len() > 1 && drift > watch.drift.max(0.01 * CALM);
            let is_calm = drift < self.calm * (1.0 + 0.08 * watch.looks as f32).min(GREATEST_ALLOWANCE);
            (watch.drift, watch.looks) = (drift, watch.looks + 1);
            watch.calm_looks = if is_calm { watch.calm_looks + u32::from(!is_gathering) } else { 0 };
            if !is_calm {
                restless.push(index);
            } else if !is_gathering && watch.calm_looks > chunk.radius.sqrt() as u32 + u32::from(chunk.pieces.len() > 1)
            {
                calm.push(index);
            }
        }
        self.free_burdens_of(restless, chunks, false);
        calm.sort_by(|&a, &b| chunks.body(a).center_of_mass().y.total_cmp(&chunks.body(b).center_of_mass().y));
        calm
    }

    /// What `chunk` touches, if that can be trusted to hold it where it is.
    pub fn footing(&self, chunk: usize, chunks: &Chunks) -> Option<Vec<Touch>> {
        let touches = touches(chunk, chunks);
        let is_fixed = |touch: &Touch| touch.other.is_none_or(|other| !chunks.all[chunks.chunk_of[other]].is_moving);
        let is_firm =
            touches.iter().filter(|touch| touch.normal.y < -0.3).all(is_fixed) && touches.iter().any(is_fixed);
        let has_waited = self.watches[chunk].calm_looks >= PATIENCE && !touches.is_empty();
        (is_firm || has_waited).then_some(touches)
    }

    pub fn settle(&mut self, chunk: usize, touches: &[Touch], chunks: &mut Chunks) {
        // What lies on top of it does not hold it up.
        for touch in touches.iter().filter(|touch| touch.normal.y < 0.3) {
            self.burdens
                .get_mut(touch.other.unwrap_or(usize::MAX))
                .into_iter()
                .for_each(|burdens| burdens.push(touch.piece));
        }
        self.watches[chunk] = Watch { looks: self.watches[chunk].looks, ..Watch::default() };
        chunks.set_moving(chunk, false);
    }

    /// Frees what settled on the `moved` chunks, and with `is_thorough` what settled on that in turn.
    pub fn free_burdens_of(&mut self, mut moved: Vec<usize>, chunks: &mut Chunks, is_thorough: bool) {
        while let Some(chunk) = moved.pop() {
            let burdens = chunks.all[chunk].pieces.iter().flat_map(|&piece| std::mem::take(&mut self.burdens[piece]));
            for burden in burdens.map(|piece| chunks.chunk_of[piece]).collect::<Vec<usize>>() {
                if burden != STANDING && !chunks.all[burden].is_moving {
                    chunks.set_moving(burden, true);
                    moved.extend(is_thorough.then_some(burden));
                }
            }
        }
    }
}

fn touches(chunk: usize, chunks: &Chunks) -> Vec<Touch> {
    let world = &chunks.world;
    let mut touches = Vec::new();
    for &piece in &chunks.all[chunk].pieces {
        for &collider in &chunks.colliders[piece] {
            for pair in world.narrow_phase.contact_pairs_with(collider) {
                let (other, sign) =
                    if pair.collider1 == collider { (pair.collider2, 1.0) } else { (pair.collider1, -1.0) };
                let pressed = pair
                    .solver_manifolds()
                    .iter()
                    .filter(|manifold| manifold.points.iter().any(|point| point.data.impulse > 0.0));
                touches.extend(pressed.filter_map(|manifold| {
                    let (point, _) = manifold
                        .data
                        .solver_contact_world_points(manifold.data.solver_contacts.first()?, &world.bodies);
                    Some(Touch { piece, other: chunks.piece_of(other), point, normal: manifold.data.normal * sign })
                }));
            }
        }
    }
    touches
}
