//! A fractured object being knocked down.

use super::{
    Simulate, Take,
    loose::LooseCollapse,
    progress::Observer,
    shatter::{self, Shatter},
};
use crate::{
    error::{Error, Result},
    fracture::{Fracture, fracture},
    limits::check_recording,
    recording::Recording,
};

/// A rapier world in which a [`Fracture`] is about to be hit. Until the blow lands nothing can sag or crack.
pub struct Collapse(LooseCollapse);

impl Collapse {
    /// The name of the clip that it records.
    pub const CLIP_NAME: &str = shatter::CLIP_NAME;
    /// The name of the event at which a blow lands.
    pub const IMPACT_EVENT: &str = shatter::IMPACT_EVENT;

    /// Sets the scene as `settings` say. Those that describe the object and its cracks are not read.
    pub fn new(fracture: Fracture, settings: &Shatter) -> Self {
        Self(LooseCollapse::new(fracture, settings))
    }

    /// Advances the world by 1/60 s. Returns whether to go on: something is awake, and there is time left.
    pub fn step(&mut self) -> bool {
        self.0.step()
    }

    /// Steps to the end, storing `fps` frames a second. The first is the object intact.
    pub fn record(self, fps: f32, observer: Observer) -> Result<Recording> {
        self.0.record(fps, observer)
    }
}

impl Simulate for Shatter {
    fn check(&self) -> Result<()> {
        self.check_source()
    }

    fn record(&self, fps: f32, observer: Observer) -> Result<Take> {
        if !self.blows.is_empty() {
            check_recording(self.pieces as usize + self.blows.len(), (self.time_limit() * f64::from(fps)) as usize)?;
        }
        let (mesh, mut warnings) = self.object()?;
        let broken = fracture(&mesh, &self.fracture_options());
        let mut broken =
            broken.map_err(|cause| if let Some(file) = &self.file { Error::file(file, cause) } else { cause })?;
        warnings.append(&mut broken.warnings);
        Ok(Take { recording: Collapse::new(broken, self).record(fps, observer)?, warnings })
    }
}
