//! One bake on show in one or more places, with a tape recorder's controls.

use anyhow::Result;
use hecs::Entity;
use ovation_engine::{Asset, AssetId, Bake, Clip, Instance, Placement, Playback, Repeat, Stage, Tick, Track};

use crate::play::Set;

/// Each copy is this share of the clip ahead of the one before, which spreads any number evenly.
const GOLDEN_SHARE: f32 = 0.618_034;

/// What is playing, and how.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transport {
    pub clip: usize,
    /// How far into the clip the first copy is.
    pub seconds: f32,
    /// Negative to play backwards.
    pub speed: f32,
    pub is_paused: bool,
    /// For the first copy. The others always loop.
    pub repeat: Repeat,
}

impl Transport {
    pub fn from_start(repeat: Repeat) -> Self {
        Self { clip: 0, seconds: 0.0, speed: 1.0, is_paused: false, repeat }
    }

    /// Plays forwards for 1 or backwards for -1, from the far end if there is nowhere to go. 0 pauses.
    pub fn run(&mut self, direction: f32, duration: f32) {
        self.is_paused = direction == 0.0;
        if !self.is_paused {
            self.speed = self.speed.copysign(direction);
            let (start, end) = if direction > 0.0 { (0.0, duration) } else { (duration, 0.0) };
            self.seconds = if self.seconds == end { start } else { self.seconds };
        }
    }

    fn track(&self, clips: &[Clip], anchor: Tick) -> Track {
        let duration = clips[self.clip].duration;
        // Just short of the end, where a loop would show its start instead.
        let last = if self.repeat == Repeat::Loop { 1.0 - 1e-6 } else { 1.0 };
        let phase = if duration > 0.0 { (self.seconds / duration).clamp(0.0, last) } else { 0.0 };
        Track::new(clips, self.clip, self.repeat, anchor).with_phase(phase).with_speed(if self.is_paused {
            0.0
        } else {
            self.speed
        })
    }
}

pub struct Exhibit {
    asset: AssetId,
    copies: Vec<(Entity, Placement)>,
    /// As it was at `anchor`.
    transport: Transport,
    anchor: Tick,
}

impl Exhibit {
    pub fn new(set: &mut Set, bake: Bake, places: &[Placement], transport: Transport, now: Tick) -> Result<Self> {
        let mut exhibit =
            Self { asset: set.stage.add_asset(Asset::Baked(bake))?, copies: Vec::new(), transport, anchor: now };
        exhibit.add_copies(set, places);
        Ok(exhibit)
    }

    /// Takes it off the stage, with its bake.
    pub fn remove(mut self, set: &mut Set) {
        self.keep_copies(set, 0);
        set.stage.remove_asset(self.asset);
    }

    pub fn bake<'a>(&self, stage: &'a Stage) -> &'a Bake {
        stage.asset(self.asset).bake().expect("added as a bake")
    }

    pub fn places(&self) -> Vec<Placement> {
        self.copies.iter().map(|(_, place)| *place).collect()
    }

    pub fn add_copies(&mut self, set: &mut Set, places: &[Placement]) {
        for &place in places {
            let clips = self.bake(&set.stage).clips();
            let track = match self.copies.len() {
                0 => self.transport.track(clips, self.anchor),
                nth => {
                    let track = Transport { repeat: Repeat::Loop, ..self.transport }.track(clips, self.anchor);
                    track.with_phase((track.phase(self.anchor) + nth as f32 * GOLDEN_SHARE).fract())
                }
            };
            let instance = Instance { playback: Playback::new(track), ..Instance::new(self.asset, place) };
            self.copies.push((set.stage.spawn(&mut set.world, instance, ()), place));
        }
    }

    pub fn keep_copies(&mut self, set: &mut Set, count: usize) {
        for (entity, _) in self.copies.drain(count.min(self.copies.len())..) {
            _ = set.stage.despawn(&mut set.world, entity);
        }
    }

    pub fn transport(&self, stage: &Stage, now: Tick) -> Transport {
        let clips = self.bake(stage).clips();
        Transport {
            seconds: self.transport.track(clips, self.anchor).phase(now) * clips[self.transport.clip].duration,
            ..self.transport
        }
    }

    /// Plays as `transport` says from `now` on. The other copies move as far as the first does.
    pub fn set_transport(&mut self, set: &mut Set, transport: Transport, now: Tick) {
        let clips = self.bake(&set.stage).clips().to_vec();
        let (lead, looping) =
            (transport.track(&clips, now), Transport { repeat: Repeat::Loop, ..transport }.track(&clips, now));
        let leap = lead.phase(now) - self.transport.track(&clips, self.anchor).phase(now);
        for (nth, &(entity, _)) in self.copies.iter().enumerate() {
            _ = set.stage.edit(&mut set.world, entity, |copy| {
                let phase = (copy.playback.active(now).phase(now) + leap).rem_euclid(1.0);
                copy.playback = Playback::new(if nth == 0 { lead } else { looping.with_phase(phase) });
            });
        }
        (self.transport, self.anchor) = (transport, now);
    }
}
