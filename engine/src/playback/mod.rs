//! What an entity is playing, stored as anchors that any later tick can be evaluated from.
//!
//! Nothing here advances each frame. The CPU (for the skinned tier) and `playback.wgsl` (for the rest)
//! work out the same phase from the same numbers.

mod events;
#[cfg(test)]
mod tests;
mod track;

pub use self::{
    events::{EventKind, Listener, PlaybackEvent, collect_events},
    track::{Repeat, Track},
};
use crate::{Clip, FramePair, TICKS_PER_SECOND, Tick};

/// An interrupted crossfade is sped up to this length, of which at most half is left to run.
const HURRIED_FADE_TICKS: u16 = (TICKS_PER_SECOND / 5) as u16;
/// When a track that is waiting for the end of a stopped one takes over.
const NEVER: Tick = Tick(i64::MAX / 2);

/// Component: the running track, and those that are to take over from it.
///
/// No change but [`seek`](Self::seek) makes the pose jump. The default holds the first frame of the first clip.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Playback {
    pub(crate) current: Track,
    pub(crate) next: Option<Handover>,
    /// Asked for while `next` was fading in. Only two tracks ever show at once, so it waits for that to end.
    pub(crate) queued: Option<Handover>,
    pub(crate) paused_at: Option<Tick>,
    changed_at: Tick,
    is_stepped: bool,
}

/// A track, and how it takes over.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Handover {
    pub track: Track,
    pub at: Tick,
    pub fade_ticks: u16,
    /// Whether `at` is the end of the track before, and so moves when that does.
    follows_end: bool,
}

/// A moment of one clip.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The index of the clip.
    pub clip: usize,
    /// How far through it, from 0 to 1.
    pub phase: f32,
    /// Whether only baked frames show, with no blend between them.
    pub is_stepped: bool,
}

impl Sample {
    /// The frames that show.
    pub fn frames(&self, clips: &[Clip]) -> FramePair {
        let frames = clips[self.clip].frames_at(self.phase);
        if self.is_stepped { frames.stepped() } else { frames }
    }
}

impl Handover {
    pub fn end(&self) -> Tick {
        self.at + self.fade_ticks.into()
    }

    fn progress(&self, now: Tick) -> f32 {
        (now.0 - self.at.0) as f32 / f32::from(self.fade_ticks)
    }

    fn postponed_to(self, at: Tick) -> Self {
        Self { track: self.track.delayed(at.0 - self.at.0), at, ..self }
    }
}

impl Playback {
    /// Plays `track` with nothing to follow.
    pub fn new(track: Track) -> Self {
        Self { current: track, changed_at: track.start(), ..Self::default() }
    }

    /// Has `track` take over at its start tick, crossfading for `fade` seconds (2.7 at most).
    ///
    /// A track that is still waiting at `now` is replaced. A crossfade that is in the way runs
    /// quickly to its nearer end first, which delays `track` by 0.1 s at most.
    pub fn chain(&mut self, track: Track, fade: f32, now: Tick) {
        let clock = self.change(now);
        let track = track.delayed(clock.0 - now.0);
        let handover = Handover { track, at: track.start().max(clock), fade_ticks: ticks_of(fade), follows_end: false };
        if self.next.is_some_and(|fading| fading.at < clock && handover.at < fading.end()) {
            self.hurry(clock);
        }
        self.add(handover, clock);
    }

    /// As [`chain`](Self::chain), but `track` starts when the running clip next reaches an end, even
    /// if a pause, a seek or a change of speed moves that moment.
    pub fn chain_at_end(&mut self, track: Track, fade: f32, now: Tick) {
        let clock = self.change(now);
        let handover = Handover { track, at: track.start(), fade_ticks: ticks_of(fade), follows_end: true };
        self.add(handover.postponed_to(clock + 1), clock);
        self.follow_ends(clock);
    }

    /// Freezes everything: the clip, any crossfade, and the wait for a chained track.
    pub fn pause(&mut self, now: Tick) {
        self.paused_at = Some(self.change(now));
    }

    /// Goes on from where [`pause`](Self::pause) stopped.
    pub fn resume(&mut self, now: Tick) {
        let paused = self.change(now);
        let ticks = now.0 - paused.0;
        *self = Self { paused_at: None, ..self.with_tracks(|track| track.resumed(paused, ticks)) };
        self.next.iter_mut().chain(&mut self.queued).for_each(|handover| handover.at = handover.at + ticks);
    }

    /// Changes the speed of the running clip. A negative one reverses it.
    pub fn set_speed(&mut self, speed: f32, now: Tick) {
        self.change_active(now, |track, clock| track.continued(speed, clock));
    }

    /// Changes what the running clip does at its end.
    pub fn set_repeat(&mut self, repeat: Repeat, now: Tick) {
        self.change_active(now, |track, clock| track.repeating(repeat, clock));
    }

    /// Moves the running clip to `seconds` from its start. The events in between do not fire.
    pub fn seek(&mut self, seconds: f32, now: Tick) {
        self.change_active(now, |track, clock| track.restarted(seconds, clock));
    }

    /// Chooses between showing baked frames only, and blending from each to the next.
    pub fn set_stepped(&mut self, is_stepped: bool, now: Tick) {
        self.change(now);
        self.is_stepped = is_stepped;
    }

    /// Whether it is paused.
    pub fn is_paused(&self) -> bool {
        self.paused_at.is_some()
    }

    /// Whether it shows baked frames only.
    pub fn is_stepped(&self) -> bool {
        self.is_stepped
    }

    /// The latest track to have begun by `now`.
    pub fn active(&self, now: Tick) -> Track {
        let begun = self.handovers().take_while(|handover| handover.at <= self.clock(now));
        begun.last().map_or(self.current, |handover| handover.track)
    }

    /// How far through its clip the [`active`](Self::active) track is, from 0 to 1.
    pub fn phase(&self, now: Tick) -> f32 {
        self.active(now).phase(self.clock(now))
    }

    /// The tick from which only the last track shows, if one was chained and it is not paused.
    pub fn settles_at(&self) -> Option<Tick> {
        self.handovers().last().filter(|_| !self.is_paused()).map(Handover::end)
    }

    /// What shows at `now` and, during a crossfade, what is coming in and its weight.
    pub fn blend(&self, now: Tick) -> (Sample, Option<(Sample, f32)>) {
        let (clock, Self { current, next, is_stepped, .. }) = (self.clock(now), self.settled(now));
        let sample = |track: Track| Sample { clip: track.clip(), phase: track.phase(clock), is_stepped };
        let fading = next.filter(|next| next.at <= clock);
        (sample(current), fading.map(|next| (sample(next.track), ease(next.progress(clock)))))
    }

    /// The tick to evaluate the tracks at.
    pub(crate) fn clock(&self, now: Tick) -> Tick {
        self.paused_at.unwrap_or(now)
    }

    /// The same, without the tracks that have faded out by `now`.
    pub(crate) fn settled(mut self, now: Tick) -> Self {
        while let Some(done) = self.next.filter(|next| next.end() <= self.clock(now)) {
            (self.current, self.next) = (done.track, self.queued.take());
        }
        self
    }

    pub(crate) fn tracks(&self) -> impl Iterator<Item = Track> {
        std::iter::once(self.current).chain(self.handovers().map(|handover| handover.track))
    }

    /// What a follower plays: the same, `offset` seconds further into the clips that `own_clip` gives.
    pub(crate) fn for_follower(self, offset: f32, own_clip: impl Fn(usize) -> usize) -> Self {
        self.with_tracks(|track| track.with_offset(offset).in_clip(own_clip(track.clip())))
    }

    fn handovers(&self) -> impl Iterator<Item = &Handover> {
        self.next.iter().chain(&self.queued)
    }

    fn with_tracks(self, change: impl Fn(Track) -> Track) -> Self {
        let [next, queued] = [self.next, self.queued]
            .map(|handover| handover.map(|handover| Handover { track: change(handover.track), ..handover }));
        Self { current: change(self.current), next, queued, ..self }
    }

    /// Readies it for a change at `now`, and returns the tick to make that at.
    fn change(&mut self, now: Tick) -> Tick {
        *self = Self { changed_at: now, ..self.settled(now) };
        self.clock(now)
    }

    fn change_active(&mut self, now: Tick, change: impl FnOnce(Track, Tick) -> Track) {
        let clock = self.change(now);
        let fading = self.next.as_mut().filter(|next| next.at <= clock);
        let track = fading.map_or(&mut self.current, |next| &mut next.track);
        *track = change(*track, clock);
        self.follow_ends(clock);
    }

    fn add(&mut self, handover: Handover, clock: Tick) {
        match self.next.filter(|fading| fading.at < clock) {
            Some(fading) => self.queued = Some(handover.postponed_to(handover.at.max(fading.end()))),
            None => (self.next, self.queued) = (Some(handover), None),
        }
    }

    /// Speeds up the crossfade that is under way, and turns it back if it is less than half done.
    fn hurry(&mut self, clock: Tick) {
        let Some(fading) = &mut self.next else { return };
        let progress = fading.progress(clock);
        if progress < 0.5 {
            std::mem::swap(&mut self.current, &mut fading.track);
        }
        fading.fade_ticks = fading.fade_ticks.min(HURRIED_FADE_TICKS);
        fading.at = clock + -(progress.max(1.0 - progress) * f32::from(fading.fade_ticks)).round() as i64;
    }

    /// Moves each handover that waits for an end to where that end now is.
    fn follow_ends(&mut self, clock: Tick) {
        let (mut running, mut free) = (self.current, clock);
        for handover in self.next.iter_mut().chain(&mut self.queued) {
            if handover.follows_end && handover.at > clock {
                let is_stopped = running.has_length() && running.rate() == 0.0;
                *handover = handover.postponed_to(if is_stopped { NEVER } else { running.next_end(free) });
            }
            (running, free) = (handover.track, handover.end());
        }
    }
}

fn ticks_of(seconds: f32) -> u16 {
    (seconds * TICKS_PER_SECOND as f32).round() as u16
}

/// WGSL's `smoothstep(0, 1, x)`.
pub(crate) fn ease(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}
