//! Skeletal animation: what the skinned tier plays, and what people's bakes are recorded from.

mod animation;
mod curve;
mod legs;
mod morph;
mod packed;
mod skin;

use glam::{Affine3A, Mat3A, Quat, Vec3};

pub(crate) use self::skin::validate_skin;
pub use self::{
    animation::{Animation, Channel, Transform},
    curve::{Curve, Interpolation, Keyable},
    morph::{FacialFeature, MorphDelta, MorphTarget},
    packed::PackedAnimation,
    skin::{MAX_WEIGHTS, SkinVertex},
};
use crate::invalid::{InvalidData, require};

/// One node of a skeleton.
#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    /// The name; may be empty.
    pub name: String,
    /// Its parent, which comes earlier in the list.
    pub parent: Option<usize>,
    /// Its transform where no animation drives it.
    pub rest: Transform,
}

/// A node that vertices follow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Joint {
    /// The index of the node.
    pub node: usize,
    /// The inverse bind matrix.
    pub node_from_bind: Affine3A,
}

/// A skeleton, the vertices that follow it, and its animations.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Rig {
    /// The skeleton, parents first.
    pub nodes: Vec<Node>,
    /// The nodes that vertices follow.
    pub joints: Vec<Joint>,
    /// One entry for each vertex of the mesh.
    pub skin: Vec<SkinVertex>,
    /// The animations.
    pub animations: Vec<Animation>,
    /// The nodes that a character's gaze turns, such as the neck and the head, each with its share of the turn.
    pub gaze_nodes: Vec<(usize, f32)>,
    /// The nodes at each leg's hip, knee and ankle, if it stands on two.
    pub legs: Option<[[usize; 3]; 2]>,
    /// Shapes that a character shows near the eye. They are not in its bake.
    pub morph_targets: Vec<MorphTarget>,
}

/// A rig's nodes at one moment. Reuse one, and posing allocates nothing.
#[derive(Clone, Debug, Default)]
pub struct Pose {
    local: Vec<Transform>,
    model_from_node: Vec<Affine3A>,
    matrices: Vec<Affine3A>,
}

impl Pose {
    /// Takes the pose of `rig.animations[animation]` at `time`, or the rest pose for `None`.
    pub fn sample(&mut self, rig: &Rig, animation: Option<usize>, time: f32) -> &mut Self {
        self.local.clear();
        self.local.extend(rig.nodes.iter().map(|node| node.rest));
        if let Some(animation) = animation {
            rig.animations[animation].apply(time, &mut self.local);
        }
        self
    }

    /// As [`sample`](Self::sample), from one of the rig's animations that has been packed.
    pub fn sample_packed(&mut self, rig: &Rig, animation: &PackedAnimation, time: f32) -> &mut Self {
        animation.apply(time, &mut self.sample(rig, None, time).local);
        self
    }

    /// Turns each node part of the way to where `other` has it, so that limbs keep their length.
    pub fn blend(&mut self, other: &Self, amount: f32) {
        for (transform, target) in self.local.iter_mut().zip(&other.local) {
            *transform = transform.blend(target, amount);
        }
    }

    /// For each of the rig's joints, the matrix from bind space to the model's space.
    pub fn skinning_matrices(&mut self, rig: &Rig) -> &[Affine3A] {
        self.matrices_with_gaze(rig, Quat::IDENTITY)
    }

    /// As [`skinning_matrices`](Self::skinning_matrices), with the rig's [gaze nodes](Rig::gaze_nodes) turned by `gaze` between them.
    pub fn matrices_with_gaze(&mut self, rig: &Rig, gaze: Quat) -> &[Affine3A] {
        self.place_nodes(rig, gaze);
        self.matrices_of_nodes(rig)
    }

    /// The same, with the rig's [legs](Rig::legs) on ground whose height under each point is `rise`. Also gives how far that lifts the body.
    pub fn matrices_on_ground(&mut self, rig: &Rig, gaze: Quat, rise: impl Fn(Vec3) -> f32) -> (&[Affine3A], f32) {
        self.place_nodes(rig, gaze);
        let plant = |legs| legs::plant(legs, |node| rig.nodes[node].parent, &mut self.model_from_node, rise);
        let lift = rig.legs.map_or(0.0, plant);
        (self.matrices_of_nodes(rig), lift)
    }

    /// Where a node was in the model's space, when matrices were last asked for.
    pub fn position_of(&self, node: usize) -> Vec3 {
        self.model_from_node[node].translation.into()
    }

    fn place_nodes(&mut self, rig: &Rig, gaze: Quat) {
        self.model_from_node.clear();
        let gaze_nodes = if gaze == Quat::IDENTITY { &[] } else { &rig.gaze_nodes[..] };
        for (index, (node, transform)) in rig.nodes.iter().zip(&self.local).enumerate() {
            let local = transform.matrix();
            let mut matrix = node.parent.map_or(local, |parent| self.model_from_node[parent] * local);
            if let Some((_, share)) = gaze_nodes.iter().find(|(node, _)| *node == index) {
                matrix.matrix3 = Mat3A::from_quat(Quat::IDENTITY.lerp(gaze, *share)) * matrix.matrix3;
            }
            self.model_from_node.push(matrix);
        }
    }

    fn matrices_of_nodes(&mut self, rig: &Rig) -> &[Affine3A] {
        self.matrices.clear();
        self.matrices.extend(rig.joints.iter().map(|joint| self.model_from_node[joint.node] * joint.node_from_bind));
        &self.matrices
    }
}

impl Rig {
    /// A rig that has no gaze.
    pub fn new(nodes: Vec<Node>, joints: Vec<Joint>, skin: Vec<SkinVertex>, animations: Vec<Animation>) -> Self {
        Self { nodes, joints, skin, animations, ..Self::default() }
    }

    /// The room that a pose takes, in matrices of twelve numbers: one for each joint, and then the morph targets' weights.
    pub fn pose_size(&self) -> usize {
        self.joints.len() + self.morph_targets.len().div_ceil(12)
    }

    /// From the space that a node's transform is given in to the model's, at rest.
    pub fn parent_space(&self, node: usize) -> Affine3A {
        let ancestors = std::iter::successors(self.nodes[node].parent, |&node| self.nodes[node].parent);
        ancestors.fold(Affine3A::IDENTITY, |below, node| self.nodes[node].rest.matrix() * below)
    }

    pub(crate) fn is_finite(&self) -> bool {
        let mut channels = self.animations.iter().flat_map(|animation| &animation.channels);
        self.nodes.iter().all(|node| node.rest.matrix().is_finite())
            && self.joints.iter().all(|joint| joint.node_from_bind.is_finite())
            && self.gaze_nodes.iter().all(|(_, share)| share.is_finite())
            && channels.all(|(_, channel)| match channel {
                Channel::Translation(curve) | Channel::Scale(curve) => {
                    curve.values_and_tangents().all(|value| value.is_finite())
                }
                Channel::Rotation(curve) => curve.values_and_tangents().all(|value| value.is_finite()),
            })
    }

    /// Checks that every index is in range and that parents come first.
    pub fn validate(&self) -> Result<(), InvalidData> {
        for (index, node) in self.nodes.iter().enumerate() {
            require!(node.parent.is_none_or(|parent| parent < index), "node {:?} comes before its parent", node.name);
        }
        require!(self.joints.iter().all(|joint| joint.node < self.nodes.len()), "a joint names a missing node");
        require!(
            self.legs.iter().flatten().flatten().all(|&node| node < self.nodes.len()),
            "a leg names a missing node"
        );
        for Animation { name, duration, channels } in &self.animations {
            require!(duration.is_finite() && *duration >= 0.0, "animation {name:?} lasts {duration} s");
            require!(
                channels.iter().all(|(node, _)| *node < self.nodes.len()),
                "animation {name:?} drives a missing node"
            );
        }
        self.morph_targets.iter().try_for_each(|target| target.validate(self.skin.len(), self.animations.len()))?;
        validate_skin(&self.skin, self.joints.len())
    }
}
