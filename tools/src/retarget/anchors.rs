//! Where each bone of a humanoid is among a rig's nodes, including the bones that it has no node for.

use std::collections::BTreeMap;

use glam::{Affine3A, Vec3};

use super::{
    bone::{ARM, Bone, LEG, Limb, Part, Side},
    joint_map::JointMap,
    tree::Tree,
};

/// How much of a limb that has no hand is above the wrist.
const WRIST_SHARE: f32 = 0.8;

/// A point that moves with a node.
#[derive(Clone, Copy, Debug)]
pub struct Anchor {
    pub node: usize,
    offset: Vec3,
    /// Whether the node is this bone's own, so that the bone can turn.
    pub is_joint: bool,
}

/// Every humanoid has at least hips, a chest and all three bones of each limb.
pub struct Anchors(pub BTreeMap<Bone, Anchor>);

/// Each bone's position.
pub type Positions = BTreeMap<Bone, Vec3>;

impl Anchors {
    /// The error is the bones that neither a node nor the mesh shows.
    pub fn new(tree: &Tree, map: &JointMap) -> Result<Self, Vec<Bone>> {
        let joints = map.iter().map(|(&bone, &node)| (bone, Anchor { node, offset: Vec3::ZERO, is_joint: true }));
        let (mut anchors, mut missing) = (Self(joints.collect()), Vec::new());
        let hips = anchors.0[&Bone::Hips];
        anchors.0.entry(Bone::Chest).or_insert(Anchor { is_joint: false, ..hips });
        for (side, limb) in Side::BOTH.into_iter().flat_map(|side| [(side, ARM), (side, LEG)]) {
            let [upper, lower, end] = limb.map(|part| map.get(&side.of(part)).copied());
            let (Some(upper), Some(last)) = (upper, lower.or(upper)) else { continue };
            let Some(tip) = end.map(|end| tree.rest_position(end)).or_else(|| limb_end(tree, last, limb)) else {
                missing.extend(limb.map(|part| side.of(part)).into_iter().filter(|bone| !map.contains_key(bone)));
                continue;
            };
            let at = |point: Vec3| Anchor {
                node: last,
                offset: tree.at_rest[last].inverse().transform_point3(point),
                is_joint: false,
            };
            anchors.0.entry(side.of(limb[1])).or_insert(at(tree.rest_position(upper).midpoint(tip)));
            anchors.0.entry(side.of(limb[2])).or_insert(at(tip));
        }
        if missing.is_empty() { Ok(anchors) } else { Err(missing) }
    }

    /// With the rig's nodes at `matrices`.
    pub fn positions(&self, matrices: &[Affine3A]) -> Positions {
        self.0.iter().map(|(&bone, anchor)| (bone, matrices[anchor.node].transform_point3(anchor.offset))).collect()
    }

    pub fn joint(&self, bone: Bone) -> Option<usize> {
        self.0.get(&bone).filter(|anchor| anchor.is_joint).map(|anchor| anchor.node)
    }

    /// The nearest bone that `bone` hangs from.
    pub fn parent(&self, bone: Bone) -> Option<Bone> {
        self.0.range(..bone).rev().map(|(&other, _)| other).find(|&other| bone.hangs_from(other))
    }

    pub fn swap_sides(&mut self) {
        self.0 = self.0.iter().map(|(bone, &anchor)| (bone.mirrored(), anchor)).collect();
    }
}

/// The wrist or the ankle of a limb whose last joint is `last`: from its mesh, or else from the nodes under it.
fn limb_end(tree: &Tree, last: usize, limb: Limb) -> Option<Vec3> {
    let root = tree.rest_position(last);
    let vertices = tree.rig.skin.iter().zip(tree.skinned(&tree.at_rest));
    let mut points: Vec<Vec3> = vertices
        .filter(|(vertex, _)| tree.is_under(tree.carrier(vertex), last))
        .map(|(_, point)| point - root)
        .collect();
    let share = if limb == ARM && !points.is_empty() { WRIST_SHARE } else { 1.0 };
    if points.is_empty() {
        points = tree.children[last].iter().map(|&child| tree.rest_position(child) - root).collect();
    }
    // The middle of its box, because detail draws the mean of its vertices aside.
    let (low, high) =
        points.iter().fold((Vec3::MAX, Vec3::MIN), |(low, high), &point| (low.min(point), high.max(point)));
    let along = super::tree::snapped(low.midpoint(high).try_normalize()?, 20.0);
    Some(root + along * share * points.iter().map(|point| point.dot(along)).fold(0.0, f32::max))
}

/// Midway between the left and the right one of `part`.
pub fn middle(positions: &Positions, part: Part) -> Vec3 {
    positions[&Side::Left.of(part)].midpoint(positions[&Side::Right.of(part)])
}

/// From the right one of `part` to the left.
pub fn across(positions: &Positions, part: Part) -> Vec3 {
    positions[&Side::Left.of(part)] - positions[&Side::Right.of(part)]
}

/// The mean length of the two, stretched out.
pub fn limb_length(positions: &Positions, limb: Limb) -> f32 {
    let lengths = Side::BOTH.map(|side| {
        let [root, joint, end] = limb.map(|part| positions[&side.of(part)]);
        root.distance(joint) + joint.distance(end)
    });
    lengths[0].midpoint(lengths[1])
}
