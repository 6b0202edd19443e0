// A column of a soft or fluid bake. Twin of `Bake::point`.

#import mesh/posed.wgsl
#import mesh/vat.wgsl
#import shaders/quaternion.wgsl
#import shaders/vector.wgsl

const PLANES: u32 = 1u;

// `Normals`, numbered as it is declared.
const PACKED: u32 = 1u;
const SEPARATE: u32 = 2u;
const TANGENT: u32 = 3u;

fn unpack_normal(packed: u32) -> vec3f {
    let bits_each: u32 = select(8u, 4u, ENCODING == U8);
    let steps: vec2u = vec2u(packed, packed >> bits_each) & vec2u((1u << bits_each) - 1u);
    let flat: vec2f = vec2f(steps) * select(1.0 / 127.0, 1.0 / 7.0, ENCODING == U8) - 1.0;
    let z: f32 = 1.0 - abs(flat.x) - abs(flat.y);
    let overhang: f32 = min(z, 0.0);
    return normalize(vec3f(flat + select(vec2f(-overhang), vec2f(overhang), flat >= vec2f(0.0)), z));
}

// The normal, and the tangent if there is one.
fn load_facing(texel: vec2u, frame_number: u32, codes: vec4u, rest_normal: vec3f) -> mat2x3f {
    if NORMALS == PACKED {
        return mat2x3f(unpack_normal(codes.w), vec3f(0.0));
    }
    if NORMALS == SEPARATE {
        return mat2x3f(load_side(normal_texels, vat.normals, texel, frame_number).xyz, vec3f(0.0));
    }
    if NORMALS == TANGENT {
        let turn: vec4f = normalize(load_side(normal_texels, vat.normals, texel, frame_number));
        return mat2x3f(rotate(turn, vec3f(0.0, 1.0, 0.0)), rotate(turn, vec3f(1.0, 0.0, 0.0)));
    }
    return mat2x3f(rest_normal, vec3f(0.0));
}

fn point_between(rest: Posed, texel: vec2u, frames: vec2u, blend: f32) -> Posed {
    let before: vec4u = load_codes(texel, frames.x);
    let after: vec4u = load_codes(texel, frames.y);
    let offset: vec3f = expand(vat.planes[0], vec4f(mix(numbers_of(before).xyz, numbers_of(after).xyz, blend), 0.0)).xyz;
    let facing: mat2x3f = load_facing(texel, frames.x, before, rest.normal) * (1.0 - blend) + load_facing(texel, frames.y, after, rest.normal) * blend;
    var posed: Posed = plain(rest.position + offset, normalize_or(facing[0], rest.normal));
    posed.tangent = facing[1];
    return with_look(posed, texel, frames, blend);
}
