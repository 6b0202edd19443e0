// Twin of `Record` in `records.rs`. Two 16-bit values in one word are named low half first.
struct Record {
    position: vec3f,
    // A half float, and an index into the asset table.
    scale_asset: u32,
    // A quaternion in four signed 16-bit fractions.
    rotation: vec2u,
    tints: u32,
    // 14 bits for each track (12 for its clip and 2 for its `Repeat`), 2 for the state, and 2 flags.
    flags: u32,
    stride_start: u32,
    // Signed, in 4096ths of a metre and of a radian a second.
    stride_speed_turn: u32,
    // In hundredths of a second, and in ticks.
    duration_fade: u32,
    // The tick at which both tracks' phases hold and the second takes over. If paused, the ticks since
    // then, and if skinned, the joint row.
    anchor: u32,
    // Each track's phase, and its rate a tick: 32-bit fractions of its period, or floats if it stops.
    tracks: vec4u,
}

const CLIP_BITS: u32 = 0xfffu;
const REPEAT_SHIFT: u32 = 12u;
const SECOND_TRACK_SHIFT: u32 = 14u;
const STATE_BITS: u32 = 3u << 28u;
const EMPTY: u32 = 0u;
const PLAYING: u32 = 1u << 28u;
const CHAINED: u32 = 2u << 28u;
const SKINNED: u32 = 3u << 28u;
const PAUSED: u32 = 1u << 30u;
const STEPPED: u32 = 1u << 31u;
