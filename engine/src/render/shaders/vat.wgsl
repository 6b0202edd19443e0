// What every kind of bake shares: finding texels, and crossfading. A mode supplies `deform_between`.
// Texels are loaded exactly, with no sampler, so nothing can bleed between columns or clips.

// Twin of `VatUniform` in `deform.rs`.
struct Vat {
    minimum: array<vec4f, 3>,
    step: array<vec4f, 3>,
    width: u32,
    rows_per_frame: u32,
    page_shift: u32,
}

@group(1) @binding(0) var texels: texture_2d_array<u32>;
@group(1) @binding(1) var<uniform> vat: Vat;

// `texel` is an x and a row within the frame.
fn load_texel(texel: vec2u, frame_number: u32) -> vec4u {
    let page: u32 = frame_number >> vat.page_shift;
    let first_row: u32 = (frame_number - (page << vat.page_shift)) * vat.rows_per_frame;
    return textureLoad(texels, vec2u(texel.x, first_row + texel.y), page, 0);
}

// A plane's texel, still in whole steps, part of the way between two frames.
fn blend_texels(texel: vec2u, frames: vec2u, blend: f32) -> vec4f {
    return mix(vec4f(load_texel(texel, frames.x)), vec4f(load_texel(texel, frames.y)), blend);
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
