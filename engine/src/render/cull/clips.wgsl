// Twin of `ClipEntry` in `buckets.rs`.
struct ClipEntry {
    first_frame: u32,
    frame_count: u32,
    intervals: u32,
    first_cut_word: u32,
    // The 32-bit fraction of a loop that passes in a tick.
    rate: u32,
}

@group(1) @binding(2) var<storage> clips: array<ClipEntry>;
