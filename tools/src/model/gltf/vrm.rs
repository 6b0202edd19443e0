//! Reads the humanoid that a VRM 0 or VRM 1 avatar, or a VRM animation, says that it is.

use gltf::json::{Index, Value};

use super::{items, skeleton::Skeleton};
use crate::{
    retarget::{Bone, JointMap},
    text::words,
};

/// Each bone's name in the file, and its node.
pub fn human_bones(json: &Value) -> Vec<(String, u32)> {
    let lists =
        ["VRM", "VRMC_vrm", "VRMC_vrm_animation"].map(|name| &json["extensions"][name]["humanoid"]["humanBones"]);
    let bones = lists.into_iter().flat_map(|list| {
        let listed = items(list).iter().filter_map(|entry| Some((entry["bone"].as_str()?, entry)));
        listed.chain(list.as_object().into_iter().flatten().map(|(name, entry)| (name.as_str(), entry)))
    });
    bones.filter_map(|(name, entry)| Some((name.to_owned(), entry["node"].as_u64()?.try_into().ok()?))).collect()
}

pub fn joint_map(bones: &[(String, u32)], skeleton: &Skeleton) -> JointMap {
    // VRM 1 starts the thumb's names a joint earlier.
    let has_metacarpal = bones.iter().any(|(name, _)| name.ends_with("ThumbMetacarpal"));
    let joints = bones.iter().filter_map(|(name, node)| {
        let proximal = if has_metacarpal && name.contains("Thumb") { "2" } else { "1" };
        let endings = [("_metacarpal", "1"), ("_proximal", proximal), ("_intermediate", "2"), ("_distal", "3")];
        let name =
            endings.into_iter().fold(words(name).join("_"), |name, (ending, number)| name.replace(ending, number));
        Some((Bone::named(&name)?, skeleton.place(Index::new(*node)).ok()?))
    });
    joints.collect()
}
