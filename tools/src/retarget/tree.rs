//! A rig's nodes as a tree, and where they are in the model's space.

use std::iter::successors;

use glam::{Affine3A, Mat3A, Quat, Vec3};
use ovation_engine::{Animation, Rig, SkinVertex, Transform};

/// With fewer nodes than this that move a vertex, a file's mesh is a prop and says nothing of its skeleton.
const FEWEST_SKINNED_NODES: usize = 5;

pub struct Tree<'a> {
    pub rig: &'a Rig,
    pub children: Vec<Vec<usize>>,
    /// Whether any vertex follows each node or something under it. True of all in a file of clips alone.
    pub moves_skin: Vec<bool>,
    pub has_skin: bool,
    /// Each node's matrix in the model's space.
    pub at_rest: Vec<Affine3A>,
}

impl<'a> Tree<'a> {
    pub fn new(rig: &'a Rig) -> Self {
        let (mut children, mut moves_skin) = (vec![Vec::new(); rig.nodes.len()], vec![false; rig.nodes.len()]);
        let influences = rig.skin.iter().flat_map(|vertex| vertex.joints.into_iter().zip(vertex.weights));
        for (joint, _) in influences.filter(|(_, weight)| *weight > 0.0) {
            moves_skin[rig.joints[usize::from(joint)].node] = true;
        }
        let has_skin = moves_skin.iter().filter(|moves| **moves).count() >= FEWEST_SKINNED_NODES;
        for (index, node) in rig.nodes.iter().enumerate().rev() {
            moves_skin[index] |= !has_skin;
            if let Some(parent) = node.parent {
                children[parent].insert(0, index);
                moves_skin[parent] |= moves_skin[index];
            }
        }
        Self { rig, children, moves_skin, has_skin, at_rest: in_model_space(rig, &locals(rig, None, 0.0)) }
    }

    pub fn name(&self, node: usize) -> &'a str {
        &self.rig.nodes[node].name
    }

    pub fn parent(&self, node: usize) -> Option<usize> {
        self.rig.nodes[node].parent
    }

    pub fn rest_position(&self, node: usize) -> Vec3 {
        self.at_rest[node].translation.into()
    }

    /// The node, and then each that it hangs from.
    pub fn lineage(&self, node: usize) -> impl Iterator<Item = usize> {
        successors(Some(node), |&node| self.parent(node))
    }

    /// True of the node itself too.
    pub fn is_under(&self, node: usize, ancestor: usize) -> bool {
        self.lineage(node).any(|other| other == ancestor)
    }

    pub fn common_ancestor(&self, one: usize, other: usize) -> Option<usize> {
        self.lineage(one).find(|&node| self.is_under(other, node))
    }

    /// The nodes on the way down from `top` to `bottom`, without either.
    pub fn between(&self, top: usize, bottom: usize) -> Vec<usize> {
        let mut nodes: Vec<usize> = self.lineage(bottom).take_while(|&node| node != top).skip(1).collect();
        nodes.retain(|&node| self.is_under(node, top));
        nodes.reverse();
        nodes
    }

    /// The node that a vertex follows most.
    pub fn carrier(&self, vertex: &SkinVertex) -> usize {
        self.rig.joints[usize::from(vertex.joints[0])].node
    }

    /// Each node's matrix in the model's space, at a moment of an animation.
    pub fn posed(&self, animation: &Animation, time: f32) -> Vec<Affine3A> {
        in_model_space(self.rig, &locals(self.rig, Some(animation), time))
    }

    /// Each vertex, with the nodes at `matrices`.
    pub fn skinned(&self, matrices: &[Affine3A]) -> Vec<Vec3> {
        let joints = self.rig.joints.iter();
        let matrices: Vec<Affine3A> = joints.map(|joint| matrices[joint.node] * joint.node_from_bind).collect();
        self.rig.skin.iter().map(|vertex| vertex.pose(&matrices).position).collect()
    }
}

pub fn locals(rig: &Rig, animation: Option<&Animation>, time: f32) -> Vec<Transform> {
    let mut locals: Vec<Transform> = rig.nodes.iter().map(|node| node.rest).collect();
    if let Some(animation) = animation {
        animation.apply(time, &mut locals);
    }
    locals
}

pub fn in_model_space(rig: &Rig, locals: &[Transform]) -> Vec<Affine3A> {
    let mut matrices: Vec<Affine3A> = Vec::with_capacity(locals.len());
    for (node, local) in rig.nodes.iter().zip(locals) {
        matrices.push(node.parent.map_or(local.matrix(), |parent| matrices[parent] * local.matrix()));
    }
    matrices
}

/// The turn that takes the axes `from` to the axes `to`, whatever their scales.
pub fn turn_between(from: Mat3A, to: Mat3A) -> Quat {
    let square = |axes: Mat3A| {
        let x = axes.x_axis.normalize();
        let y = axes.y_axis.reject_from_normalized(x).normalize();
        Quat::from_mat3a(&Mat3A::from_cols(x, y, x.cross(y)))
    };
    let turn = (square(to) * square(from).inverse()).normalize();
    if turn.is_finite() { turn } else { Quat::IDENTITY }
}

/// The shortest turn from one direction to another, or none if either has no length.
pub fn arc(from: Vec3, to: Vec3) -> Quat {
    from.try_normalize().zip(to.try_normalize()).map_or(Quat::IDENTITY, |(from, to)| Quat::from_rotation_arc(from, to))
}

/// The nearest axis to `direction` if that is within `degrees`, and otherwise `direction` made a unit long.
pub fn snapped(direction: Vec3, degrees: f32) -> Vec3 {
    let largest = direction.abs().max_position();
    let axis = Vec3::AXES[largest] * direction[largest].signum();
    if direction.angle_between(axis) > degrees.to_radians() { direction.normalize() } else { axis }
}
