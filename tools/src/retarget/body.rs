//! A humanoid's pose, apart from any rig: Y is up, +Z ahead, and a T-pose with its palms down has no turns.

use std::collections::BTreeMap;

use glam::{Quat, Vec3};

use super::{
    anchors::Positions,
    bone::{ARM, Bone, Limb, Side},
    tree::arc,
};

#[derive(Clone)]
pub struct Body {
    pub positions: Positions,
    /// In the body's space, not the parent's.
    pub turns: BTreeMap<Bone, Quat>,
}

impl Body {
    pub fn unturned(positions: Positions) -> Self {
        Self { turns: positions.keys().map(|&bone| (bone, Quat::IDENTITY)).collect(), positions }
    }

    pub fn limb(&self, side: Side, limb: Limb) -> [Vec3; 3] {
        limb.map(|part| self.positions[&side.of(part)])
    }

    /// Turns a bone about its joint, with all that hangs from it.
    pub fn turn(&mut self, bone: Bone, turn: Quat) {
        let pivot = self.positions[&bone];
        for ((other, position), own) in self.positions.iter_mut().zip(self.turns.values_mut()) {
            if other.hangs_from(bone) {
                (*position, *own) = (pivot + turn * (*position - pivot), (turn * *own).normalize());
            }
        }
    }

    /// Turns a bone so that `towards`, which hangs from it, lies in `direction`.
    pub fn aim(&mut self, bone: Bone, towards: Bone, direction: Vec3) {
        self.turn(bone, arc(self.positions[&towards] - self.positions[&bone], direction));
    }

    pub fn set_turn(&mut self, bone: Bone, turn: Quat) {
        self.turn(bone, turn * self.turns[&bone].inverse());
    }

    pub fn shift(&mut self, by: Vec3) {
        self.positions.values_mut().for_each(|position| *position += by);
    }

    /// Two-bone inverse kinematics: brings a limb's end as near to `goal` as it goes, bending the way that it already does.
    pub fn reach(&mut self, side: Side, limb: Limb, goal: Vec3) {
        let ([upper, lower, end], [root, joint, tip]) = (limb.map(|part| side.of(part)), self.limb(side, limb));
        let (first, second) = (root.distance(joint), joint.distance(tip));
        let (Some(now), Some(direction)) = ((tip - root).try_normalize(), (goal - root).try_normalize()) else {
            return;
        };
        // A straight limb does not show which way it bends, but a knee goes forward and an elbow back.
        let usual = self.turns[&upper] * if limb == ARM { Vec3::NEG_Z } else { Vec3::Z };
        let bend = (joint - root).reject_from_normalized(now);
        let bend = bend + usual * (0.05 * first - bend.length()).max(0.0);
        let bend = (arc(now, direction) * bend).reject_from_normalized(direction).normalize_or_zero();
        let distance = root.distance(goal).min(first + second).max((first - second).abs());
        let along = (first * first - second * second + distance * distance) / (2.0 * distance);
        self.aim(upper, lower, direction * along + bend * (first * first - along * along).max(0.0).sqrt());
        self.aim(lower, end, root + direction * distance - self.positions[&lower]);
    }
}
