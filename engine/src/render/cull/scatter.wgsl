// Moves this frame's changed records to their slots, in one page.

#import cull/cell.wgsl
#import cull/record.wgsl

struct Targets {
    count: u32,
    slots: array<u32>,
}

@group(0) @binding(0) var<storage> changed: array<Record>;
@group(0) @binding(1) var<storage> targets: Targets;
@group(0) @binding(2) var<uniform> first_slot: u32;
@group(0) @binding(3) var<storage, read_write> records: array<Record>;
@group(0) @binding(4) var<storage, read_write> cells: array<Cell>;

@compute @workgroup_size(64)
fn scatter(@builtin(global_invocation_id) id: vec3u) {
    // A slot in an earlier page wraps round, to beyond this one's end.
    let slot: u32 = targets.slots[id.x] - first_slot;
    if id.x < targets.count && slot < PAGE_CELLS * CELL_RECORDS {
        records[slot] = changed[id.x];
        cells[slot / CELL_RECORDS].is_stale = 1u;
    }
}
