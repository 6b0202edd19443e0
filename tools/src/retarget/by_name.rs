//! Plays a clip on joints of the same names: exactly if the skeleton is the same, and else allowing for axes and scale.

use std::collections::BTreeSet;

use glam::{Affine3A, Mat3A, Quat, Vec3};
use ovation_engine::{Animation, Channel, Curve, Interpolation, Keyable, Transform};

use super::{
    keys::{keyframe, place_nodes},
    names::bare,
    tree::{Tree, arc, turn_between},
};
use crate::error::{Result, ensure};

/// For each of the target's nodes, the source's of the same name.
pub fn namesakes(target: &Tree, source: &Tree) -> Vec<Option<usize>> {
    let names = || source.rig.nodes.iter().map(|node| node.name.as_str());
    let namesake = |name: &str| {
        let found =
            names().position(|other| other == name).or_else(|| names().position(|other| bare(other) == bare(name)));
        found.filter(|_| !name.is_empty())
    };
    target.rig.nodes.iter().map(|node| namesake(&node.name)).collect()
}

pub struct Namesakes<'a> {
    source: &'a Tree<'a>,
    target: &'a Tree<'a>,
    sources: Vec<Option<usize>>,
    /// The target's nodes that bend the skin; or, if nothing does, those that carry parts.
    bones: BTreeSet<usize>,
}

impl<'a> Namesakes<'a> {
    pub fn new(source: &'a Tree<'a>, target: &'a Tree<'a>) -> Self {
        let followed = |blends_only: bool| -> BTreeSet<usize> {
            let vertices = target.rig.skin.iter().filter(|vertex| !blends_only || vertex.weights[1] > 0.0);
            vertices.flat_map(|vertex| vertex.joints).map(|joint| target.rig.joints[usize::from(joint)].node).collect()
        };
        let bones = Some(followed(true)).filter(|bones| !bones.is_empty()).unwrap_or_else(|| followed(false));
        Self { source, target, sources: namesakes(target, source), bones }
    }

    /// The names of the target's bones that the source lacks.
    pub fn lacking(&self) -> Vec<&'a str> {
        self.bones.iter().filter(|&&bone| self.sources[bone].is_none()).map(|&bone| self.target.name(bone)).collect()
    }

    pub fn check(&self) -> Result<()> {
        let (lacking, all) = (self.lacking(), self.bones.len());
        let shown: Vec<&str> = lacking.iter().copied().take(12).collect();
        let more = if lacking.len() > shown.len() { " and more" } else { "" };
        ensure!(
            2 * lacking.len() < all,
            "it has only {} of the model's {all} joints, and lacks {shown:?}{more}",
            all - lacking.len()
        );
        let strayed = self.links().find(|&(_, [theirs, their_parent])| {
            self.source.parent(theirs) != Some(their_parent) && !self.source.is_under(theirs, their_parent)
        });
        ensure!(
            strayed.is_none(),
            "{:?} has another parent",
            strayed.map_or("", |([own, _], _)| self.target.name(own))
        );
        Ok(())
    }

    /// Each bone that the source has along with its parent: the target's two nodes, and the source's.
    fn links(&self) -> impl Iterator<Item = ([usize; 2], [usize; 2])> {
        self.bones.iter().filter_map(|&bone| {
            let parent = self.target.parent(bone)?;
            Some(([bone, parent], [self.sources[bone]?, self.sources[parent]?]))
        })
    }

    /// Those of the links whose lengths are fixed, which the hips' and a free foot's are not.
    fn rigid_links(&self) -> Vec<([usize; 2], [usize; 2])> {
        let travels = |tree: &Tree, node: usize| {
            let mut channels =
                tree.rig.animations.iter().flat_map(|clip| &clip.channels).filter(|(driven, _)| *driven == node);
            let slack = 0.05 * tree.rig.nodes[node].rest.translation.length();
            channels.any(|(_, channel)| matches!(channel, Channel::Translation(curve) if curve.times().iter().any(|&time| curve.sample(time).distance(curve.sample(0.0)) > slack)))
        };
        self.links()
            .filter(|&([_, parent], [theirs, _])| self.bones.contains(&parent) && !travels(self.source, theirs))
            .collect()
    }

    /// Whether the source's curves can drive the target as they are.
    pub fn is_same_skeleton(&self) -> bool {
        let (mut gap, mut length, mut rolled) = (0.0, 0.0, 0);
        let mut rests_alike = true;
        for ([own, _], [theirs, _]) in self.rigid_links() {
            let [one, other] =
                [self.target.rig.nodes[own].rest, self.source.rig.nodes[theirs].rest].map(|rest| rest.translation);
            (gap, length) = (gap + one.distance(other), length + one.length());
            let [one, other] = [self.target.at_rest[own], self.source.at_rest[theirs]];
            rests_alike &= one.translation.distance(other.translation) < 0.02 * self.size();
            rolled += usize::from(
                turn_between(one.matrix3, other.matrix3).angle_between(Quat::IDENTITY) > 0.5
                    && !self.target.children[own].is_empty(),
            );
        }
        let has_same_parents = self.links().all(|(_, [theirs, parent])| self.source.parent(theirs) == Some(parent));
        // Bones that lie along an axis of their own have the same offsets however they are rolled about it.
        self.check().is_ok()
            && has_same_parents
            && gap <= 0.01 * length
            && !(rests_alike && rolled >= 2)
            && self.has_same_spaces()
            && (0.5..2.0).contains(&self.scale())
    }

    /// Whether what lies above the nodes that the two share has the same axes and units.
    fn has_same_spaces(&self) -> bool {
        self.bones.iter().all(|&bone| {
            let paired = self.target.lineage(bone).map_while(|node| Some((node, self.sources[node]?)));
            paired.last().is_none_or(|(own, theirs)| {
                let [own, theirs] = [self.target.rig.parent_space(own), self.source.rig.parent_space(theirs)]
                    .map(|space| space.matrix3);
                own.abs_diff_eq(theirs, 0.01 * own.x_axis.length())
            })
        })
    }

    /// The target's size over the source's.
    fn scale(&self) -> f32 {
        let links =
            Some(self.rigid_links()).filter(|links| !links.is_empty()).unwrap_or_else(|| self.links().collect());
        let span =
            |tree: &Tree, [node, parent]: [usize; 2]| tree.rest_position(node).distance(tree.rest_position(parent));
        let (own, theirs) = links
            .into_iter()
            .fold((0.0, 0.0), |sum, (own, theirs)| (sum.0 + span(self.target, own), sum.1 + span(self.source, theirs)));
        if own > 0.0 && theirs > 0.0 { own / theirs } else { 1.0 }
    }

    fn size(&self) -> f32 {
        ovation_engine::Bounds::around(self.bones.iter().map(|&bone| self.target.rest_position(bone))).size().length()
    }

    /// The source's own curves.
    pub fn copy(&self, clip: &Animation) -> Result<Animation> {
        let mut channels = Vec::new();
        for (node, source) in self.sources.iter().enumerate().filter_map(|(node, source)| Some((node, (*source)?))) {
            // Exporters keep a joint that never moves as its rest pose, with no curve. Later channels win.
            channels.extend(
                held(&self.source.rig.nodes[source].rest, &self.target.rig.nodes[node].rest)?
                    .map(|channel| (node, channel)),
            );
            let own = clip.channels.iter().filter(|(driven, _)| *driven == source);
            channels.extend(own.map(|(_, channel)| (node, channel.clone())));
        }
        Ok(Animation { name: clip.name.clone(), duration: clip.duration, channels })
    }

    /// Each joint turns in the model's space as the source's does, on the target's own bones.
    pub fn carry(&self, clip: &Animation) -> Result<Animation> {
        let (links, scale) = (self.rigid_links(), self.scale());
        ensure!(
            !links.is_empty() || self.has_same_spaces(),
            "it is in other axes or units than the model, and has no bones to measure that by; export both files alike"
        );
        let own_from_theirs = Mat3A::from_quat(self.orientation(&links));
        let references = self.references(&links, own_from_theirs);
        keyframe(self.target.rig, clip, |time| {
            let matrices = self.source.posed(clip, time);
            let wanted = |node: usize, following: Affine3A| {
                let source = self.sources[node].filter(|_| {
                    self.target.lineage(node).any(|node| self.bones.contains(&node)) || self.leads_to_a_bone(node)
                })?;
                let turn = turn_between(references[node], own_from_theirs * matrices[source].matrix3);
                let is_fixed = links.iter().any(|([own, _], _)| *own == node);
                let translation = if is_fixed {
                    following.translation
                } else {
                    own_from_theirs * matrices[source].translation * scale
                };
                Some(Affine3A { matrix3: Mat3A::from_quat(turn) * self.target.at_rest[node].matrix3, translation })
            };
            place_nodes(self.target, wanted).0
        })
    }

    fn leads_to_a_bone(&self, node: usize) -> bool {
        self.links().any(|([_, parent], _)| parent == node)
    }

    /// The quarter turns that best lay the source's bones along the target's.
    fn orientation(&self, links: &[([usize; 2], [usize; 2])]) -> Quat {
        let bone = |tree: &Tree, [node, parent]: [usize; 2]| tree.rest_position(node) - tree.rest_position(parent);
        let fit = |turn: &Quat| -> f32 {
            links.iter().map(|&(own, theirs)| bone(self.target, own).dot(*turn * bone(self.source, theirs))).sum()
        };
        let ups = [Vec3::Y, Vec3::Z, Vec3::NEG_Z, Vec3::X, Vec3::NEG_X, Vec3::NEG_Y].map(|up| arc(up, Vec3::Y));
        let turns = ups.into_iter().flat_map(|up| {
            (0..4_u8).map(move |quarters| Quat::from_rotation_y(f32::from(quarters) * std::f32::consts::FRAC_PI_2) * up)
        });
        turns
            .reduce(|best, turn| if fit(&turn) > fit(&best) + 0.02 * fit(&best).abs() { turn } else { best })
            .unwrap_or_default()
    }

    /// For each of the target's nodes, the axes that the source's has when the source is in the target's rest pose.
    fn references(&self, links: &[([usize; 2], [usize; 2])], own_from_theirs: Mat3A) -> Vec<Mat3A> {
        let offsets = |&([own, _], [theirs, _]): &([usize; 2], [usize; 2])| {
            [self.target.rig.nodes[own].rest.translation, self.source.rig.nodes[theirs].rest.translation]
        };
        let shares_axes = links.iter().map(offsets).all(|[own, theirs]| {
            own.normalize_or_zero().distance(theirs.normalize_or_zero()) < 0.2 || own.length() < 1e-6
        });
        let (mut references, mut swings) = (
            self.target.at_rest.iter().map(|matrix| matrix.matrix3).collect::<Vec<Mat3A>>(),
            vec![Quat::IDENTITY; self.sources.len()],
        );
        for (node, source) in self.sources.iter().enumerate().filter_map(|(node, source)| Some((node, (*source)?))) {
            swings[node] = self.target.parent(node).map_or(Quat::IDENTITY, |parent| swings[parent]);
            let children: Vec<&([usize; 2], [usize; 2])> =
                links.iter().filter(|([_, parent], _)| *parent == node).collect();
            if let [&([child, _], [their_child, _])] = children[..] {
                let theirs =
                    own_from_theirs * (self.source.rest_position(their_child) - self.source.rest_position(source));
                swings[node] =
                    arc(swings[node] * theirs, self.target.rest_position(child) - self.target.rest_position(node))
                        * swings[node];
            }
            let aligned = Mat3A::from_quat(swings[node]) * own_from_theirs * self.source.at_rest[source].matrix3;
            // With the same joint axes, any small difference is the source's rest pose and not a roll.
            if !(shares_axes && turn_between(aligned, references[node]).angle_between(Quat::IDENTITY) < 0.7) {
                references[node] = aligned;
            }
        }
        references
    }
}

/// Curves that hold a node at `pose`, in the ways that that is not `rest`.
fn held(pose: &Transform, rest: &Transform) -> Result<impl Iterator<Item = Channel>> {
    fn constant<T: Keyable>(value: T, rest: T) -> Result<Option<Curve<T>>> {
        Ok((value != rest).then(|| Curve::new(vec![0.0], vec![value], Interpolation::Linear)).transpose()?)
    }
    let channels = [
        constant(pose.translation, rest.translation)?.map(Channel::Translation),
        constant(pose.rotation, rest.rotation)?.map(Channel::Rotation),
        constant(pose.scale, rest.scale)?.map(Channel::Scale),
    ];
    Ok(channels.into_iter().flatten())
}
