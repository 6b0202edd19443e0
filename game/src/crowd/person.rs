//! One person's state machine.
//!
//! ```text
//! Idle --cue--> Waiting --the idle loop ends--> Applauding --enough loops end--> Idle
//! ```
//!
//! Each arrow is chained onto the playback ahead of time, so the GPU makes the switch on the exact
//! tick. The CPU comes back once it has happened, only to chain the next.

use ovation_engine::{Clip, Playback, Repeat, Tick, Track};
use ovation_tools::Role;
use rand::RngExt;

use crate::random::Random;

/// The share of people who cheer rather than clap.
const CHEERERS: f64 = 0.2;
/// How long a person means to applaud for. It is rounded to whole loops.
const APPLAUSE_SECONDS: std::ops::Range<f32> = 3.0..6.5;

/// Component.
#[derive(Clone, Copy, Debug)]
pub struct Person {
    /// Their index in the cast.
    pub member: u16,
    /// How fast they play their clips.
    pub tempo: f32,
    pub state: State,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum State {
    Idle,
    Walking,
    /// Finishing the idle loop. They will then play `reaction` until about `until`.
    Waiting {
        reaction: Role,
        until: Tick,
    },
    Applauding {
        reaction: Role,
    },
}

/// What a person's character brings to a change of state.
pub struct Repertoire<'a> {
    pub clips: &'a [Clip],
    pub fades: &'a [f32],
}

impl Person {
    /// The clip that they are seen playing.
    pub fn role(&self) -> Role {
        match self.state {
            State::Idle | State::Waiting { .. } => Role::Idle,
            State::Walking => Role::Walk,
            State::Applauding { reaction } => reaction,
        }
    }

    pub fn track(&self, clips: &[Clip], role: Role, start: Tick) -> Track {
        Track::new(clips, role.clip(), Repeat::Loop, start).with_speed(self.tempo)
    }

    /// Hears of applause that was cued at `now` and reaches them at `heard`. Returns whether the playback changed.
    pub fn cue(
        &mut self,
        playback: &mut Playback,
        repertoire: &Repertoire,
        [now, heard]: [Tick; 2],
        random: &mut Random,
    ) -> bool {
        let seconds = random.random_range(APPLAUSE_SECONDS);
        match self.state {
            State::Idle => {
                let reaction = if random.random_bool(CHEERERS) { Role::Cheer } else { Role::Clap };
                let start = playback.active(now).next_end(heard);
                playback.chain(self.track(repertoire.clips, reaction, start), repertoire.fades[reaction.clip()], now);
                self.state = State::Waiting { reaction, until: start.after(seconds) };
                true
            }
            // An encore, for those who have not begun to stop.
            State::Applauding { reaction } if playback.active(now).clip() == reaction.clip() => {
                let until = heard.after(seconds).max(playback.settles_at().unwrap_or(now));
                self.stop_near(until, reaction, playback, repertoire, now);
                true
            }
            _ => false,
        }
    }

    /// Moves on, now that the chained clip has taken over. Returns whether the playback changed.
    pub fn advance(&mut self, playback: &mut Playback, repertoire: &Repertoire, now: Tick) -> bool {
        let State::Waiting { reaction, until } = self.state else {
            self.state = State::Idle;
            return false;
        };
        self.state = State::Applauding { reaction };
        self.stop_near(until, reaction, playback, repertoire, now);
        true
    }

    /// Chains the idle onto whichever end of the reaction's loop is nearest `until`.
    fn stop_near(&self, until: Tick, reaction: Role, playback: &mut Playback, repertoire: &Repertoire, now: Tick) {
        let half_loop = repertoire.clips[reaction.clip()].duration / self.tempo / 2.0;
        let end = playback.active(now).next_end(until.after(-half_loop).max(now + 1));
        playback.chain(self.track(repertoire.clips, Role::Idle, end), repertoire.fades[reaction.clip()], now);
    }
}
