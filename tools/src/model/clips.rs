//! Takes clips from a further file, as Mixamo delivers them.

use std::{collections::BTreeMap, path::Path};

use ovation_engine::Animation;

use super::Model;
use crate::{
    error::{Result, ensure, unsuitable},
    retarget::{Bone, Performer, Retargeted},
};

/// What exporters call a clip that the artist did not name.
const PLACEHOLDERS: [&str; 3] = ["mixamo.com", "Take 001", "Unreal Take"];

/// A file's only clip, not counting mere poses, takes the file's name if it has none of its own or if that `is_taken`.
pub fn name_after_file(animations: &mut [Animation], path: &Path, is_taken: impl Fn(&str) -> bool) {
    let is_alone = animations.len() == 1;
    let mut clips: Vec<&mut Animation> = animations.iter_mut().filter(|clip| is_alone || !clip.is_still()).collect();
    if let [only] = &mut clips[..]
        && (PLACEHOLDERS.iter().any(|placeholder| only.name.contains(placeholder)) || is_taken(&only.name))
    {
        only.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    }
}

impl Model {
    pub(crate) fn performer(&self) -> Performer<'_> {
        Performer {
            rig: &self.rig,
            triangles: &self.mesh.triangles,
            stated_joints: &self.stated_joints,
            is_capture: self.is_capture,
        }
    }

    /// `joints` gives a node's name for each bone.
    pub(super) fn state_joints(&mut self, joints: &BTreeMap<String, String>) -> Result<()> {
        for (bone, name) in joints {
            let known = || Bone::nameable().map(|bone| bone.to_string()).filter(|name| !name.starts_with("right"));
            let bone = Bone::named(bone).ok_or_else(|| {
                unsuitable!(
                    "there is no bone {bone:?}; the bones are {}, and the same on the right",
                    known().collect::<Vec<String>>().join(", ")
                )
            })?;
            let names: Vec<&str> = self.rig.nodes.iter().map(|node| node.name.as_str()).collect();
            let node = names.iter().position(|other| other == name);
            let node = node
                .ok_or_else(|| unsuitable!("there is no joint {name:?} to be its {bone}; the joints are {names:?}"))?;
            self.stated_joints.retain(|_, other| *other != node);
            self.stated_joints.insert(bone, node);
        }
        if !joints.is_empty() {
            self.performer().anatomy().map_err(|cause| unsuitable!("with the joints that were named, {cause}"))?;
        }
        Ok(())
    }

    pub(super) fn adopt_clips(&mut self, mut donor: Model, path: &Path) -> Result<()> {
        ensure!(!donor.rig.animations.is_empty(), "it has no clips");
        let is_taken = |name: &str| name.is_empty() || self.rig.animations.iter().any(|own| own.name == name);
        name_after_file(&mut donor.rig.animations, path, is_taken);
        let theirs: Vec<&Animation> = donor.rig.animations.iter().collect();
        let Retargeted { clips, unmatched } = self.performer().learn(donor.performer(), &theirs)?;
        if !unmatched.is_empty() {
            self.warn(format!("{} lacks the joints {unmatched:?}, which hold still in its clips", path.display()));
        }
        if donor.morphs.iter().any(|morph| !morph.curves.is_empty()) {
            self.warn(format!("the morph target curves of {} are left out", path.display()));
        }
        self.rig.animations.extend(clips);
        Ok(())
    }
}
