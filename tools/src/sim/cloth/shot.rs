//! A shot through a cloth.

use glam::Vec3;
use serde::{Deserialize, Serialize};

use crate::settings;

/// One of a recipe's `[[cloth.shots]]`. It tears the cloth wherever its line crosses it.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ClothShot {
    /// Seconds into the recording.
    #[serde(default, deserialize_with = "settings::number::<0, 60, _>")]
    pub time: f32,
    /// Any point on its line, in the bake's space.
    #[serde(deserialize_with = "settings::point")]
    pub impact: Vec3,
    /// The way that it travels.
    #[serde(default = "forward", deserialize_with = "settings::direction")]
    pub direction: Vec3,
    /// How hard, where 1 suits the cloth's size. The area of the tear grows in proportion.
    #[serde(default = "usual_force", deserialize_with = "settings::positive::<10, _>")]
    pub force: f32,
}

impl ClothShot {
    /// A shot with a force of 1.
    pub fn new(time: f32, impact: Vec3, direction: Vec3) -> Self {
        Self { time, impact, direction, force: usual_force() }
    }
}

fn forward() -> Vec3 {
    Vec3::NEG_Z
}

fn usual_force() -> f32 {
    1.0
}
