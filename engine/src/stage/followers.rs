//! Entities that play and move as another does: the parts of a modular actor, and its props.
//!
//! A follower gets its own copy of the leader's anchors whenever those change. Between changes it
//! costs the CPU nothing, and it cannot lag, in whichever tier each of them is drawn.

use hecs::{Entity, World};
use ovation_format::{ClipChoice, Playback};

use super::{
    Instance, Stage,
    asset::{Asset, AssetId},
};

/// Component: the entity has its leader's placement and playback. [`Stage::follow`] gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Follower {
    /// Whom it follows.
    pub leader: Entity,
    /// How many seconds further into each clip it is.
    pub offset: f32,
}

/// Why one entity cannot follow another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FollowError {
    /// One of the two was not spawned by the stage, or has gone.
    #[error("the follower or its leader is not on the stage")]
    NotOnStage,
    /// The leader already follows the follower, or is the follower.
    #[error("an entity cannot follow itself, even through others")]
    Cycle,
}

impl Stage {
    /// Has `follower` take its placement, clips, pauses and crossfades from `leader`, from now on.
    ///
    /// It plays its own clip of the same name; failing that, of the same index; failing that, its
    /// default. It keeps the leader's pace, and is `offset` seconds further in.
    pub fn follow(
        &mut self,
        world: &mut World,
        follower: Entity,
        leader: Entity,
        offset: f32,
    ) -> Result<(), FollowError> {
        let (Some(part), Some(model)) = (Instance::of(world, follower), Instance::of(world, leader)) else {
            return Err(FollowError::NotOnStage);
        };
        let mut superiors =
            std::iter::successors(Some(leader), |&entity| Some(world.get::<&Follower>(entity).ok()?.leader));
        if superiors.any(|superior| superior == follower) {
            return Err(FollowError::Cycle);
        }
        self.note_bearer(part.asset, model.asset);
        self.unfollow(world, follower);
        world.insert_one(follower, Follower { leader, offset }).expect("found just now");
        self.followers.entry(leader).or_default().push(follower);
        self.imitate(world, follower, &model);
        Ok(())
    }

    /// Leaves `follower` to carry on by itself.
    pub fn unfollow(&mut self, world: &mut World, follower: Entity) {
        let Ok(Follower { leader, .. }) = world.remove_one(follower) else { return };
        let Some(others) = self.followers.get_mut(&leader) else { return };
        others.retain(|&other| other != follower);
        if others.is_empty() {
            self.followers.remove(&leader);
        }
    }

    pub(super) fn note_bearer(&mut self, worn: AssetId, bearer: AssetId) {
        let bearer = self.asset(bearer);
        let stature = bearer.impostor().and(bearer.clips().first()).map_or(0.0, |clip| clip.bounds.size().y);
        let staged = self.staged_mut(worn);
        staged.bearer_stature = if staged.bearer_stature > 0.0 { staged.bearer_stature } else { stature };
    }

    pub(super) fn lead(&mut self, world: &mut World, leader: Entity, model: &Instance) {
        for follower in self.followers.get(&leader).cloned().unwrap_or_default() {
            self.imitate(world, follower, model);
        }
    }

    pub(super) fn followers_playback(&self, asset: AssetId, offset: f32, leader: &Instance) -> Playback {
        leader.playback.for_follower(offset, |clip| matching_clip(self.asset(asset), self.asset(leader.asset), clip))
    }

    fn imitate(&mut self, world: &mut World, follower: Entity, model: &Instance) {
        let Ok((&asset, &Follower { offset, .. })) = world.query_one_mut::<(&AssetId, &Follower)>(follower) else {
            return;
        };
        let playback = self.followers_playback(asset, offset, model);
        _ = self.edit(world, follower, |part| (part.placement, part.playback) = (model.placement, playback));
    }
}

fn matching_clip(own: &Asset, theirs: &Asset, clip: usize) -> usize {
    let Some(bake) = own.bake() else { return 0 };
    let name = theirs.clips().get(clip).map_or("", |clip| &clip.name);
    // Names need not be unique, so one that is in the same place comes first.
    if bake.clips().get(clip).is_some_and(|own| own.name == name) {
        return clip;
    }
    let found = bake.find_clip(ClipChoice::Name(name)).or_else(|_| bake.find_clip(ClipChoice::Index(clip)));
    found.unwrap_or_else(|missing| missing.fallback)
}
