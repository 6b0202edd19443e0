// Twin of `Bake::soft_vertex`.

struct Source {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) texel: vec2u,
}

fn unpack_normal(packed: u32) -> vec3f {
    let bits_each: u32 = select(8u, 4u, ENCODING == U8);
    let steps: vec2u = vec2u(packed, packed >> bits_each) & vec2u((1u << bits_each) - 1u);
    let flat: vec2f = vec2f(steps) * select(1.0 / 127.0, 1.0 / 7.0, ENCODING == U8) - 1.0;
    let z: f32 = 1.0 - abs(flat.x) - abs(flat.y);
    let overhang: f32 = min(z, 0.0);
    return normalize(vec3f(flat + select(vec2f(-overhang), vec2f(overhang), flat >= vec2f(0.0)), z));
}

fn load_normal(source: Source, frame_number: u32, codes: vec4u) -> vec3f {
    if NORMALS == PACKED {
        return unpack_normal(codes.w);
    }
    if NORMALS == SEPARATE {
        let at: vec3u = locate(source.texel, frame_number);
        return (vat.normal_offset + vec4f(textureLoad(normal_texels, at.xy, at.z, 0)) * vat.normal_scale).xyz;
    }
    return source.normal;
}

fn deform_between(source: Source, frames: vec2u, blend: f32) -> Posed {
    if source.texel.x == STILL {
        return Posed(source.position, source.normal);
    }
    let before: vec4u = load_codes(source.texel, frames.x);
    let after: vec4u = load_codes(source.texel, frames.y);
    let offset: vec3f = vat.offset[0].xyz + mix(numbers_of(before).xyz, numbers_of(after).xyz, blend) * vat.scale[0].xyz;
    let normal: vec3f = mix(load_normal(source, frames.x, before), load_normal(source, frames.y, after), blend);
    return Posed(source.position + offset, normalize_or(normal, source.normal));
}
