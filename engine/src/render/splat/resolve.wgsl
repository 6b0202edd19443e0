// Lays the splats' sums over the picture, within the box around them.

#import shaders/uniforms.wgsl
#import splat/splat_sums.wgsl

struct Summary {
    count: u32,
    reach: array<u32, 4>,
}

@group(1) @binding(0) var<storage> sums: array<vec4u>;
@group(1) @binding(1) var<storage> summary: Summary;

@vertex
fn resolve_vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    let first: vec2u = splat_grid() - vec2u(summary.reach[0], summary.reach[1]);
    let end: vec2u = max(first, vec2u(summary.reach[2], summary.reach[3]));
    let pixel: vec2u = select(first, end, vec2(index & 1u, index & 2u) != vec2u(0u)) * frame.splat_step;
    return vec4f((vec2f(pixel) / vec2f(frame.size) * 2.0 - 1.0) * vec2f(1.0, -1.0), 0.0, 1.0);
}

@fragment
fn resolve_fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let pixel: vec2u = vec2u(position.xy / f32(frame.splat_step));
    let sum: vec4f = vec4f(sums[pixel.y * splat_grid().x + pixel.x]) / FULL_COVER;
    // Cover adds up in full while there is little of it. Where there is much, people hide each other.
    let squared: f32 = sum.a * sum.a;
    return sum * inverseSqrt(sqrt(1.0 + squared * squared));
}
