//! When a growing bake is worth encoding.

use std::time::{Duration, Instant};

/// The length of the first bake that is delivered, unless that takes longer than the wait to simulate.
pub const FIRST_SECONDS: f32 = 0.1;
const FIRST_WAIT: Duration = Duration::from_millis(40);
/// A slow simulation delivers about this often, as long as that takes no more than one part in so many of its time.
const USUAL_WAIT: Duration = Duration::from_millis(300);
const WAIT_OVER_COST: u32 = 8;

/// Each delivery is twice as long as the last, so together they cost about as much as the finished bake. But a simulation
/// that is slower than playback would then be seen in ever longer fits and starts, so it also delivers by the clock.
pub struct Deliveries {
    /// The seconds that were on show before it began.
    start: f32,
    /// Counted from there.
    delivered: f32,
    due: Instant,
}

impl Deliveries {
    pub fn after(start: f32, now: Instant) -> Self {
        Self { start, delivered: 0.0, due: now + FIRST_WAIT }
    }

    pub fn is_due(&self, seconds: f32, now: Instant) -> bool {
        let fresh = seconds - self.start;
        fresh >= FIRST_SECONDS.max(2.0 * self.delivered) || fresh > self.delivered && now >= self.due
    }

    pub fn note(&mut self, seconds: f32, cost: Duration, now: Instant) {
        (self.delivered, self.due) = (seconds - self.start, now + USUAL_WAIT.max(WAIT_OVER_COST * cost));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The sixteenths of a second after the start that are delivered, if each takes `step` to simulate.
    fn delivered(start: f32, step: Duration, cost: Duration) -> Vec<u32> {
        let began = Instant::now();
        let mut deliveries = Deliveries::after(start, began);
        let is_delivered = |&sixteenths: &u32| {
            let (seconds, now) = (start + sixteenths as f32 / 16.0, began + step * sixteenths);
            deliveries.is_due(seconds, now).then(|| deliveries.note(seconds, cost, now)).is_some()
        };
        (0..=20).filter(is_delivered).collect()
    }

    #[test]
    fn a_fast_simulation_doubles_and_a_slow_one_keeps_time_unless_encoding_is_dear() {
        let [fast, slow] = [1, 100].map(Duration::from_millis);
        assert_eq!(delivered(0.0, fast, fast), [2, 4, 8, 16]);
        assert_eq!(delivered(5.0, fast, fast), [2, 4, 8, 16]);
        assert_eq!(delivered(0.0, slow, fast), [1, 2, 4, 7, 10, 13, 16, 19]);
        assert_eq!(delivered(0.0, slow, slow), [1, 2, 4, 8, 16]);
    }
}
