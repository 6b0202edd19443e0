// Twin of `Bake::soft_vertex`.

struct Source {
    @location(0) position: vec3f,
    @location(2) texel: vec2u,
}

fn unpack_normal(packed: u32) -> vec3f {
    let flat: vec2f = unpack4x8snorm(packed).xy;
    let z: f32 = 1.0 - abs(flat.x) - abs(flat.y);
    let overhang: f32 = min(z, 0.0);
    return normalize(vec3f(flat + select(vec2f(-overhang), vec2f(overhang), flat >= vec2f(0.0)), z));
}

fn deform_between(source: Source, frames: vec2u, blend: f32) -> Posed {
    let before: vec4u = load_texel(source.texel, frames.x);
    let after: vec4u = load_texel(source.texel, frames.y);
    let offset: vec3f = vat.minimum[0].xyz + mix(vec3f(before.xyz), vec3f(after.xyz), blend) * vat.step[0].xyz;
    let normal: vec3f = unpack_normal(before.w);
    return Posed(source.position + offset, normalize_or(mix(normal, unpack_normal(after.w), blend), normal));
}
