// A page of entities' records, and where each is now.

#import cull/locate.wgsl
#import cull/record.wgsl
#import shaders/quaternion.wgsl
#import shaders/trigonometry.wgsl
#import shaders/uniforms.wgsl

const TICKS_PER_SECOND: f32 = 24000.0;
const RATE_STEPS: f32 = 4096.0;

@group(1) @binding(0) var<storage> records: array<Record>;

fn load_record(slot: u32) -> Record {
    return records[slot];
}

// What an entity wears is an entity too.
fn worn_by(slot: u32, wearer: Record, place: Place) -> Record {
    return Record();
}

fn stride_seconds(record: Record) -> f32 {
    return f32(record.duration_fade & 0xffffu) / 100.0;
}

// Metres and radians a second.
fn stride_rates(record: Record) -> vec2f {
    return unpack2x16snorm(record.stride_speed_turn) * (32767.0 / RATE_STEPS);
}

// Twin of `Placement::evaluate`.
fn follow_stride(record: Record, seconds: f32) -> Place {
    if assets[asset_of(record)].is_in_world_space != 0u {
        return Place(vec3f(0.0), 1.0, vec4f(0.0, 0.0, 0.0, 1.0));
    }
    let rotation: vec4f = normalize(vec4f(unpack2x16snorm(record.rotation.x), unpack2x16snorm(record.rotation.y)));
    let rates: vec2f = stride_rates(record);
    let half_turn: f32 = 0.5 * seconds * rates.y;
    let half_way: vec4f = yawed(half_turn);
    let shortening: f32 = select(2.0 * half_way.y * half_way.w / half_turn, 1.0, abs(half_turn) < 0.01);
    let heading: vec4f = combine(half_way, rotation);
    let chord: vec3f = rotate(heading, vec3f(0.0, 0.0, seconds * rates.x * shortening));
    return Place(record.position + chord, unpack2x16float(record.scale_asset).x, combine(half_way, heading));
}

fn locate(slot: u32) -> Place {
    let record: Record = records[slot];
    let seconds: f32 = f32(bitcast<i32>(frame.now - record.stride_start)) / TICKS_PER_SECOND;
    return follow_stride(record, clamp(seconds, 0.0, stride_seconds(record)));
}

fn roaming_of(slot: u32) -> Roaming {
    let record: Record = records[slot];
    let half_time: f32 = 0.5 * stride_seconds(record);
    let middle: Place = follow_stride(record, half_time);
    let rates: vec2f = stride_rates(record);
    let way: vec3f = select(vec3f(1.0), abs(rotate(middle.rotation, vec3f(0.0, 0.0, 1.0))), rates.y == 0.0);
    return Roaming(middle.position, middle.scale, way * abs(rates.x) * half_time);
}
