//! Game time, counted in whole ticks so that it is as precise after a month as at the start.

use std::ops::Add;

/// Ticks in one second. Divisible by the common frame rates: 24, 25, 30, 60, 120 and 240.
pub const TICKS_PER_SECOND: i64 = 24_000;

/// A moment of game time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tick(pub i64);

impl Tick {
    /// The tick nearest to `seconds` after tick zero.
    pub fn from_seconds(seconds: f64) -> Self {
        Self((seconds * TICKS_PER_SECOND as f64).round() as i64)
    }

    /// Seconds after tick zero.
    pub fn seconds(self) -> f64 {
        self.0 as f64 / TICKS_PER_SECOND as f64
    }

    /// The moment `seconds` later.
    pub fn after(self, seconds: f32) -> Self {
        self + Self::from_seconds(seconds.into()).0
    }

    /// Seconds from `earlier` to this moment; negative if `earlier` is still to come.
    pub fn seconds_since(self, earlier: Self) -> f32 {
        Self(self.0 - earlier.0).seconds() as f32
    }

    /// The low 32 bits, which are all that shaders see. Differences survive the wrap.
    pub fn wrapped(self) -> u32 {
        self.0 as u32
    }
}

impl Add<i64> for Tick {
    type Output = Self;

    fn add(self, ticks: i64) -> Self {
        Self(self.0.saturating_add(ticks))
    }
}
