// What `splat` leaves for `resolve`; `specks.rs` explains the technique.

// A sum of 1 is stored as this.
const FULL_COVER: f32 = 65536.0;

fn speck_grid() -> vec2u {
    return (frame.size + frame.speck_step - 1u) / frame.speck_step;
}
