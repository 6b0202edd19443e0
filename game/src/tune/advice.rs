//! Chooses from a sweep. The pictures choose, since they are the same on every run; times only rule out what is over a budget.
//!
//! Skinning is the CPU's work and triangles are the GPU's, so each budget bears on one half of the setting.

use ovation_engine::MAX_SKINNED;

use super::sweep::{Setting, Sweep, Trial};

/// A LOD error that shows in no more than this percentage of the picture is not worth paying to remove.
const UNNOTICED: f32 = 0.1;
/// Nor is this share of all that skinning changes, which is little of a picture, but is in the nearest faces.
const LEFT_SHARE: f32 = 0.1;

/// In milliseconds.
#[derive(Clone, Copy, Default)]
pub struct Budgets {
    pub cpu: Option<f32>,
    pub gpu: Option<f32>,
}

pub struct Advice {
    pub setting: Setting,
    pub max_skinned: u32,
    /// One sentence.
    pub reason: String,
}

pub fn advise(sweep: &Sweep, budgets: Budgets) -> Advice {
    let (trial, why) = choose_distance(&sweep.distances, budgets.cpu);
    let (pixel_error, why_too) = choose_pixel_error(sweep, budgets.gpu);
    Advice {
        setting: Setting { distance: trial.setting.distance, pixel_error },
        // Room for a denser spot than the one that was measured.
        max_skinned: (2 * trial.skinned).max(16).next_power_of_two().min(MAX_SKINNED),
        reason: format!("{} m is {why}, and a LOD error of {pixel_error} px {why_too}.", trial.setting.distance),
    }
}

fn choose_distance(trials: &[Trial], budget: Option<f32>) -> (Trial, String) {
    let wanted = trials
        .iter()
        .position(|trial| trial.difference <= LEFT_SHARE * trials[0].difference)
        .unwrap_or(trials.len() - 1);
    let (cpu_ms, limit) = (fitted_cpu_ms(trials), budget.unwrap_or(f32::MAX));
    match trials[..=wanted].iter().rposition(|trial| cpu_ms(trial) <= limit) {
        Some(nth) if nth == wanted => (
            trials[nth],
            format!("the nearest at which {:.0}% of what skinning visibly changes is seen", 100.0 * (1.0 - LEFT_SHARE)),
        ),
        Some(nth) => {
            // It is no use to go further than the last distance that made a difference.
            let as_good =
                trials.iter().find(|other| other.difference <= trials[nth].difference).unwrap_or(&trials[nth]);
            (*as_good, format!("the best within the CPU's budget of {limit} ms"))
        }
        None => (trials[0], format!("the cheapest, though no distance is within the CPU's budget of {limit} ms")),
    }
}

fn choose_pixel_error(sweep: &Sweep, budget: Option<f32>) -> (f32, String) {
    let Some(limit) = budget else { return (sweep.usual.pixel_error, "stays, since the GPU has no budget".to_owned()) };
    // A finer one that seems to fit when a coarser one does not has only been lucky.
    let affordable = || sweep.pixel_errors.iter().rev().take_while(|trial| trial.gpu_ms <= limit);
    match affordable().find(|trial| trial.difference <= UNNOTICED).or(affordable().last()) {
        Some(trial) => (trial.setting.pixel_error, format!("looks best within the GPU's budget of {limit} ms")),
        None => (sweep.usual.pixel_error, format!("stays, since none is within the GPU's budget of {limit} ms")),
    }
}

/// The CPU's time is a line in the number who are skinned, which is steadier than any one measurement.
fn fitted_cpu_ms(trials: &[Trial]) -> impl Fn(&Trial) -> f32 + use<> {
    let (first, last) = (trials[0], trials[trials.len() - 1]);
    let each = (last.cpu_ms - first.cpu_ms).max(0.0) / (last.skinned - first.skinned).max(1) as f32;
    let mut bases: Vec<f32> = trials.iter().map(|trial| trial.cpu_ms - each * trial.skinned as f32).collect();
    let base = *bases.select_nth_unstable_by(trials.len() / 2, f32::total_cmp).1;
    move |trial| base + each * trial.skinned as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    fn choice(noise: f32, cpu: Option<f32>, gpu: Option<f32>) -> (f32, f32) {
        let usual = Setting { distance: 12.0, pixel_error: 4.0 };
        let distances = [(0.0, 0, 2.0), (6.0, 50, 0.8), (9.0, 100, 0.8), (12.0, 200, 0.08), (48.0, 2000, 0.0)].map(
            |(distance, skinned, difference)| {
                let cpu_ms = 1.0 + skinned as f32 / 100.0 + if skinned == 200 { noise } else { 0.0 };
                Trial { setting: Setting { distance, ..usual }, skinned, cpu_ms, gpu_ms: 200.0, difference }
            },
        );
        let pixel_errors = [(1.0, 30.0, 0.0), (2.0, 20.0, 0.05), (4.0, 12.0, 1.0), (8.0, 9.0, 4.0)].map(
            |(pixel_error, gpu_ms, difference)| Trial {
                setting: Setting { pixel_error, ..usual },
                skinned: 200,
                cpu_ms: 3.0,
                gpu_ms,
                difference,
            },
        );
        let sweep = Sweep { usual, distances: distances.into(), pixel_errors: pixel_errors.into() };
        let Setting { distance, pixel_error } = advise(&sweep, Budgets { cpu, gpu }).setting;
        (distance, pixel_error)
    }

    #[test]
    fn each_budget_bears_on_its_own_half_and_nothing_is_spent_on_what_cannot_be_seen() {
        let by_cpu = [None, Some(100.0), Some(2.5), Some(0.5)].map(|cpu| choice(0.0, cpu, None));
        assert_eq!(by_cpu, [(12.0, 4.0), (12.0, 4.0), (6.0, 4.0), (0.0, 4.0)]);
        let by_gpu = [100.0, 16.0, 10.0, 1.0].map(|gpu| choice(0.0, None, Some(gpu)));
        assert_eq!(by_gpu, [(12.0, 2.0), (12.0, 4.0), (12.0, 8.0), (12.0, 4.0)]);
    }

    #[test]
    fn one_slow_measurement_does_not_change_the_answer() {
        assert_eq!(choice(5.0, Some(3.5), None), choice(0.0, Some(3.5), None));
    }
}
