//! Plays one bake in one or more places, and can pause, reverse and scrub it.

use anyhow::Result;
use hecs::Entity;
use ovation_engine::{
    Asset, AssetId, Bake, Clip, FramePair, Instance, Listener, Placement, Playback, Repeat, Stage, Tick, Track,
};

use crate::scene::Scene;

/// Each copy is this share of the clip ahead of the one before, which spreads any number evenly.
const GOLDEN_SHARE: f32 = 0.618_034;
const CROSSFADE_SECONDS: f32 = 0.3;
/// A track with no speed would forget which way it was going.
const SLOWEST_PACE: f32 = 0.01;

/// What is playing, and how.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transport {
    pub clip: usize,
    /// How far into the clip the first copy is.
    pub seconds: f32,
    /// Negative to play backwards.
    pub speed: f32,
    pub is_paused: bool,
    pub is_stepped: bool,
    /// For the first copy. The others never stop: they loop instead.
    pub repeat: Repeat,
}

impl Transport {
    pub fn from_start(repeat: Repeat) -> Self {
        Self { clip: 0, seconds: 0.0, speed: 1.0, is_paused: false, is_stepped: false, repeat }
    }

    /// One of a bake's clips, as it is meant to be played.
    pub fn of_clip(bake: &Bake, clip: usize) -> Self {
        Self { clip, ..Self::from_start(bake.clips()[clip].repeat) }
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

    /// What the `nth` copy does: as the first, but further in, and for ever.
    fn for_copy(self, nth: usize, clips: &[Clip]) -> Self {
        let duration = clips[self.clip].duration;
        match nth {
            0 => self,
            _ => Self {
                seconds: (self.seconds + (nth as f32 * GOLDEN_SHARE).fract() * duration)
                    % duration.max(f32::MIN_POSITIVE),
                repeat: if self.repeat == Repeat::PingPong { self.repeat } else { Repeat::Loop },
                ..self
            },
        }
    }

    fn track(&self, clips: &[Clip], now: Tick) -> Track {
        Track::new(clips, self.clip, self.repeat, now).with_speed(self.speed).with_offset(self.seconds)
    }

    fn start(&self, clips: &[Clip], now: Tick) -> Playback {
        let mut playback = Playback::new(self.track(clips, now));
        playback.seek(self.seconds, now);
        self.steer(&mut playback, now);
        playback
    }

    /// Sets everything but the clip and the place in it.
    fn steer(&self, playback: &mut Playback, now: Tick) {
        playback.set_repeat(self.repeat, now);
        playback.set_speed(self.speed, now);
        playback.set_stepped(self.is_stepped, now);
        if self.is_paused { playback.pause(now) } else { playback.resume(now) }
    }
}

pub struct BakePlayer {
    asset: AssetId,
    copies: Vec<(Entity, Placement)>,
    /// The first copy's.
    playback: Playback,
    /// The speed that it was set to, while it is being held below that.
    unpaced_speed: Option<f32>,
}

impl BakePlayer {
    pub fn new(scene: &mut Scene, asset: Asset, places: &[Placement], transport: Transport, now: Tick) -> Result<Self> {
        let playback = transport.start(asset.clips(), now);
        let mut player =
            Self { asset: scene.stage.add_asset(asset)?, copies: Vec::new(), playback, unpaced_speed: None };
        player.add_copies(scene, places, now);
        Ok(player)
    }

    /// Gives each copy an instance of `part` as a follower.
    pub fn add_part(&self, scene: &mut Scene, part: Bake) -> Result<()> {
        let asset = scene.stage.add_asset(Asset::Baked(part))?;
        for &(leader, place) in &self.copies {
            let follower = scene.stage.spawn(&mut scene.world, Instance::new(asset, place), ());
            scene.stage.follow(&mut scene.world, follower, leader, 0.0)?;
        }
        Ok(())
    }

    /// Has the first copy's events reported from `now` on.
    pub fn listen(&self, scene: &mut Scene, now: Tick) {
        self.copies.iter().take(1).for_each(|&(first, _)| _ = scene.world.insert_one(first, Listener::new(now)));
    }

    /// Shows `bake` instead, through the same entities: as `transport` says, or else going on from where it is.
    pub fn replace(&mut self, scene: &mut Scene, bake: Bake, transport: Option<Transport>, now: Tick) -> Result<()> {
        let clips = bake.clips().to_vec();
        let old = scene.stage.replace_asset(&mut scene.world, self.asset, Asset::Baked(bake), now)?;
        self.playback.retime(old.clips(), &clips, now);
        let transport = transport.unwrap_or_else(|| self.transport(&scene.stage, now));
        (self.playback, self.unpaced_speed) = (transport.start(&clips, now), None);
        // The copies are spread over the new length.
        for (nth, &(entity, _)) in self.copies.iter().enumerate() {
            let playback = transport.for_copy(nth, &clips).start(&clips, now);
            _ = scene.stage.edit(&mut scene.world, entity, |instance| instance.playback = playback);
        }
        Ok(())
    }

    /// Takes it off the stage, with its bake.
    pub fn remove(mut self, scene: &mut Scene) {
        self.keep_copies(scene, 0);
        scene.stage.remove_asset(self.asset);
    }

    pub fn bake<'a>(&self, stage: &'a Stage) -> &'a Bake {
        stage.asset(self.asset).bake().expect("added as a bake")
    }

    pub fn places(&self) -> Vec<Placement> {
        self.copies.iter().map(|(_, place)| *place).collect()
    }

    pub fn add_copies(&mut self, scene: &mut Scene, places: &[Placement], now: Tick) {
        let transport = self.transport(&scene.stage, now);
        for &place in places {
            let playback = match (self.copies.len(), self.bake(&scene.stage).clips()) {
                (0, _) => self.playback.clone(),
                (nth, clips) => transport.for_copy(nth, clips).start(clips, now),
            };
            let instance = Instance::new(self.asset, place).playing(playback);
            self.copies.push((scene.stage.spawn(&mut scene.world, instance, ()), place));
        }
    }

    pub fn keep_copies(&mut self, scene: &mut Scene, count: usize) {
        for (entity, _) in self.copies.drain(count.min(self.copies.len())..) {
            _ = scene.stage.despawn(&mut scene.world, entity);
        }
    }

    pub fn transport(&self, stage: &Stage, now: Tick) -> Transport {
        let track = self.playback.active(now);
        Transport {
            clip: track.clip(),
            seconds: self.playback.phase(now) * self.bake(stage).clips()[track.clip()].duration,
            speed: self.unpaced_speed.unwrap_or(track.speed()),
            is_paused: self.playback.is_paused(),
            is_stepped: self.playback.is_stepped(),
            repeat: track.repeat(),
        }
    }

    /// How far beyond its end it would be, if it had not stopped there.
    pub fn overrun(&self, now: Tick) -> f32 {
        let track = self.playback.active(now);
        let is_running_on = track.repeat() == Repeat::Clamp && track.speed() > 0.0 && !self.playback.is_paused();
        if is_running_on { now.seconds_since(track.next_end(track.start())).max(0.0) * track.speed() } else { 0.0 }
    }

    /// How far into its clip the `nth` copy is, and the frames that it shows.
    pub fn moment(&self, stage: &Stage, nth: usize, now: Tick) -> (f32, FramePair) {
        let clips = self.bake(stage).clips();
        let Transport { clip, seconds, .. } = self.transport(stage, now).for_copy(nth, clips);
        (seconds, clips[clip].frames_at(seconds / clips[clip].duration.max(f32::MIN_POSITIVE)))
    }

    pub fn set_hidden(&self, scene: &mut Scene, nth: usize, is_hidden: bool) {
        if let Some(&(entity, place)) = self.copies.get(nth) {
            let scale = if is_hidden { 0.0 } else { place.scale };
            _ = scene.stage.edit(&mut scene.world, entity, |instance| instance.placement.scale = scale);
        }
    }

    /// Plays forwards at the share `pace` of its speed, and no further than `horizon` seconds. Its transport keeps the whole speed.
    pub fn pace(&mut self, scene: &mut Scene, pace: f32, horizon: f32, now: Tick) {
        let wanted = self.transport(&scene.stage, now);
        let pace = if wanted.speed > 0.0 { pace.max(SLOWEST_PACE) } else { 1.0 };
        if pace < 1.0 || self.unpaced_speed.is_some() || wanted.seconds > horizon {
            let paced = Transport { seconds: wanted.seconds.min(horizon), speed: wanted.speed * pace, ..wanted };
            self.set_transport(scene, paced, now);
            self.unpaced_speed = (pace < 1.0).then_some(wanted.speed);
        }
    }

    /// Plays as `transport` says from `now` on. Another clip fades in, unless it is paused.
    pub fn set_transport(&mut self, scene: &mut Scene, transport: Transport, now: Tick) {
        let (clips, before) = (self.bake(&scene.stage).clips().to_vec(), self.transport(&scene.stage, now));
        self.unpaced_speed = None;
        // Having played once, it shows its start already, but must be sent there to play again.
        let is_replay = transport.repeat == Repeat::Once && before.is_paused && !transport.is_paused;
        for (nth, &(entity, _)) in self.copies.iter().enumerate() {
            let own = transport.for_copy(nth, &clips);
            _ = scene.stage.edit(&mut scene.world, entity, |Instance { playback, .. }| {
                if transport.clip != before.clip {
                    match transport.is_paused {
                        true => *playback = own.start(&clips, now),
                        false => playback.chain(own.track(&clips, now), CROSSFADE_SECONDS, now),
                    }
                } else {
                    own.steer(playback, now);
                    if transport.seconds != before.seconds || is_replay {
                        playback.seek(own.seconds, now);
                    }
                }
                if nth == 0 {
                    self.playback.clone_from(playback);
                }
            });
        }
    }
}
