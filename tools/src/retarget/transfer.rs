//! Plays one humanoid's clip on another.

use std::collections::BTreeMap;

use glam::{Affine3A, Mat3A, Quat};
use ovation_engine::Animation;

use super::{
    arms::Arms,
    body::Body,
    bone::{Bone, LEG},
    by_name::namesakes,
    ground::Ground,
    humanoid::Humanoid,
    keys::{keyframe, place_nodes},
    legs::Legs,
    physique::Physique,
    tree::{in_model_space, locals, turn_between},
};
use crate::error::Result;

pub struct Transfer<'a> {
    source: &'a Humanoid<'a>,
    target: &'a Humanoid<'a>,
    ground: Ground,
    legs: Legs,
    /// `None` where the two have the same proportions, and so the artist's own arms are right.
    arms: Option<Arms<'a>>,
    /// Nodes that are no bone, such as hair and twist joints, and the source's of the same name and parent.
    extras: BTreeMap<usize, usize>,
}

impl<'a> Transfer<'a> {
    pub fn new(source: (&'a Humanoid<'a>, &'a Physique), target: (&'a Humanoid<'a>, &'a Physique)) -> Self {
        Self {
            source: source.0,
            target: target.0,
            ground: Ground::of_model(target.0),
            legs: Legs::new(source, target),
            arms: (!have_same_proportions(source.0, target.0)).then(|| Arms::new(source, target)),
            extras: extras(source.0, target.0),
        }
    }

    pub fn carry(&self, clip: &Animation, is_capture: bool) -> Result<Animation> {
        let body_from_source = Ground::of_clip(self.source, clip, is_capture).model_from_body().inverse();
        let (their_tree, tree) = (self.source.tree, self.target.tree);
        let own_from_theirs = Mat3A::from_quat(self.ground.turn) * body_from_source.matrix3;
        keyframe(tree.rig, clip, |time| {
            let matrices = in_model_space(their_tree.rig, &locals(their_tree.rig, Some(clip), time));
            let theirs = self.source.body(&matrices, body_from_source);
            let mut body = self.target.posed(|bone| self.turn(&theirs, bone));
            self.legs.plant(self.target, &theirs, &mut body);
            if let Some(arms) = &self.arms {
                arms.correct(&theirs, &mut body);
            }
            let bones = self.target.node_matrices(&body, self.ground.model_from_body());
            let extra = |node: usize, following: Affine3A| {
                let source = *self.extras.get(&node)?;
                let unmoved = matrices[their_tree.parent(source)?] * their_tree.rig.nodes[source].rest.matrix();
                let turn = turn_between(own_from_theirs * unmoved.matrix3, own_from_theirs * matrices[source].matrix3);
                Some(Affine3A { matrix3: Mat3A::from_quat(turn) * following.matrix3, ..following })
            };
            place_nodes(tree, |node, following| bones.get(&node).copied().or_else(|| extra(node, following))).0
        })
    }

    /// A spine or a neck with another number of joints shares out the same bend.
    fn turn(&self, theirs: &Body, bone: Bone) -> Option<Quat> {
        let (nth, [first, last]) = match bone {
            Bone::Spine(nth) => (nth, [Bone::Hips, Bone::Chest]),
            Bone::Neck(nth) => (nth, [Bone::Chest, Bone::Head]),
            _ => return theirs.turns.get(&bone).copied(),
        };
        let chain: Vec<Quat> = theirs.turns.range(first..=last).map(|(_, turn)| *turn).collect();
        let links = self.target.t_pose.range(first..=last).count() - 1;
        let place = (nth + 1) as f32 / links as f32 * (chain.len() - 1) as f32;
        Some(chain[place.floor() as usize].slerp(chain[place.ceil() as usize], place.fract()))
    }
}

fn have_same_proportions(source: &Humanoid, target: &Humanoid) -> bool {
    let length = |humanoid: &Humanoid, bone: Bone, parent: Bone| {
        Some(humanoid.t_pose.get(&bone)?.distance(*humanoid.t_pose.get(&parent)?) / humanoid.length(LEG))
    };
    target.t_pose.keys().filter(|bone| !bone.is_finger()).all(|&bone| {
        let parent = target.anchors.parent(bone).unwrap_or(bone);
        length(source, bone, parent)
            .zip(length(target, bone, parent))
            .is_some_and(|(theirs, own)| (theirs - own).abs() < 0.005)
    })
}

fn extras(source: &Humanoid, target: &Humanoid) -> BTreeMap<usize, usize> {
    let bones =
        target.t_pose.keys().filter_map(|&bone| Some((target.anchors.joint(bone)?, source.anchors.joint(bone))));
    let (mut paired, mut extras): (BTreeMap<usize, Option<usize>>, _) = (bones.collect(), BTreeMap::new());
    for (node, namesake) in namesakes(target.tree, source.tree).into_iter().enumerate() {
        let their_parent = target.tree.parent(node).and_then(|parent| *paired.get(&parent)?);
        let is_extra = |&namesake: &usize| their_parent.is_some() && source.tree.parent(namesake) == their_parent;
        if let Some(namesake) = namesake.filter(is_extra).filter(|_| !paired.contains_key(&node)) {
            paired.insert(node, Some(namesake));
            extras.insert(node, namesake);
        }
    }
    extras
}
