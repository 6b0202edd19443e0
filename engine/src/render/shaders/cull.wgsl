// One thread for each record: works out where it is and what it shows now, then adds it to a bucket
// in each view that sees it. Vertex shaders get the answer, and never see a clock or a clip.

const TICKS_PER_SECOND: f32 = 24000.0;
const RATE_STEPS: f32 = 4096.0;

struct Uniforms {
    views: array<View, 4>,
    frame: Frame,
}

struct AssetEntry {
    center: vec3f,
    radius: f32,
    lod_errors: array<f32, 8>,
    lod_count: u32,
    tier_count: u32,
    first_bucket: u32,
    first_clip: u32,
    @size(16) is_in_world_space: u32,
}

// Read back as `Instance` in `mesh.wgsl`, which explains the fields.
struct Visible {
    position_scale: vec4f,
    rotation: vec2u,
    frames: vec2u,
    blends: vec2u,
    tints_tier: vec2u,
}

struct Place {
    position: vec3f,
    rotation: vec4f,
}

@group(0) @binding(0) var<uniform> uniforms: Uniforms;
@group(0) @binding(1) var<storage> records: array<Record>;
@group(0) @binding(2) var<storage> assets: array<AssetEntry>;
@group(0) @binding(4) var<storage> buckets: array<Bucket>;
@group(0) @binding(5) var<storage, read_write> counts: array<atomic<u32>>;
@group(0) @binding(6) var<storage, read_write> visible: array<Visible>;

// Twin of `Placement::evaluate`.
fn follow_stride(record: Record) -> Place {
    let rotation: vec4f = normalize(vec4f(unpack2x16snorm(record.rotation.x), unpack2x16snorm(record.rotation.y)));
    let rates: vec2f = unpack2x16snorm(record.stride_speed_turn) * (32767.0 / RATE_STEPS);
    let duration: f32 = f32(record.duration_fade & 0xffffu) / 100.0;
    let seconds: f32 = clamp(f32(bitcast<i32>(uniforms.frame.now - record.stride_start)) / TICKS_PER_SECOND, 0.0, duration);
    let half_turn: f32 = 0.5 * seconds * rates.y;
    let shortening: f32 = select(sin(half_turn) / half_turn, 1.0, abs(half_turn) < 0.01);
    let half_way: vec4f = vec4f(0.0, sin(0.5 * half_turn), 0.0, cos(0.5 * half_turn));
    let heading: vec4f = combine(half_way, rotation);
    let chord: vec3f = rotate(heading, vec3f(0.0, 0.0, seconds * rates.x * shortening));
    return Place(record.position + chord, combine(half_way, heading));
}

fn is_within_sides(view: u32, center: vec3f, radius: f32) -> bool {
    let planes: array<vec4f, 4> = uniforms.views[view].side_planes;
    return all(vec4f(center, 1.0) * mat4x4f(planes[0], planes[1], planes[2], planes[3]) >= vec4f(-radius));
}

// The coarsest level whose error, at `pixels_per_unit`, is within the view's allowance.
fn choose_lod(view: u32, asset: u32, pixels_per_unit: f32) -> u32 {
    let allowed: f32 = uniforms.views[view].lod_pixel_error / pixels_per_unit;
    var lod: u32 = assets[asset].lod_count - 1u;
    while lod > 0u && assets[asset].lod_errors[lod] >= allowed {
        lod -= 1u;
    }
    return lod;
}

@compute @workgroup_size(64)
fn cull(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) grid: vec3u) {
    let slot: u32 = id.y * grid.x * 64u + id.x;
    if slot >= uniforms.frame.record_count {
        return;
    }
    let record: Record = records[slot];
    if (record.flags & STATE_BITS) == EMPTY {
        return;
    }
    let asset: u32 = record.scale_asset >> 16u;
    var scale: f32 = unpack2x16float(record.scale_asset).x;
    var place: Place = follow_stride(record);
    if assets[asset].is_in_world_space != 0u {
        scale = 1.0;
        place = Place(vec3f(0.0), vec4f(0.0, 0.0, 0.0, 1.0));
    }
    let center: vec3f = place.position + rotate(place.rotation, assets[asset].center * scale);
    let radius: f32 = assets[asset].radius * scale;
    let nearest: f32 = max(distance(center, uniforms.frame.eye) - radius, 1e-6);

    var instance: Visible;
    instance.position_scale = vec4f(place.position, scale);
    instance.rotation = vec2u(pack2x16snorm(place.rotation.xy), pack2x16snorm(place.rotation.zw));
    instance.tints_tier.x = record.tints;
    let playing: Mix = resolve_playback(record, assets[asset].first_clip, uniforms.frame.now);
    let skinned: bool = (record.flags & STATE_BITS) == SKINNED;
    instance.frames = vec2u(select(playing.shown.frames, record.anchor, skinned), playing.incoming.frames);
    instance.blends = vec2u(pack2x16unorm(vec2f(playing.shown.blend, playing.incoming.blend)), pack2x16unorm(vec2f(playing.fade, 0.0)));

    let lod_count: u32 = assets[asset].lod_count;
    let tier_count: u32 = assets[asset].tier_count;
    for (var view: u32 = 0u; view < uniforms.frame.view_count; view++) {
        let pixels_per_metre: f32 = uniforms.views[view].pixels_per_metre / mix(1.0, nearest, uniforms.views[view].perspective);
        if 2.0 * radius * pixels_per_metre < uniforms.views[view].min_pixels || !is_within_sides(view, center, radius) {
            continue;
        }
        // Both tiers choose alike, so the handoff never changes the mesh.
        let finest: u32 = assets[asset].first_bucket + (view * tier_count + u32(skinned)) * lod_count;
        for (var lod: u32 = choose_lod(view, asset, pixels_per_metre * scale); lod < lod_count; lod++) {
            let bucket: Bucket = buckets[finest + lod];
            let rank: u32 = atomicAdd(&counts[finest + lod], 1u);
            if rank < bucket.capacity {
                instance.tints_tier.y = select(0u, select(2u + lod, 1u, skinned), tier_count > 1u);
                visible[bucket.first + rank] = instance;
                break;
            }
        }
    }
}
