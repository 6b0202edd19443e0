//! A fractured object being knocked down.

use super::{
    Simulate, Take,
    checkpoints::Checkpoints,
    demolition::Demolition,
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
pub struct Collapse(Kind);

enum Kind {
    Loose(Box<LooseCollapse>),
    Bonded(Box<Demolition>),
}

impl Collapse {
    /// The name of the clip that it records.
    pub const CLIP_NAME: &str = shatter::CLIP_NAME;
    /// The name of the event at which a blow lands.
    pub const IMPACT_EVENT: &str = shatter::IMPACT_EVENT;

    /// Sets the scene as `settings` say. Those that describe the object and its cracks are not read.
    ///
    /// Its pieces hold together if `settings` have a strength, and `fracture` was made with their
    /// [`fracture_options`](Shatter::fracture_options).
    pub fn new(mut fracture: Fracture, settings: &Shatter) -> Self {
        Self(match fracture.bonds.take().filter(|_| settings.is_bonded()) {
            Some(bonds) => Kind::Bonded(Box::new(Demolition::new(fracture, &bonds, settings))),
            None => Kind::Loose(Box::new(LooseCollapse::new(fracture, settings))),
        })
    }

    /// Advances the world by 1/60 s. Returns whether to go on: something is awake, and there is time left.
    pub fn step(&mut self) -> bool {
        match &mut self.0 {
            Kind::Loose(collapse) => collapse.step(),
            Kind::Bonded(demolition) => demolition.step(),
        }
    }

    /// Steps to the end, storing `fps` frames a second. The first is the object intact.
    pub fn record(self, fps: f32, observer: Observer) -> Result<Recording> {
        match self.0 {
            Kind::Loose(collapse) => collapse.record(fps, observer),
            Kind::Bonded(demolition) => demolition.record(fps, &|_| {}, observer),
        }
    }
}

impl Simulate for Shatter {
    fn check(&self) -> Result<()> {
        self.check_source()
    }

    fn record(&self, fps: f32, observer: Observer) -> Result<Take> {
        self.record_from(None, fps, observer)
    }
}

impl Shatter {
    pub(crate) fn record_from(&self, checkpoints: Option<&Checkpoints>, fps: f32, observer: Observer) -> Result<Take> {
        if !(self.blows.is_empty() && self.removals.is_empty()) {
            check_recording(self.pieces as usize + self.blows.len(), (self.time_limit() * f64::from(fps)) as usize)?;
        }
        let (saver, latest) = checkpoints.map(|checkpoints| checkpoints.begin(self)).unzip();
        let save = |demolition: &Demolition| saver.iter().for_each(|saver| saver.save(demolition));
        if let Some((mut demolition, warnings)) = latest.flatten() {
            demolition.follow(self);
            return Ok(Take { recording: demolition.record(fps, &save, observer)?, warnings });
        }
        let (mesh, mut warnings) = self.object()?;
        let broken = fracture(&mesh, &self.fracture_options());
        let mut broken =
            broken.map_err(|cause| if let Some(file) = &self.file { Error::file(file, cause) } else { cause })?;
        warnings.append(&mut broken.warnings);
        saver.iter().for_each(|saver| saver.note(&warnings));
        let recording = match Collapse::new(broken, self).0 {
            Kind::Loose(collapse) => collapse.record(fps, observer),
            Kind::Bonded(demolition) => demolition.record(fps, &save, observer),
        };
        Ok(Take { recording: recording?, warnings })
    }
}
