//! A fixed number of records, and their cells. A crowd of any size then fits the buffers that every device allows.

use wgpu::BufferUsages;

use crate::render::context::Context;

/// Twins of the constants in `cell.wgsl`.
pub const CELL_RECORDS: u32 = 64;
const PAGE_CELLS: u32 = 4096;
pub const PAGE_RECORDS: u32 = PAGE_CELLS * CELL_RECORDS;

/// The sizes of `Cell` and `CellList` in `cell.wgsl`.
const CELL_BYTES: u64 = 48;
const LIST_BYTES: u64 = 4 * (4 + PAGE_CELLS as u64);

#[derive(Clone, Copy)]
pub enum CellList {
    /// The cells that may hold a mesh or a card that some view sees.
    Drawn,
    /// The cells that may hold a splat that the camera sees.
    Splats,
}

pub struct Page {
    pub records: wgpu::Buffer,
    pub cells: wgpu::Buffer,
    pub lists: wgpu::Buffer,
}

impl Page {
    pub fn new(context: &Context, record_bytes: usize) -> Self {
        let listing = BufferUsages::STORAGE | BufferUsages::INDIRECT | BufferUsages::COPY_DST;
        Self {
            records: context.buffer("records", u64::from(PAGE_RECORDS) * record_bytes as u64, BufferUsages::STORAGE),
            cells: context.buffer("cells", u64::from(PAGE_CELLS) * CELL_BYTES, BufferUsages::STORAGE),
            lists: context.buffer("cell lists", 2 * LIST_BYTES, listing),
        }
    }

    pub fn empty_lists(&self, encoder: &mut wgpu::CommandEncoder) {
        for list in [CellList::Drawn, CellList::Splats] {
            encoder.clear_buffer(&self.lists, list as u64 * LIST_BYTES, Some(size_of::<u32>() as u64));
        }
    }

    /// Runs a workgroup for each cell on a list.
    pub fn dispatch(&self, pass: &mut wgpu::ComputePass, list: CellList) {
        pass.dispatch_workgroups_indirect(&self.lists, list as u64 * LIST_BYTES);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::shaders::tests::layout_of;

    #[test]
    fn layouts_match_the_shaders() {
        assert_eq!(layout_of("cull/cell.wgsl", "Cell").0 as u64, CELL_BYTES);
        assert_eq!(layout_of("cull/cell.wgsl", "CellList").0 as u64, LIST_BYTES);
        assert_eq!(layout_of("cull/cull_cells.wgsl", "GrowingList"), layout_of("cull/cell.wgsl", "CellList"));
    }
}
