// The assets that records name, and whether a view can see a place. The three culling shaders share this.

#import cull/record.wgsl
#import shaders/uniforms.wgsl

// Twin of `BEARINGS` in `skyline.rs`.
const BEARINGS: i32 = 512;
const TAU: f32 = 6.2831853;
// People become cards at sizes that differ by up to this share, so that no line shows across a crowd.
const CARD_SCATTER: f32 = 0.15;

// Twins of the structs in `buckets.rs`.
struct MeanLook {
    untinted: vec3f,
    area: f32,
    tints: vec4f,
    emitted: vec3f,
}

struct AssetEntry {
    center: vec3f,
    radius: f32,
    lod_errors: array<f32, 8>,
    lod_inflation: array<f32, 8>,
    lod_count: u32,
    tier_count: u32,
    first_bucket: u32,
    first_clip: u32,
    is_in_world_space: u32,
    // How tall it stands if it has an impostor, and otherwise 0.
    stature: f32,
    card_bucket: u32,
    // How tall those stand who wear it and have impostors, or else 0.
    bearer_stature: f32,
    // From its lowest and its highest elevation.
    looks: array<MeanLook, 2>,
    // A bit for each of its first clips, set if its arms are up.
    raised_clips: u32,
}

struct Place {
    position: vec3f,
    scale: f32,
    rotation: vec4f,
}

// The box that an origin stays within until its record changes.
struct Roaming {
    middle: vec3f,
    scale: f32,
    reach: vec3f,
}

@group(0) @binding(0) var<uniform> views: array<View, 8>;
// For two bearings each: the distance beyond which things are hidden, and the slope up to which they are.
@group(0) @binding(5) var<uniform> skyline: array<vec4f, BEARINGS / 2>;
@group(1) @binding(1) var<storage> assets: array<AssetEntry>;

fn asset_of(record: Record) -> u32 {
    return record.scale_asset >> 16u;
}

// How tall it stands if an impostor may stand in for it, and otherwise 0.
fn stature_of(record: Record, scale: f32) -> f32 {
    return select(assets[asset_of(record)].stature * scale, 0.0, (record.flags & STATE_BITS) == SKINNED);
}

// How many pixels tall something of that stature is. Without a stature it is too tall to be an impostor.
fn pixels_tall(stature: f32, away: f32) -> f32 {
    return select(1e30, stature * views[0].pixels_per_metre / max(away, 1e-6), stature > 0.0);
}

// For a box with rounded corners: `half` its size each way, and `radius` further.
fn is_within_sides(view: u32, center: vec3f, half: vec3f, radius: f32) -> bool {
    let planes: array<vec4f, 4> = views[view].side_planes;
    let reach: vec4f = half * mat4x3f(abs(planes[0].xyz), abs(planes[1].xyz), abs(planes[2].xyz), abs(planes[3].xyz));
    return all(vec4f(center, 1.0) * mat4x4f(planes[0], planes[1], planes[2], planes[3]) >= -reach - radius);
}

// Whether occluders hide the whole of an upright cylinder that reaches up to `top`.
fn is_hidden(center: vec2f, radius: f32, top: f32) -> bool {
    let offset: vec2f = center - frame.eye.xz;
    let nearest: f32 = length(offset) - radius;
    if nearest < radius {
        return false;
    }
    let bearing: f32 = atan2(offset.y, offset.x) / TAU * f32(BEARINGS);
    // A little more than the arcsine, at up to 30 degrees.
    let spread: f32 = 1.05 * radius / length(offset) / TAU * f32(BEARINGS) + 0.1;
    let slope: f32 = (top - frame.eye.y) / nearest;
    for (var at: i32 = i32(floor(bearing - spread)); f32(at) <= bearing + spread; at++) {
        let pair: vec4f = skyline[(at & (BEARINGS - 1)) / 2];
        let wall: vec2f = select(pair.xy, pair.zw, (at & 1) == 1);
        if nearest < wall.x || slope > wall.y {
            return false;
        }
    }
    return true;
}

fn camera_sees(center: vec3f, radius: f32) -> bool {
    return is_within_sides(0u, center, vec3f(0.0), radius) && !is_hidden(center.xz, radius, center.y + radius);
}
