// Moves this frame's changed records to their slots, in one page.

#import cull/cell.wgsl

struct Targets {
    count: u32,
    slots: array<u32>,
}

struct Page {
    first_slot: u32,
    capacity: u32,
    // How many `vec4u` a record takes.
    record_size: u32,
}

@group(0) @binding(0) var<storage> changed: array<vec4u>;
@group(0) @binding(1) var<storage> targets: Targets;
@group(0) @binding(2) var<uniform> page: Page;
@group(0) @binding(3) var<storage, read_write> records: array<vec4u>;
@group(0) @binding(4) var<storage, read_write> cells: array<Cell>;

@compute @workgroup_size(64)
fn scatter(@builtin(global_invocation_id) id: vec3u) {
    // A slot in an earlier page wraps round, to beyond this one's end.
    let slot: u32 = targets.slots[id.x] - page.first_slot;
    if id.x < targets.count && slot < page.capacity {
        for (var part: u32 = 0u; part < page.record_size; part++) {
            records[slot * page.record_size + part] = changed[id.x * page.record_size + part];
        }
        cells[slot / CELL_RECORDS].is_stale = 1u;
    }
}
