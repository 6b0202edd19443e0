//! One character's skinning matrices.
//!
//! A skeleton follows arcs between keys and through crossfades, where a VAT moves each vertex in a
//! straight line. Skinning is linear in its matrices, so blending the *matrices* of the baked frames
//! reproduces the VAT exactly. Poses ease from the first kind to the second on the way out to the
//! handoff, and so nothing changes at the switch, even in mid-crossfade.

use std::sync::OnceLock;

use glam::{Affine3A, Quat, Vec3};
use ovation_format::{Bake, Clip, PackedAnimation, Pose, Rig, Sample};

use super::asset::Asset;

/// What makes a character quicker to pose, each part worked out when it is first wanted.
pub struct PoseCache {
    /// The skinning matrices of each baked frame.
    frames: Vec<OnceLock<Box<[Affine3A]>>>,
    animations: Vec<OnceLock<PackedAnimation>>,
}

/// A character, and what it is to show.
pub struct Subject<'a> {
    pub rig: &'a Rig,
    pub clips: &'a [Clip],
    pub cache: &'a PoseCache,
    pub shown: Sample,
    pub incoming: Option<(Sample, f32)>,
    pub detail: f32,
    pub gaze: Quat,
    /// The height of the ground under a point, if it has any.
    pub rise: Option<&'a dyn Fn(Vec3) -> f32>,
}

/// Working space for posing one character at a time.
#[derive(Default)]
pub struct Poser {
    pub matrices: Vec<Affine3A>,
    /// How far the ground has raised it.
    pub lift: f32,
    pose: Pose,
    incoming: Pose,
}

impl PoseCache {
    pub fn for_asset(asset: &Asset) -> Self {
        let frames = asset.rig().and(asset.bake()).map_or(0, Bake::frame_count);
        let animations = asset.rig().map_or(0, |rig| rig.animations.len());
        Self { frames: vec![OnceLock::new(); frames as usize], animations: vec![OnceLock::new(); animations] }
    }
}

impl Subject<'_> {
    fn sample<'a>(&self, pose: &'a mut Pose, clip: usize, time: f32) -> &'a mut Pose {
        let animation = self.cache.animations[clip].get_or_init(|| PackedAnimation::new(&self.rig.animations[clip]));
        pose.sample_packed(self.rig, animation, time)
    }
}

impl Poser {
    pub fn pose(&mut self, subject: &Subject) {
        let &Subject { rig, clips, shown, incoming, detail, .. } = subject;
        self.lift = 0.0;
        self.matrices.clear();
        subject.sample(&mut self.pose, shown.clip, seconds_into(clips, shown));
        if let Some((incoming, weight)) = incoming {
            self.pose.blend(subject.sample(&mut self.incoming, incoming.clip, seconds_into(clips, incoming)), weight);
        }
        self.add_pose(subject, detail);
        if detail == 1.0 {
            return;
        }
        let is_as_baked = subject.gaze == Quat::IDENTITY && self.lift == 0.0 && self.is_on_level_ground(subject);
        let outgoing = (shown, 1.0 - incoming.map_or(0.0, |(_, weight)| weight));
        for (sample, weight) in std::iter::once(outgoing).chain(incoming) {
            let frames = sample.frames(clips);
            for (frame, share) in [(frames.from, 1.0 - frames.blend), (frames.to, frames.blend)] {
                let (time, weight) = (clips[sample.clip].time_of(frame), (1.0 - detail) * weight * share);
                if is_as_baked {
                    let work_out = || subject.sample(&mut self.pose, sample.clip, time).skinning_matrices(rig).into();
                    add_weighted(
                        &mut self.matrices,
                        subject.cache.frames[frame as usize].get_or_init(work_out),
                        weight,
                    );
                } else {
                    subject.sample(&mut self.pose, sample.clip, time);
                    self.add_pose(subject, weight);
                }
            }
        }
    }

    fn is_on_level_ground(&self, subject: &Subject) -> bool {
        let mut ankles = subject.rig.legs.into_iter().flatten().map(|[.., ankle]| self.pose.position_of(ankle));
        subject.rise.is_none_or(|rise| ankles.all(|ankle| rise(ankle) == 0.0))
    }

    fn add_pose(&mut self, &Subject { rig, gaze, rise, .. }: &Subject, weight: f32) {
        let (matrices, lift) = match rise {
            Some(rise) => self.pose.matrices_on_ground(rig, gaze, rise),
            None => (self.pose.matrices_with_gaze(rig, gaze), 0.0),
        };
        self.lift += lift * weight;
        add_weighted(&mut self.matrices, matrices, weight);
    }
}

fn add_weighted(sums: &mut Vec<Affine3A>, matrices: &[Affine3A], weight: f32) {
    let weighted =
        matrices.iter().map(|own| Affine3A { matrix3: own.matrix3 * weight, translation: own.translation * weight });
    if sums.is_empty() {
        return sums.extend(weighted);
    }
    for (sum, matrix) in sums.iter_mut().zip(weighted) {
        sum.matrix3 += matrix.matrix3;
        sum.translation += matrix.translation;
    }
}

/// Where the VAT holds a frame, because it is stepped or before a cut, so does the skeleton.
pub fn seconds_into(clips: &[Clip], sample: Sample) -> f32 {
    let (clip, frames) = (&clips[sample.clip], sample.frames(clips));
    if frames.from == frames.to { clip.time_of(frames.from) } else { sample.phase * clip.duration }
}
