//! Simulations, stepped at a fixed rate and recorded at any.

mod checkpoints;
mod cloth;
mod collapse;
mod confetti;
mod demolition;
mod embers;
mod fountain;
mod hulls;
mod isosurface;
mod jelly;
mod loose;
mod progress;
mod projectile;
mod scenery;
mod shatter;
mod soft;
mod strike;
mod support;
mod wind;

pub use self::{
    checkpoints::Checkpoints,
    cloth::{Cloth, ClothPinBox, ClothShot, MeshObstacle, Pins},
    collapse::Collapse,
    confetti::Confetti,
    fountain::Fountain,
    jelly::Jelly,
    progress::{Observer, Progress},
    scenery::{Obstacle, ObstacleShape},
    shatter::{Blow, Finish, MAX_BLOWS, Removal, Shatter, Weapon},
};
use crate::{error::Result, recording::Recording};

/// How often a simulation is stepped, whatever rate it is recorded at. A fluid divides each step further.
pub const STEPS_PER_SECOND: f32 = 60.0;
const STEP_SECONDS: f64 = 1.0 / STEPS_PER_SECOND as f64;

/// A finished simulation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Take {
    /// Its frames.
    pub recording: Recording,
    /// What was repaired on the way, or may not be as intended.
    pub warnings: Vec<String>,
}

impl Take {
    /// With no warnings.
    pub fn new(recording: Recording) -> Self {
        Self { recording, warnings: Vec::new() }
    }
}

/// The settings of one kind of simulation, which are a table of a recipe.
pub(crate) trait Simulate {
    /// Refuses settings that are each in range, but do not go together.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// Runs it, storing `fps` frames a second and reporting to `observer` after each step.
    fn record(&self, fps: f32, observer: Observer) -> Result<Take>;
}
