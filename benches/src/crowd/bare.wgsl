// The least that draws a VAT: two frames blended, with Lambert shading.

struct Uniforms {
    clip_from_world: mat4x4f,
    to_sun: vec3f,
    time: f32,
}

@group(0) @binding(0) var<uniform> uniforms: Uniforms;
// A position in xyz, and a normal's three 5-bit parts in w.
@group(0) @binding(1) var texels: texture_2d<u32>;

struct Varyings {
    @builtin(position) position: vec4f,
    @location(0) normal: vec3f,
    @location(1) color: vec3f,
}

fn normal_of(texel: vec4u) -> vec3f {
    return vec3f((texel.www >> vec3u(0u, 5u, 10u)) & vec3u(31u)) - 15.5;
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, @location(0) color: vec3f, @location(1) x_z_phase: vec3f) -> Varyings {
    let at: f32 = fract(uniforms.time + x_z_phase.z) * f32(textureDimensions(texels).y - 1u);
    let before: vec4u = textureLoad(texels, vec2u(index, u32(at)), 0);
    let after: vec4u = textureLoad(texels, vec2u(index, u32(at) + 1u), 0);
    let position: vec3f = mix(vec3f(before.xyz), vec3f(after.xyz), fract(at)) / 16384.0 - 2.0 + vec3f(x_z_phase.x, 0.0, x_z_phase.y);
    return Varyings(uniforms.clip_from_world * vec4f(position, 1.0), mix(normal_of(before), normal_of(after), fract(at)), color);
}

@fragment
fn fragment(in: Varyings) -> @location(0) vec4f {
    return vec4f(in.color * (0.4 + saturate(dot(normalize(in.normal), uniforms.to_sun))), 1.0);
}
