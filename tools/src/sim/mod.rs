//! Simulations, stepped at a fixed rate and recorded at any.

mod cloth;
mod collapse;
mod confetti;
mod embers;
mod fountain;
mod hulls;
mod isosurface;
mod jelly;
mod scenery;
mod shatter;
mod soft;
mod support;
mod wind;

use std::ops::ControlFlow;

pub use self::{
    cloth::{Cloth, Pins},
    collapse::Collapse,
    confetti::Confetti,
    fountain::Fountain,
    jelly::Jelly,
    scenery::{Obstacle, ObstacleShape},
    shatter::{Finish, Shatter, Weapon},
};
use crate::{
    error::{Error, Result},
    recording::Recording,
};

/// How often a simulation is stepped, whatever rate it is recorded at. A fluid divides each step further.
pub const STEPS_PER_SECOND: f32 = 60.0;
const STEP_SECONDS: f64 = 1.0 / STEPS_PER_SECOND as f64;

/// How far a simulation has got.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The share of the time limit that has been simulated. It may come to rest sooner.
    pub fraction: f32,
    /// The frames so far, if they are final and so can be played already.
    pub recording: Option<&'a Recording>,
}

/// Is told of progress after every step, and may cancel.
pub type Observer<'a> = &'a mut dyn FnMut(Progress) -> ControlFlow<()>;

fn report(observer: Observer, fraction: f64, recording: Option<&Recording>) -> Result<()> {
    observer(Progress { fraction: fraction as f32, recording }).continue_value().ok_or(Error::Cancelled)
}

/// A finished simulation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Take {
    /// Its frames.
    pub recording: Recording,
    /// What was repaired on the way, or may not be as intended.
    pub warnings: Vec<String>,
}
