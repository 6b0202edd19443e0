//! Moments of a clip that have a place and a size, for dust and sound to use.

use glam::Vec3;
use serde::{Deserialize, Serialize};

/// Something that happens at a point, such as a piece landing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LocatedEvent {
    /// What happens. A shatter has [`LANDING`](Self::LANDING), [`BREAKING`](Self::BREAKING) and [`SHATTERING`](Self::SHATTERING).
    pub name: String,
    /// Seconds from the clip's start.
    pub time: f32,
    /// Where, in the bake's space.
    pub position: Vec3,
    /// How much it takes out of the motion or the material, in joules.
    pub energy: f32,
}

impl LocatedEvent {
    /// Something hits the ground, the scenery or other debris hard.
    pub const LANDING: &str = "landing";
    /// Bonds give way.
    pub const BREAKING: &str = "breaking";
    /// Bonds that hold glass give way.
    pub const SHATTERING: &str = "shattering";

    /// `name`, at `time` seconds from the clip's start.
    pub fn new(name: &str, time: f32, position: Vec3, energy: f32) -> Self {
        Self { name: name.to_owned(), time, position, energy }
    }
}
