//! Wordless voices: a buzz at the pitch of the vocal folds, through the resonances of a vowel.

use std::f32::consts::PI;

use rand::RngExt;

use super::{
    filter::{Resonator, SAMPLE_RATE, samples_in},
    synthesis::Random,
};

/// The first three formants of "ah", "eh", "oh", "ee" and "oo", in hertz.
const VOWELS: [[f32; 3]; 5] = [
    [750.0, 1200.0, 2600.0],
    [550.0, 1800.0, 2500.0],
    [520.0, 900.0, 2500.0],
    [320.0, 2200.0, 2900.0],
    [340.0, 850.0, 2300.0],
];

/// One syllable of talk, heard from some way off.
pub fn syllable(random: &mut Random) -> Vec<f32> {
    let (pitch, vowel) = (random.random_range(95.0..230.0), random.random_range(0..VOWELS.len()));
    let (seconds, fall) = (random.random_range(0.14..0.32), random.random_range(-0.2..0.12));
    voice(seconds, |share| pitch * (1.0 + fall * share), VOWELS[vowel], [1.0, 0.4, 0.08], 0.3, random)
}

/// A shout that rises and falls away.
pub fn shout(random: &mut Random) -> Vec<f32> {
    let (pitch, vowel) = (random.random_range(190.0..480.0), random.random_range(0..3));
    let contour = |share: f32| pitch * (0.8 + 0.35 * (PI * share.sqrt()).sin() + 0.008 * (50.0 * share).sin());
    voice(random.random_range(0.7..1.7), contour, VOWELS[vowel], [1.0, 0.9, 0.4], 0.7, random)
}

/// `pitch` is in hertz, for each share of the way through. `breath` is how much of it is noise.
fn voice(
    seconds: f32,
    pitch: impl Fn(f32) -> f32,
    formants: [f32; 3],
    levels: [f32; 3],
    breath: f32,
    random: &mut Random,
) -> Vec<f32> {
    let (length, throat, mut cycle) = (samples_in(seconds), random.random_range(0.88..1.15), 0.0_f32);
    let mut filters = formants.map(|hertz| Resonator::new(hertz * throat, 90.0 + 0.08 * hertz));
    let samples = (0..length).map(|nth| {
        let share = nth as f32 / length as f32;
        cycle = (cycle + pitch(share) / SAMPLE_RATE as f32).fract();
        let source = cycle - 0.5 + breath * (random.random::<f32>() - 0.5);
        let envelope = (6.0 * share).min(1.0) * (2.5 * (1.0 - share)).min(1.0);
        envelope * filters.iter_mut().zip(levels).map(|(filter, level)| level * filter.step(source)).sum::<f32>()
    });
    samples.collect()
}
