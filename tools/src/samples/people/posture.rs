//! Poses described as an animator would, by where the hands and feet are, and solved into bone rotations.

use glam::{Affine3A, EulerRot, Mat3, Quat, Vec3};

use super::skeleton::{BONES, CHEST, HEAD, NECK, PELVIS, SIDES, SPINE, Skeleton, arm, leg};

/// Angles are radians of (pitch forward, turn left, roll right). Limbs are described as if on the
/// left, and mirrored for the right.
#[derive(Clone, Copy)]
pub struct Posture {
    pub pelvis_shift: Vec3,
    pub pelvis: Vec3,
    pub chest: Vec3,
    pub head: Vec3,
    pub arms: [Arm; 2],
    pub feet: [Foot; 2],
}

/// Moves with the chest.
#[derive(Clone, Copy)]
pub struct Arm {
    /// Where the wrist is, as if the chest were at rest.
    pub wrist: Vec3,
    /// Which way the elbow points.
    pub elbow: Vec3,
    /// How the hand is turned, and how much of that to use instead of following the forearm.
    pub hand: (Quat, f32),
}

#[derive(Clone, Copy, Default)]
pub struct Foot {
    /// How far the ankle is from rest.
    pub shift: Vec3,
    /// Toes down is positive.
    pub pitch: f32,
}

impl Posture {
    /// Standing at ease: where the idle and every reaction start and end.
    pub fn at_ease(skeleton: &Skeleton) -> Self {
        let wrist = Vec3::new(skeleton.head(arm(0)[0]).x.max(skeleton.head(leg(0)[0]).x + 0.1) + 0.05, 0.885, 0.045);
        Self {
            pelvis_shift: Vec3::new(0.0, -0.004, 0.0),
            pelvis: Vec3::ZERO,
            chest: Vec3::ZERO,
            head: Vec3::ZERO,
            arms: [Arm { wrist, elbow: Vec3::new(0.3, 0.0, -1.0), hand: (Quat::IDENTITY, 0.0) }; 2],
            feet: [Foot { shift: Vec3::new(0.018, 0.0, -0.015), pitch: 0.0 }; 2],
        }
    }

    /// Each bone's rotation relative to its parent.
    pub fn solve(&self, skeleton: &Skeleton) -> [Quat; BONES] {
        let turn = |angles: Vec3| Quat::from_euler(EulerRot::YXZ, angles.y, angles.x, angles.z);
        let mut local = [Quat::IDENTITY; BONES];
        local[PELVIS] = turn(self.pelvis);
        [local[SPINE], local[CHEST]] = [turn(self.chest / 2.0); 2];
        [local[NECK], local[HEAD]] = [turn(self.head * 0.4), turn(self.head * 0.6)];
        let pelvis = Affine3A::from_rotation_translation(local[PELVIS], skeleton.head(PELVIS) + self.pelvis_shift);

        for (side, sign) in SIDES.into_iter().enumerate() {
            let mirror = Vec3::new(sign, 1.0, 1.0);
            let (Arm { wrist, elbow, hand: (hand, grip) }, bones) = (self.arms[side], arm(side));
            let [upper, fore] = reach(skeleton, bones, wrist * mirror - skeleton.head(bones[0]), elbow * mirror, -1.0);
            let hand = Quat::from_xyzw(hand.x, hand.y * sign, hand.z * sign, hand.w);
            set_limb(&mut local, bones, Quat::IDENTITY, [upper, fore, fore.slerp(hand, grip)]);

            let (Foot { shift, pitch }, bones) = (self.feet[side], leg(side));
            let hip = pelvis.transform_point3(skeleton.offset(bones[0]));
            let [thigh, shin] = reach(
                skeleton,
                bones,
                skeleton.head(bones[2]) + shift * mirror - hip,
                Vec3::new(0.1, 0.0, 1.0) * mirror,
                1.0,
            );
            let (parent, foot) = (local[PELVIS], turn(Vec3::new(pitch, 0.1 * sign, 0.0)));
            set_limb(&mut local, bones, parent, [thigh, shin, foot]);
        }
        local
    }
}

fn set_limb(local: &mut [Quat], bones: [usize; 3], mut parent: Quat, rotations: [Quat; 3]) {
    for (bone, rotation) in bones.into_iter().zip(rotations) {
        local[bone] = parent.inverse() * rotation;
        parent = rotation;
    }
}

/// Two-bone inverse kinematics, by the law of cosines: the rotations that put a limb's end at `target`
/// from its root, with the joint towards `bend`. `facing` is 1 for a knee and -1 for an elbow.
fn reach(skeleton: &Skeleton, bones: [usize; 3], target: Vec3, bend: Vec3, facing: f32) -> [Quat; 2] {
    let [first, second] = [bones[1], bones[2]].map(|bone| skeleton.offset(bone).length());
    let (direction, distance) = (target.normalize(), target.length().min(0.999 * (first + second)));
    let bend = bend.reject_from_normalized(direction).normalize();
    let along = (first * first - second * second + distance * distance) / (2.0 * distance);
    let joint = direction * along + bend * (first * first - along * along).max(0.0).sqrt();
    let hinge = bend.cross(direction) * facing;
    [joint, direction * distance - joint].map(|bone| {
        let up = -bone.normalize();
        Quat::from_mat3(&Mat3::from_cols(hinge, up, hinge.cross(up))).normalize()
    })
}
