//! Keyframed animation of a rig's nodes.

use glam::{Affine3A, Quat, Vec3};

use super::curve::Curve;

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
            rotation: self.rotation.slerp(other.rotation, amount),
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
                Channel::Translation(curve) | Channel::Scale(curve) => curve.is_always(curve.sample(0.0)),
                Channel::Rotation(curve) => curve.is_always(curve.sample(0.0)),
            })
    }

    /// Overwrites the parts of `pose`, which has a transform for each node, that this animation drives.
    pub fn apply(&self, time: f32, pose: &mut [Transform]) {
        for (node, channel) in &self.channels {
            match channel {
                Channel::Translation(curve) => pose[*node].translation = curve.sample(time),
                Channel::Rotation(curve) => pose[*node].rotation = curve.sample(time),
                Channel::Scale(curve) => pose[*node].scale = curve.sample(time),
            }
        }
    }
}
