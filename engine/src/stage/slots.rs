//! Which GPU record belongs to which entity, and which records are out of date.

use hecs::Entity;

const USUAL_CHANGES: usize = 4096;

/// Component: the index of an entity's record on the GPU.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot(pub u32);

#[derive(Default)]
pub(crate) struct Slots {
    owners: Vec<Option<Entity>>,
    free: Vec<u32>,
    changed: Vec<u32>,
    is_changed: Vec<bool>,
}

impl Slots {
    pub fn claim(&mut self, entity: Entity) -> Slot {
        let slot = Slot(self.free.pop().unwrap_or_else(|| {
            self.owners.push(None);
            self.is_changed.push(false);
            self.len() - 1
        }));
        self.owners[slot.0 as usize] = Some(entity);
        self.mark_changed(slot);
        slot
    }

    pub fn release(&mut self, slot: Slot) {
        self.owners[slot.0 as usize] = None;
        self.free.push(slot.0);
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

    /// One more than the highest slot ever claimed.
    pub fn len(&self) -> u32 {
        self.owners.len() as u32
    }
}
