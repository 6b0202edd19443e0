//! What a prop has on show.
//!
//! ```text
//! Empty or Intact --a part arrives--> Partial --the whole arrives--> Recorded --a part arrives--> Partial
//! Recorded --its last frame is kept alone--> Settled --a part arrives--> Partial
//! Loaded never changes.
//! ```

use anyhow::Result;
use ovation_engine::{Asset, Bake, Placement, Tick};
use ovation_tools::Recipe;

use super::comparison::Comparison;
use crate::{
    bake_player::{BakePlayer, Transport},
    scene::Scene,
};

#[derive(Default)]
pub enum State {
    /// Its first recording has given nothing yet.
    #[default]
    Empty,
    Intact(BakePlayer),
    /// The start of a recording, which may since have failed or been cancelled.
    Partial(BakePlayer),
    Recorded {
        player: BakePlayer,
        recipe: Box<Recipe>,
        comparison: Option<Comparison>,
    },
    /// Only the last frame of a recording of that many seconds.
    Settled(BakePlayer, f32),
    Loaded(BakePlayer),
}

impl State {
    pub fn player(&self) -> Option<&BakePlayer> {
        match self {
            Self::Empty => None,
            Self::Intact(player)
            | Self::Partial(player)
            | Self::Recorded { player, .. }
            | Self::Loaded(player)
            | Self::Settled(player, _) => Some(player),
        }
    }

    pub fn player_mut(&mut self) -> Option<&mut BakePlayer> {
        match self {
            Self::Empty => None,
            Self::Intact(player)
            | Self::Partial(player)
            | Self::Recorded { player, .. }
            | Self::Loaded(player)
            | Self::Settled(player, _) => Some(player),
        }
    }

    /// Shows `bake`, played as `transport` says or else from where the last one had got to. `whole` is its recipe, if it is finished.
    pub fn receive(
        &mut self,
        scene: &mut Scene,
        bake: Bake,
        whole: Option<Recipe>,
        places: &[Placement],
        transport: Option<Transport>,
        now: Tick,
    ) -> Result<()> {
        let player = match self.player_mut() {
            Some(player) => {
                player.replace(scene, bake, transport, now)?;
                self.take_player(scene).expect("found just now")
            }
            None => {
                let transport = transport.unwrap_or(Transport::of_clip(&bake, 0));
                BakePlayer::new(scene, Asset::Baked(bake), places, transport, now)?
            }
        };
        *self = match whole {
            Some(recipe) => Self::Recorded { player, recipe: Box::new(recipe), comparison: None },
            None => Self::Partial(player),
        };
        Ok(())
    }

    /// Leaves it empty, with any comparison off the stage.
    pub fn take_player(&mut self, scene: &mut Scene) -> Option<BakePlayer> {
        match std::mem::take(self) {
            Self::Empty => None,
            Self::Intact(player) | Self::Partial(player) | Self::Loaded(player) | Self::Settled(player, _) => {
                Some(player)
            }
            Self::Recorded { player, comparison, .. } => {
                comparison.into_iter().for_each(|comparison| comparison.remove(scene));
                Some(player)
            }
        }
    }
}
