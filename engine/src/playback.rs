//! What an entity is playing, stored as anchors that any later tick can be evaluated from.
//!
//! Nothing here advances each frame. The CPU (for the skinned tier) and `cull.wgsl` (for the rest)
//! work out the same phase from the same numbers.
//!
//! A loop's phase is a 32-bit fraction of a cycle, so wrapping integer arithmetic *is* the loop, and
//! stays exact for ever. Elapsed seconds in an `f32` would start to stutter within a day.

use crate::{Clip, TICKS_PER_SECOND, Tick};

/// One whole cycle, in the units of a loop's integer phase.
const CYCLE: f64 = (1_u64 << 32) as f64;

/// What happens at a clip's end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Repeat {
    /// It starts again.
    #[default]
    Loop,
    /// It holds the last pose.
    Clamp,
}

/// One clip, running from a known phase at a known tick.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Track {
    start: Tick,
    start_phase: f32,
    /// Cycles a second at normal speed.
    frequency: f32,
    speed: f32,
    clip: u16,
    repeat: Repeat,
}

impl Track {
    /// Plays `clips[clip]` from its beginning at `start`, at normal speed.
    ///
    /// # Panics
    /// If there is no such clip.
    pub fn new(clips: &[Clip], clip: usize, repeat: Repeat, start: Tick) -> Self {
        let duration = clips[clip].duration;
        let frequency = if duration > 0.0 { duration.recip() } else { 0.0 };
        Self { start, start_phase: 0.0, frequency, speed: 1.0, clip: clip as u16, repeat }
    }

    /// The same, at `speed` times normal. Zero holds the pose and a negative speed runs backwards.
    pub fn with_speed(self, speed: f32) -> Self {
        Self { speed, ..self }
    }

    /// The same, but `phase` of the way through the clip (0 to 1) at its start tick.
    pub fn with_phase(self, phase: f32) -> Self {
        Self { start_phase: phase, ..self }
    }

    /// The index of the clip.
    pub fn clip(&self) -> usize {
        self.clip.into()
    }

    /// The tick that the track is anchored at.
    pub fn start(&self) -> Tick {
        self.start
    }

    /// How far through the clip it is at `now`, from 0 to 1.
    pub fn phase(&self, now: Tick) -> f32 {
        match self.repeat {
            Repeat::Loop => (f64::from(self.loop_phase(now)) / CYCLE) as f32,
            Repeat::Clamp => self.unclamped_phase(now).clamp(0.0, 1.0),
        }
    }

    /// The first tick from `from` on at which the clip reaches its end; `from` if it never moves.
    pub fn next_end(&self, from: Tick) -> Tick {
        let (phase, rate) = match self.repeat {
            Repeat::Loop => (f64::from(self.loop_phase(from)), f64::from(self.loop_rate())),
            Repeat::Clamp => (f64::from(self.unclamped_phase(from)) * CYCLE, self.cycles_per_tick() * CYCLE),
        };
        if rate == 0.0 {
            return from;
        }
        let remaining = if rate > 0.0 { CYCLE - phase } else { phase };
        from + (remaining / rate.abs()).ceil().max(0.0) as i64
    }

    pub(crate) fn repeat(&self) -> Repeat {
        self.repeat
    }

    pub(crate) fn cycles_per_tick(&self) -> f64 {
        f64::from(self.frequency) * f64::from(self.speed) / TICKS_PER_SECOND as f64
    }

    pub(crate) fn loop_rate(&self) -> i32 {
        (self.cycles_per_tick() * CYCLE).round() as i32
    }

    pub(crate) fn loop_phase(&self, now: Tick) -> u32 {
        let at_start = (f64::from(self.start_phase) * CYCLE) as i64 as u32;
        let elapsed = now.wrapped().wrapping_sub(self.start.wrapped());
        at_start.wrapping_add(elapsed.wrapping_mul(self.loop_rate().cast_unsigned()))
    }

    pub(crate) fn unclamped_phase(&self, now: Tick) -> f32 {
        (f64::from(self.start_phase) + (now.0 - self.start.0) as f64 * self.cycles_per_tick()) as f32
    }
}

/// Component: the running track and, optionally, the one that takes over from it.
///
/// The default holds the first frame of the first clip.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Playback {
    pub(crate) current: Track,
    pub(crate) next: Option<Track>,
    pub(crate) fade_ticks: u16,
}

impl Playback {
    /// Plays `track` with nothing to follow.
    pub fn new(track: Track) -> Self {
        Self { current: track, next: None, fade_ticks: 0 }
    }

    /// Has `track` take over at its start tick, crossfading for `fade` seconds (2.7 at most).
    ///
    /// A track that is still waiting at `now` is replaced. One that has begun becomes the running
    /// track at once, so let a crossfade end before chaining again.
    pub fn chain(&mut self, track: Track, fade: f32, now: Tick) {
        let fade_ticks = (fade * TICKS_PER_SECOND as f32).round() as u16;
        *self = Self { current: self.active(now), next: Some(track), fade_ticks };
    }

    /// The latest track to have begun by `now`.
    pub fn active(&self, now: Tick) -> Track {
        self.next.filter(|next| next.start <= now).unwrap_or(self.current)
    }

    /// The tick from which only the last track shows, if one was chained.
    pub fn settles_at(&self) -> Option<Tick> {
        self.next.map(|next| next.start + self.fade_ticks.into())
    }

    /// The track that shows at `now` and, during a crossfade, the incoming track and its weight.
    pub fn blend(&self, now: Tick) -> (Track, Option<(Track, f32)>) {
        match self.next {
            Some(next) if now >= next.start => {
                let progress = (now.0 - next.start.0) as f32 / f32::from(self.fade_ticks);
                if progress < 1.0 { (self.current, Some((next, ease(progress)))) } else { (next, None) }
            }
            _ => (self.current, None),
        }
    }
}

/// WGSL's `smoothstep(0, 1, x)`.
pub(crate) fn ease(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn track(clip: usize, repeat: Repeat, start: f64) -> Track {
        let clips = [Clip::new("idle", 0..61, 2.0), Clip::new("clap", 61..92, 1.0), Clip::new("pose", 92..93, 0.0)];
        Track::new(&clips, clip, repeat, Tick::from_seconds(start))
    }

    #[test]
    fn a_loop_steps_evenly_after_a_month_and_across_the_wrap() {
        let idle = track(0, Repeat::Loop, 0.0);
        for now in [Tick(0), Tick::from_seconds(30.0 * 86_400.0), Tick((1 << 32) - 200)] {
            let step = (idle.phase(now + 400) - idle.phase(now)).rem_euclid(1.0);
            assert!((step - 1.0 / 120.0).abs() < 1e-6, "{step} at {now:?}");
        }
    }

    #[test]
    fn next_end_is_the_first_tick_of_a_new_cycle() {
        let idle = track(0, Repeat::Loop, 0.0).with_phase(0.25).with_speed(1.5);
        let end = idle.next_end(Tick::from_seconds(0.1));
        assert!((end.seconds() - 1.0).abs() < 1e-3);
        assert!(idle.phase(end) < 1e-4 && idle.phase(end + -1) > 0.9999);
        let backwards = idle.with_speed(-1.0).next_end(Tick(0));
        assert!((backwards.seconds() - 0.5).abs() < 1e-3);
    }

    #[test]
    fn a_clamped_clip_holds_both_ends() {
        let clap = track(1, Repeat::Clamp, 5.0);
        let phases = [0.0, 5.5, 1e7].map(|seconds| clap.phase(Tick::from_seconds(seconds)));
        assert_eq!(phases, [0.0, 0.5, 1.0]);
    }

    #[test]
    fn a_single_frame_never_moves_or_keeps_anyone_waiting() {
        let pose = track(2, Repeat::Loop, 0.0);
        assert_eq!((pose.phase(Tick(999)), pose.next_end(Tick(999))), (0.0, Tick(999)));
    }

    #[test]
    fn a_chained_track_waits_then_fades_in() {
        let (idle, clap) = (track(0, Repeat::Loop, 0.0), track(1, Repeat::Loop, 2.0));
        let mut playback = Playback::new(idle);
        playback.chain(clap, 0.5, Tick(0));
        assert_eq!(playback.blend(Tick::from_seconds(1.99)), (idle, None));
        assert_eq!(playback.blend(Tick::from_seconds(2.25)), (idle, Some((clap, 0.5))));
        assert_eq!(playback.blend(Tick::from_seconds(2.5)), (clap, None));
        playback.chain(idle, 0.0, Tick::from_seconds(3.0));
        assert_eq!(playback.blend(Tick(0)), (idle, None));
    }
}
