//! Where extras are kept: in the cells that the GPU culls them by, each of which is filed under the ground that it covers.

use bytemuck::Zeroable;
use foldhash::HashMap;
use glam::{IVec2, Vec2, Vec3, Vec3Swizzles};

use ovation_format::Tick;

use super::extra_record::ExtraRecord;

/// Twin of `CELL_RECORDS` in `cell.wgsl`.
const CELL: u32 = u64::BITS;
const SQUARE_METRES: f32 = 64.0;

#[derive(Clone, Copy)]
pub struct StoredExtra {
    pub record: ExtraRecord,
    /// All of it. The record has only the low bits.
    pub anchor: Tick,
}

#[derive(Default)]
struct Cell {
    /// A bit for each of its slots.
    taken: u64,
    hidden: u64,
    /// The lowest and the highest of the squares that it is filed under. They only ever spread, until it is empty.
    squares: Option<[IVec2; 2]>,
}

#[derive(Default)]
pub struct ExtraCells {
    records: Vec<ExtraRecord>,
    /// How many times each slot's anchor has wrapped, as a signed number. It is empty for the first day of game time.
    epochs: Vec<i32>,
    cells: Vec<Cell>,
    empty: Vec<u32>,
    in_squares: HashMap<IVec2, Vec<u32>>,
    /// The slots that the renderer has yet to hear of, perhaps more than once each; `None` for all of them.
    changed: Option<Vec<u32>>,
}

impl ExtraCells {
    /// One more than the highest slot.
    pub fn len(&self) -> u32 {
        self.records.len() as u32
    }

    /// A free slot in the cell of `beside`, or else in a cell that is empty.
    pub fn claim(&mut self, beside: Option<u32>) -> u32 {
        let shared = beside.filter(|&slot| self.get(slot).is_some()).map(|slot| slot / CELL);
        let found = shared.filter(|&cell| self.cells[cell as usize].taken != u64::MAX).or_else(|| self.empty.pop());
        let index = found.unwrap_or_else(|| {
            self.cells.push(Cell::default());
            self.records.resize(self.cells.len() * CELL as usize, ExtraRecord::zeroed());
            self.cells.len() as u32 - 1
        });
        let cell = &mut self.cells[index as usize];
        let place = cell.taken.trailing_ones();
        cell.taken |= 1 << place;
        index * CELL + place
    }

    pub fn release(&mut self, slot: u32) {
        self.mark_changed(slot);
        let (index, cell) = (slot / CELL, &mut self.cells[(slot / CELL) as usize]);
        cell.taken &= !(1 << (slot % CELL));
        if cell.taken == 0 {
            for square in cell.squares.take().into_iter().flat_map(squares_between) {
                self.in_squares.entry(square).or_default().retain(|&other| other != index);
            }
            self.empty.push(index);
        }
    }

    /// With whether it is hidden.
    pub fn get(&self, slot: u32) -> Option<(StoredExtra, bool)> {
        let (cell, bit) = (self.cells.get((slot / CELL) as usize)?, 1 << (slot % CELL));
        (cell.taken & bit != 0).then(|| {
            let (record, epoch) = (self.records[slot as usize], self.epochs.get(slot as usize).copied().unwrap_or(0));
            let anchor = Tick(i64::from(epoch) << 32) + i64::from(record.anchor.cast_signed());
            (StoredExtra { record, anchor }, cell.hidden & bit != 0)
        })
    }

    pub fn set(&mut self, slot: u32, stored: StoredExtra, is_hidden: bool) {
        self.mark_changed(slot);
        self.records[slot as usize] = stored.record;
        let epoch = ((stored.anchor + (1 << 31)).0 >> 32) as i32;
        if epoch != 0 || (slot as usize) < self.epochs.len() {
            self.epochs.resize(self.records.len(), 0);
            self.epochs[slot as usize] = epoch;
        }
        let (cell, circuit) = (&mut self.cells[(slot / CELL) as usize], stored.record.circuit());
        cell.hidden = cell.hidden & !(1 << (slot % CELL)) | u64::from(is_hidden) << (slot % CELL);
        let own = squares_around(circuit.center, circuit.half);
        let is_filed = |square: &IVec2| cell.squares.is_some_and(|[low, high]| square.clamp(low, high) == *square);
        if own.iter().all(is_filed) {
            return;
        }
        let wider = cell.squares.map_or(own, |[low, high]| [low.min(own[0]), high.max(own[1])]);
        for square in squares_between(wider).filter(|square| !is_filed(square)) {
            self.in_squares.entry(square).or_default().push(slot / CELL);
        }
        cell.squares = Some(wider);
    }

    /// Whether `record` may join the cell of the slot `beside` without spreading it over too much ground.
    pub fn is_near(&self, beside: u32, record: &ExtraRecord) -> bool {
        const MOST_SQUARES: i32 = 8;
        let [low, high] = squares_around(record.position, Vec2::ZERO);
        let filed = self.cells.get((beside / CELL) as usize).and_then(|cell| cell.squares);
        filed.is_some_and(|filed| {
            (filed[1].saturating_sub(low)).max(high.saturating_sub(filed[0])).max_element() < MOST_SQUARES
        })
    }

    /// In order, the slots whose courses come within `radius` of `center`, seen from above.
    pub fn near(&self, center: Vec3, radius: f32) -> Vec<u32> {
        let [low, high] = squares_around(center, Vec2::splat(radius));
        let mut cells: Vec<u32> = if (high.as_vec2() - low.as_vec2() + 1.0).element_product()
            > self.in_squares.len() as f32
        {
            (0..self.cells.len() as u32).collect()
        } else {
            squares_between([low, high]).filter_map(|square| self.in_squares.get(&square)).flatten().copied().collect()
        };
        cells.sort_unstable();
        cells.dedup();
        let is_near =
            |&slot: &u32| self.get(slot).is_some_and(|(own, _)| own.record.circuit().clearance(center) <= radius);
        cells.into_iter().flat_map(|cell| cell * CELL..(cell + 1) * CELL).filter(is_near).collect()
    }

    pub fn mark_changed(&mut self, slot: u32) {
        self.changed.take_if(|changed| changed.len() >= self.records.len() / 2 + CELL as usize);
        self.changed.iter_mut().for_each(|changed| changed.push(slot));
    }

    pub fn mark_all_changed(&mut self) {
        self.changed = None;
    }

    /// The slots that have changed since the last call.
    pub fn take_changed(&mut self) -> impl Iterator<Item = u32> + use<> {
        let listed = self.changed.replace(Vec::new());
        let all = if listed.is_some() { 0..0 } else { 0..self.len() };
        listed.into_iter().flatten().chain(all)
    }
}

fn squares_around(center: Vec3, half: Vec2) -> [IVec2; 2] {
    [-half, half].map(|side| ((center.xz() + side) / SQUARE_METRES).floor().as_ivec2())
}

fn squares_between([low, high]: [IVec2; 2]) -> impl Iterator<Item = IVec2> {
    (low.y..=high.y).flat_map(move |y| (low.x..=high.x).map(move |x| IVec2::new(x, y)))
}
