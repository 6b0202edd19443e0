// Finds how far each pixel is shut in by what stands near it, from the depth alone.

#import shaders/uniforms.wgsl
#import shaders/whole_picture.wgsl
#expects depth

override FAR_DEPTH: f32 = 0.0;

const TAPS: u32 = 10u;
const GOLDEN_ANGLE: f32 = 2.399963;
// How far around a point is searched, in metres; but never more than this share of the picture's height.
const REACH: f32 = 0.8;
const MOST_REACH: f32 = 0.12;
// What lies within this sine of a surface's own plane does not shade it.
const LEAST_RISE: f32 = 0.12;
const STRENGTH: f32 = 2.6;
// It fades out as a metre shrinks from the second of these to the first, in pixels. People then become cards, which have none.
const FADE_PIXELS: vec2f = vec2f(15.5, 24.0);
// Beyond this a half float cannot hold the distance, and haze hides the rest.
const FURTHEST: f32 = 2000.0;

@group(0) @binding(0) var<uniform> view: View;

// From the eye to what is drawn at `pixel`.
fn offset_at(pixel: vec2i) -> vec3f {
    let inside: vec2i = clamp(pixel, vec2i(0), vec2i(frame.size) - 1);
    let corner: vec2f = ((vec2f(inside) + 0.5) / vec2f(frame.size) * 2.0 - 1.0) * vec2f(1.0, -1.0);
    let ray: vec3f = ray_through(corner);
    let drawn: f32 = textureLoad(depth, inside, 0);
    let at_eye: vec4f = view.clip_from_world * vec4f(frame.eye, 1.0);
    let along: vec4f = view.clip_from_world * vec4f(ray, 0.0);
    return ray * select(min(at_eye.z / (drawn * along.w - along.z), FURTHEST), FURTHEST, drawn == FAR_DEPTH);
}

// The step to whichever neighbour is likelier to be on the same surface.
fn slope_at(pixel: vec2i, own: vec3f, step: vec2i) -> vec3f {
    let after: vec3f = offset_at(pixel + step) - own;
    let before: vec3f = own - offset_at(pixel - step);
    let prefers_after: bool = dot(after, after) < dot(before, before);
    return select(before, after, (prefers_after && any(after != vec3f(0.0))) || all(before == vec3f(0.0)));
}

// How shut in it is, and how far away.
@fragment
fn measure_fragment(@builtin(position) position: vec4f) -> @location(0) vec2f {
    let pixel: vec2i = vec2i(position.xy);
    let own: vec3f = offset_at(pixel);
    let away: f32 = length(own);
    let nearness: f32 = smoothstep(FADE_PIXELS.x, FADE_PIXELS.y, view.pixels_per_metre / away);
    if away >= FURTHEST || nearness == 0.0 {
        return vec2f(0.0, min(away, FURTHEST));
    }
    let facet: vec3f = cross(slope_at(pixel, own, vec2i(1, 0)), slope_at(pixel, own, vec2i(0, 1)));
    let normal: vec3f = facet * -sign(dot(facet, own)) * inverseSqrt(max(dot(facet, facet), 1e-30));
    let pixels: f32 = min(REACH * view.pixels_per_metre / away, MOST_REACH * f32(frame.size.y));
    let metres: f32 = pixels * away / view.pixels_per_metre;

    // Each pixel of a square of 16 looks in other places, and `apply.wgsl` averages over that square.
    let turn: f32 = f32((pixel.x & 3) * 4 + (pixel.y & 3)) / 16.0;
    var sum: f32 = 0.0;
    for (var tap: u32 = 0u; tap < TAPS; tap++) {
        let angle: f32 = f32(tap) * GOLDEN_ANGLE + turn * radians(360.0);
        let radius: f32 = 1.0 + pixels * (f32(tap) + fract(turn * 7.0)) / f32(TAPS);
        let step: vec3f = offset_at(pixel + vec2i(round(radius * vec2f(cos(angle), sin(angle))))) - own;
        let squared: f32 = max(dot(step, step), 1e-10);
        sum += saturate(dot(step, normal) * inverseSqrt(squared) - LEAST_RISE) * saturate(1.0 - squared / (2.0 * metres * metres));
    }
    return vec2f(nearness * saturate(STRENGTH * sum / f32(TAPS)), away);
}
