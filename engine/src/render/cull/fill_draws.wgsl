// Gives each indirect draw the instance count of its bucket.

#import cull/bucket.wgsl

struct DrawArguments {
    index_count: u32,
    instance_count: u32,
    first_index: u32,
    base_vertex: i32,
    first_instance: u32,
}

@group(0) @binding(0) var<storage> buckets: array<Bucket>;
@group(0) @binding(1) var<storage> counts: array<u32>;
// Each draw's place in `draws`, and its bucket.
@group(0) @binding(2) var<storage> draw_buckets: array<vec2u>;
@group(0) @binding(3) var<storage, read_write> draws: array<DrawArguments>;

@compute @workgroup_size(64)
fn fill_draws(@builtin(global_invocation_id) id: vec3u) {
    if id.x < arrayLength(&draw_buckets) {
        let bucket: u32 = draw_buckets[id.x].y;
        draws[draw_buckets[id.x].x].instance_count = min(counts[bucket], buckets[bucket].capacity);
    }
}
