//! Finds what a game has changed in the world without telling the stage, and brings the stage up to date.
//!
//! Comparing every entity each frame is the cost that the stage exists to avoid. So each slot keeps a fingerprint, and a
//! frame checks a few hundred, in turn. One that differs has everything checked, and those that had changed are checked
//! in every frame from then on. A despawn is noticed at once, because hecs counts entities by the archetype.

use std::{hash::BuildHasher, io::Write};

use foldhash::{HashMap, fast::FixedState};
use hecs::{Entity, With, Without, World};
use ovation_format::Playback;

use super::{
    Instance, Stage, Tints, asset::AssetId, followers::Follower, grid::Grid, handoff::Skinned, placement::Placement,
    slots::Slot,
};

/// Few enough that a frame's cost does not depend on the size of the world.
const SLOTS_PER_FRAME: u32 = 512;

pub type Drawn<'a> = (&'a AssetId, &'a Placement, &'a Playback, &'a Tints);

pub fn fingerprint((asset, placement, playback, tints): Drawn) -> u32 {
    let Placement { position, rotation, scale, stride } = placement;
    let place: [u64; 4] = bytemuck::cast([position.extend(*scale), (*rotation).into()]);
    FixedState::default().hash_one((asset, place, stride, playback, u32::from_le_bytes(tints.0))) as u32
}

#[derive(Default)]
pub struct Audit {
    next_slot: u32,
    /// Entities that have been changed directly, each with the asset and the placement that the stage knows it by.
    pub watched: HashMap<Entity, (AssetId, Placement)>,
    /// How many more entities looked like the stage's than were, when all was last checked. Two stages may share a world.
    surplus: isize,
    /// Entities that have lost their slots but are still in the world, with whether each is to be despawned.
    leftovers: Vec<(Entity, bool)>,
    reported: Vec<Misuse>,
}

/// A change to the world that should have gone through the [`Stage`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Misuse {
    /// A component was changed through a query.
    #[error(
        "an instance was changed through the world. That is drawn, but slowly and at first perhaps late; use Stage::edit"
    )]
    Edited,
    /// An entity was despawned, or lost one of its components.
    #[error("an instance was removed through the world. Finding it visits every other; use Stage::despawn")]
    Despawned,
    /// An entity was given an asset and a placement by hand.
    #[error("an entity has an AssetId and a Placement, but is not on the stage and is not drawn; use Stage::spawn")]
    Spawned,
}

impl Stage {
    /// Each kind of misuse that has been noticed so far. It is also logged once, or printed if there is no logger.
    pub fn misuses(&self) -> &[Misuse] {
        &self.audit.reported
    }

    /// For each frame that is drawn.
    pub(crate) fn audit(&mut self, world: &World) {
        crate::zone!("audit");
        self.catch_up(world);
        let (count, first) = (self.slots.len(), self.audit.next_slot);
        let entities = world.view::<Drawn>();
        let is_stale = (first..first + count.min(SLOTS_PER_FRAME)).map(|slot| Slot(slot % count)).any(|slot| {
            self.slots
                .owner(slot)
                .is_some_and(|owner| entities.get(owner).map(fingerprint) != Some(self.slots.fingerprint(slot)))
        });
        drop(entities);
        self.audit.next_slot = (first + SLOTS_PER_FRAME) % count.max(1);
        if is_stale {
            self.audit_everything(world);
        }
        if world.query::<Without<With<(), (&AssetId, &Placement)>, &Slot>>().iter().len() > 0 {
            self.report(Misuse::Spawned);
        }
    }

    /// Takes in the despawns, and the changes to those that are watched.
    pub(super) fn catch_up(&mut self, world: &World) {
        if self.surplus(world) != self.audit.surplus {
            self.audit_everything(world);
        }
        for entity in self.audit.watched.keys().copied().collect::<Vec<Entity>>() {
            self.catch_up_with(world, entity);
        }
    }

    /// Takes in any direct change to one entity.
    pub(super) fn catch_up_with(&mut self, world: &World, entity: Entity) {
        let found =
            world.query_one::<(&Slot, Drawn)>(entity).get().map(|(&slot, drawn)| (slot, *drawn.0, fingerprint(drawn)));
        let Ok((slot, asset, print)) = found else { return };
        if self.slots.is_owner(slot, entity) && self.slots.fingerprint(slot) != print {
            match self.audit.watched.get(&entity) {
                Some((known, _)) if *known == asset => self.adopt(world, entity),
                _ => self.audit_everything(world),
            }
        }
    }

    /// Finishes what could not be done while the world was only borrowed.
    pub(super) fn remove_leftovers(&mut self, world: &mut World) {
        if self.audit.leftovers.is_empty() {
            return;
        }
        let before = self.surplus(world);
        for (entity, is_despawned) in std::mem::take(&mut self.audit.leftovers) {
            if is_despawned {
                _ = world.despawn(entity);
            } else {
                _ = (world.remove_one::<Slot>(entity), world.remove_one::<Skinned>(entity));
            }
        }
        self.audit.surplus += self.surplus(world) - before;
    }

    fn surplus(&self, world: &World) -> isize {
        world.query::<With<(), (&Slot, Drawn)>>().iter().len() as isize - self.slots.claimed() as isize
    }

    fn audit_everything(&mut self, world: &World) {
        crate::zone!("audit everything");
        self.release_the_departed(world);
        self.grid = Grid::default();
        self.assets.iter_mut().flatten().for_each(|staged| staged.instances = 0);
        let (mut changed, mut rows) = (Vec::new(), Vec::new());
        for (entity, &slot, skinned, drawn) in &mut world.query::<(Entity, &Slot, Option<&Skinned>, Drawn)>() {
            let (&asset, placement, ..) = drawn;
            if !self.slots.is_owner(slot, entity) {
                continue;
            }
            self.staged_mut(asset).instances += 1;
            if self.asset(asset).rig().is_some() {
                self.grid.insert(entity, placement);
            }
            rows.extend(skinned.map(|skinned| skinned.joint_row));
            if fingerprint(drawn) != self.slots.fingerprint(slot) {
                self.audit.watched.insert(entity, (asset, *placement));
                changed.push(entity);
            }
        }
        self.joint_rows.release_all_but(rows);
        self.audit.surplus = self.surplus(world);
        for entity in changed {
            self.report(Misuse::Edited);
            self.adopt(world, entity);
        }
    }

    /// Frees the slots of those who have gone, and of their followers, as [`despawn`](Self::despawn) would have.
    fn release_the_departed(&mut self, world: &World) {
        let entities = world.view::<With<&Slot, Drawn>>();
        let owned = (0..self.slots.len()).map(Slot).filter_map(|slot| Some((slot, self.slots.owner(slot)?)));
        let departed = owned.filter(|&(slot, owner)| entities.get(owner) != Some(&slot));
        let mut departed: Vec<(Slot, Entity, bool)> = departed.map(|(slot, owner)| (slot, owner, false)).collect();
        while let Some((slot, entity, is_follower)) = departed.pop() {
            if !self.slots.is_owner(slot, entity) {
                continue;
            }
            self.report(Misuse::Despawned);
            self.slots.release(slot);
            self.audit.watched.remove(&entity);
            // After `World::clear`, the same id may be a new entity's.
            if world.get::<&Slot>(entity).is_ok_and(|own| *own == slot) {
                self.audit.leftovers.push((entity, is_follower));
            }
            let followers = self.followers.remove(&entity).into_iter().flatten();
            let followers =
                followers.filter(|&follower| world.get::<&Follower>(follower).is_ok_and(|own| own.leader == entity));
            departed.extend(followers.filter_map(|follower| Some((*entities.get(follower)?, follower, true))));
        }
        self.followers.retain(|_, followers| {
            followers.retain(|&follower| entities.contains(follower));
            !followers.is_empty()
        });
    }

    /// Does for a watched entity what [`edit`](Self::edit) would have.
    fn adopt(&mut self, world: &World, entity: Entity) {
        let (Some(instance), Ok(slot)) = (Instance::of(world, entity), world.get::<&Slot>(entity).map(|slot| *slot))
        else {
            return;
        };
        self.check_clips(instance.asset, &instance.playback);
        self.slots.record_change(slot, instance.fingerprint());
        let known = self.audit.watched.insert(entity, (instance.asset, instance.placement));
        if let Some((_, filed)) = known.filter(|_| self.asset(instance.asset).rig().is_some()) {
            self.grid.refile(entity, &filed, &instance.placement);
        }
        for follower in self.followers.get(&entity).cloned().unwrap_or_default() {
            let mut query = world.query_one::<(&AssetId, &Follower, &mut Placement, &mut Playback)>(follower);
            let Ok((&asset, &Follower { offset, .. }, placement, playback)) = query.get() else { continue };
            self.audit.watched.entry(follower).or_insert((asset, *placement));
            *placement = instance.placement;
            *playback = self.followers_playback(asset, offset, &instance);
            drop(query);
            self.adopt(world, follower);
        }
    }

    fn report(&mut self, misuse: Misuse) {
        if self.audit.reported.contains(&misuse) {
            return;
        }
        self.audit.reported.push(misuse);
        if log::max_level() == log::LevelFilter::Off {
            _ = writeln!(std::io::stderr(), "warning: ovation: {misuse}");
        } else {
            log::warn!("{misuse}");
        }
    }
}
