//! The city's sound, as `--sound` writes it.

use crate::program::{Folder, assert_mentions, series};

/// In each frame.
const SAMPLES: usize = 1600;

fn record(folder: &Folder, flags: &str) -> Vec<[f32; 2]> {
    folder.run(&format!("--headless --size 16x9 --handoff 0 --stats stats.json --sound a.wav {flags}"));
    let mut reader = hound::WavReader::open(folder.path("a.wav")).unwrap();
    assert_eq!((reader.spec().channels, reader.spec().sample_rate), (2, 48_000));
    let levels: Vec<f32> = reader.samples::<i16>().map(|sample| f32::from(sample.unwrap()) / 32767.0).collect();
    assert!(levels.iter().all(|level| level.abs() < 0.98));
    levels.as_chunks().0.to_vec()
}

fn power(samples: &[[f32; 2]]) -> f32 {
    samples.as_flattened().iter().map(|level| level * level).sum::<f32>() / samples.len() as f32
}

#[test]
fn loudness_follows_the_number_clapping() {
    let folder = Folder::new();
    let samples = record(&folder, "--crowd 1500 --camera 0,20,1:0,0,0 --applause-at 0 --frames 450");
    let clapping = series(folder.json("stats.json")["frames"].as_array().unwrap(), "/states/clap");
    assert_eq!(samples.len(), 450 * SAMPLES);
    let centred = |values: Vec<f32>| {
        let mean = values.iter().sum::<f32>() / values.len() as f32;
        let length = values.iter().map(|value| (value - mean).powi(2)).sum::<f32>().sqrt();
        values.into_iter().map(move |value| (value - mean) / length)
    };
    let powers: Vec<f32> = samples.chunks(15 * SAMPLES).map(power).collect();
    let counts = clapping.chunks(15).map(|counts| counts.iter().sum::<u64>() as f32).collect();
    let correlation: f32 = centred(powers.clone()).zip(centred(counts)).map(|(a, b)| a * b).sum();
    let loudest = powers.iter().copied().fold(0.0, f32::max);
    assert!(
        correlation > 0.9 && powers[0] > 0.0 && loudest > 20.0 * powers[0].max(powers[29]),
        "{correlation} {powers:?}"
    );
}

#[test]
fn a_crash_comes_late_from_far_off_and_from_its_own_side_and_is_the_same_each_time() {
    let folder = Folder::new();
    let flags = "--crowd 0 --demolish-at 0 --frames 30 --camera";
    let [near, far, again] = [20, 157, 157].map(|x| record(&folder, &format!("{flags} {x},2,0:{x},2,-9")));
    let onset =
        |samples: &[[f32; 2]]| samples.iter().position(|[left, _]| left.abs() > 2e-4).unwrap() as f32 / 48_000.0;
    assert!((onset(&far) - onset(&near) - 137.0 / 343.0).abs() < 0.03, "{} {}", onset(&near), onset(&far));
    let [left, right] = [0, 1].map(|side| near.iter().map(|sample| sample[side].powi(2)).sum::<f32>());
    assert!(left > 4.0 * right && power(&near) > 10.0 * power(&far) && far == again);
    assert_eq!(power(&record(&folder, &format!("--volume 0 {flags} 9,2,0:0,2,0"))), 0.0);
}

#[test]
fn sound_is_saved_only_as_wav_and_only_without_a_window() {
    let folder = Folder::new();
    assert_mentions(&folder.fail("--headless --crowd 0 --sound a.mp3", 1), &["a.mp3", "wav"]);
    assert_mentions(&folder.fail("--sound a.wav", 2), &["--headless"]);
    folder.write("city.toml", "[sound]\nvolume = 11");
    assert_mentions(&folder.fail("--headless --config city.toml", 1), &["city.toml", "line 2", "0 to 1"]);
}
