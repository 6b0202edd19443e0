// A cell is a run of records that are culled together. Twin of the constant in `page.rs`.
const CELL_RECORDS: u32 = 64u;

// All zeros is an empty cell.
struct Cell {
    // The box around everywhere that its records' strides lead.
    low: vec3f,
    // Whether a record has changed since that was measured.
    is_stale: u32,
    high: vec3f,
    // The greatest stature in it; huge if it holds anything with none.
    tallest: f32,
    // One over the least.
    smallness: f32,
}

// The arguments of a dispatch, with a workgroup for each cell on a list.
struct ListHead {
    count: u32,
    ones: array<u32, 3>,
}

// The cells that `cull` is to look into, and those that `splat` is, side by side.
struct CellLists {
    heads: array<ListHead, 2>,
    cells: array<array<u32, 2>>,
}
