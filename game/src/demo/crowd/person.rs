//! One person's state machine.
//!
//! ```text
//! at ease --the loop ends--> [turn] --> applaud --> [turn back] --> at ease
//!    any  --at once--> flinch --> whichever of those is due
//! ```
//!
//! Each arrow is chained onto the playback ahead of time, so the GPU makes the switch on the exact
//! tick. The CPU comes back once it has happened, only to chain the next.

use ovation_engine::{Clip, ExtraId, Instance, Placement, Playback, Repeat, Stride, Tick, Track};
use ovation_tools::Role;

/// In radians a second, within what a stride can turn.
pub const WHEELING_RATE: f32 = 7.5;
const FLINCH_FADE_SECONDS: f32 = 0.12;
/// A turn of more radians than this takes a second pair of steps.
const ONE_STEP_TURN: f32 = 1.6;

/// Component.
#[derive(Clone, Copy, Debug)]
pub struct Person {
    /// Who they are, whichever entity they have. It is the extra that is hidden while they have one.
    pub id: ExtraId,
    /// Their index in the cast.
    pub member: u16,
    /// What they are seen doing.
    pub role: Role,
    /// What is chained onto that.
    pub next: Option<Role>,
    /// How fast they play their clips.
    pub tempo: f32,
    /// What they do when at ease.
    home: Role,
    cue: Cue,
    /// Radians to the left of the way that they face at ease.
    pub turned: f32,
    /// Whether they are going somewhere, and heed nothing else.
    pub is_on_errand: bool,
    /// Where the census has them, while they applaud.
    pub patch: [i16; 2],
}

/// What a person has still to do.
#[derive(Clone, Copy, Debug)]
pub struct Cue {
    pub reaction: Role,
    /// How long they mean to applaud for. It is rounded to whole loops.
    pub seconds: f32,
    /// What `turned` is to become.
    pub turn: f32,
}

/// What a person's character brings to a change of state.
pub struct ClipSet<'a> {
    pub clips: &'a [Clip],
    pub fades: &'a [f32],
}

impl ClipSet<'_> {
    pub fn fade(&self, from: Role, to: Role) -> f32 {
        self.fades[from.clip()].max(self.fades[to.clip()])
    }
}

/// About how long a turn takes. It is rounded to whole loops.
pub fn turning_seconds(angle: f32, tempo: f32) -> f32 {
    (if angle.abs() > ONE_STEP_TURN { 2.0 } else { 1.0 }) / tempo
}

impl Person {
    pub fn new(id: ExtraId, member: u16, home: Role, tempo: f32) -> Self {
        Self {
            id,
            member,
            role: home,
            next: None,
            tempo,
            home,
            cue: Cue { reaction: Role::Clap, seconds: 0.0, turn: 0.0 },
            turned: 0.0,
            is_on_errand: false,
            patch: [0; 2],
        }
    }

    /// The same person, with nothing to do.
    pub fn at_ease(&self) -> Self {
        Self::new(self.id, self.member, self.home, self.tempo)
    }

    pub fn is_at_ease(&self) -> bool {
        self.role == self.home && self.next.is_none()
    }

    pub fn on_errand(&self, gait: Role) -> Self {
        Self { role: gait, is_on_errand: true, ..self.at_ease() }
    }

    /// Stops at once, turns by the cue's angle for good, applauds, and then stands there.
    pub fn pull_up(&mut self, cue: Cue, playback: &mut Playback, clip_set: &ClipSet, now: Tick) {
        let cue_without_turn = Cue { turn: 0.0, ..cue };
        *self = Self {
            home: Role::Idle,
            next: Some(Role::Turn),
            turned: -cue.turn,
            cue: cue_without_turn,
            is_on_errand: false,
            ..*self
        };
        playback.chain(self.track(clip_set.clips, Role::Turn, now), FLINCH_FADE_SECONDS, now);
    }

    pub fn is_walking_on(&self) -> bool {
        self.role == Role::Walk && self.next.is_none()
    }

    pub fn track(&self, clips: &[Clip], role: Role, start: Tick) -> Track {
        Track::new(clips, role.clip(), Repeat::Loop, start).with_speed(self.tempo)
    }

    /// Hears applause, and returns whether they will join in or go on for longer.
    pub fn hear(&mut self, cue: Cue, playback: &mut Playback, clip_set: &ClipSet, now: Tick) -> bool {
        let has_moved_on = playback.active(now).clip() != self.role.clip();
        if has_moved_on && self.next == Some(self.home) {
            return false;
        }
        if self.role == self.cue.reaction && !has_moved_on {
            let until = now.after(cue.seconds).max(playback.settles_at().unwrap_or(now));
            self.go_on_until(until, playback, clip_set, now);
            return true;
        }
        let is_decided = has_moved_on && self.next == Some(self.cue.reaction);
        self.cue = if is_decided { Cue { seconds: cue.seconds, ..self.cue } } else { cue };
        if !has_moved_on {
            self.go_on_until(now, playback, clip_set, now);
        }
        true
    }

    pub fn flinch(&mut self, playback: &mut Playback, clip_set: &ClipSet, now: Tick) {
        self.next = Some(Role::Flinch);
        playback.chain(self.track(clip_set.clips, Role::Flinch, now), FLINCH_FADE_SECONDS, now);
    }

    /// Moves on, now that the chained clip has taken over.
    pub fn settle(&mut self, instance: &mut Instance, clip_set: &ClipSet, now: Tick) {
        let Some(role) = self.next.take() else { return };
        self.role = role;
        let mut angle = None;
        let (start, one_loop) =
            (instance.playback.active(now).start(), clip_set.clips[role.clip()].duration / self.tempo);
        let seconds = match role {
            _ if role == self.home => return instance.playback.settle(now),
            Role::Flinch => one_loop,
            Role::Turn => {
                let angle = angle.insert(self.cue.turn - std::mem::replace(&mut self.turned, self.cue.turn));
                turning_seconds(*angle, self.tempo)
            }
            _ => {
                self.cue.turn = 0.0;
                std::mem::take(&mut self.cue.seconds)
            }
        };
        let end = self.go_on_until(start.after(seconds), &mut instance.playback, clip_set, now);
        if let Some(angle) = angle {
            let (place, stride) = (
                &mut instance.placement,
                Stride::new(now, 0.0, angle, end.seconds_since(now).max(angle.abs() / WHEELING_RATE)),
            );
            *place =
                Placement { stride: Some(stride), ..place.evaluate(place.stride.map_or(now, |stride| stride.end())) };
        }
    }

    /// Chains what is due next onto whichever end of the running loop is nearest `until`, and gives that end.
    fn go_on_until(&mut self, until: Tick, playback: &mut Playback, clip_set: &ClipSet, now: Tick) -> Tick {
        let next = match self.cue {
            Cue { turn, .. } if turn != self.turned => Role::Turn,
            Cue { reaction, seconds, .. } if seconds > 0.0 => reaction,
            _ => self.home,
        };
        let half_loop = clip_set.clips[self.role.clip()].duration / self.tempo / 2.0;
        let end = playback.active(now).next_end(until.after(-half_loop).max(now + 1));
        playback.chain(self.track(clip_set.clips, next, end), clip_set.fade(self.role, next), now);
        self.next = Some(next);
        end
    }
}
