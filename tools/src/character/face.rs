//! Chooses the morph targets that a character keeps: those that its clips drive, and those that blink and open its mouth.

use ovation_engine::{FacialFeature, MorphTarget};

use crate::model::Morph;

/// How a target's name may end, in ARKit's, VRM's, VRoid's and Mixamo's words. Only the first group that a model has is
/// used, since many have several targets that do the same.
const FEATURES: [(FacialFeature, &[&[&str]]); 2] = [
    (
        FacialFeature::Blink,
        &[&["blinkleft", "blinkright"], &["blink"], &["eyesclosed"], &["eyeclose"], &["blinkl", "blinkr"]],
    ),
    (FacialFeature::OpenMouth, &[&["mouthopen"], &["jawopen"], &["mtha"], &["visemeaa"], &["vaa"]]),
];

/// `sources` has the model's animation for each of the character's clips.
pub fn morph_targets(morphs: &[Morph], sources: &[Option<usize>]) -> Vec<MorphTarget> {
    let mut targets: Vec<MorphTarget> = morphs.iter().map(|morph| morph.to_target(sources)).collect();
    targets.retain(|target| !target.deltas.is_empty());
    for (feature, groups) in FEATURES {
        let Some(group) = groups.iter().find(|group| targets.iter().any(|target| is_among(target, group))) else {
            continue;
        };
        targets.iter_mut().filter(|target| is_among(target, group)).for_each(|target| target.feature = Some(feature));
    }
    targets.retain(|target| target.feature.is_some() || !target.curves.is_empty());
    targets
}

fn is_among(target: &MorphTarget, endings: &[&str]) -> bool {
    let letters: String = target.name.to_lowercase().chars().filter(char::is_ascii_alphabetic).collect();
    endings.iter().any(|ending| letters.ends_with(ending))
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;

    #[test]
    fn one_way_to_blink_and_one_to_speak_are_kept() {
        let kept = |names: &[&str]| {
            let morphs: Vec<Morph> = names.iter().map(|name| Morph::new(name, vec![[Vec3::X; 2]])).collect();
            morph_targets(&morphs, &[]).into_iter().map(|target| target.name).collect::<Vec<String>>()
        };
        let arkit = ["eyeBlinkLeft", "eyeBlinkRight", "mouthOpen", "eyesClosed", "jawOpen", "mouthSmile"];
        assert_eq!(kept(&arkit), arkit[..3]);
        let vroid = ["Face.M_F00_000_Fcl_EYE_Close", "Fcl_MTH_A", "Fcl_EYE_Close_R", "Fcl_MTH_Angry"];
        assert_eq!(kept(&vroid), vroid[..2]);
    }
}
