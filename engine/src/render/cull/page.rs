//! A run of records, and their cells. In pages, a crowd of any size fits the buffers that every device allows.

use wgpu::BufferUsages;

use crate::render::context::Context;

/// Twin of the constant in `cell.wgsl`.
pub const CELL_RECORDS: u32 = 64;

/// The sizes of `Cell` and `ListHead` in `cell.wgsl`.
const CELL_BYTES: u64 = 48;
const HEAD_BYTES: u64 = 16;

#[derive(Clone, Copy)]
pub enum CellList {
    /// The cells that may hold a mesh or a card that some view sees.
    Drawn,
    /// The cells that may hold a splat that the camera sees.
    Splats,
}

/// What a page holds the records of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    Entities,
    Extras,
}

impl Source {
    pub const ALL: &[Self] = &[Self::Entities, Self::Extras];

    /// The file that reads its records.
    pub fn shader(self) -> &'static str {
        match self {
            Self::Entities => "cull/entities.wgsl",
            Self::Extras => "cull/extras.wgsl",
        }
    }
}

#[derive(Clone, PartialEq)]
pub struct Page {
    pub source: Source,
    pub capacity: u32,
    pub records: wgpu::Buffer,
    pub cells: wgpu::Buffer,
    pub lists: wgpu::Buffer,
}

impl Page {
    pub fn new(context: &Context, source: Source, capacity: u32, record_bytes: usize) -> Self {
        let (cells, kept) = (u64::from(capacity / CELL_RECORDS), BufferUsages::STORAGE | BufferUsages::COPY_DST);
        Self {
            source,
            capacity,
            records: context.buffer(
                "records",
                u64::from(capacity) * record_bytes as u64,
                kept | BufferUsages::COPY_SRC,
            ),
            cells: context.buffer("cells", cells * CELL_BYTES, kept | BufferUsages::COPY_SRC),
            lists: context.buffer("cell lists", 2 * (HEAD_BYTES + 4 * cells), kept | BufferUsages::INDIRECT),
        }
    }

    /// Takes over all that a `smaller` page holds.
    pub fn copy_from(&self, context: &Context, smaller: &Self) {
        let mut encoder = context.device.create_command_encoder(&Default::default());
        encoder.copy_buffer_to_buffer(&smaller.records, 0, &self.records, 0, smaller.records.size());
        encoder.copy_buffer_to_buffer(&smaller.cells, 0, &self.cells, 0, smaller.cells.size());
        context.queue.submit([encoder.finish()]);
    }

    pub fn empty_lists(&self, encoder: &mut wgpu::CommandEncoder) {
        encoder.clear_buffer(&self.lists, 0, Some(2 * HEAD_BYTES));
    }

    /// Runs a workgroup for each cell on a list.
    pub fn dispatch(&self, pass: &mut wgpu::ComputePass, list: CellList) {
        pass.dispatch_workgroups_indirect(&self.lists, list as u64 * HEAD_BYTES);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::shaders::tests::layout_of;

    #[test]
    fn layouts_match_the_shaders() {
        assert_eq!(layout_of("cull/cell.wgsl", "Cell").0 as u64, CELL_BYTES);
        assert_eq!(layout_of("cull/cell.wgsl", "ListHead").0 as u64, HEAD_BYTES);
        assert_eq!(layout_of("cull/cull_cells.wgsl", "GrowingHead"), layout_of("cull/cell.wgsl", "ListHead"));
        assert_eq!(layout_of("cull/cull_cells.wgsl", "GrowingLists"), layout_of("cull/cell.wgsl", "CellLists"));
    }
}
