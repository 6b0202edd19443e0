//! Axis-aligned boxes.

use glam::Vec3;
use serde::{Deserialize, Serialize};

/// An axis-aligned box.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    /// The lowest corner.
    pub min: Vec3,
    /// The highest corner.
    pub max: Vec3,
}

impl Bounds {
    /// The smallest box around `points`; a point at the origin if there are none.
    pub fn around(points: impl IntoIterator<Item = Vec3>) -> Self {
        let boxes = points.into_iter().map(|point| Self { min: point, max: point });
        boxes.reduce(Self::union).unwrap_or_default()
    }

    /// The smallest box around both.
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// The middle of the box.
    pub fn center(self) -> Vec3 {
        self.min.midpoint(self.max)
    }

    /// The box's length along each axis.
    pub fn size(self) -> Vec3 {
        self.max - self.min
    }

    /// How many lengths of `direction` from `origin` a ray goes in. `None` if it misses, or starts inside.
    pub fn ray_entry(self, origin: Vec3, direction: Vec3) -> Option<f32> {
        let [a, b] = [self.min, self.max].map(|corner| (corner - origin) / direction);
        Some(a.min(b).max_element()).filter(|&entry| entry >= 0.0 && entry <= a.max(b).min_element())
    }
}
