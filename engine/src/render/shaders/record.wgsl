// Twin of `Record` in `records.rs`. Two 16-bit values in one word are named low half first.
struct Record {
    position: vec3f,
    // A half float, and an index into the asset table.
    scale_asset: u32,
    // A quaternion in four signed 16-bit fractions.
    rotation: vec2u,
    tints: u32,
    // 14 bits for each track (its clip and how it ends), then the flags below.
    flags: u32,
    stride_start: u32,
    // Signed, in 4096ths of a metre and of a radian a second.
    stride_speed_turn: u32,
    // In hundredths of a second, and in ticks.
    duration_fade: u32,
    // The tick at which both tracks' phases hold and the second takes over. If skinned, the seat.
    anchor: u32,
    // Each track's phase, and its rate a tick: 32-bit fractions of a loop, or floats if clamped.
    tracks: vec4u,
}

const CLIP_BITS: u32 = 0xfffu;
const CLAMPED: u32 = 1u << 12u;
const SECOND_TRACK_SHIFT: u32 = 14u;
const LIVE: u32 = 1u << 28u;
const SKINNED: u32 = 1u << 29u;
const CHAINED: u32 = 1u << 30u;
