//! The weights of a skinned character's morph targets: from its clips, and from its [`Face`].

use ovation_format::{FacialFeature, MorphTarget};

/// Component: what a skinned character's face is doing, from 0 to 1, if its rig has morph targets for that.
///
/// It needs no [`Stage::edit`](crate::Stage::edit). It fades out towards the handoff, and followers take their leader's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Face {
    /// How far its eyes are shut.
    pub blink: f32,
    /// How far its mouth is open.
    pub mouth: f32,
}

impl Face {
    /// From its two fields, in order.
    pub fn new(blink: f32, mouth: f32) -> Self {
        Self { blink, mouth }
    }

    /// The weight to add to `target` in the clip `clip` at `seconds`. Where a clip drives a target, that wins.
    pub(super) fn weight(self, target: &MorphTarget, clip: usize, seconds: f32) -> f32 {
        let asked = match target.feature {
            Some(FacialFeature::Blink) => self.blink,
            Some(FacialFeature::OpenMouth) => self.mouth,
            _ => 0.0,
        };
        target.weight_in(clip, seconds).unwrap_or(asked * (1.0 - target.rest_weight))
    }
}
