//! Plays clips on skeletons that they were not made for. `docs/retargeting.md` has the method.
//!
//! A skeleton's [joints are mapped](joint_map) to a humanoid's [bones](bone), and [a pose in which it stands](stance) is
//! made into a [T-pose](humanoid). A clip is then [each bone's turn from that](body), which means the same on any humanoid.
//! The [legs] and the [arms] are corrected for the new proportions, and the result is [keyed](keys) on the new rig.
//! Any other skeleton is matched [by name](by_name).

mod anchors;
mod arms;
mod body;
mod bone;
mod by_name;
mod ground;
mod humanoid;
mod joint_map;
mod keys;
mod legs;
mod names;
mod physique;
mod shape;
mod stance;
mod tearing;
mod transfer;
mod tree;

use glam::Quat;
use ovation_engine::{Animation, Rig};

pub use self::{
    bone::{ARM, Bone, LEG, Side},
    joint_map::JointMap,
};
use self::{
    by_name::Namesakes, ground::Ground, humanoid::Humanoid, physique::Physique, transfer::Transfer, tree::Tree,
};
use crate::error::{Result, unsuitable};

/// A rig, with whatever else is known of it.
#[derive(Clone, Copy)]
pub struct Performer<'a> {
    pub rig: &'a Rig,
    pub triangles: &'a [[u32; 3]],
    /// The joints that its file or its user has named.
    pub stated_joints: &'a JointMap,
    /// Whether its clips are motion capture, which may head in any direction.
    pub is_capture: bool,
}

/// What is understood of a humanoid.
pub struct Anatomy {
    pub joints: JointMap,
    /// From a body that stands up along Y and faces +Z, to this one.
    pub turn: Quat,
}

/// Clips for the target's rig.
pub struct Retargeted {
    pub clips: Vec<Animation>,
    /// The target's joints that hold still, if it was matched by name.
    pub unmatched: Vec<String>,
}

impl Performer<'_> {
    /// The error says why it is not a humanoid.
    pub fn anatomy(self) -> Result<Anatomy> {
        let tree = Tree::new(self.rig);
        let humanoid = Humanoid::find(&tree, self.stated_joints)?;
        let joints = humanoid.t_pose.keys().filter_map(|&bone| Some((bone, humanoid.anchors.joint(bone)?)));
        Ok(Anatomy { joints: joints.collect(), turn: Ground::of_model(&humanoid).turn })
    }

    /// Makes `clips`, which are the source's, into its own.
    pub fn learn(self, source: Performer, clips: &[&Animation]) -> Result<Retargeted> {
        ovation_engine::zone!("retarget");
        let (their_tree, tree) = (Tree::new(source.rig), Tree::new(self.rig));
        let namesakes = Namesakes::new(&their_tree, &tree);
        let unmatched = || namesakes.lacking().into_iter().map(str::to_owned).collect();
        if namesakes.is_same_skeleton() {
            return Ok(Retargeted {
                clips: clips.iter().map(|clip| namesakes.copy(clip)).collect::<Result<_>>()?,
                unmatched: unmatched(),
            });
        }
        let retargeted =
            match (Humanoid::find(&their_tree, source.stated_joints), Humanoid::find(&tree, self.stated_joints)) {
                (Ok(mut theirs), Ok(own)) => {
                    theirs.learn_axes_from(&own);
                    let physiques =
                        [Physique::measure(&theirs, source.triangles), Physique::measure(&own, self.triangles)];
                    let transfer = Transfer::new((&theirs, &physiques[0]), (&own, &physiques[1]));
                    let clips = clips.iter().map(|clip| transfer.carry(clip, source.is_capture));
                    Retargeted { clips: clips.collect::<Result<_>>()?, unmatched: Vec::new() }
                }
                (theirs, own) => {
                    let reasons = [("it", theirs.err()), ("the model", own.err())].into_iter();
                    let reasons: String = reasons
                        .filter_map(|(who, why)| Some(format!("; and {who} is no humanoid, since {}", why?)))
                        .collect();
                    namesakes
                        .check()
                        .map_err(|cause| unsuitable!("its skeleton is not the model's: {cause}{reasons}"))?;
                    Retargeted {
                        clips: clips.iter().map(|clip| namesakes.carry(clip)).collect::<Result<_>>()?,
                        unmatched: unmatched(),
                    }
                }
            };
        retargeted.clips.iter().try_for_each(|clip| tearing::check(&tree, self.triangles, clip))?;
        Ok(retargeted)
    }
}
