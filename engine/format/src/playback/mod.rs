//! What an entity is playing, stored as anchors that any later tick can be evaluated from.
//!
//! Nothing here advances each frame. The CPU (for the skinned tier) and `playback.wgsl` (for the rest)
//! work out the same phase from the same numbers.

mod events;
mod state;
#[cfg(test)]
mod tests;
mod track;

pub use self::{
    events::{EventKind, Listener},
    state::{PlaybackState, Transition},
    track::Track,
};
use crate::{
    clip::{Clip, FramePair, Repeat},
    clock::{TICKS_PER_SECOND, Tick},
    out_of_range::OutOfRange,
};

/// Component: the running track, and those that are to take over from it.
///
/// No change but [`seek`](Self::seek) makes the pose jump. The default holds the first frame of the first clip.
#[derive(Clone, Debug, PartialEq, Hash)]
pub struct Playback(Stored);

/// Most of a crowd only plays one track, which takes a quarter of the room that a whole state does.
#[derive(Clone, Debug, PartialEq, Hash)]
enum Stored {
    Plain { current: Track, changed_at: Tick },
    Whole(Box<PlaybackState>),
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

impl Default for Playback {
    fn default() -> Self {
        Self::new(Track::default())
    }
}

impl Playback {
    /// The longest crossfade, in seconds: its ticks must fit 16 bits on the GPU.
    pub const MAX_FADE: f32 = u16::MAX as f32 / TICKS_PER_SECOND as f32;

    /// Plays `track` with nothing to follow.
    pub fn new(track: Track) -> Self {
        Self(Stored::Plain { current: track, changed_at: track.start() })
    }

    /// Has `track` take over at its start tick, crossfading for `fade` seconds, which is clamped to
    /// [`MAX_FADE`](Self::MAX_FADE).
    ///
    /// A track that is still waiting at `now` is replaced. A crossfade that is in the way runs
    /// quickly to its nearer end first, which delays `track` by 0.1 s at most.
    pub fn chain(&mut self, track: Track, fade: f32, now: Tick) {
        self.change(now, |state, clock| {
            let track = track.delayed(clock.0 - now.0);
            let transition =
                Transition { track, at: track.start().max(clock), fade_ticks: ticks_of(fade), follows_end: false };
            if state.next.is_some_and(|fading| fading.at < clock && transition.at < fading.end()) {
                state.hurry(clock);
            }
            state.add(transition, clock);
        });
    }

    /// As [`chain`](Self::chain), but `track` starts when the running clip next reaches an end, even
    /// if a pause, a seek or a change of speed moves that moment.
    pub fn chain_at_end(&mut self, track: Track, fade: f32, now: Tick) {
        let transition = Transition { track, at: track.start(), fade_ticks: ticks_of(fade), follows_end: true };
        self.change(now, |state, clock| {
            state.add(transition.postponed_to(clock + 1), clock);
            state.follow_ends(clock);
        });
    }

    /// As [`chain`](Self::chain), but it changes nothing if `fade` would be clamped.
    pub fn try_chain(&mut self, track: Track, fade: f32, now: Tick) -> Result<(), OutOfRange> {
        check_fade(fade).map(|()| self.chain(track, fade, now))
    }

    /// As [`chain_at_end`](Self::chain_at_end), but it changes nothing if `fade` would be clamped.
    pub fn try_chain_at_end(&mut self, track: Track, fade: f32, now: Tick) -> Result<(), OutOfRange> {
        check_fade(fade).map(|()| self.chain_at_end(track, fade, now))
    }

    /// Freezes everything: the clip, any crossfade, and the wait for a chained track.
    pub fn pause(&mut self, now: Tick) {
        self.change(now, |state, clock| state.paused_at = Some(clock));
    }

    /// Goes on from where [`pause`](Self::pause) stopped.
    pub fn resume(&mut self, now: Tick) {
        self.change(now, |state, paused| {
            let ticks = now.0 - paused.0;
            *state = PlaybackState { paused_at: None, ..state.with_tracks(|track| track.resumed(paused, ticks)) };
            state.next.iter_mut().chain(&mut state.queued).for_each(|transition| transition.at = transition.at + ticks);
        });
    }

    /// Changes the speed of the running clip. A negative one reverses it.
    pub fn set_speed(&mut self, speed: f32, now: Tick) {
        self.change(now, |state, clock| state.change_active(clock, |track| track.continued(speed, clock)));
    }

    /// Changes what the running clip does at its end.
    pub fn set_repeat(&mut self, repeat: Repeat, now: Tick) {
        self.change(now, |state, clock| state.change_active(clock, |track| track.repeating(repeat, clock)));
    }

    /// Moves the running clip to `seconds` from its start. The events in between do not fire.
    pub fn seek(&mut self, seconds: f32, now: Tick) {
        self.change(now, |state, clock| state.change_active(clock, |track| track.restarted(seconds, clock)));
    }

    /// Chooses between showing baked frames only, and blending from each to the next.
    pub fn set_stepped(&mut self, is_stepped: bool, now: Tick) {
        self.change(now, |state, _| state.is_stepped = is_stepped);
    }

    /// Carries on in the clips `new`, from the second that it has reached in the clip of the same index in `old`.
    ///
    /// One that was held at its end goes on if the clip has grown. One that repeats as its clip is meant to takes the new clip's way.
    pub fn retime(&mut self, old: &[Clip], new: &[Clip], now: Tick) {
        let still = Clip::new("", 0..1, 0.0);
        self.change(now, |state, clock| {
            *state = state.with_tracks(|track| {
                let [old, new] = [old, new].map(|clips| clips.get(track.clip()).unwrap_or(&still));
                track.retimed(old, new, clock)
            });
            state.follow_ends(clock);
        });
    }

    /// Frees the memory of the tracks that have faded out by `now`, as every other change does too.
    pub fn settle(&mut self, now: Tick) {
        self.change(now, |_, _| ());
    }

    /// Whether it is paused.
    pub fn is_paused(&self) -> bool {
        self.state().paused_at.is_some()
    }

    /// Whether it shows baked frames only.
    pub fn is_stepped(&self) -> bool {
        self.state().is_stepped
    }

    /// The latest track to have begun by `now`.
    pub fn active(&self, now: Tick) -> Track {
        self.state().active(now)
    }

    /// How far through its clip the [`active`](Self::active) track is, from 0 to 1.
    pub fn phase(&self, now: Tick) -> f32 {
        self.active(now).phase(self.state().clock(now))
    }

    /// The tick from which only the last track shows, if one was chained and it is not paused.
    pub fn settles_at(&self) -> Option<Tick> {
        self.state().transitions().last().filter(|_| !self.is_paused()).map(Transition::end)
    }

    /// What shows at `now` and, during a crossfade, what is coming in and its weight.
    pub fn blend(&self, now: Tick) -> (Sample, Option<(Sample, f32)>) {
        self.state().blend(now)
    }

    /// Every track and transition, for a renderer to upload.
    pub fn state(&self) -> PlaybackState {
        match self.0 {
            Stored::Plain { current, changed_at } => PlaybackState { current, changed_at, ..PlaybackState::default() },
            Stored::Whole(ref state) => **state,
        }
    }

    /// What a follower plays: the same, `offset` seconds further into the clips that `own_clip` gives.
    pub fn for_follower(&self, offset: f32, own_clip: impl Fn(usize) -> usize) -> Self {
        let mut playback = Self::default();
        playback.store(self.state().with_tracks(|track| track.with_offset(offset).in_clip(own_clip(track.clip()))));
        playback
    }

    /// `change` is given the tick to make it at, which stands still during a pause.
    fn change(&mut self, now: Tick, change: impl FnOnce(&mut PlaybackState, Tick)) {
        let mut state = PlaybackState { changed_at: now, ..self.state().settled(now) };
        let clock = state.clock(now);
        change(&mut state, clock);
        self.store(state);
    }

    fn store(&mut self, state: PlaybackState) {
        match (state, &mut self.0) {
            (
                PlaybackState { current, changed_at, next: None, queued: None, paused_at: None, is_stepped: false },
                stored,
            ) => {
                *stored = Stored::Plain { current, changed_at };
            }
            (_, Stored::Whole(whole)) => **whole = state,
            (_, stored) => *stored = Stored::Whole(Box::new(state)),
        }
    }
}

fn check_fade(seconds: f32) -> Result<(), OutOfRange> {
    OutOfRange::check("a crossfade's length in seconds", seconds, 0.0, Playback::MAX_FADE)
}

fn ticks_of(seconds: f32) -> u16 {
    (seconds * TICKS_PER_SECOND as f32).round() as u16
}

/// WGSL's `smoothstep(0, 1, x)`.
fn ease(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}
