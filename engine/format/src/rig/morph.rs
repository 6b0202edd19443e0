//! Morph targets, which only the skinned tier plays.

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::curve::Curve;
use crate::invalid::{InvalidData, require};

/// A shape that some of a skin's vertices can be moved towards, before they are skinned.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[doc(alias("BlendShape", "ShapeKey"))]
pub struct MorphTarget {
    /// The name; may be empty.
    pub name: String,
    /// Only of the vertices that it moves.
    pub deltas: Vec<MorphDelta>,
    /// The weight that the skin includes already.
    pub rest_weight: f32,
    /// Its weight in each animation that drives it.
    pub curves: Vec<(usize, Curve<f32>)>,
    /// What it does to a face, if a game can ask for that.
    pub feature: Option<FacialFeature>,
}

/// What a morph target does to one vertex, at weight 1.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct MorphDelta {
    /// Its index.
    pub vertex: u32,
    /// The change in its position.
    pub position: Vec3,
    /// The change in its normal.
    pub normal: Vec3,
}

/// Something that a face can do, whatever its clip.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FacialFeature {
    /// It shuts an eye, or both.
    Blink,
    /// It opens its mouth.
    OpenMouth,
}

impl MorphTarget {
    /// One that nothing drives yet.
    pub fn new(name: &str, deltas: Vec<MorphDelta>) -> Self {
        Self { name: name.to_owned(), deltas, ..Self::default() }
    }

    /// How far `animation` has it from its rest weight at `time`; `None` if that does not drive it.
    pub fn weight_in(&self, animation: usize, time: f32) -> Option<f32> {
        let (_, curve) = self.curves.iter().find(|(driver, _)| *driver == animation)?;
        Some(curve.sample(time) - self.rest_weight)
    }

    pub(super) fn validate(&self, vertices: usize, animations: usize) -> Result<(), InvalidData> {
        let Self { name, deltas, rest_weight, curves, .. } = self;
        require!(
            deltas.iter().all(|delta| (delta.vertex as usize) < vertices),
            "morph target {name:?} moves a missing vertex"
        );
        require!(
            curves.iter().all(|(driver, _)| *driver < animations),
            "a missing animation drives morph target {name:?}"
        );
        let mut weights = curves.iter().flat_map(|(_, curve)| curve.values_and_tangents()).chain([*rest_weight]);
        require!(
            weights.all(f32::is_finite) && deltas.iter().all(|delta| (delta.position + delta.normal).is_finite()),
            "morph target {name:?} holds a value that is not a finite number"
        );
        Ok(())
    }
}
