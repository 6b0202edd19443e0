//! Poses the skinned tier on the CPU.

use foldhash::HashMap;
use glam::{FloatExt, Mat4, Quat, Vec3, Vec4};
use hecs::{Entity, Without, World};
use ovation_format::{Playback, Sample, Tick};

use super::{
    Stage,
    asset::AssetId,
    face::Face,
    followers::Follower,
    handoff::Skinned,
    placement::Placement,
    poser::{Poser, Subject, seconds_into},
};

/// A foot reaches no further up or down for the ground than this, in its character's metres.
const HIGHEST_STEP: f32 = 0.35;

/// A gaze that is nearer than this to none is none. One that is eased back never quite arrives.
const LEAST_GAZE: f32 = 1e-4;

type Posed<'a> = (Entity, &'a Skinned, &'a AssetId, &'a Playback, &'a Placement);

/// This frame's skinning matrices, laid out as the joint texture is.
#[derive(Default)]
pub(crate) struct Poses {
    /// A run of `joints_per_row` matrices for each joint row, each as its three rows. Morph targets' weights follow the joints.
    pub rows: Vec<[Vec4; 3]>,
    pub joints_per_row: usize,
    poser: Poser,
    /// How far the ground has raised those whom it has.
    lifts: HashMap<Entity, f32>,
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
    let (mut leaders, mut followers) =
        (world.query::<Without<(Posed, Entity), &Follower>>(), world.query::<(Posed, &Follower)>());
    let followers = followers.iter().map(|(posed, follower)| (posed, follower.leader));
    lifts.clear();
    // Leaders come first, so that a hat sinks with its wearer.
    for ((entity, skinned, asset, playback, placement), leader) in leaders.iter().chain(followers) {
        let Some((staged, rig)) =
            stage.assets[usize::from(asset.index)].as_ref().and_then(|own| Some((own, own.asset.rig()?)))
        else {
            continue;
        };
        let (clips, detail, (shown, incoming)) = (staged.asset.clips(), skinned.detail(), playback.blend(now));
        let rise = stage.ground.as_ref().filter(|_| placement.scale > 0.0 && rig.legs.is_some()).map(|ground| {
            let place = placement.evaluate(now);
            move |point: Vec3| {
                let metres = ground(place.position + place.rotation * point * place.scale) - place.position.y;
                detail * (metres / place.scale).clamp(-HIGHEST_STEP, HIGHEST_STEP)
            }
        });
        let gaze = gazes.get(leader).filter(|gaze| !gaze.0.abs_diff_eq(Quat::IDENTITY, LEAST_GAZE));
        let gaze = gaze.map_or(Quat::IDENTITY, |gaze| Quat::IDENTITY.lerp(gaze.0, detail));
        let rise = rise.as_ref().map(|rise| rise as &dyn Fn(Vec3) -> f32);
        poser.pose(&Subject { rig, clips, cache: &staged.pose_cache, shown, incoming, detail, gaze, rise });
        if poser.lift != 0.0 {
            lifts.insert(entity, poser.lift);
        } else if let Some(lift) = lifts.get(&leader).filter(|_| rig.legs.is_none()) {
            poser.matrices.iter_mut().for_each(|matrix| matrix.translation.y += lift);
        }
        let (joints, weights) = rows[skinned.joint_row as usize * *joints_per_row..].split_at_mut(rig.joints.len());
        for (joint, matrix) in joints.iter_mut().zip(&poser.matrices) {
            let transposed = Mat4::from(*matrix).transpose();
            *joint = [transposed.x_axis, transposed.y_axis, transposed.z_axis];
        }
        let face = faces.get(leader).copied().unwrap_or_default();
        for (weight, target) in bytemuck::cast_slice_mut::<_, f32>(weights).iter_mut().zip(&rig.morph_targets) {
            let of = |sample: Sample| face.weight(target, sample.clip, seconds_into(clips, sample));
            *weight = detail * incoming.map_or(of(shown), |(next, share)| of(shown).lerp(of(next), share));
        }
    }
}
