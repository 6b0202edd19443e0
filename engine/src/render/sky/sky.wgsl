// One triangle over the whole picture, infinitely far away.

#import shaders/lighting.wgsl
#import shaders/uniforms.wgsl

override FAR_DEPTH: f32 = 0.0;

struct SkyVaryings {
    @builtin(position) clip_position: vec4f,
    @location(0) ray: vec3f,
}

@vertex
fn sky_vertex(@builtin(vertex_index) index: u32) -> SkyVaryings {
    let corner: vec2f = vec2f(f32(index & 1u), f32(index >> 1u)) * 4.0 - 1.0;
    return SkyVaryings(vec4f(corner, FAR_DEPTH, 1.0), ray_through(corner));
}

@fragment
fn sky_fragment(in: SkyVaryings) -> @location(0) vec4f {
    let ray: vec3f = normalize(in.ray);
    let lowness: f32 = 1.0 - saturate(ray.y);
    let sky: vec3f = mix(frame.zenith, frame.horizon, lowness * lowness * lowness * lowness);
    let glare: f32 = 0.0004 / (1.0001 - dot(ray, frame.to_sun));
    return vec4f(tone_map(sky + frame.sun * glare), 1.0);
}
