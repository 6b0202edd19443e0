//! What the benchmarks share. Each target is a ratio within one run, so it holds on any machine.

use std::{process::ExitCode, time::Instant};

/// The middle of some measurements.
pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    percentile(values, 50)
}

/// The measurement that `percent` of them are below.
pub fn percentile(values: impl IntoIterator<Item = f64>, percent: usize) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[values.len() * percent / 100]
}

/// What `work` returns, and the milliseconds that it took.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), 1e3 * start.elapsed().as_secs_f64())
}

/// A table of figures beside their targets.
#[derive(Default)]
pub struct Verdict {
    rows: Vec<(String, bool)>,
}

impl Verdict {
    /// Adds a figure that should be no more than `target`.
    pub fn at_most(&mut self, what: &str, figure: f64, target: f64) {
        self.rows.push((format!("{what:<72} {figure:>8.2}   at most  {target:<5}"), figure <= target));
    }

    /// Adds a figure that should be no less than `target`.
    pub fn at_least(&mut self, what: &str, figure: f64, target: f64) {
        self.rows.push((format!("{what:<72} {figure:>8.2}   at least {target:<5}"), figure >= target));
    }

    /// Prints the table. It is a failure if any target was missed.
    pub fn pronounce(&self) -> ExitCode {
        println!();
        self.rows.iter().for_each(|(row, is_met)| println!("{row} {}", if *is_met { "met" } else { "MISSED" }));
        if self.rows.iter().all(|(_, is_met)| *is_met) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }
}
