//! Banners, flags, falling sheets and any mesh as cloth.
//!
//! The settings give a `Fabric`: particles, and the mesh that shows them. rapier moves the particles. A tear edits the
//! fabric, and the soft body is then made anew from it.

mod body;
mod fabric;
mod grid;
mod history;
mod import;
mod loop_cache;
mod obstacle;
mod pins;
mod placement;
mod record;
mod refine;
mod rip;
mod run;
mod settings;
mod setup;
mod shot;
mod strain;
mod weld;

pub use self::{
    obstacle::MeshObstacle,
    settings::{Cloth, ClothPinBox, Pins},
    shot::ClothShot,
};
use super::{Simulate, Take, progress::Observer};
use crate::error::Result;

impl Simulate for Cloth {
    fn check(&self) -> Result<()> {
        self.check_keys()
    }

    fn record(&self, fps: f32, observer: Observer) -> Result<Take> {
        self.check()?;
        record::record(self, fps, observer)
    }
}
