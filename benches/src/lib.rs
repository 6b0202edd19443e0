//! What the benchmarks share. Each target is a ratio within one run, so it holds on any machine.

use std::process::ExitCode;

/// The middle of some measurements.
pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Prints ratios beside their targets, and remembers whether all were met.
#[derive(Default)]
pub struct Verdict {
    has_missed: bool,
}

impl Verdict {
    /// Prints one ratio, which should be no more than `target`.
    pub fn check(&mut self, what: &str, ratio: f64, target: f64) {
        let is_met = ratio <= target;
        println!("{what}: {ratio:.3} (target {target}: {})", if is_met { "met" } else { "MISSED" });
        self.has_missed |= !is_met;
    }

    /// Failure if any target was missed.
    pub fn exit_code(&self) -> ExitCode {
        if self.has_missed { ExitCode::FAILURE } else { ExitCode::SUCCESS }
    }
}
