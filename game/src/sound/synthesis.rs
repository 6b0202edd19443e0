//! Single sounds: bursts of noise that ring in a hollow, and the modes of a struck shard.

use std::f32::consts::TAU;

use rand::RngExt;

use super::filter::{Resonator, SAMPLE_RATE, samples_in};

pub type Random = rand::rngs::Xoshiro256PlusPlus;

/// The hollow between the palms rings briefly, under the slap of the skin, and the street echoes both faintly.
pub fn clap(random: &mut Random) -> Vec<f32> {
    let (mut samples, hollow) = (vec![0.0; samples_in(0.16)], random.random_range(800.0..1900.0));
    add_burst(&mut samples, [hollow, 0.45 * hollow], 0.006, 1.0, random);
    add_burst(&mut samples, [3400.0, 3500.0], 0.0025, 0.3, random);
    add_burst(&mut samples, [hollow, hollow], 0.035, 0.05, random);
    normalized(samples)
}

/// A knock, and then the clatter of what it has loosened.
pub fn stone(random: &mut Random) -> Vec<f32> {
    let mut samples = vec![0.0; samples_in(0.9)];
    add_burst(&mut samples, [random.random_range(110.0..190.0), 120.0], 0.05, 3.0, random);
    add_burst(&mut samples, [random.random_range(500.0..900.0), 700.0], 0.025, 1.0, random);
    for _ in 0..26 {
        let (late, pitch) = (random.random::<f32>().powi(2), random.random_range(500.0..3600.0));
        add_burst(
            &mut samples[samples_in(0.7 * late)..],
            [pitch, 0.4 * pitch],
            0.008,
            0.35 * (1.0 - 0.85 * late),
            random,
        );
    }
    normalized(samples)
}

/// A crack, and a long rumble.
pub fn boom(random: &mut Random) -> Vec<f32> {
    let mut samples = vec![0.0; samples_in(2.8)];
    for (band, decay, level) in [([55.0, 50.0], 0.5, 9.0), ([150.0, 160.0], 0.25, 3.0), ([700.0, 1100.0], 0.06, 0.8)] {
        add_burst(&mut samples, band, decay, level, random);
    }
    normalized(samples)
}

/// A crash, and a shower of shards that each ring like a small plate.
pub fn glass(random: &mut Random) -> Vec<f32> {
    let mut samples = vec![0.0; samples_in(1.1)];
    add_burst(&mut samples, [4800.0, 5000.0], 0.04, 1.2, random);
    for _ in 0..40 {
        let (late, pitch) = (random.random::<f32>().powi(2), random.random_range(2100.0..6400.0_f32));
        let decay = random.random_range(0.015..0.05);
        for (overtone, level) in [(1.0, 0.2), (1.62, 0.12), (2.37, 0.07)] {
            for (nth, sample) in samples[samples_in(0.8 * late)..].iter_mut().take(samples_in(6.0 * decay)).enumerate()
            {
                let seconds = nth as f32 / SAMPLE_RATE as f32;
                *sample +=
                    (TAU * pitch * overtone * seconds).sin() * (-seconds / decay).exp() * level * (1.0 - 0.8 * late);
            }
        }
    }
    normalized(samples)
}

/// Noise in a band, given as its middle and its width in hertz, that falls to 1/e in `decay` seconds.
fn add_burst(samples: &mut [f32], [hertz, bandwidth]: [f32; 2], decay: f32, mut level: f32, random: &mut Random) {
    let (mut filter, kept) = (Resonator::new(hertz, bandwidth), (-1.0 / (decay * SAMPLE_RATE as f32)).exp());
    for sample in samples.iter_mut().take(samples_in(8.0 * decay)) {
        *sample += filter.step(level * (2.0 * random.random::<f32>() - 1.0));
        level *= kept;
    }
}

/// With a peak of 1.
fn normalized(samples: Vec<f32>) -> Vec<f32> {
    let peak = samples.iter().fold(f32::MIN_POSITIVE, |peak, sample| peak.max(sample.abs()));
    samples.into_iter().map(|sample| sample / peak).collect()
}
