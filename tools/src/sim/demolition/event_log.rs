//! Gathers a step's landings and breakings into a few events.

use std::collections::BTreeMap;

use glam::Vec3;
use ovation_engine::LocatedEvent;

use crate::sim::scenery::Space;

/// What happens in one step, within a cube that is this share of the object's size, is one event.
const CELL: f32 = 0.25;

#[derive(Clone)]
pub struct EventLog {
    pub events: Vec<LocatedEvent>,
    cell: f32,
    /// The sums of energy times place, and of energy.
    pending: BTreeMap<(&'static str, [i32; 3]), (Vec3, f32)>,
}

impl EventLog {
    pub fn new(size: f32) -> Self {
        Self { events: Vec::new(), cell: CELL * size, pending: BTreeMap::new() }
    }

    pub fn add(&mut self, name: &'static str, point: Vec3, energy: f32) {
        let sums = self.pending.entry((name, (point / self.cell).floor().as_ivec3().to_array())).or_default();
        *sums = (sums.0 + point * energy, sums.1 + energy);
    }

    pub fn end_step(&mut self, seconds: f32, space: Space) {
        let merged = std::mem::take(&mut self.pending).into_iter().map(|((name, _), (moment, energy))| {
            LocatedEvent::new(name, seconds, space.to_bake(moment / energy), energy)
        });
        self.events.extend(merged.filter(|event| event.position.is_finite() && event.energy.is_finite()));
    }
}
