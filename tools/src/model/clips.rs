//! Takes clips from a further file with the same skeleton, as Mixamo delivers them.

use std::path::Path;

use ovation_engine::{Animation, Channel, Curve, Interpolation, Keyable, Rig, Transform};

use super::Model;
use crate::error::{Result, ensure};

/// What exporters call a clip that the artist did not name.
const PLACEHOLDERS: [&str; 3] = ["mixamo.com", "Take 001", "Unreal Take"];

/// A file's only clip takes the file's name if it has none of its own, or if `is_forced`.
pub fn name_after_file(animations: &mut [Animation], path: &Path, is_forced: bool) {
    if let [only] = animations
        && (PLACEHOLDERS.iter().any(|placeholder| only.name.contains(placeholder)) || is_forced)
    {
        only.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    }
}

impl Model {
    pub(super) fn adopt_clips(&mut self, mut donor: Model, path: &Path) -> Result<()> {
        ensure!(!donor.rig.animations.is_empty(), "it has no clips");
        let is_taken = |name: &String| name.is_empty() || self.rig.animations.iter().any(|own| own.name == *name);
        let is_forced = is_taken(&donor.rig.animations[0].name);
        name_after_file(&mut donor.rig.animations, path, is_forced);
        let bones = self.bones();
        let sources: Vec<Option<usize>> = self.rig.nodes.iter().map(|node| namesake(&donor.rig, &node.name)).collect();
        self.check_skeleton(&donor.rig, &sources, &bones)?;

        let lacking: Vec<&str> =
            bones.iter().filter(|&&bone| sources[bone].is_none()).map(|&bone| &self.rig.nodes[bone].name[..]).collect();
        if !lacking.is_empty() {
            self.warn(format!("{} lacks the joints {lacking:?}, which hold still in its clips", path.display()));
        }
        if donor.morphs.iter().any(|morph| !morph.curves.is_empty()) {
            self.warn(format!("the morph target curves of {} are left out", path.display()));
        }
        for Animation { name, duration, channels: theirs } in &donor.rig.animations {
            let mut channels = Vec::new();
            for (node, source) in sources.iter().enumerate().filter_map(|(node, source)| Some((node, (*source)?))) {
                // Exporters keep a joint that never moves as its rest pose, with no curve. Later channels win.
                channels.extend(
                    held(&donor.rig.nodes[source].rest, &self.rig.nodes[node].rest)?.map(|channel| (node, channel)),
                );
                channels.extend(
                    theirs.iter().filter(|(driven, _)| *driven == source).map(|(_, channel)| (node, channel.clone())),
                );
            }
            self.rig.animations.push(Animation { name: name.clone(), duration: *duration, channels });
        }
        Ok(())
    }

    /// The nodes that bend the skin; or, if nothing does, those that carry parts.
    fn bones(&self) -> Vec<usize> {
        let followed = |blends_only: bool| {
            let vertices = self.rig.skin.iter().filter(|vertex| !blends_only || vertex.weights[1] > 0.0);
            let joints =
                vertices.flat_map(|vertex| vertex.joints).map(|joint| self.rig.joints[usize::from(joint)].node);
            joints.collect::<std::collections::BTreeSet<usize>>()
        };
        Some(followed(true)).filter(|bones| !bones.is_empty()).unwrap_or_else(|| followed(false)).into_iter().collect()
    }

    fn check_skeleton(&self, donor: &Rig, sources: &[Option<usize>], bones: &[usize]) -> Result<()> {
        let pairs: Vec<(usize, usize)> = bones.iter().filter_map(|&bone| Some((bone, sources[bone]?))).collect();
        ensure!(
            2 * pairs.len() > bones.len(),
            "its skeleton is not the model's: it has only {} of the model's {} joints",
            pairs.len(),
            bones.len()
        );
        let (mut own_length, mut their_length) = (0.0, 0.0);
        for (bone, source) in pairs {
            let (own, theirs) = (&self.rig.nodes[bone], &donor.nodes[source]);
            match own.parent.and_then(|parent| sources[parent]) {
                Some(parent) => {
                    ensure!(
                        theirs.parent == Some(parent),
                        "its skeleton is not the model's: {:?} has another parent",
                        own.name
                    );
                    own_length += own.rest.translation.length();
                    their_length += theirs.rest.translation.length();
                }
                None => {
                    let [own_space, their_space] = [self.rig.parent_space(bone), donor.parent_space(source)];
                    let size = own_space.matrix3.x_axis.length();
                    ensure!(
                        own_space.matrix3.abs_diff_eq(their_space.matrix3, 0.01 * size),
                        "its joint {:?} is in other axes or units than the model's; export both files alike",
                        own.name
                    );
                }
            }
        }
        ensure!(
            their_length <= 2.0 * own_length && own_length <= 2.0 * their_length,
            "its bones are {:.3} times as long as the model's; export both files in the same units",
            their_length / own_length
        );
        Ok(())
    }
}

/// Mixamo numbers its prefix afresh for each character, as in `mixamorig7:Hips`.
fn namesake(rig: &Rig, name: &str) -> Option<usize> {
    fn bare(name: &str) -> &str {
        name.rsplit(':').next().unwrap_or(name)
    }
    let names = || rig.nodes.iter().map(|node| node.name.as_str());
    names()
        .position(|other| other == name)
        .or_else(|| names().position(|other| bare(other) == bare(name)))
        .filter(|_| !name.is_empty())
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
