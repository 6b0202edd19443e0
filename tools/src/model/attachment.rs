//! Props that ride on a joint.
//!
//! A prop is baked as a model of that one joint, on its bearer's own frames: three texels a frame. As
//! a [follower](ovation_engine::Stage::follow) it is then where the joint is in every tier, and the
//! CPU never has to pose a distant person to find their hand.

use glam::Affine3A;
use ovation_engine::{Animation, Asset, Joint, Mesh, Mode, Node, Pose, Rig, SkinVertex};

use super::{
    Model,
    record::{ModelRecordOptions, Take},
};
use crate::{
    encode::{EncodeOptions, encode},
    error::{Result, ensure, unsuitable},
    recording::Recording,
};

/// A mesh, and where it is carried.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Attachment {
    /// The prop.
    pub mesh: Mesh,
    /// The name of the node that carries it.
    pub joint: String,
    /// Its place along that node's axes. It keeps its size, however the node is scaled at rest.
    pub joint_from_prop: Affine3A,
}

impl Attachment {
    /// `mesh`, with its origin on the node named `joint`.
    pub fn new(mesh: Mesh, joint: &str) -> Self {
        Self { mesh, joint: joint.to_owned(), joint_from_prop: Affine3A::IDENTITY }
    }

    /// The prop as an asset whose instances can follow those of `character`, skinned or not.
    pub fn for_character(&self, character: &Asset) -> Result<Asset> {
        let prop = self.model(character.rig().ok_or_else(|| unsuitable!("only a character has joints"))?)?;
        let takes = character
            .clips()
            .iter()
            .enumerate()
            .map(|(index, clip)| Take { animation: Some(index), clip: clip.clone() });
        let recording = prop.record_takes(takes.collect(), Some(Mode::Bone))?;
        Ok(Asset::character(encode(&recording, &EncodeOptions::default())?, prop.rig, None))
    }

    /// The prop's motion, with the clips and frames that `bearer` has with the same `options`.
    pub fn record(&self, bearer: &Model, options: &ModelRecordOptions) -> Result<Recording> {
        let (bearer, takes) = bearer.prepare(options)?;
        self.model(&bearer.rig)?.record_takes(takes, options.mode.or(Some(Mode::Bone)))
    }

    fn model(&self, bearer: &Rig) -> Result<Model> {
        let names: Vec<&str> = bearer.nodes.iter().map(|node| node.name.as_str()).collect();
        let node = names.iter().position(|name| *name == self.joint);
        let node = node.ok_or_else(|| unsuitable!("there is no joint {:?}; the joints are {names:?}", self.joint))?;
        let mut rig = lineage(bearer, node);
        rig.joints = vec![Joint { node: rig.nodes.len() - 1, node_from_bind: Affine3A::IDENTITY }];
        let (scale, ..) =
            Pose::default().sample(&rig, None, 0.0).skinning_matrices(&rig)[0].to_scale_rotation_translation();
        ensure!(scale.recip().is_finite(), "joint {:?} has no size at rest", self.joint);
        rig.joints[0].node_from_bind = Affine3A::from_scale(scale.recip()) * self.joint_from_prop;
        rig.skin =
            self.mesh.vertices.iter().map(|vertex| SkinVertex::new(vertex.position, vertex.normal, &mut [])).collect();
        Model::new(self.mesh.clone(), rig)
    }
}

/// Only `node` and its ancestors, so that posing a prop does not pose a whole skeleton again.
fn lineage(rig: &Rig, node: usize) -> Rig {
    let mut kept: Vec<usize> = std::iter::successors(Some(node), |&node| rig.nodes[node].parent).collect();
    kept.reverse();
    let nodes =
        kept.iter().enumerate().map(|(nth, &node)| Node { parent: nth.checked_sub(1), ..rig.nodes[node].clone() });
    let animations = rig.animations.iter().map(|Animation { name, duration, channels }| {
        let channels =
            channels.iter().filter_map(|(node, channel)| Some((kept.binary_search(node).ok()?, channel.clone())));
        Animation { name: name.clone(), duration: *duration, channels: channels.collect() }
    });
    let mut lineage = Rig::new(nodes.collect(), Vec::new(), Vec::new(), animations.collect());
    lineage.gaze_nodes =
        rig.gaze_nodes.iter().filter_map(|(node, share)| Some((kept.binary_search(node).ok()?, *share))).collect();
    lineage
}
