//! When a property's samples were taken.

use super::ogawa::Bytes;
use crate::error::{Result, ensure};

/// A cycle that is this long never comes round: every time is listed.
const ACYCLIC: f64 = f64::MAX / 32.0;
/// A moment within this share of a sample's interval is that sample's.
const SLACK: f64 = 1e-3;

pub struct Sampling {
    cycle: f64,
    /// Within the first cycle, in order. There is at least one.
    times: Vec<f64>,
}

impl Sampling {
    pub fn parse_all(bytes: &[u8]) -> Result<Vec<Self>> {
        let (mut bytes, mut all) = (Bytes(bytes), Vec::new());
        while !bytes.0.is_empty() {
            bytes.take(4)?;
            let (cycle, count) = (f64::from_bits(bytes.u64()?), bytes.whole(4)?);
            let times: Vec<f64> =
                bytes.take(8 * count as usize)?.as_chunks().0.iter().map(|&time| f64::from_le_bytes(time)).collect();
            let is_sound =
                cycle > 0.0 && cycle.is_finite() && times.is_sorted() && times.iter().all(|time| time.abs() < 1e12);
            ensure!(is_sound && !times.is_empty(), "the file is damaged: its sample times make no sense");
            all.push(Self { cycle, times });
        }
        Ok(all)
    }

    pub fn time_of(&self, sample: u64) -> f64 {
        let count = self.times.len() as u64;
        if self.cycle == ACYCLIC {
            return self.times[sample.min(count - 1) as usize];
        }
        self.times[(sample % count) as usize] + (sample / count) as f64 * self.cycle
    }

    /// The seconds from frame to frame. Samples within a cycle are for motion blur, and are not frames.
    pub fn frame_seconds(&self) -> Option<f64> {
        if self.cycle != ACYCLIC {
            return Some(self.cycle);
        }
        let mut steps: Vec<f64> = self.times.array_windows().map(|[a, b]| b - a).filter(|&step| step > 0.0).collect();
        steps.sort_by(f64::total_cmp);
        steps.get(steps.len().saturating_sub(1) / 2).copied()
    }

    /// Of `count` samples, the last at or before `time`, and how far that is towards the next.
    pub fn locate(&self, count: u64, time: f64) -> (u64, f64) {
        let (mut low, mut high) = (0, count.saturating_sub(1));
        while high - low > 1 {
            let middle = low.midpoint(high);
            (low, high) = if self.time_of(middle) <= time { (middle, high) } else { (low, middle) };
        }
        match (time - self.time_of(low)) / (self.time_of(high) - self.time_of(low)) {
            blend if blend > 1.0 - SLACK => (high, 0.0),
            blend if blend > SLACK => (low, blend),
            _ => (low, 0.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_moment_is_found_among_uniform_cyclic_and_listed_times() {
        let uniform = Sampling { cycle: 0.5, times: vec![1.0] };
        assert_eq!(
            [0.0, 1.0, 1.625, 1.9999, 9.0].map(|time| uniform.locate(4, time)),
            [(0, 0.0), (0, 0.0), (1, 0.25), (2, 0.0), (3, 0.0)]
        );
        let blurred = Sampling { cycle: 1.0, times: vec![0.75, 1.0, 1.25] };
        assert_eq!((blurred.locate(9, 2.0), blurred.frame_seconds()), ((4, 0.0), Some(1.0)));
        let listed = Sampling { cycle: ACYCLIC, times: vec![0.0, 0.25, 0.5, 2.5] };
        assert_eq!(
            (listed.locate(4, 1.5), listed.frame_seconds(), listed.locate(1, 7.0)),
            ((2, 0.5), Some(0.25), (0, 0.0))
        );
    }
}
