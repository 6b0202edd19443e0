//! The window's clock: game time, which can be paused or slowed, against real time.

use std::time::Instant;

use ovation_engine::Tick;

/// After a longer frame than this, the game falls behind the clock rather than leaping.
const LONGEST_STEP_SECONDS: f32 = 0.5;
const SLOW_MOTION: f32 = 0.2;

pub struct GameClock {
    pub now: Tick,
    pub is_paused: bool,
    pub is_slow: bool,
    last_frame: Option<Instant>,
}

impl GameClock {
    pub fn new(now: Tick) -> Self {
        Self { now, is_paused: false, is_slow: false, last_frame: None }
    }

    /// Starts a frame, and returns the real seconds since the last.
    pub fn advance(&mut self, started: Instant) -> f32 {
        let seconds = self
            .last_frame
            .replace(started)
            .map_or(0.0, |last| (started - last).as_secs_f32().min(LONGEST_STEP_SECONDS));
        self.now = self.now.after(seconds * self.rate());
        seconds
    }

    /// The game seconds that pass in a real one.
    pub fn rate(&self) -> f32 {
        f32::from(!self.is_paused) * if self.is_slow { SLOW_MOTION } else { 1.0 }
    }

    pub fn caption(&self) -> Option<&'static str> {
        self.is_paused.then_some("paused").or(self.is_slow.then_some("slow motion"))
    }
}
