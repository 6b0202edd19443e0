// A cell is a run of records that are culled together. Twins of the constants in `page.rs`.
const CELL_RECORDS: u32 = 64u;
const PAGE_CELLS: u32 = 4096u;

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

// The cells that a later pass is to look into, headed by the arguments of its dispatch.
struct CellList {
    count: u32,
    ones: array<u32, 3>,
    cells: array<u32, PAGE_CELLS>,
}
