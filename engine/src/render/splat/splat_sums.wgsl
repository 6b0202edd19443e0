// What `splat` leaves for `resolve`; `mod.rs` explains the technique.

#import shaders/uniforms.wgsl

// A sum of 1 is stored as this.
const FULL_COVER: f32 = 65536.0;

fn splat_grid() -> vec2u {
    return (frame.size + frame.splat_step - 1u) / frame.splat_step;
}
