//! Swaps an asset for another under its instances, as a bake that is still being recorded needs.

use hecs::{Entity, World};
use ovation_format::{InvalidData, Playback, Tick};

use super::{
    Stage,
    asset::{Asset, AssetId},
    events::hold_events,
    followers::Follower,
    poser::PoseCache,
    slots::Slot,
    unique::unique_number,
};
use crate::invalid::require;

impl Stage {
    /// Puts `asset` in the place of the one that `id` names, and returns that one. On an error nothing changes.
    ///
    /// Its instances keep their entities, and are [retimed](Playback::retime) as of `now`. The renderer uploads and plans this
    /// asset alone. Finding the instances takes one pass over the world's [`AssetId`]s at most.
    ///
    /// # Panics
    /// If the asset was removed.
    pub fn replace_asset(
        &mut self,
        world: &mut World,
        id: AssetId,
        asset: Asset,
        now: Tick,
    ) -> Result<Asset, InvalidData> {
        crate::zone!("replace asset");
        asset.validate()?;
        self.catch_up(world);
        self.remove_leftovers(world);
        let (count, clips) = (self.staged_mut(id).instances as usize, asset.clips().len().max(1));
        require!(
            count == 0 || asset.rig().is_some() == self.asset(id).rig().is_some(),
            "while it has instances, only a character can replace a character, and a character nothing else"
        );
        let has_extras = self.staged_mut(id).extras > 0;
        require!(
            !has_extras || asset.clips().len() >= self.asset(id).clips().len(),
            "while it has extras, only an asset with as many clips can replace it"
        );
        let mut instances: Vec<(Entity, bool)> = Vec::new();
        let everyone =
            world.query_mut::<hecs::With<(Entity, &AssetId, &Playback, Option<&Follower>), &Slot>>().into_iter();
        for (entity, _, playback, follower) in everyone.filter(|(_, own, ..)| **own == id).take(count) {
            let highest = playback.state().settled(now).tracks().map(|track| track.clip()).max().unwrap_or(0);
            require!(highest < clips, "an instance plays clip {highest}, and the new asset has only {clips}");
            instances.push((entity, follower.is_some()));
        }

        if has_extras {
            self.extras.mark_all_changed();
        }
        let staged = self.staged_mut(id);
        (staged.revision, staged.pose_cache) = (unique_number(), PoseCache::for_asset(&asset));
        let old = std::mem::replace(&mut staged.asset, asset);
        let new_clips = staged.asset.clips().to_vec();
        // Followers first, since editing a leader edits them too. They keep their leaders' pace.
        instances.sort_by_key(|&(_, is_follower)| !is_follower);
        instances.iter().for_each(|&(entity, _)| hold_events(world, entity, old.clips(), now));
        for (entity, is_follower) in instances {
            _ = self.edit(world, entity, |instance| match is_follower {
                true => instance.playback.settle(now),
                false => instance.playback.retime(old.clips(), &new_clips, now),
            });
        }
        Ok(old)
    }
}
