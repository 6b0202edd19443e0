//! A rig that is understood as a humanoid: its bones, and the T-pose that all turns are measured from.

use std::collections::BTreeMap;

use glam::{Affine3A, Mat3A, Quat, Vec3};

use super::{
    anchors::{Anchors, Positions, limb_length},
    body::Body,
    bone::{ARM, Bone, FINGER_JOINTS, FINGERS, INDEX, LEG, LITTLE, Limb, MIDDLE, Part, Side},
    joint_map::{self, JointMap},
    names::bare,
    stance::{Stance, body_axes},
    tree::{Tree, arc, turn_between},
};
use crate::error::{Error, unsuitable};

pub struct Humanoid<'a> {
    pub tree: &'a Tree<'a>,
    pub anchors: Anchors,
    pub t_pose: Positions,
    /// The axes of each bone's node in the T-pose, with its scale.
    node_axes: BTreeMap<Bone, Mat3A>,
    /// Whether the T-pose comes from a pose that was modelled, with its arms out.
    is_certain: bool,
}

impl<'a> Humanoid<'a> {
    /// The error says why it is not one.
    pub fn find(tree: &'a Tree<'a>, stated: &JointMap) -> Result<Self, Error> {
        let lacks = |bones: Vec<Bone>| {
            unsuitable!(
                "no joint was found for {}",
                bones.iter().map(Bone::to_string).collect::<Vec<String>>().join(", ")
            )
        };
        let mut anchors = Anchors::new(tree, &joint_map::find(tree, stated).map_err(lacks)?).map_err(lacks)?;
        let stance =
            Stance::find(tree, &anchors).ok_or_else(|| unsuitable!("it does not stand upright on two legs"))?;
        if faces_its_heels(&anchors.positions(&stance.matrices)) {
            anchors.swap_sides();
        }
        let mut positions = anchors.positions(&stance.matrices);
        let body_from_model = body_axes(&positions).inverse();
        positions.values_mut().for_each(|position| *position = body_from_model * *position);
        let mut body = Body::unturned(positions);
        let [shoulder, elbow, _] = body.limb(Side::Left, ARM);
        let is_certain = stance.is_modelled && (elbow - shoulder).normalize().x > 0.5;
        for side in Side::BOTH {
            spread_arm(&mut body, side);
            straighten_leg(&mut body, side);
        }
        let axes = anchors.0.iter().map(|(bone, anchor)| {
            (*bone, Mat3A::from_quat(body.turns[bone] * body_from_model) * stance.matrices[anchor.node].matrix3)
        });
        Ok(Self { tree, node_axes: axes.collect(), anchors, t_pose: body.positions, is_certain })
    }

    pub fn length(&self, limb: Limb) -> f32 {
        limb_length(&self.t_pose, limb)
    }

    pub fn has_joint(&self, bone: Bone) -> bool {
        self.anchors.joint(bone).is_some()
    }

    /// Takes the T-pose of `other`, if that is the surer one and the two skeletons plainly have the same joint axes.
    pub fn learn_axes_from(&mut self, other: &Self) {
        let name =
            |humanoid: &Self, bone: Bone| humanoid.anchors.joint(bone).map(|node| bare(humanoid.tree.name(node)));
        let shared = self
            .node_axes
            .keys()
            .copied()
            .filter(|&bone| name(self, bone).is_some_and(|own| name(other, bone) == Some(own)));
        let gaps: Vec<(Bone, f32)> = shared
            .map(|bone| {
                (
                    bone,
                    turn_between(self.node_axes[&bone], other.node_axes[&bone])
                        .angle_between(Quat::IDENTITY)
                        .to_degrees(),
                )
            })
            .collect();
        let large_bones = self.node_axes.keys().filter(|bone| !bone.is_finger()).count();
        let alike = gaps.iter().filter(|(bone, gap)| !bone.is_finger() && *gap < 35.0).count();
        if !self.is_certain && other.is_certain && 5 * alike >= 4 * large_bones {
            self.node_axes.extend(gaps.iter().map(|(bone, _)| (*bone, other.node_axes[bone])));
        }
    }

    /// Its pose with its nodes at `matrices`.
    pub fn body(&self, matrices: &[Affine3A], body_from_model: Affine3A) -> Body {
        let mut body = Body::unturned(self.anchors.positions(matrices));
        body.positions.values_mut().for_each(|position| *position = body_from_model.transform_point3(*position));
        for (bone, anchor) in &self.anchors.0 {
            body.turns.insert(
                *bone,
                turn_between(self.node_axes[bone], body_from_model.matrix3 * matrices[anchor.node].matrix3),
            );
        }
        body
    }

    /// Its pose with each joint turned as `turn` says. One that is given no turn follows its parent.
    pub fn posed(&self, turn: impl Fn(Bone) -> Option<Quat>) -> Body {
        let mut body = Body::unturned(self.t_pose.clone());
        for &bone in self.t_pose.keys() {
            let parent = self.anchors.parent(bone).unwrap_or(bone);
            let inherited = body.turns[&parent];
            body.positions
                .insert(bone, body.positions[&parent] + inherited * (self.t_pose[&bone] - self.t_pose[&parent]));
            body.turns.insert(bone, turn(bone).filter(|_| self.has_joint(bone)).unwrap_or(inherited));
        }
        body
    }

    /// Brings a limb's end towards `goal`. A hand or a foot that has a joint stays turned as it is.
    pub fn reach(&self, body: &mut Body, side: Side, limb: Limb, goal: Vec3) {
        let [upper, lower, end] = limb.map(|part| side.of(part));
        let kept = body.turns[&end];
        if self.has_joint(lower) {
            body.reach(side, limb, goal);
        } else {
            body.aim(upper, end, goal - body.positions[&upper]);
        }
        if self.has_joint(end) {
            body.set_turn(end, kept);
        }
    }

    /// The matrix of each node that is a bone of `body`.
    pub fn node_matrices(&self, body: &Body, model_from_body: Affine3A) -> BTreeMap<usize, Affine3A> {
        let matrix = |bone: &Bone| Affine3A {
            matrix3: Mat3A::from_quat(body.turns[bone]) * self.node_axes[bone],
            translation: body.positions[bone].into(),
        };
        self.t_pose
            .keys()
            .filter_map(|bone| Some((self.anchors.joint(*bone)?, model_from_body * matrix(bone))))
            .collect()
    }
}

/// True of a mirrored skeleton, and of one whose sides were guessed wrongly.
fn faces_its_heels(positions: &Positions) -> bool {
    let ahead = body_axes(positions) * Vec3::Z;
    Side::BOTH.into_iter().all(|side| {
        let toes = positions.get(&side.of(Part::Toes));
        toes.is_some_and(|&toes| (toes - positions[&side.of(Part::Foot)]).normalize_or_zero().dot(ahead) < -0.3)
    })
}

/// Points a limb along `direction`. If it is bent enough to show its hinge, it is twisted to bend towards `flexion`.
fn straighten(body: &mut Body, side: Side, limb: Limb, direction: Vec3, flexion: Vec3) {
    let [upper, lower, end] = limb.map(|part| side.of(part));
    body.aim(upper, lower, direction);
    let bend = (body.positions[&end] - body.positions[&lower]).normalize_or_zero().reject_from_normalized(direction);
    if bend.length() > 0.35 && bend.angle_between(flexion) > 20_f32.to_radians() {
        body.turn(upper, twist(bend, flexion, direction));
    }
    body.aim(lower, end, direction);
}

/// The turn about `axis` from one direction to another.
fn twist(from: Vec3, to: Vec3, axis: Vec3) -> Quat {
    let from = from.reject_from_normalized(axis);
    Quat::from_axis_angle(axis, from.cross(to).dot(axis).atan2(from.dot(to)))
}

fn spread_arm(body: &mut Body, side: Side) {
    let (outward, hand) = (Vec3::X * side.sign(), side.of(Part::Hand));
    straighten(body, side, ARM, outward, Vec3::Z);
    let knuckle = |body: &Body, finger: usize| body.positions.get(&side.of(Part::Finger(finger, 0))).copied();
    // Knuckles are never quite in line, so only a hand that is plainly turned is set right.
    let is_astray = |own: Vec3, usual: Vec3| own.angle_between(usual) > 25_f32.to_radians();
    if knuckle(body, MIDDLE).is_some_and(|middle| is_astray(middle - body.positions[&hand], outward)) {
        body.aim(hand, side.of(Part::Finger(MIDDLE, 0)), outward);
    }
    let knuckles = knuckle(body, INDEX).zip(knuckle(body, LITTLE)).map(|(index, little)| (index - little).with_x(0.0));
    if let Some(knuckles) = knuckles.filter(|&knuckles| is_astray(knuckles, Vec3::Z)) {
        body.turn(side.of(Part::LowerArm), twist(knuckles, Vec3::Z, outward));
    }
    for (finger, nth) in (INDEX..FINGERS.len()).flat_map(|finger| (1..FINGER_JOINTS).map(move |nth| (finger, nth))) {
        let [bone, next] = [nth - 1, nth].map(|nth| side.of(Part::Finger(finger, nth)));
        if body.positions.contains_key(&bone) && body.positions.contains_key(&next) {
            body.aim(bone, next, outward);
        }
    }
}

/// The foot stays flat, unless the legs were splayed with their feet, as motion capture's are.
fn straighten_leg(body: &mut Body, side: Side) {
    let [hip, _, ankle] = body.limb(side, LEG);
    let splay = (ankle - hip).with_z(0.0);
    let is_splayed = splay.angle_between(Vec3::NEG_Y) > 15_f32.to_radians();
    straighten(body, side, LEG, Vec3::NEG_Y, Vec3::NEG_Z);
    body.set_turn(side.of(Part::Foot), if is_splayed { arc(splay, Vec3::NEG_Y) } else { Quat::IDENTITY });
}
