//! The stage's background crowd.

use bytemuck::Zeroable;
use glam::Vec3;
use ovation_format::{InvalidData, Space, Tick};

use super::{
    Stage,
    asset::AssetId,
    extra::{Course, Extra},
    extra_cells::StoredExtra,
    extra_record::{ExtraRecord, HALF_STEPS, RADIUS_STEPS},
};
use crate::invalid::require;

/// An edit moves an extra by no more metres than this, since it stays in the cell of its neighbours.
const FURTHEST_MOVE: f32 = 1024.0;

/// Names one of a [`Stage`]'s [`Extra`]s. Once that is removed, it may come to name another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExtraId(u32);

impl ExtraId {
    /// A small number, which no other extra on the stage has.
    pub fn index(self) -> u32 {
        self.0
    }
}

impl Stage {
    /// Adds `extra`, rounded as its fields say.
    ///
    /// Extras are kept and culled in cells of 64. Name the neighbour that was added last as `beside`, or it takes a cell to itself.
    pub fn add_extra(&mut self, extra: &Extra, beside: Option<ExtraId>) -> Result<ExtraId, InvalidData> {
        let stored = self.checked(extra)?;
        let slot =
            self.extras.claim(beside.map(ExtraId::index).filter(|&other| self.extras.is_near(other, &stored.record)));
        self.store(slot, extra, stored);
        Ok(ExtraId(slot))
    }

    /// The extra that `id` names, unless it was removed.
    pub fn extra(&self, id: ExtraId) -> Option<Extra> {
        let (StoredExtra { record, anchor }, is_hidden) = self.extras.get(id.0)?;
        let id_of = |index: u16| self.assets[usize::from(index)].as_ref().expect("an asset outlasts its extras").id;
        Some(Extra { is_hidden, ..record.extra(anchor, id_of) })
    }

    /// Replaces an extra with one that is within a kilometre of it. On an error nothing changes.
    pub fn set_extra(&mut self, id: ExtraId, extra: &Extra) -> Result<(), InvalidData> {
        let (stored, old) = (self.checked(extra)?, self.extras.get(id.0).map(|(old, _)| old.record));
        let old = old.ok_or_else(|| InvalidData::new("the extra was removed"))?;
        require!(
            old.position.distance(stored.record.position) <= FURTHEST_MOVE,
            "an extra cannot move over {FURTHEST_MOVE} m; remove it, and add another"
        );
        self.uncount(&old);
        self.store(id.0, extra, stored);
        Ok(())
    }

    /// Takes an extra away, if it is there.
    pub fn remove_extra(&mut self, id: ExtraId) {
        if let Some(old) = self.extras.get(id.0).map(|(old, _)| old.record) {
            self.uncount(&old);
            self.extras.release(id.0);
        }
    }

    /// In order, the extras that ever come within `radius` of `center`, seen from above, whether hidden or not.
    pub fn extras_near(&self, center: Vec3, radius: f32) -> Vec<ExtraId> {
        self.extras.near(center, radius).into_iter().map(ExtraId).collect()
    }

    /// What the GPU is to hold in a slot from `now` on.
    pub(crate) fn extra_record(&self, slot: u32, now: Tick) -> ExtraRecord {
        let Some((stored, false)) = self.extras.get(slot) else { return ExtraRecord::zeroed() };
        // The shader counts ticks in 32 bits, so it must not be left to count from an interlude of hours ago.
        let is_old = stored.record.loops > 0 && (now.0 >> 28) - (stored.anchor.0 >> 28) > 1;
        let old = is_old.then(|| self.extra(ExtraId(slot))).flatten();
        old.map_or(stored.record, |extra| ExtraRecord::new(&extra.settled(self.asset(extra.asset).clips(), now)))
    }

    fn checked(&self, extra: &Extra) -> Result<StoredExtra, InvalidData> {
        let highest = extra.interlude.map_or(0, |own| own.clip.max(own.turn_clip)).max(extra.clip);
        for id in std::iter::once(extra.asset).chain(extra.worn.map(|(worn, _)| worn)) {
            self.check_plays(id, highest)?;
        }
        let circuit = extra.course.circuit();
        let numbers = match extra.course {
            Course::Standing { yaw, .. } => yaw,
            Course::Walking { distance, speed, .. } => {
                require!(speed > 0.0, "an extra cannot walk at {speed} m/s");
                let radii = 1.0 / RADIUS_STEPS..=circuit.half.min_element().min(f32::from(u8::MAX) / RADIUS_STEPS);
                let fits = circuit.half.max_element() <= f32::from(u16::MAX) / HALF_STEPS;
                require!(fits && radii.contains(&circuit.corner_radius), "an extra cannot walk {circuit:?}");
                distance + speed
            }
        };
        let turn = extra.interlude.map_or(0.0, |own| own.turn);
        let sum = numbers + turn + extra.scale + circuit.center.element_sum() + circuit.half.element_sum();
        require!(sum.is_finite(), "an extra holds a value that is not a finite number");
        require!(
            extra.tempo > 0.0 && extra.tempo <= 4.0,
            "an extra's tempo is {}; it must be above 0, and 4 at most",
            extra.tempo
        );
        require!(extra.interlude.is_none_or(|own| own.loops > 0), "an interlude has no loops");
        Ok(StoredExtra { record: ExtraRecord::new(extra), anchor: extra.anchor })
    }

    fn check_plays(&self, id: AssetId, clip: u8) -> Result<(), InvalidData> {
        let staged = self.assets.get(usize::from(id.index)).and_then(Option::as_ref).filter(|staged| staged.id == id);
        let bake = staged.and_then(|staged| staged.asset.bake()).filter(|bake| bake.space() == Space::Local);
        let bake = bake.ok_or_else(|| InvalidData::new("an extra's asset must be a local-space bake on this stage"))?;
        require!(usize::from(clip) < bake.clips().len(), "an extra plays clip {clip}, which its asset lacks");
        Ok(())
    }

    fn store(&mut self, slot: u32, extra: &Extra, stored: StoredExtra) {
        stored.record.assets().for_each(|index| self.assets[index].iter_mut().for_each(|staged| staged.extras += 1));
        extra.worn.into_iter().for_each(|(worn, _)| self.note_bearer(worn, extra.asset));
        self.extras.set(slot, stored, extra.is_hidden);
    }

    fn uncount(&mut self, record: &ExtraRecord) {
        record.assets().for_each(|index| self.assets[index].iter_mut().for_each(|staged| staged.extras -= 1));
    }
}
