// Moves this frame's changed records to their slots.

struct Targets {
    count: u32,
    slots: array<u32>,
}

@group(0) @binding(0) var<storage> changed: array<Record>;
@group(0) @binding(1) var<storage> targets: Targets;
@group(0) @binding(2) var<storage, read_write> records: array<Record>;

@compute @workgroup_size(64)
fn scatter(@builtin(global_invocation_id) id: vec3u) {
    if id.x < targets.count {
        records[targets.slots[id.x]] = changed[id.x];
    }
}
