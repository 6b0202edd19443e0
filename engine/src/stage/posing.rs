//! Poses the skinned tier on the CPU.
//!
//! A skeleton follows arcs between keys and through crossfades, where a VAT moves each vertex in a
//! straight line. Skinning is linear in its matrices, so blending the *matrices* of the baked frames
//! reproduces the VAT exactly. Poses ease from the first kind to the second on the way out to the
//! handoff, and so nothing changes at the switch, even in mid-crossfade.

use foldhash::HashMap;
use glam::{Affine3A, FloatExt, Mat4, Quat, Vec3, Vec4};
use hecs::World;
use ovation_format::{Clip, Playback, Pose, Rig, Sample, Tick};

use super::{
    Stage, asset::AssetId, face::Face, find_asset, followers::Follower, handoff::Skinned, placement::Placement,
};

/// A foot reaches no further up or down for the ground than this, in its character's metres.
const HIGHEST_STEP: f32 = 0.35;

/// This frame's skinning matrices, laid out as the joint texture is.
#[derive(Default)]
pub(crate) struct Poses {
    /// A run of `joints_per_row` matrices for each joint row, each as its three rows. Morph targets' weights follow the joints.
    pub rows: Vec<[Vec4; 3]>,
    pub joints_per_row: usize,
    poser: Poser,
    /// How far the ground has raised those whom it has.
    lifts: HashMap<hecs::Entity, f32>,
}

/// Component: how a skinned character's head is turned from where its clip has it, in the character's space.
///
/// It needs no [`Stage::edit`]. It fades out towards the handoff, and followers take their leader's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Gaze(pub Quat);

/// System: evaluates the skeleton of every [`Skinned`] entity at `now`. Run it after the handoff.
pub fn update_poses(world: &mut World, stage: &mut Stage, now: Tick) {
    crate::zone!("poses");
    let Poses { rows, joints_per_row, poser, lifts } = &mut stage.poses;
    let rigs = stage.assets.iter().flatten().filter_map(|staged| staged.asset.rig());
    *joints_per_row = rigs.map(|rig| rig.pose_size()).max().unwrap_or(0);
    let joint_rows = world.query_mut::<&Skinned>().into_iter().map(|skinned| skinned.joint_row + 1).max();
    rows.resize(joint_rows.unwrap_or(0) as usize * *joints_per_row, [Vec4::ZERO; 3]);

    let (gazes, faces) = (world.view::<&Gaze>(), world.view::<&Face>());
    // Leaders come first, so that a hat sinks with its wearer.
    let mut query = world.query::<(hecs::Entity, &Skinned, &AssetId, &Playback, &Placement, Option<&Follower>)>();
    let mut characters: Vec<_> = query.iter().collect();
    characters.sort_by_key(|(.., follower)| follower.is_some());
    lifts.clear();
    for (entity, skinned, &asset, playback, placement, follower) in characters {
        let leader = follower.map_or(entity, |follower| follower.leader);
        let gaze = gazes.get(leader);
        poser.gaze = gaze.map_or(Quat::IDENTITY, |gaze| Quat::IDENTITY.lerp(gaze.0, skinned.detail()));
        let asset = find_asset(&stage.assets, asset);
        let Some(rig) = asset.rig() else { continue };
        let place = placement.evaluate(now);
        let rise = |point: Vec3| {
            let Some(ground) = stage.ground.as_ref().filter(|_| place.scale > 0.0) else { return 0.0 };
            let metres = ground(place.position + place.rotation * point * place.scale) - place.position.y;
            skinned.detail() * (metres / place.scale).clamp(-HIGHEST_STEP, HIGHEST_STEP)
        };
        poser.pose(rig, asset.clips(), playback, skinned.detail(), &rise, now);
        lifts.extend((poser.lift != 0.0).then_some((entity, poser.lift)));
        if let Some(lift) = lifts.get(&leader).filter(|_| rig.legs.is_none()) {
            poser.sum.iter_mut().for_each(|matrix| matrix.translation.y += lift);
        }
        let matrices = &poser.sum;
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
    lift: f32,
}

impl Poser {
    fn pose(
        &mut self,
        rig: &Rig,
        clips: &[Clip],
        playback: &Playback,
        detail: f32,
        rise: &dyn Fn(Vec3) -> f32,
        now: Tick,
    ) {
        self.lift = 0.0;
        self.sum.clear();
        self.sum.resize(rig.joints.len(), Affine3A::ZERO);
        let (shown, incoming) = playback.blend(now);
        if detail > 0.0 {
            self.pose.sample(rig, Some(shown.clip), seconds_into(clips, shown));
            if let Some((incoming, weight)) = incoming {
                self.pose.blend(self.incoming.sample(rig, Some(incoming.clip), seconds_into(clips, incoming)), weight);
            }
            self.add_pose(rig, rise, detail);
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
                    self.add_pose(rig, rise, (1.0 - detail) * weight * share);
                }
            }
        }
    }

    fn add_pose(&mut self, rig: &Rig, rise: &dyn Fn(Vec3) -> f32, weight: f32) {
        let (matrices, lift) = self.pose.matrices_on_ground(rig, self.gaze, rise);
        self.lift += lift * weight;
        for (sum, matrix) in self.sum.iter_mut().zip(matrices) {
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
