//! Decides who is skinned: the characters nearest the eye, up to a distance and a count.

use std::{cmp::Reverse, collections::BinaryHeap};

use glam::Vec3;
use hecs::{Entity, Without, World};
use ovation_format::Tick;

use super::{Stage, asset::AssetId, followers::Follower, placement::Placement, slots::Slot};

/// The most characters that can be skinned at once: one row each of the largest default texture.
pub const MAX_SKINNED: u32 = 8192;
/// The outer share of the skinned area's radius, over which [`Skinned::detail`] falls to zero.
const FADE_SHARE: f32 = 0.25;

/// Of someone who is so many metres behind the eye, only a shadow can be seen.
const BEHIND_METRES: f32 = 2.0;

/// Where characters change between skinned and VAT.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Handoff {
    /// Characters become skinned when their origin comes this close to the eye, in metres.
    pub distance: f32,
    /// They stay skinned until they are this much further away, so that no one flickers.
    pub hysteresis: f32,
    /// At most this many are skinned, nearest first. Followers go with their leaders, up to [`MAX_SKINNED`] in all.
    pub max_skinned: u32,
    /// The unit direction that the eye looks in, or zero. Those who are well behind it count towards the cap, but are left as VATs.
    pub forward: Vec3,
}

impl Handoff {
    /// From its first three fields, in order. It skins all around the eye.
    pub const fn new(distance: f32, hysteresis: f32, max_skinned: u32) -> Self {
        Self { distance, hysteresis, max_skinned, forward: Vec3::ZERO }
    }

    /// The same, for an eye that looks along `forward`. It suits characters of a person's size, in a game with one view.
    pub fn facing(self, forward: Vec3) -> Self {
        Self { forward: forward.normalize_or_zero(), ..self }
    }
}

/// Component: the entity is posed on the CPU and skinned on the GPU. [`update_handoff`] gives and takes it.
#[derive(Clone, Copy, Debug)]
pub struct Skinned {
    /// The row of the joint texture that holds its pose.
    pub(crate) joint_row: u32,
    detail: f32,
}

impl Skinned {
    /// How much shows of what only skinning can do: 1 near the eye, falling to 0 at the handoff.
    pub fn detail(&self) -> f32 {
        self.detail
    }
}

/// Hands out rows of the joint texture, lowest first so that the rows to upload stay few.
#[derive(Default)]
pub(super) struct JointRows {
    free: BinaryHeap<Reverse<u32>>,
    count: u32,
    /// Kept between frames for their capacity only.
    candidates: Vec<Candidate>,
    leavers: Vec<Entity>,
}

impl JointRows {
    fn claim(&mut self) -> u32 {
        let Reverse(joint_row) = self.free.pop().unwrap_or_else(|| {
            self.count += 1;
            Reverse(self.count - 1)
        });
        joint_row
    }

    pub fn release(&mut self, skinned: &Skinned) {
        self.free.push(Reverse(skinned.joint_row));
    }

    pub fn release_all_but(&mut self, mut held: Vec<u32>) {
        held.sort_unstable();
        self.free = (0..self.count).filter(|row| held.binary_search(row).is_err()).map(Reverse).collect();
    }
}

#[derive(Clone, Copy)]
struct Candidate {
    entity: Entity,
    distance: f32,
    /// The distance, less the hysteresis for those already skinned. The lowest win.
    rank: f32,
    is_behind: bool,
}

/// System: gives [`Skinned`] to the characters nearest `eye`, and takes it from the rest.
///
/// It looks only at the grid cells around the eye, so its cost does not grow with the crowd.
pub fn update_handoff(world: &mut World, stage: &mut Stage, handoff: &Handoff, eye: Vec3, now: Tick) {
    crate::zone!("handoff");
    stage.catch_up(world);
    stage.remove_leftovers(world);
    let mut winners = std::mem::take(&mut stage.joint_rows.candidates);
    let reach = choose(world, stage, handoff, eye, now, &mut winners);
    demote_all_but(world, stage, &winners);
    for Candidate { entity, distance, .. } in winners.drain(..) {
        let depth = ((reach - distance) / (FADE_SHARE * reach).max(f32::EPSILON)).clamp(0.0, 1.0);
        let detail = depth * depth * (3.0 - 2.0 * depth);
        match world.query_one_mut::<(&Slot, Option<&mut Skinned>)>(entity) {
            Ok((_, Some(skinned))) => skinned.detail = detail,
            Ok((&slot, None)) => {
                stage.slots.mark_changed(slot);
                world
                    .insert_one(entity, Skinned { joint_row: stage.joint_rows.claim(), detail })
                    .expect("found just now");
            }
            Err(_) => {}
        }
    }
    stage.joint_rows.candidates = winners;
}

/// Fills `winners` in entity order. Returns the distance at which the next character would join them.
fn choose(
    world: &mut World,
    stage: &Stage,
    handoff: &Handoff,
    eye: Vec3,
    now: Tick,
    winners: &mut Vec<Candidate>,
) -> f32 {
    if handoff.distance <= 0.0 {
        return 0.0;
    }
    let characters = world.view_mut::<Without<(&Placement, Option<&Skinned>), &Follower>>();
    stage.visit_characters_near(eye, handoff.distance + handoff.hysteresis, |entity| {
        let Some((placement, skinned)) = characters.get(entity) else { return };
        let (way, favour) =
            (placement.position_at(now) - eye, if skinned.is_some() { handoff.hysteresis } else { 0.0 });
        let (distance, rank) = (way.length(), way.length() - favour);
        if rank < handoff.distance {
            winners.push(Candidate {
                entity,
                distance,
                rank,
                is_behind: way.dot(handoff.forward) < -BEHIND_METRES - favour,
            });
        }
    });
    let cap = handoff.max_skinned.min(MAX_SKINNED) as usize;
    let mut reach = handoff.distance;
    if winners.len() > cap {
        reach =
            winners.select_nth_unstable_by(cap, |a, b| a.rank.total_cmp(&b.rank).then(a.entity.cmp(&b.entity))).1.rank;
        winners.truncate(cap);
    }
    drop(characters);
    winners.retain(|winner| !winner.is_behind);
    add_followers(world, stage, winners);
    winners.sort_unstable_by_key(|winner| winner.entity);
    reach
}

fn add_followers(world: &mut World, stage: &Stage, winners: &mut Vec<Candidate>) {
    let (assets, mut next) = (world.view_mut::<&AssetId>(), 0);
    while let Some(&leader) = winners.get(next) {
        let has_rig =
            |follower: &&Entity| assets.get(**follower).is_some_and(|&asset| stage.asset(asset).rig().is_some());
        let followers = stage.followers.get(&leader.entity).into_iter().flatten().filter(has_rig);
        winners.extend(followers.map(|&entity| Candidate { entity, ..leader }));
        next += 1;
    }
    winners.truncate(MAX_SKINNED as usize);
}

fn demote_all_but(world: &mut World, stage: &mut Stage, winners: &[Candidate]) {
    for (entity, skinned, &slot) in world.query_mut::<(Entity, &Skinned, &Slot)>() {
        if winners.binary_search_by_key(&entity, |winner| winner.entity).is_err() {
            stage.joint_rows.release(skinned);
            stage.slots.mark_changed(slot);
            stage.joint_rows.leavers.push(entity);
        }
    }
    for entity in stage.joint_rows.leavers.drain(..) {
        world.remove_one::<Skinned>(entity).expect("found just now");
    }
}
