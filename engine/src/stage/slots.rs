//! Which GPU record belongs to which entity, and which records are out of date.

use hecs::Entity;

use super::unique::unique_number;

const USUAL_CHANGES: usize = 4096;

/// Component: the index of an entity's record on the GPU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Slot(pub u32);

pub(crate) struct Slots {
    /// Tells these slots from another stage's.
    pub id: u64,
    /// Whoever took the changes last. Any other reader has missed some.
    pub last_reader: u64,
    owners: Vec<Option<Entity>>,
    free: Vec<u32>,
    changed: Vec<u32>,
    is_changed: Vec<bool>,
    /// Of each owner's components, as the stage last saw them.
    fingerprints: Vec<u32>,
}

impl Default for Slots {
    fn default() -> Self {
        Self {
            id: unique_number(),
            last_reader: 0,
            owners: Vec::new(),
            free: Vec::new(),
            changed: Vec::new(),
            is_changed: Vec::new(),
            fingerprints: Vec::new(),
        }
    }
}

impl Slots {
    pub fn claim(&mut self, entity: Entity, fingerprint: u32) -> Slot {
        let slot = Slot(self.free.pop().unwrap_or_else(|| {
            self.owners.push(None);
            self.is_changed.push(false);
            self.fingerprints.push(0);
            self.len() - 1
        }));
        self.owners[slot.0 as usize] = Some(entity);
        self.record_change(slot, fingerprint);
        slot
    }

    pub fn release(&mut self, slot: Slot) {
        self.owners[slot.0 as usize] = None;
        self.free.push(slot.0);
        self.mark_changed(slot);
    }

    pub fn record_change(&mut self, slot: Slot, fingerprint: u32) {
        self.fingerprints[slot.0 as usize] = fingerprint;
        self.mark_changed(slot);
    }

    pub fn mark_changed(&mut self, slot: Slot) {
        if !std::mem::replace(&mut self.is_changed[slot.0 as usize], true) {
            self.changed.push(slot.0);
        }
    }

    /// Each slot that has changed since the last call, once, with its owner.
    pub fn drain_changed(&mut self) -> impl Iterator<Item = (Slot, Option<Entity>)> {
        // The first frame lists everyone, and room for that need not be kept.
        let changed = std::mem::take(&mut self.changed);
        self.changed.reserve(changed.len().min(USUAL_CHANGES));
        changed.into_iter().map(|index| {
            self.is_changed[index as usize] = false;
            (Slot(index), self.owners[index as usize])
        })
    }

    pub fn owner(&self, slot: Slot) -> Option<Entity> {
        self.owners[slot.0 as usize]
    }

    /// The slot may be another stage's, or one that has been given up.
    pub fn is_owner(&self, slot: Slot, entity: Entity) -> bool {
        self.owners.get(slot.0 as usize) == Some(&Some(entity))
    }

    pub fn fingerprint(&self, slot: Slot) -> u32 {
        self.fingerprints[slot.0 as usize]
    }

    pub fn claimed(&self) -> usize {
        self.owners.len() - self.free.len()
    }

    /// One more than the highest slot ever claimed.
    pub fn len(&self) -> u32 {
        self.owners.len() as u32
    }
}
