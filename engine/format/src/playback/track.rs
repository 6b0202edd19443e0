//! One clip, running from a known place at a known tick.
//!
//! The place is a whole number, 2^32 to a pass through the clip. On the GPU, wrapping arithmetic then
//! *is* the loop, and stays exact for ever; elapsed seconds in an `f32` would stutter within a day.

use std::hash::{Hash, Hasher};

use crate::{
    clip::{Clip, Repeat},
    clock::{TICKS_PER_SECOND, Tick},
};

/// One pass through a clip, in the units of a position.
pub(super) const PASS: i128 = 1 << 32;

/// One clip, running from a known phase at a known tick.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Track {
    start: Tick,
    start_position: i64,
    /// Passes a second at normal speed.
    frequency: f32,
    speed: f32,
    clip: u16,
    repeat: Repeat,
    /// Whether it was running before `start`, and so has already met any event that lies exactly there.
    is_continued: bool,
}

impl Hash for Track {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // Adding zero makes -0 into 0, which it equals.
        let rates = [self.frequency, self.speed].map(|rate| (rate + 0.0).to_bits());
        (self.start, self.start_position, rates[0], rates[1], self.clip, self.repeat as u8, self.is_continued)
            .hash(state);
    }
}

impl Track {
    /// Plays `clips[clip]` from its beginning at `start`, at normal speed.
    ///
    /// # Panics
    /// If there is no such clip.
    pub fn new(clips: &[Clip], clip: usize, repeat: Repeat, start: Tick) -> Self {
        Self { start, frequency: frequency_of(&clips[clip]), speed: 1.0, clip: clip as u16, repeat, ..Self::default() }
    }

    /// The same, at `speed` times normal. Zero holds the pose and a negative speed runs backwards.
    pub fn with_speed(self, speed: f32) -> Self {
        Self { speed, ..self }
    }

    /// The same, but `phase` of the way through the clip (0 to 1) at its start tick.
    pub fn with_phase(self, phase: f32) -> Self {
        Self { start_position: (f64::from(phase) * PASS as f64) as i64, ..self }
    }

    /// The same, but `seconds` further into the clip.
    pub fn with_offset(self, seconds: f32) -> Self {
        let offset = (f64::from(seconds) * f64::from(self.frequency) * PASS as f64) as i64;
        Self { start_position: self.start_position.saturating_add(offset), ..self }
    }

    /// The same, but from the other end and the other way.
    pub fn reversed(self) -> Self {
        Self { start_position: (PASS as i64).saturating_sub(self.start_position), speed: -self.speed, ..self }
    }

    /// The index of the clip.
    pub fn clip(&self) -> usize {
        self.clip.into()
    }

    /// The tick that the track is anchored at.
    pub fn start(&self) -> Tick {
        self.start
    }

    /// How many times normal speed it runs at.
    pub fn speed(&self) -> f32 {
        self.speed
    }

    /// What it does at the clip's end.
    pub fn repeat(&self) -> Repeat {
        self.repeat
    }

    /// How far through the clip it is at `now`, from 0 to 1. Twin of `phase_of` in `playback.wgsl`.
    pub fn phase(&self, now: Tick) -> f32 {
        (self.shown_position(now) as f64 / PASS as f64) as f32
    }

    /// The first tick from `from` on at which it reaches an end of the clip; `from` if it never will.
    pub fn next_end(&self, from: Tick) -> Tick {
        let (position, is_forwards) = (self.position(from), self.rate() > 0.0);
        let end = match (self.repeat.period(), is_forwards) {
            (Some(_), true) => (position.div_euclid(PASS) + 1) * PASS,
            (Some(_), false) => (position - 1).div_euclid(PASS) * PASS,
            (None, true) => PASS,
            (None, false) => 0,
        };
        if self.rate() == 0.0 { from } else { self.tick_reaching(end).max(from) }
    }

    /// How far it has come by `now`, with no wrapping or stopping.
    pub(super) fn position(&self, now: Tick) -> i128 {
        let elapsed = i128::from(now.0) - i128::from(self.start.0);
        let travelled = match self.repeat.period() {
            Some(_) => elapsed * self.rate() as i128,
            None => (elapsed as f64 * self.rate()).round().clamp(-1e30, 1e30) as i128,
        };
        i128::from(self.start_position) + travelled
    }

    /// The change in position each tick. If it repeats, that is a whole number of the GPU's own steps.
    pub(super) fn rate(&self) -> f64 {
        let exact = f64::from(self.frequency) * f64::from(self.speed) * PASS as f64 / TICKS_PER_SECOND as f64;
        self.repeat.period().map_or(exact, |period| f64::from((exact / period as f64).round() as i32) * period as f64)
    }

    pub(super) fn tick_reaching(&self, position: i128) -> Tick {
        let distance = position - i128::from(self.start_position);
        if self.repeat.period().is_none() || self.rate() == 0.0 {
            return self.start + (distance as f64 / self.rate()).ceil() as i64;
        }
        let rate = self.rate() as i128;
        self.start + -(-distance * rate.signum()).div_euclid(rate.abs()) as i64
    }

    pub(super) fn has_length(&self) -> bool {
        self.frequency > 0.0
    }

    /// Whether it sets out at `now`, rather than carrying on.
    pub(super) fn begins_at(&self, now: Tick) -> bool {
        self.start == now && !self.is_continued
    }

    pub(super) fn has_same_beginning(&self, other: &Self) -> bool {
        (self.clip, self.start, self.start_position) == (other.clip, other.start, other.start_position)
    }

    /// Goes on from where it is at `now`, at another speed.
    pub(super) fn continued(self, speed: f32, now: Tick) -> Self {
        let position = self.position(now);
        let position = match self.repeat.period() {
            Some(period) => position.rem_euclid(period * PASS),
            // It is over, and must stay so whichever way it now runs.
            None if self.repeat == Repeat::Once && position > PASS => 2 * PASS * if speed < 0.0 { -1 } else { 1 },
            None => position.clamp(0, PASS),
        };
        Self { start: now, start_position: position as i64, speed, is_continued: !self.begins_at(now), ..self }
    }

    /// Goes on from the pose that it shows at `now`, to end in another way.
    pub(super) fn repeating(self, repeat: Repeat, now: Tick) -> Self {
        if repeat == self.repeat {
            return self;
        }
        // A loop shows its end as its start.
        let last = if repeat == Repeat::Loop { PASS - 1 } else { PASS };
        Self { repeat, start_position: self.shown_position(now).min(last) as i64, ..self.continued(self.speed, now) }
    }

    /// Sets out again at `now`, `seconds` into the clip.
    pub(super) fn restarted(self, seconds: f32, now: Tick) -> Self {
        let track = Self { start: now, start_position: 0, is_continued: false, ..self }.with_offset(seconds);
        Self { start_position: self.unfolded(track.start_position.into(), now), ..track }
    }

    /// Goes on from the second of `old` that it shows at `now`, in `new`. If it ended as `old` was meant to, it ends as `new` is.
    pub(super) fn retimed(self, old: &Clip, new: &Clip, now: Tick) -> Self {
        let (now, frequency) = (now.max(self.start), frequency_of(new));
        let track = if old.duration == new.duration {
            self
        } else if old.duration == 0.0 || new.duration == 0.0 {
            Self { start: now, start_position: 0, frequency, is_continued: false, ..self }
        } else if self.repeat == Repeat::Once && self.position(now) > PASS {
            Self { frequency, ..self.continued(self.speed, now) }
        } else {
            // Rounded up, so that an event which it stands on is not met again.
            let position =
                (self.shown_position(now) as f64 * f64::from(old.duration) / f64::from(new.duration)).ceil() as i128;
            Self { frequency, start_position: self.unfolded(position, now), ..self.continued(self.speed, now) }
        };
        if self.repeat == old.repeat { track.repeating(new.repeat, now) } else { track }
    }

    /// The position that shows `shown`, on the same leg of a ping-pong as it is on at `now`.
    fn unfolded(&self, shown: i128, now: Tick) -> i64 {
        let position = shown.clamp(0, if self.repeat == Repeat::Loop { PASS - 1 } else { PASS });
        let is_returning = self.repeat == Repeat::PingPong && self.position(now).rem_euclid(2 * PASS) > PASS;
        (if is_returning { 2 * PASS - position } else { position }) as i64
    }

    /// The same motion, `ticks` later.
    pub(super) fn delayed(self, ticks: i64) -> Self {
        Self { start: self.start + ticks, ..self }
    }

    /// The same motion, after a pause of `ticks` that began at `paused`.
    pub(super) fn resumed(self, paused: Tick, ticks: i64) -> Self {
        Self { is_continued: self.is_continued || ticks > 0 && self.start <= paused, ..self.delayed(ticks) }
    }

    /// The same phase and pace, in another asset's clip.
    pub(super) fn in_clip(self, clip: usize) -> Self {
        Self { clip: clip as u16, ..self }
    }

    /// Its position at `anchor` and its rate: 32-bit fractions of its period or, if it stops, floats in passes.
    pub fn for_gpu(&self, anchor: Tick) -> [u32; 2] {
        let (position, rate) = (self.position(anchor), self.rate());
        match self.repeat.period() {
            Some(period) => [position.div_euclid(period) as u32, (rate as i128 / period) as u32],
            None => [position as f64, rate].map(|amount| ((amount / PASS as f64) as f32).to_bits()),
        }
    }

    fn shown_position(&self, now: Tick) -> i128 {
        let position = self.position(now);
        match self.repeat {
            Repeat::Loop => position.rem_euclid(PASS),
            Repeat::PingPong => PASS - (position.rem_euclid(2 * PASS) - PASS).abs(),
            Repeat::Once if position > PASS => 0,
            Repeat::Clamp | Repeat::Once => position.clamp(0, PASS),
        }
    }
}

fn frequency_of(clip: &Clip) -> f32 {
    if clip.duration > 0.0 { clip.duration.recip() } else { 0.0 }
}
