// A page of extras, and what each is doing now. Twin of `Extra` in `extra.rs`.

#import cull/clips.wgsl
#import cull/locate.wgsl
#import cull/record.wgsl
#import shaders/trigonometry.wgsl
#import shaders/uniforms.wgsl

// Twin of `ExtraRecord` in `extra_record.rs`. The values that share a word are named lowest first.
struct ExtraRecord {
    // Where it stands, or the middle of its circuit.
    position: vec3f,
    scale_asset: u32,
    tints: u32,
    anchor: u32,
    // In 256ths; then its own clip, and the tint of what it wears.
    tempo_clip_tint: u32,
    // A 32-bit fraction: of the lap at the anchor or, if it stands, of a whole turn.
    phase: u32,
    // In 64ths of a metre.
    half: u32,
    // What each tick adds to the phase, negated if it turns right and 0 if it stands; sixteenths of a metre; a count.
    rate_radius_turn_loops: u32,
    // In signed 256ths of a whole turn; the clip for that; the interlude's clip; its loops, or 0 if there is none.
    turn_clips_loops: u32,
    // An asset or `NOTHING_WORN`, and then the two crossfades in hundredths of a second.
    worn_fades: u32,
}

// In ticks from the anchor.
struct Timing {
    now: i32,
    // When the turn, the interlude's clip, the turn back and its own clip start.
    changes: vec4i,
    fades: vec2i,
    has_interlude: bool,
}

const NOTHING_WORN: u32 = 0xffffu;
const LONGEST_LOOP: u32 = 1u << 21u;
const TICKS_PER_FADE_STEP: i32 = 240;

@group(1) @binding(0) var<storage> extras: array<ExtraRecord>;

// Its own, the turn's and the interlude's.
fn clips_of(extra: ExtraRecord) -> vec3u {
    return vec3u(unpack4xU8(extra.tempo_clip_tint).z, unpack4xU8(extra.turn_clips_loops).yz);
}

fn rates_of(extra: ExtraRecord) -> vec3u {
    let own: vec3u = assets[extra.scale_asset >> 16u].first_clip + clips_of(extra);
    return max(vec3u(clips[own.x].rate, clips[own.y].rate, clips[own.z].rate) * (extra.tempo_clip_tint & 0xffffu) >> vec3u(8u), vec3u(1u));
}

fn timing_of(extra: ExtraRecord) -> Timing {
    let loops: vec2u = vec2u(extra.rate_radius_turn_loops, extra.turn_clips_loops) >> vec2u(24u);
    let spans: vec2i = vec2i(loops * min(0xffffffffu / rates_of(extra).yz, vec2u(LONGEST_LOOP)));
    let changes: vec4i = vec4i(0, spans.x, spans.x + spans.y, 2 * spans.x + spans.y);
    return Timing(bitcast<i32>(frame.now - extra.anchor), changes, vec2i(unpack4xU8(extra.worn_fades).zw) * TICKS_PER_FADE_STEP, loops.y > 0u);
}

// Of three values that go with `clips_of`, the one for an act: 0 before the interlude, and 4 after it.
fn in_act(values: vec3u, act: u32) -> u32 {
    return select(select(values.x, values.z, act == 2u), values.y, (act & 1u) == 1u);
}

// Only its playback, its asset and its tints are filled in.
fn load_record(slot: u32) -> Record {
    let extra: ExtraRecord = extras[slot];
    let timing: Timing = timing_of(extra);
    let passed: vec4<bool> = (timing.changes <= vec4i(timing.now)) & vec4(timing.has_interlude);
    let act: u32 = dot(vec4u(passed), vec4u(1u));
    let turns: bool = timing.changes.y > 0;
    let before: u32 = max(act, select(2u, 1u, turns)) - select(2u, 1u, turns);
    let starts: vec4i = select(vec4i(0), timing.changes, passed);

    var record: Record = Record();
    record.scale_asset = extra.scale_asset;
    record.tints = extra.tints;
    let tracks: u32 = in_act(clips_of(extra), before) | (in_act(clips_of(extra), act) << SECOND_TRACK_SHIFT);
    record.flags = select(tracks | select(PLAYING, CHAINED, act > 0u), EMPTY, (extra.scale_asset & 0xffffu) == 0u);
    record.duration_fade = u32(select(timing.fades.x, timing.fades.y, turns && (act == 2u || act == 3u))) << 16u;
    record.anchor = extra.anchor + u32(max(starts.y, max(starts.z, starts.w)));
    record.tracks = vec4u(0u, in_act(rates_of(extra), before), 0u, in_act(rates_of(extra), act));
    return record;
}

// On someone who is only a splat it is too small to see.
fn worn_by(slot: u32, wearer: Record, place: Place) -> Record {
    let extra: ExtraRecord = extras[slot];
    let worn: u32 = extra.worn_fades & 0xffffu;
    let is_large: bool = pixels_tall(stature_of(wearer, place.scale), distance(place.position, frame.eye)) >= frame.splat_pixels;
    var record: Record = wearer;
    record.scale_asset = worn << 16u;
    record.tints = (extra.tempo_clip_tint >> 24u) * 0x01010101u;
    record.flags = select(EMPTY, wearer.flags, worn != NOTHING_WORN && worn != asset_of(wearer) && is_large);
    return record;
}

fn half_of(extra: ExtraRecord) -> vec2f {
    return vec2f(vec2u(extra.half & 0xffffu, extra.half >> 16u)) / 64.0;
}

// From the middle along X and Z, and then the yaw. `turn` is 1 to the left, and -1 to the right. Twin of `Circuit::leg_from`.
fn along_circuit(half: vec2f, radius: f32, turn: f32, share: f32) -> vec3f {
    let legs: vec2f = 2.0 * (half.yx - radius) + 0.25 * TAU * radius;
    let is_second_half: bool = share >= 0.5;
    let into_half: f32 = (2.0 * share - f32(is_second_half)) * (legs.x + legs.y);
    let is_across: bool = into_half >= legs.x;
    let into: f32 = into_half - select(0.0, legs.x, is_across);
    let own: vec2f = select(half, half.yx, is_across);
    let straight: f32 = 2.0 * (own.y - radius);
    let bend: f32 = max(into - straight, 0.0) / max(radius, 1e-3);
    let corner: vec2f = radius * sin_cos(bend);
    let point: vec2f = vec2f(-turn * (own.x - radius + corner.y), min(into, straight) - 0.5 * straight + corner.x);
    let turned: vec2f = select(point, turn * vec2f(point.y, -point.x), is_across) * select(1.0, -1.0, is_second_half);
    return vec3f(turned, turn * (bend + TAU * (0.25 * f32(is_across) + 0.5 * f32(is_second_half))));
}

fn turned_by(extra: ExtraRecord, timing: Timing) -> f32 {
    let starts: vec2i = timing.changes.xz + timing.fades;
    let progress: vec2f = saturate(vec2f(timing.now - starts) / vec2f(max(timing.changes.yw - starts, vec2i(1))));
    return select(0.0, f32(unpack4xI8(extra.turn_clips_loops).x) / 256.0 * TAU * (progress.x - progress.y), timing.changes.y > 0);
}

fn locate(slot: u32) -> Place {
    let extra: ExtraRecord = extras[slot];
    let timing: Timing = timing_of(extra);
    let halted: i32 = clamp(timing.now, timing.fades.x / 2, timing.changes.w + timing.fades.x) - timing.fades.x / 2;
    let rate: i32 = extractBits(bitcast<i32>(extra.rate_radius_turn_loops), 0u, 16u);
    // Only 24 bits, so that it cannot round up to a whole lap.
    let share: f32 = f32((extra.phase + u32(abs(rate)) * bitcast<u32>(timing.now - halted)) >> 8u) / 16777216.0;
    let radius: f32 = f32(unpack4xU8(extra.rate_radius_turn_loops).z) / 16.0;
    let spot: vec3f = along_circuit(half_of(extra), radius, f32(sign(rate)), share);
    let rotation: vec4f = yawed(select(spot.z, share * TAU, rate == 0) + turned_by(extra, timing));
    return Place(extra.position + vec3f(spot.x, 0.0, spot.y), unpack2x16float(extra.scale_asset).x, rotation);
}

fn roaming_of(slot: u32) -> Roaming {
    let half: vec2f = half_of(extras[slot]);
    return Roaming(extras[slot].position, unpack2x16float(extras[slot].scale_asset).x, vec3f(half.x, 0.0, half.y));
}
