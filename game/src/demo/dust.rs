//! A fall's dust, kept to the same moment as the fall however that is played.

use anyhow::Result;
use glam::Vec3;
use ovation_engine::{Asset, Bake, Placement, Repeat, Tick};

use crate::{
    bake_player::{BakePlayer, Transport},
    scene::Scene,
};

/// As a fall is wound back through so many of its last seconds, its dust is wound back through all that came after.
const CATCH_UP_SECONDS: f32 = 1.0;

#[derive(Default)]
pub struct Dust {
    player: Option<BakePlayer>,
    /// How long it has gone on settling since the fall ended.
    overrun: f32,
    /// The seconds on show.
    shown: Option<f32>,
}

impl Dust {
    pub fn show(&mut self, scene: &mut Scene, dust: Option<Bake>, position: Vec3, now: Tick) -> Result<()> {
        self.shown = None;
        match (&mut self.player, dust) {
            (Some(player), Some(dust)) => player.replace(scene, dust, None, now)?,
            (None, Some(dust)) => {
                self.player = Some(BakePlayer::new(
                    scene,
                    Asset::Baked(dust),
                    &[Placement::at(position, 0.0)],
                    held_at(0.0),
                    now,
                )?)
            }
            (_, None) => self.remove(scene),
        }
        Ok(())
    }

    pub fn remove(&mut self, scene: &mut Scene) {
        self.player.take().into_iter().for_each(|player| player.remove(scene));
    }

    pub fn follow(&mut self, scene: &mut Scene, fall: &BakePlayer, now: Tick) {
        let Some(player) = &mut self.player else { return };
        let (seconds, end) = (fall.transport(&scene.stage, now).seconds, fall.bake(&scene.stage).clips()[0].duration);
        let (duration, lateness) =
            (player.bake(&scene.stage).clips()[0].duration, (1.0 - (end - seconds) / CATCH_UP_SECONDS).max(0.0));
        self.overrun =
            if lateness > 0.0 { self.overrun.max(fall.overrun(now)).min((duration - end).max(0.0)) } else { 0.0 };
        let own = (seconds + self.overrun * lateness).min(duration);
        if self.shown.replace(own) != Some(own) {
            player.set_transport(scene, held_at(own), now);
            player.set_hidden(scene, 0, own == 0.0 || own >= duration - 1e-3);
        }
    }
}

fn held_at(seconds: f32) -> Transport {
    Transport { seconds, is_paused: true, ..Transport::from_start(Repeat::Clamp) }
}
