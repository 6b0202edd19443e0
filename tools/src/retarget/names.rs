//! What a joint's name says that it is, in the schemes of Mixamo, Unreal, Rigify, Biped, VRoid, Daz and motion capture.

use super::bone::{Part, Side};
use crate::text::words;

/// Words in the names of what steers or decorates a bone and is not one.
const HELPERS: &[&str] = &[
    "ik",
    "pole",
    "target",
    "twist",
    "roll",
    "ctrl",
    "control",
    "end",
    "nub",
    "tip",
    "top",
    "mch",
    "helper",
    "slot",
    "handslot",
    "socket",
    "tweak",
    "share",
    "sec",
    "adj",
    "dummy",
    "prop",
    "weapon",
    "site",
    "vis",
    "steps",
    "footsteps",
];

/// What a name may contain. The first that fits counts, since `forearm` contains `arm` and `LeftHandThumb` `hand`.
const KEYWORDS: &[(&[&str], Meaning)] = &[
    (&["toe", "ball"], Meaning::Part(Part::Toes)),
    (&["thumb"], Meaning::Finger(0)),
    (&["index"], Meaning::Finger(1)),
    (&["middle"], Meaning::Finger(2)),
    (&["ring"], Meaning::Finger(3)),
    (&["pinky", "pinkie", "little"], Meaning::Finger(4)),
    (&["finger"], Meaning::NumberedFinger),
    (&["foot", "ankle"], Meaning::Part(Part::Foot)),
    (&["shin", "calf", "knee", "lowerleg", "lowleg", "leglow"], Meaning::Part(Part::LowerLeg)),
    (&["thigh", "upleg", "upperleg", "legup", "femur"], Meaning::Part(Part::UpperLeg)),
    (&["hand", "wrist"], Meaning::Part(Part::Hand)),
    (&["forearm", "lowerarm", "lowarm", "armlow", "elbow"], Meaning::Part(Part::LowerArm)),
    (&["upperarm", "uparm", "armup", "shldr", "humerus"], Meaning::Part(Part::UpperArm)),
    (&["clavicle", "collar"], Meaning::Part(Part::Shoulder)),
    (&["shoulder"], Meaning::Shoulder),
    (&["arm"], Meaning::Part(Part::UpperArm)),
    (&["leg"], Meaning::Leg),
    (&["palm"], Meaning::Palm),
    (&["hip", "pelvis"], Meaning::Hip),
    (&["neck"], Meaning::Neck),
    (&["head"], Meaning::Head),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    Part(Part),
    /// Any joint of one finger.
    Finger(usize),
    /// As Biped has them: `Finger0` is the thumb, and `Finger01` its second joint.
    NumberedFinger,
    /// The collar bone, or the upper arm if nothing else is.
    Shoulder,
    /// The shin if something else is the thigh.
    Leg,
    /// The hand if there is one of them, and otherwise part of a finger.
    Palm,
    /// With a side, the thigh if nothing else is.
    Hip,
    Neck,
    Head,
}

pub fn is_helper(name: &str) -> bool {
    words(name).iter().any(|word| HELPERS.contains(&word.as_str()))
}

pub fn side(name: &str) -> Option<Side> {
    words(bare(name)).iter().find_map(|word| match word.as_str() {
        "l" | "lf" | "lft" => Some(Side::Left),
        "r" | "rt" | "rgt" => Some(Side::Right),
        word => [("left", Side::Left), ("right", Side::Right)]
            .into_iter()
            .find(|(start, _)| word.starts_with(start))
            .map(|(_, side)| side),
    })
}

pub fn meaning(name: &str) -> Option<Meaning> {
    let letters = words(bare(name)).concat().replace("armature", "");
    let found = KEYWORDS.iter().find(|(keywords, _)| keywords.iter().any(|keyword| letters.contains(keyword)));
    found.filter(|_| !is_helper(bare(name)) && !letters.contains("metacarpal")).map(|(_, meaning)| *meaning)
}

/// Without its namespace. Mixamo numbers that afresh for each character, as in `mixamorig7:Hips`.
pub fn bare(name: &str) -> &str {
    name.rsplit([':', '|']).next().unwrap_or(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_scheme_names_the_left_forearm() {
        let names = [
            "mixamorig7:LeftForeArm",
            "lowerarm_l",
            "DEF-forearm.L",
            "Bip01 L Forearm",
            "J_Bip_L_LowerArm",
            "lForeArm",
            "LElbow",
        ];
        for name in names {
            assert_eq!((side(name), meaning(name)), (Some(Side::Left), Some(Meaning::Part(Part::LowerArm))), "{name}");
        }
    }

    #[test]
    fn what_only_steers_a_bone_is_not_one() {
        for name in
            ["handIK.l", "ik_foot_l", "upperarm_twist_01_l", "HeadTop_End", "handslot.r", "Armature", "Bip01 Footsteps"]
        {
            assert_eq!(meaning(name), None, "{name}");
        }
    }
}
