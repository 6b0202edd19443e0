//! A playback spread out in full, where it can be worked on.

use super::{Sample, ease, track::Track};
use crate::clock::{TICKS_PER_SECOND, Tick};

/// An interrupted crossfade is sped up to this length, of which at most half is left to run.
const HURRIED_FADE_TICKS: u16 = (TICKS_PER_SECOND / 5) as u16;
/// When a track that is waiting for the end of a stopped one takes over.
const NEVER: Tick = Tick(i64::MAX / 2);

/// All that a [`Playback`](super::Playback) holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Hash)]
#[non_exhaustive]
pub struct PlaybackState {
    /// The track that shows until `next` takes over.
    pub current: Track,
    /// The track that is waiting, or fading in.
    pub next: Option<Transition>,
    /// Asked for while `next` was fading in. Only two tracks ever show at once, so it waits for that to end.
    pub queued: Option<Transition>,
    /// The tick that it is frozen at.
    pub paused_at: Option<Tick>,
    /// Whether only baked frames show.
    pub is_stepped: bool,
    pub(super) changed_at: Tick,
}

/// A track, and how it takes over.
#[derive(Clone, Copy, Debug, PartialEq, Hash)]
#[non_exhaustive]
pub struct Transition {
    /// What is to play.
    pub track: Track,
    /// When its crossfade starts.
    pub at: Tick,
    /// How long that lasts.
    pub fade_ticks: u16,
    /// Whether `at` is the end of the track before, and so moves when that does.
    pub(super) follows_end: bool,
}

impl Transition {
    /// When its crossfade is over.
    pub fn end(&self) -> Tick {
        self.at + self.fade_ticks.into()
    }

    fn progress(&self, now: Tick) -> f32 {
        (now.0 - self.at.0) as f32 / f32::from(self.fade_ticks)
    }

    pub(super) fn postponed_to(self, at: Tick) -> Self {
        Self { track: self.track.delayed(at.0 - self.at.0), at, ..self }
    }
}

impl PlaybackState {
    pub(super) fn active(&self, now: Tick) -> Track {
        let begun = self.transitions().take_while(|transition| transition.at <= self.clock(now));
        begun.last().map_or(self.current, |transition| transition.track)
    }

    pub(super) fn blend(&self, now: Tick) -> (Sample, Option<(Sample, f32)>) {
        let (clock, Self { current, next, is_stepped, .. }) = (self.clock(now), self.settled(now));
        let sample = |track: Track| Sample { clip: track.clip(), phase: track.phase(clock), is_stepped };
        let fading = next.filter(|next| next.at <= clock);
        (sample(current), fading.map(|next| (sample(next.track), ease(next.progress(clock)))))
    }

    /// The tick to evaluate the tracks at.
    pub fn clock(&self, now: Tick) -> Tick {
        self.paused_at.unwrap_or(now)
    }

    /// The same, without the tracks that have faded out by `now`.
    pub fn settled(mut self, now: Tick) -> Self {
        while let Some(done) = self.next.filter(|next| next.end() <= self.clock(now)) {
            (self.current, self.next) = (done.track, self.queued.take());
        }
        self
    }

    /// Every track, in the order that they play.
    pub fn tracks(&self) -> impl Iterator<Item = Track> {
        std::iter::once(self.current).chain(self.transitions().map(|transition| transition.track))
    }

    /// `next`, and then `queued`.
    pub fn transitions(&self) -> impl Iterator<Item = &Transition> {
        self.next.iter().chain(&self.queued)
    }

    pub(super) fn with_tracks(self, change: impl Fn(Track) -> Track) -> Self {
        let [next, queued] = [self.next, self.queued].map(|transition| {
            transition.map(|transition| Transition { track: change(transition.track), ..transition })
        });
        Self { current: change(self.current), next, queued, ..self }
    }

    pub(super) fn change_active(&mut self, clock: Tick, change: impl FnOnce(Track) -> Track) {
        let fading = self.next.as_mut().filter(|next| next.at <= clock);
        let track = fading.map_or(&mut self.current, |next| &mut next.track);
        *track = change(*track);
        self.follow_ends(clock);
    }

    pub(super) fn add(&mut self, transition: Transition, clock: Tick) {
        match self.next.filter(|fading| fading.at < clock) {
            Some(fading) => self.queued = Some(transition.postponed_to(transition.at.max(fading.end()))),
            None => (self.next, self.queued) = (Some(transition), None),
        }
    }

    /// Speeds up the crossfade that is under way, and turns it back if it is less than half done.
    pub(super) fn hurry(&mut self, clock: Tick) {
        let Some(fading) = &mut self.next else { return };
        let progress = fading.progress(clock);
        if progress < 0.5 {
            std::mem::swap(&mut self.current, &mut fading.track);
        }
        fading.fade_ticks = fading.fade_ticks.min(HURRIED_FADE_TICKS);
        fading.at = clock + -(progress.max(1.0 - progress) * f32::from(fading.fade_ticks)).round() as i64;
    }

    /// Moves each transition that waits for an end to where that end now is.
    pub(super) fn follow_ends(&mut self, clock: Tick) {
        let (mut running, mut free) = (self.current, clock);
        for transition in self.next.iter_mut().chain(&mut self.queued) {
            if transition.follows_end && transition.at > clock {
                let is_stopped = running.has_length() && running.rate() == 0.0;
                *transition = transition.postponed_to(if is_stopped { NEVER } else { running.next_end(free) });
            }
            (running, free) = (transition.track, transition.end());
        }
    }
}
