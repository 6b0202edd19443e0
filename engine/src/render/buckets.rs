//! Plans where the cull pass puts what it finds: a bucket for each asset, view, tier and level of detail.
//!
//! Each bucket is a fixed range of one buffer, so a draw binds it as an ordinary instance stream and
//! needs no `first_instance`. Packing buckets with a prefix sum would save memory, but costs two more
//! passes and a storage read for every vertex.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use super::gpu_asset::{GpuAsset, Tier};
use crate::{Clip, MAX_LODS, MAX_SKINNED, Space, stage::StagedAsset};

/// The size of `Visible` in `cull.wgsl`.
pub const VISIBLE_BYTES: u64 = 48;
/// When a finer level's bucket is full, instances spill into the next coarser one. The camera's
/// coarsest holds everyone; a shadow's drops what does not fit.
const CAMERA_FINE_CAPACITY: u32 = 16_384;
const SHADOW_FINE_CAPACITY: u32 = 4096;
const SHADOW_COARSEST_CAPACITY: u32 = 32_768;

/// Twin of `AssetEntry` in `cull.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct AssetEntry {
    center: Vec3,
    radius: f32,
    lod_errors: [f32; MAX_LODS],
    lod_count: u32,
    tier_count: u32,
    first_bucket: u32,
    first_clip: u32,
    is_in_world_space: u32,
    padding: [u32; 3],
}

/// Twin of `ClipEntry` in `playback.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct ClipEntry {
    first_frame: u32,
    frame_count: u32,
    intervals: u32,
    first_cut_word: u32,
}

/// The instances that share a set of draws.
#[derive(Clone, Debug)]
pub struct Bucket {
    pub asset: usize,
    /// 0 for the camera, then the shadow cascades.
    pub view: usize,
    pub tier: Tier,
    pub lod: usize,
    /// Its share of the visible-instance buffer.
    pub instances: Range<u32>,
    /// The triangles drawn for each instance.
    pub triangles: u32,
}

impl Bucket {
    pub fn bytes(&self) -> Range<u64> {
        u64::from(self.instances.start) * VISIBLE_BYTES..u64::from(self.instances.end) * VISIBLE_BYTES
    }
}

/// One indirect draw: one part of a mesh, for everything in a bucket.
pub struct Draw {
    pub bucket: u32,
    pub part: usize,
    pub indices: Range<u32>,
}

/// Buckets and draws for a set of assets. It changes only when they do, or when a crowd outgrows it.
#[derive(Default)]
pub struct Plan {
    pub assets: Vec<AssetEntry>,
    pub clips: Vec<ClipEntry>,
    /// A bit for each frame of each clip, set if it is not blended into.
    pub cuts: Vec<u32>,
    pub buckets: Vec<Bucket>,
    pub draws: Vec<Draw>,
    /// How many instances of each asset there is room for.
    room: Vec<u32>,
}

impl Plan {
    pub fn new(staged: &[Option<StagedAsset>], uploaded: &[Option<GpuAsset>], views: usize) -> Self {
        let mut plan = Self::default();
        for pair in staged.iter().zip(uploaded) {
            match pair {
                (Some(staged), Some(uploaded)) => plan.add_asset(staged, uploaded, views),
                _ => {
                    plan.assets.push(AssetEntry::zeroed());
                    plan.room.push(0);
                }
            }
        }
        plan
    }

    pub fn has_room_for(&self, staged: &[Option<StagedAsset>]) -> bool {
        staged
            .iter()
            .zip(&self.room)
            .all(|(staged, &room)| staged.as_ref().is_none_or(|staged| staged.instances <= room))
    }

    /// The length of the visible-instance buffer.
    pub fn capacity(&self) -> u32 {
        self.buckets.last().map_or(0, |bucket| bucket.instances.end)
    }

    fn add_asset(&mut self, staged: &StagedAsset, uploaded: &GpuAsset, views: usize) {
        let (index, mesh) = (self.assets.len(), staged.asset.mesh());
        let mut lod_errors = [0.0; MAX_LODS];
        for (entry, (_, error)) in lod_errors.iter_mut().zip(mesh.levels()) {
            *entry = error;
        }
        let lod_count = mesh.levels().count();
        self.assets.push(AssetEntry {
            center: uploaded.bounds.center(),
            radius: uploaded.bounds.size().length() / 2.0,
            lod_errors,
            lod_count: lod_count as u32,
            tier_count: uploaded.deformers.len() as u32,
            first_bucket: self.buckets.len() as u32,
            first_clip: self.clips.len() as u32,
            is_in_world_space: staged.asset.bake().is_some_and(|bake| bake.space() == Space::World).into(),
            padding: [0; 3],
        });
        match staged.asset.bake() {
            Some(bake) => bake.clips().iter().for_each(|clip| self.add_clip(clip, bake.lookup().is_some())),
            None => self.add_clip(&Clip::new("", 0..1, 0.0), false),
        }
        // Some to spare, so that a growing crowd seldom needs a new plan.
        let room = staged.instances + staged.instances / 8 + 16;
        self.room.push(room);

        for view in 0..views {
            for tier in uploaded.deformers.iter().map(|deformer| deformer.tier) {
                for lod in 0..lod_count {
                    let capacity = room.min(capacity_limit(view, tier, lod + 1 == lod_count));
                    let instances = self.capacity()..self.capacity() + capacity;
                    self.add_bucket(Bucket { asset: index, view, tier, lod, instances, triangles: 0 }, uploaded);
                }
            }
        }
    }

    fn add_clip(&mut self, clip: &Clip, is_all_cuts: bool) {
        let (&Clip { first_frame, frame_count, .. }, first) = (clip, self.cuts.len());
        self.clips.push(ClipEntry {
            first_frame,
            frame_count,
            intervals: clip.intervals(),
            first_cut_word: first as u32,
        });
        self.cuts.resize(first + frame_count.div_ceil(32) as usize, if is_all_cuts { u32::MAX } else { 0 });
        clip.cuts.iter().for_each(|&cut| self.cuts[first + cut as usize / 32] |= 1 << (cut % 32));
    }

    fn add_bucket(&mut self, mut bucket: Bucket, uploaded: &GpuAsset) {
        for (index, part) in uploaded.parts.iter().enumerate() {
            let indices = part.indices[bucket.lod].clone();
            if !indices.is_empty() && (bucket.view == 0 || part.casts_shadow) {
                bucket.triangles += indices.len() as u32 / 3;
                self.draws.push(Draw { bucket: self.buckets.len() as u32, part: index, indices });
            }
        }
        self.buckets.push(bucket);
    }
}

fn capacity_limit(view: usize, tier: Tier, coarsest: bool) -> u32 {
    let limit = match (view, coarsest) {
        (0, true) => u32::MAX,
        (0, false) => CAMERA_FINE_CAPACITY,
        (_, true) => SHADOW_COARSEST_CAPACITY,
        (_, false) => SHADOW_FINE_CAPACITY,
    };
    if tier == Tier::Skinned { limit.min(MAX_SKINNED) } else { limit }
}
