//! Keyframed animation of a rig's nodes.

use glam::{Affine3A, Quat, Vec3};

use super::curve::{Curve, Keyable};

/// Keys that differ by no more than this share are one value, as exporters round it.
const ROUNDING: f32 = 1e-4;

/// A node's place relative to its parent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    /// Applied last.
    pub translation: Vec3,
    /// Applied second.
    pub rotation: Quat,
    /// Applied first.
    pub scale: Vec3,
}

impl Transform {
    /// No change.
    pub const IDENTITY: Self = Self { translation: Vec3::ZERO, rotation: Quat::IDENTITY, scale: Vec3::ONE };

    /// From the node's space to its parent's.
    pub fn matrix(&self) -> Affine3A {
        Affine3A::from_scale_rotation_translation(self.scale, self.rotation, self.translation)
    }

    pub(crate) fn blend(&self, other: &Self, amount: f32) -> Self {
        Self {
            translation: self.translation.lerp(other.translation, amount),
            rotation: Keyable::blend(self.rotation, other.rotation, amount),
            scale: self.scale.lerp(other.scale, amount),
        }
    }
}

/// The part of a node's transform that a curve drives.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Channel {
    /// Its translation.
    Translation(Curve<Vec3>),
    /// Its rotation.
    Rotation(Curve<Quat>),
    /// Its scale.
    Scale(Curve<Vec3>),
}

/// A named set of curves.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Animation {
    /// The name; may be empty.
    pub name: String,
    /// Its length in seconds.
    pub duration: f32,
    /// Each curve, with the index of the node that it drives.
    pub channels: Vec<(usize, Channel)>,
}

impl Animation {
    /// Whether any of its curves [jumps](Curve::jumps_between) between two times.
    pub fn jumps_between(&self, from: f32, to: f32) -> bool {
        self.channels.iter().any(|(_, channel)| match channel {
            Channel::Translation(curve) | Channel::Scale(curve) => curve.jumps_between(from, to),
            Channel::Rotation(curve) => curve.jumps_between(from, to),
        })
    }

    /// Whether it is only a pose, as is the take of a frame or two that many exporters add.
    pub fn is_still(&self) -> bool {
        self.duration < 0.1
            || self.channels.iter().all(|(_, channel)| match channel {
                Channel::Translation(curve) | Channel::Scale(curve) => {
                    let first = curve.sample(0.0);
                    keys_and_midpoints(curve).all(|value| value.distance(first) <= ROUNDING * first.length().max(1.0))
                }
                Channel::Rotation(curve) => {
                    let undo = curve.sample(0.0).inverse();
                    keys_and_midpoints(curve).all(|value| (undo * value).xyz().length() <= ROUNDING)
                }
            })
    }

    /// Overwrites the parts of `pose`, which has a transform for each node, that this animation drives.
    pub fn apply(&self, time: f32, pose: &mut [Transform]) {
        let hint = &mut 0;
        for (node, channel) in &self.channels {
            match channel {
                Channel::Translation(curve) => pose[*node].translation = curve.sample_from(time, hint),
                Channel::Rotation(curve) => pose[*node].rotation = curve.sample_from(time, hint),
                Channel::Scale(curve) => pose[*node].scale = curve.sample_from(time, hint),
            }
        }
    }
}

fn keys_and_midpoints<T: Keyable>(curve: &Curve<T>) -> impl Iterator<Item = T> {
    curve.times().windows(2).flat_map(|pair| [pair[0].midpoint(pair[1]), pair[1]]).map(|time| curve.sample(time))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rig::curve::Interpolation;

    #[test]
    fn a_long_take_that_moves_only_by_rounding_is_a_pose() {
        let is_still = |radians: f32| {
            let keys = vec![Quat::from_rotation_x(1.0), -Quat::from_rotation_x(1.0 + radians)];
            let curve = Curve::new(vec![0.0, 4.0], keys, Interpolation::Linear).unwrap();
            Animation { duration: 4.0, channels: vec![(0, Channel::Rotation(curve))], ..Default::default() }.is_still()
        };
        assert_eq!([1e-6, 0.01].map(is_still), [true, false]);
    }
}
