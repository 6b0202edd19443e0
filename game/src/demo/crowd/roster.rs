//! Who lives where, and which of them are entities for now. The rest are the stage's extras.

use foldhash::HashMap;
use glam::Vec3;
use hecs::Entity;
use ovation_engine::{Bounds, Course, Extra, ExtraId, Stage};

use super::layout::District;

/// A wave is worked out for so many neighbours at a time.
const GROUP: usize = 256;

#[derive(Default)]
pub struct Roster {
    /// For each [`District`], by its number.
    pub districts: Vec<Residents>,
    pub entities: HashMap<ExtraId, Entity>,
}

#[derive(Default)]
pub struct Residents {
    pub people: Vec<ExtraId>,
    /// Around everywhere that each group of them goes.
    pub groups: Vec<Bounds>,
}

impl Roster {
    pub fn add(&mut self, stage: &mut Stage, district: District, extra: &Extra) {
        self.districts.resize_with(self.districts.len().max(district.number() + 1), Residents::default);
        let Residents { people, groups } = &mut self.districts[district.number()];
        let (center, half) = match extra.course {
            Course::Walking { circuit, .. } => (circuit.center, Vec3::new(circuit.half.x, 0.0, circuit.half.y)),
            other => (other.position(), Vec3::ZERO),
        };
        let own = Bounds { min: center - half, max: center + half };
        match groups.get_mut(people.len() / GROUP) {
            Some(bounds) => *bounds = bounds.union(own),
            None => groups.push(own),
        }
        people.push(stage.add_extra(extra, people.last().copied()).expect("a character, in a town"));
    }

    pub fn shrink_to_fit(&mut self) {
        self.districts.iter_mut().for_each(|residents| residents.people.shrink_to_fit());
    }

    /// Strikes off whoever came to `district` last.
    pub fn remove_last(&mut self, district: District) -> ExtraId {
        let Residents { people, groups } = &mut self.districts[district.number()];
        let id = people.pop().expect("they were added to it");
        groups.truncate(people.len().div_ceil(GROUP));
        while self.districts.pop_if(|last| last.people.is_empty()).is_some() {}
        id
    }

    pub fn group(&self, district: u32, group: u32) -> &[ExtraId] {
        let people = self.districts.get(district as usize).map_or(&[][..], |own| &own.people);
        people.chunks(GROUP).nth(group as usize).unwrap_or_default()
    }

    pub fn population(&self, district: District) -> usize {
        self.districts.get(district.number()).map_or(0, |own| own.people.len())
    }
}
