//! Gets small chunks clear of where they broke off, since rigid ones would jam there.

use glam::Vec3;

use super::State;
use crate::sim::demolition::chunks::Solidity;

/// In metres a second: how fast a crushed piece is squeezed out.
pub const SQUEEZING_SPEED: f32 = 3.0;
/// A new chunk of up to so many pieces, which sets off faster than so many metres a second, has so many steps to get clear.
pub const LARGEST_ESCAPE: usize = 8;
pub const ESCAPING_SPEED: f32 = 1.2;
const ESCAPE_STEPS: u32 = 20;

impl State {
    /// Glass that has cracked would otherwise stay standing in its frame.
    pub(super) fn nudge_shard(&mut self, chunk: usize) {
        let pieces = &self.chunks.all[chunk].pieces;
        if pieces.iter().all(|&piece| self.setup.structure.blocks[piece].is_brittle) {
            self.squeeze_out(pieces[0], 0.5 * SQUEEZING_SPEED);
        }
    }

    /// Sends `piece`'s chunk off the way in which least is against it.
    pub(super) fn squeeze_out(&mut self, piece: usize, speed: f32) {
        let ways: [Vec3; 8] = std::array::from_fn(|_| self.random_vector().normalize_or(Vec3::X));
        let way = self.chunks.pose_of(piece).rotation * self.setup.structure.way_out(piece, ways.into_iter());
        let tumble = self.random_vector() * speed;
        if speed > ESCAPING_SPEED {
            self.let_escape(self.chunks.chunk_of[piece]);
        }
        let body = self.chunks.body_mut(self.chunks.chunk_of[piece]);
        body.set_linvel(body.linvel() + way * speed, true);
        body.set_angvel(body.angvel() + tumble, true);
    }

    pub(super) fn let_escape(&mut self, chunk: usize) {
        let mut pieces = self.chunks.all[chunk].pieces.clone();
        if pieces.len() <= LARGEST_ESCAPE {
            pieces.retain(|&piece| !self.setup.structure.blocks[piece].is_brittle);
            pieces.into_iter().for_each(|piece| self.soften(piece, Solidity::Escaping));
        }
    }

    pub(super) fn soften(&mut self, piece: usize, solidity: Solidity) {
        self.chunks.set_solidity(piece, &self.setup.structure, solidity);
        self.escaping.retain(|&(_, other)| other != piece);
        self.escaping.push((self.steps() + ESCAPE_STEPS, piece));
    }
}
