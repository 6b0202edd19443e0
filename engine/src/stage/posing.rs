//! Poses the skinned tier on the CPU.
//!
//! A skeleton follows arcs between keys and through crossfades, where a VAT moves each vertex in a
//! straight line. Skinning is linear in its matrices, so blending the *matrices* of the baked frames
//! reproduces the VAT exactly. Poses ease from the first kind to the second on the way out to the
//! handoff, and so nothing changes at the switch, even in mid-crossfade.

use glam::{Affine3A, FloatExt, Mat4, Quat, Vec4};
use hecs::World;
use ovation_format::{Clip, Playback, Pose, Rig, Sample, Tick};

use super::{Stage, asset::AssetId, face::Face, find_asset, followers::Follower, handoff::Skinned};

/// This frame's skinning matrices, laid out as the joint texture is.
#[derive(Default)]
pub(crate) struct Poses {
    /// A run of `joints_per_row` matrices for each joint row, each as its three rows. Morph targets' weights follow the joints.
    pub rows: Vec<[Vec4; 3]>,
    pub joints_per_row: usize,
    poser: Poser,
}

/// Component: how a skinned character's head is turned from where its clip has it, in the character's space.
///
/// It needs no [`Stage::edit`]. It fades out towards the handoff, and followers take their leader's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Gaze(pub Quat);

/// System: evaluates the skeleton of every [`Skinned`] entity at `now`. Run it after the handoff.
pub fn update_poses(world: &mut World, stage: &mut Stage, now: Tick) {
    crate::zone!("poses");
    let Poses { rows, joints_per_row, poser } = &mut stage.poses;
    let rigs = stage.assets.iter().flatten().filter_map(|staged| staged.asset.rig());
    *joints_per_row = rigs.map(|rig| rig.pose_size()).max().unwrap_or(0);
    let joint_rows = world.query_mut::<&Skinned>().into_iter().map(|skinned| skinned.joint_row + 1).max();
    rows.resize(joint_rows.unwrap_or(0) as usize * *joints_per_row, [Vec4::ZERO; 3]);

    let (gazes, faces) = (world.view::<&Gaze>(), world.view::<&Face>());
    for (entity, skinned, &asset, playback, follower) in
        &mut world.query::<(hecs::Entity, &Skinned, &AssetId, &Playback, Option<&Follower>)>()
    {
        let leader = follower.map_or(entity, |follower| follower.leader);
        let gaze = gazes.get(leader);
        poser.gaze = gaze.map_or(Quat::IDENTITY, |gaze| Quat::IDENTITY.lerp(gaze.0, skinned.detail()));
        let asset = find_asset(&stage.assets, asset);
        let Some(rig) = asset.rig() else { continue };
        let matrices = poser.pose(rig, asset.clips(), playback, skinned.detail(), now);
        let (joints, weights) = rows[skinned.joint_row as usize * *joints_per_row..].split_at_mut(matrices.len());
        for (joint, matrix) in joints.iter_mut().zip(matrices) {
            let transposed = Mat4::from(*matrix).transpose();
            *joint = [transposed.x_axis, transposed.y_axis, transposed.z_axis];
        }
        let (face, (shown, incoming)) = (faces.get(leader).copied().unwrap_or_default(), playback.blend(now));
        for (weight, target) in bytemuck::cast_slice_mut::<_, f32>(weights).iter_mut().zip(&rig.morph_targets) {
            let of = |sample: Sample| face.weight(target, sample.clip, seconds_into(asset.clips(), sample));
            *weight = skinned.detail() * incoming.map_or(of(shown), |(next, share)| of(shown).lerp(of(next), share));
        }
    }
}

/// Working space for posing one character at a time.
#[derive(Default)]
struct Poser {
    pose: Pose,
    incoming: Pose,
    gaze: Quat,
    sum: Vec<Affine3A>,
}

impl Poser {
    fn pose(&mut self, rig: &Rig, clips: &[Clip], playback: &Playback, detail: f32, now: Tick) -> &[Affine3A] {
        self.sum.clear();
        self.sum.resize(rig.joints.len(), Affine3A::ZERO);
        let (shown, incoming) = playback.blend(now);
        if detail > 0.0 {
            self.pose.sample(rig, Some(shown.clip), seconds_into(clips, shown));
            if let Some((incoming, weight)) = incoming {
                self.pose.blend(self.incoming.sample(rig, Some(incoming.clip), seconds_into(clips, incoming)), weight);
            }
            self.add_pose(rig, detail);
        }
        if detail < 1.0 {
            let outgoing = (shown, 1.0 - incoming.map_or(0.0, |(_, weight)| weight));
            for (sample, weight) in std::iter::once(outgoing).chain(incoming) {
                let frames = sample.frames(clips);
                for (frame, share) in [(frames.from, 1.0 - frames.blend), (frames.to, frames.blend)]
                    .into_iter()
                    .filter(|(_, share)| *share > 0.0)
                {
                    self.pose.sample(rig, Some(sample.clip), clips[sample.clip].time_of(frame));
                    self.add_pose(rig, (1.0 - detail) * weight * share);
                }
            }
        }
        &self.sum
    }

    fn add_pose(&mut self, rig: &Rig, weight: f32) {
        for (sum, matrix) in self.sum.iter_mut().zip(self.pose.matrices_with_gaze(rig, self.gaze)) {
            sum.matrix3 += matrix.matrix3 * weight;
            sum.translation += matrix.translation * weight;
        }
    }
}

/// Where the VAT holds a frame, because it is stepped or before a cut, so does the skeleton.
fn seconds_into(clips: &[Clip], sample: Sample) -> f32 {
    let (clip, frames) = (&clips[sample.clip], sample.frames(clips));
    if frames.from == frames.to { clip.time_of(frames.from) } else { sample.phase * clip.duration }
}
