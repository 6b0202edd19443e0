//! Hits a prop: afresh if it is whole, and otherwise as one more blow in the recording that is on show.

use glam::Vec3;
use ovation_engine::{Repeat, Tick};
use ovation_tools::{
    Blow, ClothShot, LiveRecorder, MAX_BLOWS, Recipe, Removal, STEPS_PER_SECOND, Shatter, Simulation, Weapon,
};

use super::prop::{Phase, Prop, Recording};
use crate::{bake_player::Transport, scene::Scene};

/// A blow on something that is moving lands this long after the moment on show, which gives the recorder time to answer.
const LEAD_SECONDS: f32 = 0.1;

#[derive(Clone, Copy, Debug)]
pub struct Shot {
    /// In the world.
    pub point: Vec3,
    pub direction: Vec3,
    /// A vertex of the bake on show, with which the point moves until the blow lands.
    pub vertex: Option<u32>,
    /// Whether it is a blast, whatever the prop's own weapon.
    pub is_charge: bool,
}

impl Shot {
    pub fn new(point: Vec3, direction: Vec3) -> Self {
        Self { point, direction, vertex: None, is_charge: false }
    }
}

impl Prop {
    /// Whether a blow would add to a recording, rather than start one.
    pub fn is_damaged(&self, scene: &Scene, now: Tick) -> bool {
        self.has_pending_start()
            || self.seconds(&scene.stage, now).is_some_and(|seconds| seconds > 0.0) && self.shown.is_some()
    }

    /// Adds `shots`, and the removal of the `gone` obstacles, at the moment on show. Whatever came later is dropped.
    pub fn go_on(&mut self, scene: &mut Scene, shots: &[Shot], gone: &[u32], now: Tick) {
        let pending = self.recording.as_ref().filter(|recording| recording.phase == Phase::Starting);
        let Some(mut recipe) = pending.map(|pending| &pending.recipe).or(self.shown.as_ref()).cloned() else { return };
        let from = match pending {
            Some(pending) => pending.from,
            None => self.next_frame(scene, &recipe, now),
        };
        let time = (from.unwrap_or(0.0) * STEPS_PER_SECOND - 1e-2).ceil().max(0.0) / STEPS_PER_SECOND;
        let is_kept = |other: f32| other <= time || from.is_none();
        let aimed: Vec<(Vec3, &Shot)> = shots.iter().map(|shot| (self.led(scene, shot, time, now), shot)).collect();
        match (&mut recipe.simulation, self.recipe().map(|next| &next.simulation)) {
            (Simulation::Shatter(shatter), Some(Simulation::Shatter(next))) => {
                shatter.blows.retain(|blow| is_kept(blow.time));
                shatter.removals.retain(|removal| is_kept(removal.time));
                shatter.blows.extend(aimed.iter().map(|&(point, shot)| {
                    let mut blow = Blow::at(time).aimed(point, shot.direction);
                    blow.weapon = Some(if shot.is_charge { Weapon::Blast } else { next.weapon });
                    blow.force = Some(next.force);
                    blow
                }));
                let is_new = |obstacle: &&u32| shatter.removals.iter().all(|removal| removal.obstacle != **obstacle);
                let removals: Vec<Removal> =
                    gone.iter().filter(is_new).map(|&obstacle| Removal::new(obstacle, time)).collect();
                shatter.removals.extend(removals);
                if shatter.blows.len() > MAX_BLOWS || time > Blow::LATEST {
                    self.notes = vec!["it can take no more blows; R rebuilds it".to_owned()];
                    return;
                }
            }
            (Simulation::Cloth(cloth), _) => {
                cloth.shots.retain(|shot| is_kept(shot.time));
                aimed
                    .iter()
                    .for_each(|&(point, shot)| *cloth = cloth.with_shot(ClothShot::new(time, point, shot.direction)));
            }
            _ => return,
        }
        self.resume(recipe, from, now);
        if let Some(player) = self.animation_mut().filter(|_| from.is_some()) {
            let playing = player.transport(&scene.stage, now);
            let speed = if playing.speed > 0.0 { playing.speed } else { 1.0 };
            player.set_transport(scene, Transport { speed, is_paused: false, repeat: Repeat::Clamp, ..playing }, now);
        }
    }

    /// Records `recipe`, which goes on `from` that time in what is on show, or else starts afresh.
    pub(super) fn resume(&mut self, recipe: Recipe, from: Option<f32>, now: Tick) {
        let recorder = LiveRecorder::resume(recipe.clone(), &self.checkpoints, from.unwrap_or(0.0));
        self.recording = Some(Recording { recorder, recipe, asked: now, phase: Phase::Starting, from });
    }

    fn has_pending_start(&self) -> bool {
        self.recording.as_ref().is_some_and(|recording| recording.phase == Phase::Starting && recording.from.is_none())
    }

    /// The time of the first frame that is far enough ahead, or of the last that there is.
    fn next_frame(&self, scene: &Scene, recipe: &Recipe, now: Tick) -> Option<f32> {
        let (seconds, fps) = (self.seconds(&scene.stage, now)?, recipe.encode.fps);
        let end = self.player()?.bake(&scene.stage).clips()[0].duration.max(seconds);
        Some((((seconds + LEAD_SECONDS) * fps).ceil() / fps).min(end))
    }

    /// Where what `shot` meets will be at `time`, in the prop's own space.
    fn led(&self, scene: &Scene, shot: &Shot, time: f32, now: Tick) -> Vec3 {
        let travel = shot.vertex.zip(self.player()).and_then(|(vertex, player)| {
            let bake = player.bake(&scene.stage);
            let clip = &bake.clips()[0];
            let moments =
                [player.moment(&scene.stage, 0, now).1, clip.frames_at(time / clip.duration.max(f32::MIN_POSITIVE))];
            let [before, after] =
                moments.map(|frames| bake.decode(frames).get(vertex as usize).map(|posed| posed.position));
            Some(after? - before?)
        });
        shot.point - self.position() + travel.unwrap_or(Vec3::ZERO)
    }
}

/// Sets `shatter`, which stands at `position`, to open with `shots`, all at once.
pub fn open_with(shatter: &mut Shatter, position: Vec3, shots: &[Shot]) {
    let [first, others @ ..] = shots else { return };
    (shatter.impact, shatter.direction) = (Some(first.point - position), first.direction);
    shatter.blows = others.iter().map(|shot| Blow::at(0.0).aimed(shot.point - position, shot.direction)).collect();
    shatter.removals.clear();
}
