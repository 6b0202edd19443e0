//! Plans where the cull pass puts what it finds: a bucket for each asset, view, tier and level of detail.
//!
//! Each bucket is a fixed range of one buffer, so a draw binds it as an ordinary instance stream and
//! needs no `first_instance`. Packing buckets with a prefix sum would save memory, but costs two more
//! passes and a storage read for every vertex.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec4};
use ovation_format::{Clip, Impostor, MAX_LODS, Space};

use crate::{
    render::{
        gpu_asset::{GpuAsset, Tier},
        impostor::CARD_INDICES,
        instance::VISIBLE_BYTES,
        mesh::{deform::Deform, shading::Coverage},
    },
    stage::{MAX_SKINNED, StagedAsset, clip_rate},
};

/// The room that a bucket starts with. It grows well before it is full; if it fills even so, instances spill into the next
/// coarser one, and from the last into cards. Cards and shadows then drop what does not fit, and the frame's report says so.
const LEAST_CAPACITY: u32 = 512;
const LEAST_SKINNED_CAPACITY: u32 = 128;
const LEAST_CARD_CAPACITY: u32 = 8192;

/// A clip that reaches above the first by this share of its height has its arms up.
const RAISED_SHARE: f32 = 0.05;

/// Cards come after whatever moves and every level of the scenery, and before the ground.
const CARD_ORDER: usize = 1 + MAX_LODS;
/// Cards' shadows darken all that is opaque. What is blended comes from here on, in a pass of its own: surfaces, then sprites.
pub const BLENDED_ORDER: usize = 3 * CARD_ORDER;

/// Twin of `AssetEntry` in `locate.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct AssetEntry {
    center: Vec3,
    radius: f32,
    lod_errors: [f32; MAX_LODS],
    lod_inflation: [f32; MAX_LODS],
    lod_count: u32,
    tier_count: u32,
    first_bucket: u32,
    first_clip: u32,
    is_in_world_space: u32,
    stature: f32,
    card_bucket: u32,
    bearer_stature: f32,
    looks: [LookEntry; 2],
    raised_clips: u32,
    padding: [u32; 3],
}

/// Twin of `MeanLook` in `locate.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct LookEntry {
    untinted: Vec3,
    area: f32,
    tints: Vec4,
    emitted: Vec4,
}

/// Twin of `Bucket` in `bucket.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct BucketEntry {
    first: u32,
    capacity: u32,
}

/// Twin of `ClipEntry` in `playback.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct ClipEntry {
    first_frame: u32,
    frame_count: u32,
    intervals: u32,
    first_cut_word: u32,
    rate: u32,
}

/// The instances that share a set of draws.
#[derive(Clone, Debug)]
pub struct Bucket {
    pub asset: usize,
    /// 0 for the camera, then the cascades, then the game's shadow maps.
    pub view: usize,
    pub tier: Tier,
    /// Whether its instances count as props rather than as people.
    pub is_prop: bool,
    /// The most instances that could ask for it.
    pub room: u32,
    /// Its share of the visible-instance buffer.
    pub instances: Range<u32>,
    /// The triangles drawn for each instance.
    pub triangles: u32,
}

impl Bucket {
    pub fn could_fill(&self) -> bool {
        (self.instances.len() as u32) < self.room
    }

    pub fn entry(&self) -> BucketEntry {
        BucketEntry { first: self.instances.start, capacity: self.instances.len() as u32 }
    }

    pub fn bytes(&self) -> Range<u64> {
        u64::from(self.instances.start) * VISIBLE_BYTES..u64::from(self.instances.end) * VISIBLE_BYTES
    }
}

/// What a draw shows of each instance.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    /// A part of the mesh.
    Part(usize),
    Card,
    /// It darkens what is there, so it comes last.
    CardShadow,
}

/// One indirect draw, for everything in a bucket.
#[derive(Clone)]
pub struct Draw {
    /// Its place in the buffer of draw arguments.
    pub slot: u32,
    pub bucket: u32,
    pub subject: Subject,
    /// Draws go in this order, so that what is likely to be in front comes first and hidden pixels are not shaded.
    pub order: usize,
    pub indices: Range<u32>,
}

/// Buckets and draws: those of one asset, or of several that have been [joined](Self::join).
#[derive(Default)]
pub struct Plan {
    pub assets: Vec<AssetEntry>,
    pub clips: Vec<ClipEntry>,
    /// A bit for each frame of each clip, set if it is not blended into.
    pub cuts: Vec<u32>,
    pub buckets: Vec<Bucket>,
    pub draws: Vec<Draw>,
    /// How many instances of its one asset there is room for.
    room: u32,
}

impl Plan {
    /// For one asset, with its buckets and draws at the start of their buffers. `capacities` has the room that
    /// each bucket has been found to need, or is empty.
    pub fn of_asset(staged: &StagedAsset, uploaded: &GpuAsset, views: usize, capacities: &[u32]) -> Self {
        let mut plan = Self::default();
        plan.add_asset(staged, uploaded, views);
        for (bucket, &capacity) in plan.buckets.iter_mut().zip(capacities) {
            bucket.instances = 0..capacity.clamp(bucket.instances.len() as u32, bucket.room);
        }
        plan.move_to(0, 0);
        plan
    }

    /// From each asset's plan, in the order of their indices.
    pub fn join<'a>(plans: impl Iterator<Item = Option<&'a Self>>) -> Self {
        let mut all = Self::default();
        for plan in plans {
            let Some(plan) = plan else {
                all.assets.push(AssetEntry::zeroed());
                continue;
            };
            let [first_bucket, first_clip, first_cut_word] =
                [all.buckets.len(), all.clips.len(), all.cuts.len()].map(|count| count as u32);
            let entry = plan.assets[0];
            all.assets.push(AssetEntry {
                first_bucket,
                first_clip,
                card_bucket: first_bucket + entry.card_bucket,
                ..entry
            });
            all.clips.extend(
                plan.clips
                    .iter()
                    .map(|&clip| ClipEntry { first_cut_word: first_cut_word + clip.first_cut_word, ..clip }),
            );
            all.cuts.extend(&plan.cuts);
            all.buckets.extend(plan.buckets.iter().cloned());
            all.draws.extend(plan.draws.iter().map(|draw| Draw { bucket: first_bucket + draw.bucket, ..draw.clone() }));
        }
        all
    }

    pub fn has_room_for(&self, staged: &StagedAsset) -> bool {
        staged.copies() <= self.room && self.assets[0].bearer_stature == staged.bearer_stature
    }

    /// One asset's range of the visible-instance buffer.
    pub fn instance_range(&self) -> Range<u32> {
        self.buckets
            .first()
            .zip(self.buckets.last())
            .map_or(0..0, |(first, last)| first.instances.start..last.instances.end)
    }

    /// One asset's range of the buffer of draw arguments.
    pub fn draw_range(&self) -> Range<u32> {
        self.draws.first().map_or(0..0, |first| first.slot..first.slot + self.draws.len() as u32)
    }

    /// Has those two ranges start elsewhere.
    pub fn move_to(&mut self, first_instance: u32, first_draw: u32) {
        let mut next = first_instance;
        for bucket in &mut self.buckets {
            bucket.instances = next..next + bucket.instances.len() as u32;
            next = bucket.instances.end;
        }
        self.draws.iter_mut().zip(first_draw..).for_each(|(draw, slot)| draw.slot = slot);
    }

    fn add_asset(&mut self, staged: &StagedAsset, uploaded: &GpuAsset, views: usize) {
        let mesh = staged.asset.mesh();
        let mut lod_errors = [0.0; MAX_LODS];
        for (level, (_, error)) in mesh.levels().enumerate() {
            lod_errors[level] = if uploaded.lod_inflation.is_too_thin[level] { f32::MAX } else { error };
        }
        let lod_count = mesh.levels().count();
        self.assets.push(AssetEntry {
            center: uploaded.bounds.center(),
            radius: uploaded.bounds.size().length() / 2.0,
            lod_errors,
            lod_inflation: uploaded.lod_inflation.distances,
            bearer_stature: staged.bearer_stature,
            lod_count: lod_count as u32,
            tier_count: uploaded.deformers.len() as u32,
            is_in_world_space: staged.asset.bake().is_some_and(|bake| bake.space() == Space::World).into(),
            ..AssetEntry::zeroed()
        });
        match staged.asset.bake() {
            Some(bake) => bake.clips().iter().for_each(|clip| self.add_clip(clip, bake.lookup().is_some())),
            None => self.add_clip(&Clip::new("", 0..1, 0.0), false),
        }
        // Some to spare, so that a growing crowd seldom needs a new plan.
        let room = staged.copies() + staged.copies() / 8 + 16;
        self.room = room;

        let impostor = staged.asset.impostor();
        for view in 0..views {
            for tier in uploaded.deformers.iter().map(|deformer| deformer.tier) {
                for lod in 0..lod_count {
                    // What has nothing to spill into, and is not merely worn, is never short of room.
                    let is_last =
                        view == 0 && lod + 1 == lod_count && impostor.is_none() && staged.bearer_stature == 0.0;
                    let least = if tier == Tier::Skinned { LEAST_SKINNED_CAPACITY } else { LEAST_CAPACITY };
                    let capacity = if is_last { room } else { least };
                    self.add_bucket(staged, view, tier, capacity);
                    self.add_parts(uploaded, view, lod);
                }
            }
        }
        if let Some(impostor) = impostor {
            self.describe_impostor(impostor, staged.asset.clips());
            self.add_bucket(staged, 0, Tier::Impostor, LEAST_CARD_CAPACITY);
            for subject in [Subject::Card, Subject::CardShadow].into_iter().take(views) {
                self.add_draw(
                    subject,
                    0..CARD_INDICES.len() as u32,
                    if subject == Subject::Card { CARD_ORDER } else { BLENDED_ORDER - 1 },
                );
            }
        }
    }

    fn describe_impostor(&mut self, impostor: &Impostor, clips: &[Clip]) {
        let (entry, stature) = (self.assets.last_mut().expect("added just now"), clips[0].bounds.size().y);
        let is_raised = |clip: &Clip| clip.bounds.max.y > clips[0].bounds.max.y + RAISED_SHARE * stature;
        entry.raised_clips = (0..u32::BITS).zip(clips).map(|(bit, clip)| u32::from(is_raised(clip)) << bit).sum();
        (entry.stature, entry.card_bucket) = (stature, self.buckets.len() as u32);
        let looks = [0, Impostor::ELEVATIONS.len() - 1].map(|elevation| impostor.mean_look(elevation));
        entry.looks = looks.map(|look| LookEntry {
            untinted: look.untinted,
            area: look.area,
            tints: look.tints,
            emitted: look.emitted.extend(0.0),
        });
    }

    fn add_clip(&mut self, clip: &Clip, is_all_cuts: bool) {
        let (&Clip { first_frame, frame_count, .. }, first) = (clip, self.cuts.len());
        self.clips.push(ClipEntry {
            first_frame,
            frame_count,
            intervals: clip.intervals(),
            first_cut_word: first as u32,
            rate: clip_rate(clip),
        });
        self.cuts.resize(first + frame_count.div_ceil(32) as usize, if is_all_cuts { u32::MAX } else { 0 });
        clip.cuts.iter().for_each(|&cut| self.cuts[first + cut as usize / 32] |= 1 << (cut % 32));
    }

    fn add_bucket(&mut self, staged: &StagedAsset, view: usize, tier: Tier, capacity: u32) {
        let (asset, is_prop) = (
            staged.id.index.into(),
            staged.asset.rig().is_none_or(|rig| rig.joints.len() == 1 && staged.asset.impostor().is_none()),
        );
        let room = if tier == Tier::Skinned { self.room.min(MAX_SKINNED) } else { self.room };
        self.buckets.push(Bucket { asset, view, tier, is_prop, room, instances: 0..capacity.min(room), triangles: 0 });
    }

    fn add_parts(&mut self, uploaded: &GpuAsset, view: usize, lod: usize) {
        let drawn = uploaded
            .parts
            .iter()
            .enumerate()
            .filter(|(_, part)| if view == 0 { part.is_seen } else { part.casts_shadow });
        let drawn: Vec<_> = drawn.filter(|(_, part)| !part.indices[lod].is_empty()).collect();
        let runs = drawn.chunk_by(|(_, a), (_, b)| {
            view > 0 && !a.shading.has_holes() && a.shading.for_shadow() == b.shading.for_shadow()
        });
        for run in runs {
            let ((index, first), (_, last)) = (run[0], run[run.len() - 1]);
            // Scenery that casts no shadow is ground or sky.
            let is_scenery = uploaded.deformers[0].tier == Tier::Scenery;
            let order = match first.shading.coverage {
                Coverage::Blended => BLENDED_ORDER + usize::from(uploaded.deformers[0].data.deform == Deform::Sprite),
                // A shadow has no shading to save, and an asset's draws bind less when they are together.
                _ if is_scenery && view == 0 => 1 + lod + if first.casts_shadow { 0 } else { CARD_ORDER },
                _ => 0,
            };
            self.add_draw(Subject::Part(index), first.indices[lod].start..last.indices[lod].end, order);
        }
    }

    /// For the latest bucket.
    fn add_draw(&mut self, subject: Subject, indices: Range<u32>, order: usize) {
        let bucket = self.buckets.len() - 1;
        self.buckets[bucket].triangles += indices.len() as u32 / 3;
        self.draws.push(Draw { slot: self.draws.len() as u32, bucket: bucket as u32, subject, order, indices });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::shaders::tests::assert_twins;

    #[test]
    fn layouts_match_the_shaders() {
        assert_twins!(
            AssetEntry,
            "cull/locate.wgsl",
            "AssetEntry",
            [
                center,
                radius,
                lod_errors,
                lod_inflation,
                lod_count,
                tier_count,
                first_bucket,
                first_clip,
                is_in_world_space,
                stature,
                card_bucket,
                bearer_stature,
                looks,
                raised_clips
            ]
        );
        assert_twins!(LookEntry, "cull/locate.wgsl", "MeanLook", [untinted, area, tints, emitted]);
        assert_twins!(
            ClipEntry,
            "cull/playback.wgsl",
            "ClipEntry",
            [first_frame, frame_count, intervals, first_cut_word, rate]
        );
        assert_twins!(BucketEntry, "cull/bucket.wgsl", "Bucket", [first, capacity]);
    }
}
