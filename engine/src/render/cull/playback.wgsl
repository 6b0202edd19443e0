// From a record's anchors to the frames that it shows now.

#import cull/clips.wgsl
#import cull/record.wgsl

// `Repeat`, numbered as it is declared.
const LOOP: u32 = 0u;
const PING_PONG: u32 = 1u;
const ONCE: u32 = 3u;
const STEP_SLACK: f32 = 0.01;

struct FramePair {
    // The frame before in the low half, and the frame after in the high.
    frames: u32,
    blend: f32,
}

struct Mix {
    shown: FramePair,
    incoming: FramePair,
    fade: f32,
}

// A bit for each frame of each clip, set if it is not blended into.
@group(1) @binding(7) var<storage> cuts: array<u32>;

// Twin of `Track::phase`.
fn phase_of(track: vec2u, repeat: u32, elapsed: i32) -> f32 {
    let of_period: f32 = f32(track.x + track.y * bitcast<u32>(elapsed)) / 4294967296.0;
    let unclamped: f32 = bitcast<f32>(track.x) + bitcast<f32>(track.y) * f32(elapsed);
    let repeating: f32 = select(1.0 - abs(2.0 * of_period - 1.0), of_period, repeat == LOOP);
    let stopping: f32 = select(saturate(unclamped), 0.0, repeat == ONCE && unclamped > 1.0);
    return select(stopping, repeating, repeat <= PING_PONG);
}

// Twin of `Clip::frames_at` and `FramePair::stepped`.
fn frames_at(clip: ClipEntry, phase: f32, is_stepped: bool) -> FramePair {
    let position: f32 = phase * f32(clip.intervals);
    let index: u32 = min(u32(position), max(clip.intervals, 1u) - 1u);
    let next: u32 = select(index + 1u, 0u, index + 1u == clip.frame_count);
    let blend: f32 = position - f32(index);
    let holds: bool = is_stepped || ((cuts[clip.first_cut_word + next / 32u] >> (next % 32u)) & 1u) != 0u;
    let frames: vec2u = clip.first_frame + select(vec2u(index, next), vec2u(select(next, index, blend < 1.0 - STEP_SLACK)), holds);
    return FramePair(frames.x | (frames.y << 16u), select(blend, 0.0, holds));
}

fn evaluate_track(track: vec2u, bits: u32, elapsed: i32, first_clip: u32, is_stepped: bool) -> FramePair {
    let phase: f32 = phase_of(track, (bits >> REPEAT_SHIFT) & 3u, elapsed);
    return frames_at(clips[first_clip + (bits & CLIP_BITS)], phase, is_stepped);
}

// Twin of `Playback::blend`.
fn resolve_playback(record: Record, first_clip: u32, now: u32) -> Mix {
    let elapsed: i32 = bitcast<i32>(select(now - record.anchor, record.anchor, (record.flags & PAUSED) != 0u));
    let is_stepped: bool = (record.flags & STEPPED) != 0u;
    let shown: FramePair = evaluate_track(record.tracks.xy, record.flags, elapsed, first_clip, is_stepped);
    let incoming: FramePair = evaluate_track(record.tracks.zw, record.flags >> SECOND_TRACK_SHIFT, elapsed, first_clip, is_stepped);
    let fade_ticks: i32 = i32(record.duration_fade >> 16u);
    if (record.flags & STATE_BITS) != CHAINED || elapsed < 0 {
        return Mix(shown, incoming, 0.0);
    }
    if elapsed < fade_ticks {
        return Mix(shown, incoming, smoothstep(0.0, 1.0, f32(elapsed) / f32(fade_ticks)));
    }
    return Mix(incoming, incoming, 0.0);
}
