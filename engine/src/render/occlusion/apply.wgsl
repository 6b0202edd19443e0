// Smooths what `measure.wgsl` found, without crossing an edge, and darkens the picture by it.

#import shaders/uniforms.wgsl
#import shaders/whole_picture.wgsl

// The most that is taken from a pixel, which is about the sky's share of daylight.
const DARKEST: f32 = 0.62;
// Pixels whose distances differ by this share are on different surfaces.
const EDGE: f32 = 0.06;

@group(1) @binding(0) var measured: texture_2d<f32>;

// It multiplies the picture.
@fragment
fn apply_fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let pixel: vec2i = vec2i(position.xy);
    let away: f32 = textureLoad(measured, pixel, 0).y;
    var sum: vec2f = vec2f(0.0);
    for (var tap: i32 = 0; tap < 16; tap++) {
        let other: vec2f = textureLoad(measured, clamp(pixel + vec2i(tap & 3, tap >> 2u) - 2, vec2i(0), vec2i(frame.size) - 1), 0).xy;
        sum += vec2f(other.x, 1.0) * saturate(1.0 - abs(other.y - away) / (EDGE * away + 1e-4));
    }
    let clearness: f32 = saturate(1.0 - 3.0 * away / frame.haze_distance);
    return vec4f(vec3f(1.0 - DARKEST * clearness * sum.x / sum.y), 1.0);
}
