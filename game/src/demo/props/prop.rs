//! One thing in the plaza that can be recorded.

use std::{cell::OnceCell, thread::JoinHandle};

use anyhow::Result;
use glam::Vec3;
use ovation_engine::{Asset, Bake, Mode, Placement, Repeat, Stage, Tick};
use ovation_tools::{
    Checkpoints, LiveRecorder, MovingTarget, Obstacle, ObstacleShape, Pattern, Recipe, RecorderEvent, Shatter,
    Simulation, Weapon,
};

use super::{
    comparison::Comparison,
    fall::fallen_volume,
    spec::{Kind, PropSpec},
    state::State,
};
use crate::{
    bake_player::{BakePlayer, Transport},
    scene::Scene,
};

/// A fall is measured once this many seconds of it have been recorded, or at its end.
const MEASURED_SECONDS: f32 = 2.5;

/// A recording that has ended is infinitely far ahead.
const MOST_PLOTTED_LEAD: f32 = 60.0;

/// Each fall gives one of each, in this order.
#[derive(Debug, PartialEq)]
pub enum Fall {
    Began,
    /// `volume` is the cubic metres that fell.
    Measured {
        struck: Tick,
        volume: f32,
    },
}

/// A prop with a recipe is never turned or scaled, so its space differs from the world's by its position alone.
pub struct Prop {
    pub name: String,
    /// Warnings from the latest recording, or why it failed.
    pub notes: Vec<String>,
    revision: u32,
    pub(super) kind: Kind,
    /// Where it belongs, before any copies are stamped.
    pub(super) places: Vec<Placement>,
    pub(super) state: State,
    /// What was on show stays until this delivers.
    pub(super) recording: Option<Recording>,
    /// The recipe of what is on show, with any further blows.
    pub(super) shown: Option<Recipe>,
    pub(super) checkpoints: Checkpoints,
    /// Of the bake on show.
    pub(super) surface: OnceCell<MovingTarget>,
    pub(super) settling: Option<JoinHandle<ovation_tools::Result<Bake>>>,
}

pub(super) struct Recording {
    pub recorder: LiveRecorder,
    pub recipe: Recipe,
    pub asked: Tick,
    pub phase: Phase,
    /// The seconds at which it parts from the recording before, if it goes on from that.
    pub from: Option<f32>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Phase {
    /// Nothing of it is on show yet.
    Starting,
    Playing,
    /// Enough of it has been seen to say how much fell.
    Measured,
}

impl Prop {
    /// Something that breaks stands intact, a bake plays, and anything else waits to be [recorded](Self::record_if_unseen).
    pub fn new(scene: &mut Scene, mut spec: PropSpec, now: Tick) -> Result<Self> {
        let first_bake = spec.first_bake.take();
        let mut prop = Self::unseen(spec);
        let Some(bake) = first_bake else { return Ok(prop) };
        let transport = transport_for(&bake);
        let player = BakePlayer::new(scene, Asset::Baked(bake), &prop.places, transport, now)?;
        prop.state = if matches!(prop.kind, Kind::Loaded) { State::Loaded(player) } else { State::Intact(player) };
        Ok(prop)
    }

    /// It shows nothing until it is recorded.
    pub fn unseen(PropSpec { name, kind, places, warnings, .. }: PropSpec) -> Self {
        Self {
            name,
            notes: warnings,
            revision: 0,
            kind,
            places,
            state: State::Empty,
            recording: None,
            shown: None,
            checkpoints: Checkpoints::default(),
            surface: OnceCell::new(),
            settling: None,
        }
    }

    pub fn record_if_unseen(&mut self) {
        if matches!(self.state, State::Empty) && self.recording.is_none() {
            self.record(Tick(0));
        }
    }

    pub fn remove(mut self, scene: &mut Scene) {
        self.state.take_player(scene).into_iter().for_each(|player| player.remove(scene));
    }

    /// How many bakes its recordings have delivered.
    pub fn revision(&self) -> u32 {
        self.revision
    }

    pub fn position(&self) -> Vec3 {
        self.places[0].position
    }

    /// What to record next. A bake that was loaded has none.
    pub fn recipe(&self) -> Option<&Recipe> {
        match &self.kind {
            Kind::Breakable { recipe, .. } | Kind::Simulated(recipe) => Some(recipe),
            Kind::Loaded => None,
        }
    }

    /// What makes the bake on show if that was hit in other ways than its settings say, or else what to record next.
    pub fn recipe_to_save(&self) -> Option<&Recipe> {
        self.shown
            .as_ref()
            .filter(|shown| self.recipe().is_some_and(|next| hits(shown) != hits(next)))
            .or(self.recipe())
    }

    pub fn recipe_mut(&mut self) -> Option<&mut Recipe> {
        match &mut self.kind {
            Kind::Breakable { recipe, .. } | Kind::Simulated(recipe) => Some(recipe),
            Kind::Loaded => None,
        }
    }

    pub fn shatter(&mut self) -> Option<&mut Shatter> {
        match &mut self.recipe_mut()?.simulation {
            Simulation::Shatter(shatter) => Some(shatter),
            _ => None,
        }
    }

    /// Whether it is a shatter of glass alone, whose shards ring when they land too.
    pub fn is_glass(&self) -> bool {
        matches!(self.recipe().map(|recipe| &recipe.simulation), Some(Simulation::Shatter(own)) if own.pattern == Pattern::Glass)
    }

    pub fn player(&self) -> Option<&BakePlayer> {
        self.state.player()
    }

    /// The player, unless all that it shows is the object intact or its rubble.
    pub fn animation_mut(&mut self) -> Option<&mut BakePlayer> {
        if matches!(self.state, State::Intact(_) | State::Settled(..)) { None } else { self.state.player_mut() }
    }

    /// Starts recording its recipe, and cancels any recording that is under way.
    pub fn record(&mut self, now: Tick) {
        let loops = self.recipe().is_some_and(|recipe| match &recipe.simulation {
            Simulation::Cloth(cloth) => cloth.looped,
            other => matches!(other, Simulation::Fountain(_)),
        });
        // A file may have changed since the last ones were made.
        self.checkpoints = Checkpoints::default();
        let checkpoints = self.checkpoints.clone();
        let start = |recipe| {
            if loops { LiveRecorder::start_whole(recipe) } else { LiveRecorder::resume(recipe, &checkpoints, 0.0) }
        };
        self.record_with(start, now);
    }

    pub(super) fn record_with(&mut self, start: impl FnOnce(Recipe) -> LiveRecorder, now: Tick) {
        self.recording = self.recipe().cloned().map(|recipe| Recording {
            recorder: start(recipe.clone()),
            recipe,
            asked: now,
            phase: Phase::Starting,
            from: None,
        });
    }

    /// Whatever has been delivered stays on show.
    pub fn cancel(&mut self) {
        if self.recording.take().is_some() {
            self.notes = vec!["cancelled".to_owned()];
        }
    }

    /// How far the recording has got, if one is under way.
    pub fn progress(&self) -> Option<f32> {
        self.recording.as_ref().map(|recording| recording.recorder.progress())
    }

    /// Whether the bake on show is a whole one, rather than the object intact or part of a recording.
    pub fn has_finished_bake(&self) -> bool {
        matches!(self.state, State::Recorded { .. } | State::Loaded(_))
    }

    /// Whether the exact simulated frames are beside the bake; `None` if they cannot be.
    pub fn is_compared(&self) -> Option<bool> {
        if let State::Recorded { comparison, .. } = &self.state { Some(comparison.is_some()) } else { None }
    }

    pub fn compare(&mut self, scene: &mut Scene, is_on: bool) {
        let position = self.position();
        let State::Recorded { player, recipe, comparison } = &mut self.state else { return };
        comparison.take().into_iter().for_each(|comparison| comparison.remove(scene));
        let towards_the_middle = if position.x < 0.0 { Vec3::X } else { Vec3::NEG_X };
        let width = player.bake(&scene.stage).mesh().bounds().size().x;
        *comparison = is_on.then(|| Comparison::new(recipe, position + towards_the_middle * (width + 1.0)));
    }

    pub fn is_stamped(&self) -> bool {
        self.player().is_some_and(|player| player.places().len() > self.places.len())
    }

    /// Replaces its copies with one on each of `spots`.
    pub fn stamp(&mut self, scene: &mut Scene, spots: impl IntoIterator<Item = Placement>, now: Tick) {
        let Some(player) = self.state.player_mut() else { return };
        let Placement { position, scale, .. } = self.places[0];
        // A loaded bake need not be centred on its origin.
        let middle = player.bake(&scene.stage).mesh().bounds().center() * scale;
        let shift = (-middle).with_y(position.y);
        let places =
            spots.into_iter().map(|spot| Placement { position: spot.position + spot.rotation * shift, scale, ..spot });
        player.keep_copies(scene, self.places.len());
        player.add_copies(scene, &places.collect::<Vec<Placement>>(), now);
    }

    /// Whether it is a breakable thing, showing whole.
    pub fn is_standing(&self, stage: &Stage, now: Tick) -> bool {
        self.is_breakable() && self.seconds(stage, now) == Some(0.0)
    }

    /// How far into its recording it is, if it shows anything.
    pub fn seconds(&self, stage: &Stage, now: Tick) -> Option<f32> {
        match &self.state {
            State::Settled(_, seconds) => Some(*seconds),
            other => other.player().map(|player| player.transport(stage, now).seconds),
        }
    }

    /// Its box in the world, for other props' debris to hit.
    pub fn obstacle(&self) -> Option<Obstacle> {
        let Kind::Breakable { bounds, .. } = &self.kind else { return None };
        Some(Obstacle {
            shape: ObstacleShape::Box,
            center: self.position() + bounds.center(),
            size: bounds.size().max(Vec3::splat(0.01)),
            turn: 0.0,
        })
    }

    /// The cubic metres that have fallen by the end of what has been recorded.
    pub fn fallen_volume(&self, stage: &Stage) -> f32 {
        self.player().map_or(0.0, |player| fallen_volume(player.bake(stage), f32::MAX))
    }

    /// Plays its fall backwards.
    pub fn rebuild(&mut self, scene: &mut Scene, now: Tick) {
        if let Some(player) = self.animation_mut().filter(|player| is_a_fall(player.bake(&scene.stage))) {
            let transport = Transport {
                speed: -2.0,
                is_paused: false,
                repeat: Repeat::Clamp,
                ..player.transport(&scene.stage, now)
            };
            player.set_transport(scene, transport, now);
        }
    }

    /// Shows what is ready, waiting for the end of any recording if `wait`.
    pub fn update(&mut self, scene: &mut Scene, now: Tick, wait: bool) -> Result<Vec<Fall>> {
        let recorder = self.recording.as_mut().map(|recording| &mut recording.recorder);
        let falls = match recorder.and_then(if wait { LiveRecorder::wait } else { LiveRecorder::poll }) {
            Some(RecorderEvent::Grew(bake)) => self.receive(scene, bake, None, now)?,
            Some(RecorderEvent::Finished { bake, warnings, .. }) => self.receive(scene, bake, Some(warnings), now)?,
            Some(RecorderEvent::Failed(error)) => {
                if self.recording.take().is_some_and(|recording| recording.phase != Phase::Starting) {
                    // Otherwise its pieces would hang where the recording broke off.
                    self.rebuild(scene, now);
                }
                return Err(error.into());
            }
            _ => Vec::new(),
        };
        self.finish_settling(scene, now, wait)?;
        self.pace(scene, now);
        if let State::Recorded { player, comparison: Some(comparison), .. } = &mut self.state {
            comparison.follow(scene, player.transport(&scene.stage, now).seconds, now)?;
        }
        Ok(falls)
    }

    /// Holds playback behind the recorder, and behind a blow that it has yet to answer.
    fn pace(&mut self, scene: &mut Scene, now: Tick) {
        let ahead = self.recording.as_ref().filter(|own| own.phase != Phase::Starting || own.from.is_some());
        let (State::Partial(player) | State::Recorded { player, .. }) = &mut self.state else { return };
        let (pace, horizon) = ahead.map_or((1.0, f32::INFINITY), |Recording { recorder, .. }| {
            let shown = player.transport(&scene.stage, now).seconds;
            ovation_engine::plot!("recorder's lead, in seconds", (recorder.horizon() - shown).min(MOST_PLOTTED_LEAD));
            (recorder.pace(shown), recorder.horizon())
        });
        player.pace(scene, pace, horizon, now);
    }

    pub fn is_breakable(&self) -> bool {
        matches!(self.kind, Kind::Breakable { .. })
    }

    /// Only a finished bake comes with `warnings`.
    fn receive(
        &mut self,
        scene: &mut Scene,
        bake: Bake,
        warnings: Option<Vec<String>>,
        now: Tick,
    ) -> Result<Vec<Fall>> {
        let Some(mut recording) = self.recording.take() else { return Ok(Vec::new()) };
        let (mut falls, mut transport) = (Vec::new(), None);
        if recording.phase == Phase::Starting {
            recording.phase = Phase::Playing;
            falls.push(Fall::Began);
            // A little way in, so that the very first picture answers the shot.
            let seconds = now.seconds_since(recording.asked).min(LiveRecorder::FIRST_SECONDS);
            let seconds = match (recording.from, &self.state) {
                (None, _) => Some(seconds),
                (Some(_), State::Settled(_, seconds)) => Some(*seconds),
                // It goes on from where it is, which must not be beyond the blow.
                (Some(from), _) => self.seconds(&scene.stage, now).filter(|&seconds| seconds > from).map(|_| from),
            };
            transport = seconds.map(|seconds| Transport { seconds, ..transport_for(&bake) });
            (self.shown, self.settling) = (Some(recording.recipe.clone()), None);
        }
        let (from, end) = (recording.from.unwrap_or(0.0), bake.clips()[0].duration);
        if recording.phase == Phase::Playing && (warnings.is_some() || end - from >= MEASURED_SECONDS) {
            recording.phase = Phase::Measured;
            let volume = (fallen_volume(&bake, end) - fallen_volume(&bake, from)).max(0.0);
            falls.push(Fall::Measured { struck: recording.asked, volume });
        }
        let whole = warnings.is_some().then(|| recording.recipe.clone());
        self.recording = warnings.is_none().then_some(recording);
        self.notes = warnings.unwrap_or_default();
        (self.surface, self.revision) = (OnceCell::new(), self.revision + 1);
        self.state.receive(scene, bake, whole, &self.places, transport, now)?;
        Ok(if self.is_breakable() { falls } else { Vec::new() })
    }
}

/// What is done to it, as against what it is made of.
fn hits(recipe: &Recipe) -> (Option<Weapon>, usize) {
    match &recipe.simulation {
        Simulation::Shatter(shatter) => (Some(shatter.weapon), shatter.blows.len() + shatter.removals.len()),
        Simulation::Cloth(cloth) => (None, cloth.shots.len()),
        _ => (None, 0),
    }
}

fn transport_for(bake: &Bake) -> Transport {
    let transport = Transport::of_clip(bake, bake.default_clip());
    // Something that plays once would otherwise be over before anyone had looked.
    Transport { repeat: if transport.repeat == Repeat::Once { Repeat::Loop } else { transport.repeat }, ..transport }
}

fn is_a_fall(bake: &Bake) -> bool {
    bake.binding().mode() == Mode::Rigid && bake.clips()[0].repeat == Repeat::Clamp
}
