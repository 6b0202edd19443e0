//! Seeded random numbers.

/// Named, rather than rand's default, so that a seed means the same in every release.
pub type Random = rand::rngs::Xoshiro256PlusPlus;
