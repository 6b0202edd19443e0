//! The stage: assets, and the bookkeeping that lets work follow changes rather than head count.
//!
//! hecs does not say what changed, and comparing a million entities each frame is the cost that we
//! are here to avoid. So entities are spawned, moved and despawned through the [`Stage`], which notes
//! each change for the renderer and the spatial grid. Reading goes straight to the world.
//! `audit` catches the changes that are made any other way.

mod asset;
mod audit;
mod circuit;
mod events;
mod extra;
mod extra_cells;
mod extra_record;
mod extras;
mod face;
mod followers;
mod grid;
mod handoff;
mod placement;
mod poser;
mod posing;
mod replace;
mod schedule;
mod slots;
mod unique;

use std::sync::Arc;

use foldhash::HashMap;
use glam::Vec3;
use hecs::{DynamicBundle, Entity, EntityBuilder, NoSuchEntity, World};
use ovation_format::{Bounds, InvalidData, Playback, TINT_SLOTS};

pub use self::{
    asset::{Asset, AssetId},
    audit::Misuse,
    circuit::{Circuit, CircuitLeg},
    events::{PlaybackEvent, collect_events},
    extra::{ClipChange, Course, Extra, Interlude},
    extras::ExtraId,
    face::Face,
    followers::{FollowError, Follower},
    handoff::{Handoff, MAX_SKINNED, Skinned, update_handoff},
    placement::{Placement, Stride},
    posing::{Gaze, update_poses},
    schedule::Schedule,
};
use self::{
    audit::{Audit, Drawn, fingerprint},
    extra_cells::ExtraCells,
    grid::Grid,
    handoff::JointRows,
    poser::PoseCache,
};
pub(crate) use self::{
    extra::clip_rate,
    extra_record::ExtraRecord,
    posing::Poses,
    slots::{Slot, Slots},
    unique::unique_number,
};
use crate::invalid::require;

/// Component: for each [tint slot](crate::Material::tint_slot), an index into the stage's palette.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tints(pub [u8; TINT_SLOTS]);

/// The components that make an entity visible.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Instance {
    /// What it shows.
    pub asset: AssetId,
    /// Where it is.
    pub placement: Placement,
    /// What it plays.
    pub playback: Playback,
    /// Its own colours.
    pub tints: Tints,
}

impl Instance {
    /// An untinted instance that holds its first frame.
    pub fn new(asset: AssetId, placement: Placement) -> Self {
        Self { asset, placement, playback: Playback::default(), tints: Tints::default() }
    }

    /// The same, playing `playback`.
    pub fn playing(self, playback: Playback) -> Self {
        Self { playback, ..self }
    }

    /// The same, in the colours of `tints`.
    pub fn tinted(self, tints: Tints) -> Self {
        Self { tints, ..self }
    }

    /// The components of an entity that the stage spawned.
    pub fn of(world: &World, entity: Entity) -> Option<Self> {
        let mut query = world.query_one::<(&AssetId, &Placement, &Playback, &Tints)>(entity);
        let (&asset, &placement, playback, &tints) = query.get().ok()?;
        Some(Self { asset, placement, playback: playback.clone(), tints })
    }

    fn fingerprint(&self) -> u32 {
        fingerprint((&self.asset, &self.placement, &self.playback, &self.tints))
    }
}

pub(crate) struct StagedAsset {
    pub id: AssetId,
    /// Changes whenever `asset` does.
    pub revision: u64,
    pub asset: Asset,
    pub instances: u32,
    /// How many extras show it or wear it.
    pub extras: u32,
    /// The height of the first character with an impostor that one of its instances followed, or else 0.
    pub bearer_stature: f32,
    pose_cache: PoseCache,
}

impl StagedAsset {
    /// The most times that it could be drawn in one view.
    pub fn copies(&self) -> u32 {
        self.instances + self.extras
    }
}

/// What there is to draw. It holds nothing of the GPU's, and outlives any [`Renderer`](crate::Renderer).
pub struct Stage {
    /// The sRGB colours that [`Tints`] choose from. All white to begin with.
    pub palette: [[u8; 3]; 256],
    /// Solid boxes that stand on the ground, such as buildings. What they hide from an eye below their
    /// tops is not drawn. Each costs a little whenever the eye moves, so list the nearest few hundred.
    pub occluders: Vec<Bounds>,
    /// The height of the ground under a point, for skinned characters to set their feet on. It should have no sudden steps.
    pub ground: Option<Arc<dyn Fn(Vec3) -> f32 + Send + Sync>>,
    pub(crate) assets: Vec<Option<StagedAsset>>,
    pub(crate) slots: Slots,
    pub(crate) extras: ExtraCells,
    pub(crate) poses: Poses,
    assets_added: u32,
    audit: Audit,
    grid: Grid,
    joint_rows: JointRows,
    /// Each leader's followers.
    followers: HashMap<Entity, Vec<Entity>>,
    builder: EntityBuilder,
}

impl Default for Stage {
    fn default() -> Self {
        Self {
            palette: [[u8::MAX; 3]; 256],
            occluders: Vec::new(),
            ground: None,
            assets: Vec::new(),
            slots: Slots::default(),
            extras: ExtraCells::default(),
            poses: Poses::default(),
            assets_added: 0,
            audit: Audit::default(),
            grid: Grid::default(),
            joint_rows: JointRows::default(),
            followers: HashMap::default(),
            builder: EntityBuilder::new(),
        }
    }
}

impl Stage {
    /// Checks `asset` and makes it available to instances.
    pub fn add_asset(&mut self, asset: Asset) -> Result<AssetId, InvalidData> {
        asset.validate()?;
        let index = self.assets.iter().position(Option::is_none).unwrap_or(self.assets.len());
        require!(index < usize::from(u16::MAX), "a stage holds at most {} assets", u16::MAX);
        if index == self.assets.len() {
            self.assets.push(None);
        }
        self.assets_added += 1;
        let id = AssetId { index: index as u16, serial: self.assets_added };
        let pose_cache = PoseCache::for_asset(&asset);
        self.assets[index] = Some(StagedAsset {
            id,
            revision: unique_number(),
            asset,
            instances: 0,
            extras: 0,
            bearer_stature: 0.0,
            pose_cache,
        });
        Ok(id)
    }

    /// Takes an asset back, and frees its GPU memory at the next frame.
    ///
    /// # Panics
    /// If it was removed already, or still has instances or extras.
    pub fn remove_asset(&mut self, id: AssetId) -> Asset {
        assert_eq!(self.staged_mut(id).instances, 0, "the asset still has instances; remove them with Stage::despawn");
        assert_eq!(self.staged_mut(id).extras, 0, "the asset still has extras; remove them with Stage::remove_extra");
        self.assets[usize::from(id.index)].take().expect("found just now").asset
    }

    /// The asset that `id` names.
    ///
    /// # Panics
    /// If it was removed.
    pub fn asset(&self, id: AssetId) -> &Asset {
        find_asset(&self.assets, id)
    }

    /// Every asset on the stage.
    pub fn assets(&self) -> impl Iterator<Item = (AssetId, &Asset)> {
        self.assets.iter().flatten().map(|staged| (staged.id, &staged.asset))
    }

    /// Spawns an entity with the components of `instance`, and the game's own `extra` ones.
    ///
    /// Entities are culled in runs of 64, so a large crowd draws fastest if neighbours are spawned together.
    ///
    /// # Panics
    /// If the asset was removed, or lacks a clip that the playback names.
    pub fn spawn(&mut self, world: &mut World, instance: Instance, extra: impl DynamicBundle) -> Entity {
        self.remove_leftovers(world);
        let print = instance.fingerprint();
        let Instance { asset, placement, playback, tints } = instance;
        self.check_clips(asset, &playback);
        self.staged_mut(asset).instances += 1;
        let entity = world.reserve_entity();
        if self.asset(asset).rig().is_some() {
            self.grid.insert(entity, &placement);
        }
        self.builder.add_bundle((asset, placement, playback, tints, self.slots.claim(entity, print))).add_bundle(extra);
        world.insert(entity, self.builder.build()).expect("reserved just now");
        entity
    }

    /// Despawns an entity that [`spawn`](Self::spawn) made, and its followers with it.
    pub fn despawn(&mut self, world: &mut World, entity: Entity) -> Result<(), NoSuchEntity> {
        self.check_on_stage(world, entity)?;
        self.audit.watched.remove(&entity);
        let components = world.query_one_mut::<(&AssetId, &Placement, &Slot, Option<&Skinned>)>(entity);
        let (&asset, placement, &slot, skinned) = components.map_err(|_| NoSuchEntity)?;
        self.staged_mut(asset).instances -= 1;
        self.grid.remove(entity, placement);
        self.slots.release(slot);
        if let Some(skinned) = skinned {
            self.joint_rows.release(skinned);
        }
        self.unfollow(world, entity);
        for follower in self.followers.remove(&entity).unwrap_or_default() {
            _ = self.despawn(world, follower);
        }
        world.despawn(entity)
    }

    /// Changes an entity's placement, playback or tints. A change made through the world instead is a [`Misuse`].
    ///
    /// # Panics
    /// If `change` swaps the asset, or names a clip that the asset lacks.
    pub fn edit(
        &mut self,
        world: &mut World,
        entity: Entity,
        change: impl FnOnce(&mut Instance),
    ) -> Result<(), NoSuchEntity> {
        self.check_on_stage(world, entity)?;
        let components = world.query_one_mut::<(&AssetId, &mut Placement, &mut Playback, &mut Tints, &Slot)>(entity);
        let (&asset, placement, playback, tints, &slot) = components.map_err(|_| NoSuchEntity)?;
        let mut instance = Instance { asset, placement: *placement, playback: std::mem::take(playback), tints: *tints };
        change(&mut instance);
        assert_eq!(instance.asset, asset, "to show another asset, spawn another entity");
        self.check_clips(asset, &instance.playback);
        if instance.placement != *placement && self.asset(asset).rig().is_some() {
            self.grid.refile(entity, placement, &instance.placement);
        }
        let model = self.followers.contains_key(&entity).then(|| instance.clone());
        self.slots.record_change(slot, instance.fingerprint());
        if let Some((_, filed)) = self.audit.watched.get_mut(&entity) {
            *filed = instance.placement;
        }
        (*placement, *playback, *tints) = (instance.placement, instance.playback, instance.tints);
        model.iter().for_each(|model| self.lead(world, entity, model));
        Ok(())
    }

    /// Visits every character within `radius` of `center`, and some a little further, in no set order.
    pub fn visit_characters_near(&self, center: Vec3, radius: f32, visit: impl FnMut(Entity)) {
        self.grid.visit_near(center, radius, visit);
    }

    /// Also takes in any direct change to it, or it would be looked for in the wrong part of the grid.
    fn check_on_stage(&mut self, world: &mut World, entity: Entity) -> Result<(), NoSuchEntity> {
        let (&slot, drawn) = world.query_one_mut::<(&Slot, Drawn)>(entity).map_err(|_| NoSuchEntity)?;
        if self.slots.is_owner(slot, entity) && self.slots.fingerprint(slot) != fingerprint(drawn) {
            self.catch_up_with(world, entity);
        }
        self.slots.is_owner(slot, entity).then_some(()).ok_or(NoSuchEntity)
    }

    fn check_clips(&self, asset: AssetId, playback: &Playback) {
        let clips = self.asset(asset).clips().len().max(1);
        assert!(
            playback.state().tracks().all(|track| track.clip() < clips),
            "the playback names a clip that the asset lacks"
        );
    }

    fn staged_mut(&mut self, id: AssetId) -> &mut StagedAsset {
        let staged = self.assets.get_mut(usize::from(id.index)).and_then(Option::as_mut);
        staged.filter(|staged| staged.id == id).expect("the asset is not on this stage")
    }
}

fn find_asset(assets: &[Option<StagedAsset>], id: AssetId) -> &Asset {
    let staged = assets.get(usize::from(id.index)).and_then(Option::as_ref);
    &staged.filter(|staged| staged.id == id).expect("the asset is not on this stage").asset
}
