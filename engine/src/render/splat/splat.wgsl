// One thread for each record of each listed cell: if it is a splat, adds it to the pixels that it covers.

#import cull/cell.wgsl
#import cull/locate.wgsl
#import cull/record.wgsl
#import shaders/lighting.wgsl
#import shaders/tints.wgsl
#import shaders/uniforms.wgsl
#import splat/splat_sums.wgsl
#expects depth load_record locate

override IS_DEPTH_REVERSED: bool = true;

// Raised arms stand clear of a crowd and catch the sun. This overstates that, so that an ovation can be seen from far off.
const RAISED_ARMS_SUN: f32 = 1.8;

struct Summary {
    count: atomic<u32>,
    // The box around the splats: how far it reaches from the far corner, then from the near one.
    reach: array<atomic<u32>, 4>,
}

@group(1) @binding(3) var<storage> lists: CellLists;
// For each pixel: red, green and blue times coverage, and coverage.
@group(2) @binding(1) var<storage, read_write> sums: array<atomic<u32>>;
@group(2) @binding(2) var<storage, read_write> summary: Summary;

// In the sums' own pixels, then the depth.
fn project(position: vec3f) -> vec3f {
    let clip: vec4f = views[0].clip_from_world * vec4f(position, 1.0);
    return vec3f((clip.xy / clip.w * vec2f(0.5, -0.5) + 0.5) * vec2f(frame.size) / f32(frame.splat_step), clip.z / clip.w);
}

fn has_arms_up(record: Record) -> bool {
    let has_moved_on: bool = (record.flags & STATE_BITS) == CHAINED && bitcast<i32>(frame.now - record.anchor) >= 0;
    let clip: u32 = (record.flags >> select(0u, SECOND_TRACK_SHIFT, has_moved_on)) & CLIP_BITS;
    return clip < 32u && ((assets[asset_of(record)].raised_clips >> clip) & 1u) != 0u;
}

// Its light times its area, and its area, in square metres. Its shadow counts as more of it, in black.
fn appearance(record: Record, middle: vec3f, to_eye: vec3f) -> vec4f {
    let steepness: f32 = saturate(to_eye.y / 0.9);
    let low: MeanLook = assets[asset_of(record)].looks[0];
    let high: MeanLook = assets[asset_of(record)].looks[1];
    let shares: vec4f = mix(low.tints, high.tints, steepness);
    var albedo: vec3f = mix(low.untinted, high.untinted, steepness);
    for (var slot: u32 = 0u; slot < 4u; slot++) {
        albedo += tint_of(record.tints, slot) * shares[slot];
    }
    albedo = select(albedo, SPLAT_TIER_COLOR, frame.tint_tiers != 0u);

    let sunlit: f32 = sunlit_share(middle, frame.to_sun);
    let haze: f32 = haze_at(middle);
    // The mean light on a ball, as its phase changes.
    let phase: f32 = 0.66 * pow(saturate(0.5 + 0.5 * dot(to_eye, frame.to_sun)), 1.7);
    let sun: f32 = (phase + select(0.0, RAISED_ARMS_SUN, has_arms_up(record))) * sunlit;
    let area: f32 = mix(low.area, high.area, steepness * steepness);
    let on_ground: f32 = mix(low.area, high.area, frame.to_sun.y * frame.to_sun.y) / max(frame.to_sun.y, 0.2);
    let shadow: f32 = select(0.0, on_ground * saturate(to_eye.y) * sunlit * frame.ground_shadows * (1.0 - shadow_factor(haze).g), HAS_SHADOWS);
    return vec4f(light(albedo, mix(low.emitted, high.emitted, steepness), sun, 0.6 * to_eye.y, haze) * area, area + shadow);
}

fn widen_summary(first: vec2u, end: vec2u) {
    let reach: vec4u = vec4u(splat_grid() - first, end);
    for (var side: u32 = 0u; side < 4u; side++) {
        // Reading first spares nearly every thread a write to one shared place.
        if atomicLoad(&summary.reach[side]) < reach[side] {
            atomicMax(&summary.reach[side], reach[side]);
        }
    }
}

@compute @workgroup_size(CELL_RECORDS)
fn splat(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) nth: u32) {
    let slot: u32 = lists.cells[group.x][1] * CELL_RECORDS + nth;
    let record: Record = load_record(slot);
    if (record.flags & STATE_BITS) == EMPTY {
        return;
    }
    let place: Place = locate(slot);
    let stature: f32 = stature_of(record, place.scale);
    let half: vec3f = vec3f(0.0, 0.45 * stature, 0.0);
    let middle: vec3f = place.position + half;
    if pixels_tall(stature, distance(place.position, frame.eye)) >= frame.splat_pixels || !camera_sees(middle, stature) {
        return;
    }
    atomicAdd(&summary.count, 1u);

    let to_eye: vec3f = normalize(frame.eye - middle);
    let metres_per_pixel: f32 = f32(frame.splat_step) * dot(middle - frame.eye, cross(views[0].up, views[0].right)) / views[0].pixels_per_metre;
    // The ground at a pixel's centre may be well in front of someone who stands in that pixel.
    let center: vec3f = project(middle + to_eye * (stature + 1.5 * metres_per_pixel / max(to_eye.y, 0.1)));
    // A box of at least one pixel covers as much wherever it lies, so it cannot sparkle.
    let upright: vec2f = vec2f(0.5, max(0.5, distance(project(middle + half).xy, center.xy)));
    let is_on_its_side: bool = abs(views[0].right.y) > abs(views[0].up.y);
    let extent: vec2f = select(upright, upright.yx, is_on_its_side);
    let scale: f32 = place.scale / metres_per_pixel;
    let amount: vec4f = appearance(record, middle, to_eye) * (scale * scale * FULL_COVER / (4.0 * extent.x * extent.y));

    let first: vec2u = vec2u(clamp(floor(center.xy - extent), vec2f(0.0), vec2f(splat_grid())));
    let end: vec2u = vec2u(clamp(ceil(center.xy + extent), vec2f(0.0), vec2f(splat_grid())));
    let size: vec2u = end - first;
    widen_summary(first, end);
    for (var step: u32 = 0u; step < size.x * size.y; step++) {
        let offset: vec2u = select(vec2u(0u, step), vec2u(step & 1u, step >> 1u), select(size.x, size.y, is_on_its_side) == 2u);
        let pixel: vec2u = first + select(offset, offset.yx, is_on_its_side);
        let drawn: f32 = textureLoad(depth, pixel * frame.splat_step, 0);
        if select(drawn >= center.z, drawn <= center.z, IS_DEPTH_REVERSED) && center.z == saturate(center.z) {
            let overlap: vec2f = min(vec2f(pixel + 1u), center.xy + extent) - max(vec2f(pixel), center.xy - extent);
            let share: vec4u = vec4u(amount * overlap.x * overlap.y + 0.5);
            let at: u32 = 4u * (pixel.y * splat_grid().x + pixel.x);
            atomicAdd(&sums[at], share.r);
            atomicAdd(&sums[at + 1u], share.g);
            atomicAdd(&sums[at + 2u], share.b);
            atomicAdd(&sums[at + 3u], share.a);
        }
    }
}
