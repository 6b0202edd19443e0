//! Finds a pose in which a skeleton stands naturally.
//!
//! Usually the rest pose is one. But some exporters save a frame of a clip as the rest pose, and some motion capture
//! has a rest pose in which every bone lies along one axis.

use glam::{Affine3A, Mat3, Quat, Vec3};
use ovation_engine::Animation;

use super::{
    anchors::{Anchors, Positions, across, limb_length, middle},
    bone::{ARM, Bone, LEG, Part, Side},
    tree::{Tree, snapped},
};

/// How far a side may be from mirroring the other, in leg lengths, in a pose that was modelled and not captured.
const MOST_ASYMMETRY: f32 = 0.06;
/// The cosine of the angle between the trunk and the legs, below which a body is on all fours or sitting.
const LEAST_UPRIGHTNESS: f32 = 0.6;
const CLIPS_SEARCHED: usize = 4;
const FRAMES_SEARCHED: u16 = 60;

pub struct Stance {
    /// Each node's matrix, in any space that has the model's scale.
    pub matrices: Vec<Affine3A>,
    /// Whether it is symmetric, and so as its artist built it.
    pub is_modelled: bool,
}

impl Stance {
    /// `None` for a skeleton that never stands on two legs.
    pub fn find(tree: &Tree, anchors: &Anchors) -> Option<Self> {
        let is_modelled = |matrices: &Vec<Affine3A>| is_modelled(&anchors.positions(matrices));
        if let Some(matrices) =
            Some(tree.at_rest.clone()).filter(is_modelled).or_else(|| bind_pose(tree, anchors).filter(is_modelled))
        {
            return Some(Self { matrices, is_modelled: true });
        }
        // An animal that rears up in one clip is still an animal.
        let rest = anchors.positions(&tree.at_rest);
        if tree.has_skin && uprightness(&rest) < LEAST_UPRIGHTNESS && asymmetry(&rest) < MOST_ASYMMETRY {
            return None;
        }
        let clips = tree.rig.animations.iter().take(CLIPS_SEARCHED);
        let mut poses: Vec<Vec<Affine3A>> =
            clips.flat_map(|clip| frames(tree, clip)).chain([tree.at_rest.clone()]).collect();
        let oddness = |matrices: &Vec<Affine3A>| {
            let positions = anchors.positions(matrices);
            asymmetry(&positions) - 4.0 * uprightness(&positions)
        };
        let mut matrices = poses.iter().min_by(|a, b| oddness(a).total_cmp(&oddness(b)))?.clone();
        poses.pop();
        for side in Side::BOTH {
            level_foot(anchors, side, &poses, &mut matrices);
        }
        (uprightness(&anchors.positions(&matrices)) > LEAST_UPRIGHTNESS)
            .then_some(Self { matrices, is_modelled: false })
    }
}

/// Evenly through a clip, from its start to its end.
pub fn frames<'a>(tree: &'a Tree, clip: &'a Animation) -> impl Iterator<Item = Vec<Affine3A>> + 'a {
    (0..=FRAMES_SEARCHED).map(|frame| tree.posed(clip, clip.duration * f32::from(frame) / f32::from(FRAMES_SEARCHED)))
}

pub fn is_modelled(positions: &Positions) -> bool {
    uprightness(positions) > LEAST_UPRIGHTNESS && asymmetry(positions) < MOST_ASYMMETRY
}

/// From the ankles to the shoulders.
pub fn upward(positions: &Positions) -> Vec3 {
    (middle(positions, Part::UpperArm) - middle(positions, Part::Foot)).normalize_or_zero()
}

/// From right to left, at right angles to `up`.
pub fn leftward(positions: &Positions, up: Vec3) -> Vec3 {
    let sum: Vec3 =
        [Part::UpperLeg, Part::UpperArm].map(|part| across(positions, part).normalize_or_zero()).iter().sum();
    sum.reject_from_normalized(up).normalize_or(up.any_orthonormal_vector())
}

/// The turn that takes X to `left` and Y to `up`.
pub fn axes(left: Vec3, up: Vec3) -> Quat {
    let left = left.reject_from_normalized(up).normalize_or(up.any_orthonormal_vector());
    Quat::from_mat3(&Mat3::from_cols(left, up, left.cross(up))).normalize()
}

/// The turn from a body that stands up along Y and faces +Z, to this one.
pub fn body_axes(positions: &Positions) -> Quat {
    let up = snapped(upward(positions), 25.0);
    axes(snapped(leftward(positions, up), if is_modelled(positions) { 10.0 } else { 0.0 }), up)
}

/// 1 if the trunk and both legs are in line.
fn uprightness(positions: &Positions) -> f32 {
    let trunk = (middle(positions, Part::UpperArm) - middle(positions, Part::UpperLeg)).normalize_or_zero();
    let legs = Side::BOTH.map(|side| positions[&side.of(Part::UpperLeg)] - positions[&side.of(Part::Foot)]);
    let uprightness = legs[0].dot(trunk).min(legs[1].dot(trunk)) / limb_length(positions, LEG);
    if uprightness.is_finite() && limb_length(positions, ARM) > 0.0 { uprightness } else { 0.0 }
}

/// The furthest that a limb's joint is from mirroring the other side's, in leg lengths.
fn asymmetry(positions: &Positions) -> f32 {
    let (centre, left) = (middle(positions, Part::UpperLeg), across(positions, Part::UpperLeg).normalize_or_zero());
    let gaps = ARM.into_iter().chain(LEG).map(|part| {
        let [one, other] = Side::BOTH.map(|side| positions[&side.of(part)] - centre);
        (one - 2.0 * one.dot(left) * left).distance(other)
    });
    gaps.fold(0.0, f32::max) / limb_length(positions, LEG)
}

/// The pose that the skin was bound in, if one skin has the whole body and agrees with the rest pose on its bones' lengths.
fn bind_pose(tree: &Tree, anchors: &Anchors) -> Option<Vec<Affine3A>> {
    let hips = anchors.joint(Bone::Hips)?;
    let first_binding =
        |node: usize| tree.rig.joints.iter().find(|joint| joint.node == node).map(|joint| joint.node_from_bind);
    let model_from_bind = tree.at_rest[hips] * first_binding(hips)?;
    let (scale, mut matrices) = (model_from_bind.matrix3.determinant().cbrt(), Vec::<Affine3A>::new());
    for (index, node) in tree.rig.nodes.iter().enumerate() {
        let bound = first_binding(index)
            .map(|node_from_bind| Affine3A::from_scale(Vec3::splat(scale)) * node_from_bind.inverse());
        matrices.push(
            bound.unwrap_or_else(|| {
                node.parent.map_or(Affine3A::IDENTITY, |parent| matrices[parent]) * node.rest.matrix()
            }),
        );
    }
    let (bound, rest) = (anchors.positions(&matrices), anchors.positions(&tree.at_rest));
    let agrees = |bone: &Bone| {
        let parent = anchors.parent(*bone).unwrap_or(*bone);
        (bound[bone].distance(bound[&parent]) - rest[bone].distance(rest[&parent])).abs()
            < 0.1 * limb_length(&rest, LEG)
    };
    (scale > 0.0 && bound.keys().all(agrees)).then_some(matrices)
}

/// Turns a foot of `stance` as it is in the pose where it is lowest, which is where it is flat on the ground.
fn level_foot(anchors: &Anchors, side: Side, poses: &[Vec<Affine3A>], stance: &mut [Affine3A]) {
    let [Some(foot), Some(toes)] = [Part::Foot, Part::Toes].map(|part| anchors.joint(side.of(part))) else { return };
    let standing = body_axes(&anchors.positions(stance));
    let up = standing * Vec3::Y;
    let height = |pose: &&Vec<Affine3A>| Vec3::from(pose[foot].translation + pose[toes].translation).dot(up);
    let Some(flat) = poses.iter().min_by(|a, b| height(a).total_cmp(&height(b))) else { return };
    let turn = standing * axes(leftward(&anchors.positions(flat), up), up).inverse();
    let moved = Affine3A::from_rotation_translation(turn, stance[foot].translation.into())
        * Affine3A::from_translation(-Vec3::from(flat[foot].translation));
    [stance[foot], stance[toes]] = [moved * flat[foot], moved * flat[toes]];
}
