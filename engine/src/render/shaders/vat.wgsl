// What every kind of bake shares: finding texels, and crossfading. A mode supplies `deform_between`.
// Texels are loaded exactly, with no sampler, so nothing can bleed between columns or clips.

// `Encoding` and `Normals`, numbered as they are declared.
const U8: u32 = 0u;
const SPLIT8: u32 = 1u;
const F16: u32 = 3u;
const F32: u32 = 4u;
const PACKED: u32 = 1u;
const SEPARATE: u32 = 2u;

// The x of a vertex that never moves, and so has no texels.
const STILL: u32 = 0xffffu;

// Twin of `VatUniform` in `vat_textures.rs`.
struct Vat {
    offset: array<vec4f, 3>,
    scale: array<vec4f, 3>,
    normal_offset: vec4f,
    normal_scale: vec4f,
    width: u32,
    rows_per_frame: u32,
    page_shift: u32,
    last_frame: u32,
}

@group(1) @binding(0) var texels: texture_2d_array<u32>;
@group(1) @binding(1) var low_bytes: texture_2d_array<u32>;
@group(1) @binding(2) var normal_texels: texture_2d_array<u32>;
@group(1) @binding(3) var<uniform> vat: Vat;

// The x, y and page of `texel`, which is an x and a row within the frame.
fn locate(texel: vec2u, frame_number: u32) -> vec3u {
    let stored: u32 = min(frame_number, vat.last_frame);
    let page: u32 = stored >> vat.page_shift;
    return vec3u(texel.x, (stored - (page << vat.page_shift)) * vat.rows_per_frame + texel.y, page);
}

fn load_codes(texel: vec2u, frame_number: u32) -> vec4u {
    let at: vec3u = locate(texel, frame_number);
    let codes: vec4u = textureLoad(texels, at.xy, at.z, 0);
    if ENCODING == SPLIT8 {
        return codes * 256u + textureLoad(low_bytes, at.xy, at.z, 0);
    }
    return codes;
}

// Twin of `Encoding::numbers_of`.
fn numbers_of(codes: vec4u) -> vec4f {
    if ENCODING == F16 {
        return vec4f(unpack2x16float(codes.x | (codes.y << 16u)), unpack2x16float(codes.z | (codes.w << 16u)));
    }
    if ENCODING == F32 {
        return bitcast<vec4f>(codes);
    }
    return vec4f(codes);
}

// A plane's stored numbers, part of the way between two frames.
fn blend_texels(texel: vec2u, frames: vec2u, blend: f32) -> vec4f {
    return mix(numbers_of(load_codes(texel, frames.x)), numbers_of(load_codes(texel, frames.y)), blend);
}

// Twin of `Bake::decode_playback`. It loops rather than branches because software adapters run both
// sides of every branch, but do leave loops early.
fn deform(source: Source, instance: Instance) -> Posed {
    var sum: Posed = Posed(vec3f(0.0), vec3f(0.0));
    var frames: vec2u = instance.frames.xy;
    var blend: f32 = instance.blends.x;
    var weight: f32 = 1.0 - instance.blends.z;
    var remaining: f32 = instance.blends.z;
    loop {
        let posed: Posed = deform_between(source, frames, blend);
        sum = Posed(sum.position + posed.position * weight, sum.normal + posed.normal * weight);
        if remaining == 0.0 {
            break;
        }
        frames = instance.frames.zw;
        blend = instance.blends.y;
        weight = remaining;
        remaining = 0.0;
    }
    return Posed(sum.position, normalize_or(sum.normal, vec3f(0.0, 1.0, 0.0)));
}
