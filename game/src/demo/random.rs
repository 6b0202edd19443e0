//! Random numbers that depend only on the seed and on what they are for.
//!
//! Person 5,000 is then the same person in a crowd of any size, however it came to be that size.

use rand::{RngExt, SeedableRng};

pub type Random = rand::rngs::Xoshiro256PlusPlus;

#[derive(Clone, Copy)]
pub enum Purpose {
    BlockKind,
    Block,
    Plaza,
    District,
    Person,
    Reaction,
    /// The numbers stay as they are, so that a seed keeps its city.
    Curiosity = 7,
    Bird,
    Lawn,
    Flight,
}

pub fn random_for(seed: u64, purpose: Purpose, index: u32) -> Random {
    const ODD_SPREAD: u64 = 0xd6e8_feb8_6659_fd93;
    Random::seed_from_u64(seed.wrapping_mul(ODD_SPREAD) ^ ((purpose as u64) << 32 | u64::from(index)))
}

pub fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.random_range(0..choices.len())]
}
