//! Every sound, made once: some takes of each effect, and loops of many people at once.

use glam::Vec2;
use rand::{RngExt, SeedableRng};

use super::{
    filter::samples_in,
    soundscape::Effect,
    synthesis::{self, Random},
    voices,
};

pub struct Bank {
    /// In the order of [`Effect`].
    takes: [Vec<Vec<f32>>; 4],
    /// The patter and the roar of applause, cheers and a murmur, each with a mean amplitude of 1. Their lengths differ, so
    /// that together they do not repeat.
    pub loops: [Vec<Vec2>; 4],
}

impl Bank {
    pub fn new() -> Self {
        ovation_engine::zone!("synthesise sounds");
        let random = &mut Random::seed_from_u64(0);
        let mut takes = |count: usize, make: fn(&mut Random) -> Vec<f32>| -> Vec<Vec<f32>> {
            (0..count).map(|_| make(random)).collect()
        };
        let (claps, shouts, syllables) =
            (takes(32, synthesis::clap), takes(32, voices::shout), takes(64, voices::syllable));
        let others = [takes(8, synthesis::stone), takes(3, synthesis::boom), takes(4, synthesis::glass)];
        let loops = [
            chorus(&claps, 4.3, 45.0, random),
            chorus(&claps, 3.7, 700.0, random),
            chorus(&shouts, 7.1, 30.0, random),
            chorus(&syllables, 8.3, 70.0, random),
        ];
        let [stones, booms, glasses] = others;
        Self { takes: [claps, stones, booms, glasses], loops }
    }

    pub fn take(&self, effect: Effect, variant: u32) -> &[f32] {
        let takes = &self.takes[effect as usize];
        &takes[variant as usize % takes.len()]
    }
}

/// A loop of `seconds`, in which `takes` start at random, `rate` times a second, each from its own side and distance.
fn chorus(takes: &[Vec<f32>], seconds: f32, rate: f32, random: &mut Random) -> Vec<Vec2> {
    let mut samples = vec![Vec2::ZERO; samples_in(seconds)];
    for _ in 0..(seconds * rate) as u32 {
        let (take, start) = (&takes[random.random_range(0..takes.len())], random.random_range(0..samples.len()));
        let gains =
            Vec2::from_angle(random.random_range(0.0..std::f32::consts::FRAC_PI_2)) * random.random_range(0.35..1.0);
        let (before, after) = samples.split_at_mut(start);
        after.iter_mut().chain(before).zip(take).for_each(|(sum, sample)| *sum += gains * sample);
    }
    let power =
        samples.iter().map(|sample| f64::from(sample.length_squared())).sum::<f64>() / (2 * samples.len()) as f64;
    samples.into_iter().map(|sample| sample / power.sqrt() as f32).collect()
}
