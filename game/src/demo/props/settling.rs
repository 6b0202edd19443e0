//! Gives up the memory of a fall that is over, and keeps its rubble.

use std::{cell::OnceCell, thread};

use anyhow::{Result, anyhow};
use ovation_engine::{Stage, Tick};
use ovation_tools::{Checkpoints, settled_bake};

use super::{prop::Prop, state::State};
use crate::scene::Scene;

/// In metres: how far rubble may be moved by simplifying it.
const TOLERANCE: f32 = 0.08;

impl Prop {
    pub fn is_settled(&self) -> bool {
        matches!(self.state, State::Settled(..))
    }

    /// A blow in mid-fall is then simulated from the start. One on its rubble is as quick as before.
    pub fn keep_last_checkpoint(&self) {
        self.checkpoints.keep_last();
    }

    /// Starts to replace its bake with the last frame, if it has played to there. A blow then simulates it all again.
    pub fn settle(&mut self, stage: &Stage, now: Tick) {
        if self.settling.is_none() && self.has_played_out(stage, now) {
            let bake = self.player().map(|player| player.bake(stage).clone());
            let settler = thread::Builder::new().name("settler".to_owned());
            self.settling = bake.and_then(|bake| settler.spawn(move || settled_bake(&bake, TOLERANCE)).ok());
        }
    }

    pub(super) fn finish_settling(&mut self, scene: &mut Scene, now: Tick, wait: bool) -> Result<()> {
        let Some(settler) = self.settling.take_if(|settler| wait || settler.is_finished()) else { return Ok(()) };
        let rubble = settler.join().map_err(|_| anyhow!("simplifying its rubble crashed"))??;
        if let Some(seconds) = self.seconds(&scene.stage, now).filter(|_| self.has_played_out(&scene.stage, now))
            && let Some(mut player) = self.state.take_player(scene)
        {
            let replaced = player.replace(scene, rubble, None, now);
            self.state = State::Settled(player, seconds);
            (self.checkpoints, self.surface) = (Checkpoints::default(), OnceCell::new());
            replaced?;
        }
        Ok(())
    }

    fn has_played_out(&self, stage: &Stage, now: Tick) -> bool {
        let State::Recorded { player, .. } = &self.state else { return false };
        self.recording.is_none() && player.transport(stage, now).seconds >= player.bake(stage).clips()[0].duration
    }
}
