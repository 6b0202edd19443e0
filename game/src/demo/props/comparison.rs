//! The exact simulated frames, shown beside a bake to judge its rate and encoding by eye.
//!
//! A recipe always gives the same simulation, so it is run again for the purpose, storing every step
//! as 32-bit floats. Keeping every recording in case it is asked for would cost far more memory.

use anyhow::Result;
use glam::Vec3;
use ovation_engine::{Asset, Placement, Repeat, Tick};
use ovation_tools::{EncodeSettings, LiveRecorder, Recipe, RecorderEvent, STEPS_PER_SECOND};

use crate::{
    bake_player::{BakePlayer, Transport},
    scene::Scene,
};

pub struct Comparison {
    place: Placement,
    recorder: LiveRecorder,
    player: Option<BakePlayer>,
}

impl Comparison {
    pub fn new(recipe: &Recipe, position: Vec3) -> Self {
        let mut exact = recipe.clone();
        exact.encode = EncodeSettings::exact();
        Self { place: Placement::at(position, 0.0), recorder: LiveRecorder::start_whole(exact), player: None }
    }

    pub fn remove(self, scene: &mut Scene) {
        self.player.into_iter().for_each(|player| player.remove(scene));
    }

    /// Shows the step that is nearest to `seconds`, with no blending.
    pub fn follow(&mut self, scene: &mut Scene, seconds: f32, now: Tick) -> Result<()> {
        let seconds = (seconds * STEPS_PER_SECOND).round() / STEPS_PER_SECOND;
        let transport = Transport { seconds, is_paused: true, ..Transport::from_start(Repeat::Clamp) };
        match self.recorder.poll() {
            Some(RecorderEvent::Finished { bake, .. }) => {
                self.player = Some(BakePlayer::new(scene, Asset::Baked(bake), &[self.place], transport, now)?)
            }
            Some(RecorderEvent::Failed(error)) => return Err(error.into()),
            _ => {}
        }
        if let Some(player) = &mut self.player {
            player.set_transport(scene, transport, now);
        }
        Ok(())
    }
}
