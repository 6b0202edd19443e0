//! What a hard landing breaks.

use std::sync::Arc;

use ovation_engine::LocatedEvent;

use super::{State, escape::SQUEEZING_SPEED};
use crate::sim::demolition::{
    chunks::{Chunks, Motion},
    landings::{Landing, Motions},
};

/// The joules that crumble a kilogram of masonry, as a share of a landing takes them.
const CRUMBLING_ENERGY: f32 = 280.0;
/// A rigid body stops dead where a real one would crush its way on, so what breaks off keeps this share of the speed that it had.
const FOLLOW_THROUGH: f32 = 0.8;
/// The share of a landing's energy that is spent, however much goes on.
const LEAST_SPENT: f32 = 0.2;

impl State {
    pub(super) fn land(&mut self, landings: &[Landing], before: &Motions) {
        let setup = Arc::clone(&self.setup);
        for Landing { pieces, point, energy, .. } in landings {
            let kilograms = energy / (CRUMBLING_ENERGY * setup.strength) / pieces.iter().flatten().count() as f32;
            for &piece in pieces.iter().flatten() {
                let at_rest = self.chunks.pose_of(piece).inverse_transform_point(*point);
                self.damage.shock(&setup.structure, piece, at_rest, kilograms);
            }
        }
        let parts = self.split(&[]);
        let mut speeds = vec![0.0_f32; self.chunks.all.len()];
        for Landing { pieces, speed, .. } in landings {
            pieces
                .iter()
                .flatten()
                .map(|&piece| self.chunks.chunk_of[piece])
                .for_each(|chunk| speeds[chunk] = speed.max(speeds[chunk]));
        }
        let kinetic = |chunks: &Chunks| parts.iter().map(|&(_, part)| chunks.body(part).kinetic_energy()).sum::<f32>();
        let when_stopped = kinetic(&self.chunks);
        for &(whole, part) in &parts {
            if speeds[part] == 0.0 {
                let (stopped, going) = (Motion::of(self.chunks.body(part)), before.get(self.chunks.all[whole].body));
                self.chunks.set_motion(part, &stopped.lerp(&going, FOLLOW_THROUGH));
            }
            if let [piece] = self.chunks.all[part].pieces[..] {
                self.squeeze_out(piece, (0.5 * speeds[part]).clamp(0.3 * SQUEEZING_SPEED, SQUEEZING_SPEED));
            }
        }
        // What the parts go on with has not been spent yet.
        let given_back =
            (kinetic(&self.chunks) - when_stopped) / landings.iter().map(|landing| landing.energy).sum::<f32>();
        for Landing { point, energy, .. } in landings {
            self.log.add(LocatedEvent::LANDING, *point, energy * (1.0 - given_back).clamp(LEAST_SPENT, 1.0));
        }
    }
}
