//! The mix as a WAV file, for a run with no window.

use std::{io::Cursor, path::Path};

use anyhow::{Result, ensure};
use ovation_engine::{TICKS_PER_SECOND, Tick};

use super::{filter::SAMPLE_RATE, mixer::Mixer, soundscape::Soundscape};
use crate::output::write_file;

/// A WAV file gives its length in 32 bits, and each sample takes four bytes.
const MOST_SAMPLES: i64 = (1 << 30) - 64;

pub struct SoundRecording {
    mixer: Mixer,
    samples: Vec<i16>,
}

impl SoundRecording {
    /// For a run of so many `ticks`.
    pub fn new(path: &Path, ticks: i64) -> Result<Self> {
        ensure!(samples_for(ticks) <= MOST_SAMPLES, "{}: a WAV file holds only six hours", path.display());
        Ok(Self { mixer: Mixer::new(SAMPLE_RATE), samples: Vec::new() })
    }

    /// Adds the `ticks` from `now` on.
    pub fn add(&mut self, soundscape: Soundscape, now: Tick, ticks: i64) {
        self.mixer.update(soundscape, now, 1.0);
        let levels = (0..samples_for(ticks)).flat_map(|_| self.mixer.next_sample().to_array());
        self.samples.extend(levels.map(|level| (level * f32::from(i16::MAX)).round() as i16));
    }

    pub fn save(self, path: &Path) -> Result<()> {
        let format = hound::WavSpec {
            channels: 2,
            sample_rate: SAMPLE_RATE,
            bits_per_sample: 16,
            sample_format: hound::SampleFormat::Int,
        };
        let mut bytes = Cursor::new(Vec::new());
        let mut writer = hound::WavWriter::new(&mut bytes, format)?;
        self.samples.into_iter().try_for_each(|sample| writer.write_sample(sample))?;
        writer.finalize()?;
        write_file(path, bytes.get_ref())
    }
}

fn samples_for(ticks: i64) -> i64 {
    ticks * i64::from(SAMPLE_RATE) / TICKS_PER_SECOND
}
