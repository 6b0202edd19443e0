// What every kind of bake shares: finding texels, and crossfading.
// Texels are loaded exactly, with no sampler, so nothing can bleed between columns or clips.

#import mesh/posed.wgsl
#import mesh/runs.wgsl
#import shaders/instance.wgsl
#import shaders/vector.wgsl
#expects Source deform_between PLANES

// `Encoding`, numbered as it is declared.
const U8: u32 = 0u;
const SPLIT8: u32 = 1u;
const F16: u32 = 3u;
const F32: u32 = 4u;
const BC6H: u32 = 5u;
const ADAPTIVE: u32 = 6u;
// Twin of `BIAS` in `blocks.rs`.
const BLOCK_BIAS: u32 = 0x400u;

// The x of a vertex that never moves, and so has no texels.
const STILL: u32 = 0xffffu;

// Twins of the structs in `vat_textures.rs`.
struct Range {
    offset: vec4f,
    scale: vec4f,
}

struct Paging {
    width: u32,
    rows_per_frame: u32,
    page_shift: u32,
    last_frame: u32,
}

struct Vat {
    planes: array<Range, 3>,
    normals: Range,
    colors: Range,
    channels: Range,
    paging: Paging,
    lookup: Paging,
    @size(16) run_shift: u32,
}

@group(1) @binding(0) var<uniform> vat: Vat;
@group(1) @binding(1) var blocks: texture_2d_array<f32>;
@group(1) @binding(2) var texels: texture_2d_array<u32>;
// Or, if it is adaptive, the residuals that the headers in `texels` point into.
@group(1) @binding(3) var low_bytes: texture_2d_array<u32>;
@group(1) @binding(4) var normal_texels: texture_2d_array<u32>;
@group(1) @binding(5) var color_texels: texture_2d_array<u32>;
@group(1) @binding(6) var channel_texels: texture_2d_array<u32>;
@group(1) @binding(7) var lookup_texels: texture_2d_array<u32>;

// The frame within its page, and that page.
fn find_page(paging: Paging, frame_number: u32) -> vec2u {
    let stored: u32 = min(frame_number, paging.last_frame);
    let page: u32 = stored >> paging.page_shift;
    return vec2u(stored - (page << paging.page_shift), page);
}

// `texel` is an x, and a row within the frame.
fn load(texture: texture_2d_array<u32>, paging: Paging, texel: vec2u, frame_number: u32) -> vec4u {
    let found: vec2u = find_page(paging, frame_number);
    return textureLoad(texture, vec2u(texel.x, found.x * paging.rows_per_frame + texel.y), found.y, 0);
}

// A block's four frames stay together, so rows wrap a block at a time.
fn load_from_block(texel: vec2u, frame_number: u32) -> vec4u {
    let found: vec2u = find_page(vat.paging, frame_number);
    let y: u32 = (found.x / 4u * vat.paging.rows_per_frame + texel.y) * 4u + found.x % 4u;
    let halves: vec4f = textureLoad(blocks, vec2u(texel.x, y), found.y, 0);
    let red_green: u32 = pack2x16float(halves.rg);
    let bits: vec4u = vec4u(red_green & 0xffffu, red_green >> 16u, pack2x16float(vec2f(halves.b, 0.0)), 0u);
    return max(bits, vec4u(BLOCK_BIAS)) - BLOCK_BIAS;
}

fn load_codes(texel: vec2u, frame_number: u32) -> vec4u {
    if ENCODING == BC6H {
        return load_from_block(texel, frame_number);
    }
    if ENCODING == ADAPTIVE {
        let stored: u32 = min(frame_number, vat.paging.last_frame);
        let run: u32 = stored >> vat.run_shift;
        return load_from_run(low_bytes, load(texels, vat.paging, texel, run), stored - (run << vat.run_shift));
    }
    let codes: vec4u = load(texels, vat.paging, texel, frame_number);
    if ENCODING == SPLIT8 {
        return codes * 256u + load(low_bytes, vat.paging, texel, frame_number);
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

fn expand(range: Range, numbers: vec4f) -> vec4f {
    return range.offset + numbers * range.scale;
}

// A plane's stored numbers, part of the way between two frames.
fn blend_texels(texel: vec2u, frames: vec2u, blend: f32) -> vec4f {
    return mix(numbers_of(load_codes(texel, frames.x)), numbers_of(load_codes(texel, frames.y)), blend);
}

// A column's normal, colour or channels. Their textures have one texel where the main one has `PLANES`.
fn load_side(texture: texture_2d_array<u32>, range: Range, texel: vec2u, frame_number: u32) -> vec4f {
    return expand(range, vec4f(load(texture, vat.paging, vec2u(texel.x / PLANES, texel.y), frame_number)));
}

// Twin of `Bake::look`.
fn with_look(shaped: Posed, texel: vec2u, frames: vec2u, blend: f32) -> Posed {
    var posed: Posed = shaped;
    if HAS_COLORS {
        posed.color = mix(load_side(color_texels, vat.colors, texel, frames.x), load_side(color_texels, vat.colors, texel, frames.y), blend);
    }
    if HAS_CHANNELS {
        posed.channels = mix(load_side(channel_texels, vat.channels, texel, frames.x), load_side(channel_texels, vat.channels, texel, frames.y), blend);
    }
    return posed;
}

fn add_weighted(sum: Posed, posed: Posed, weight: f32) -> Posed {
    return Posed(
        sum.position + posed.position * weight,
        sum.normal + posed.normal * weight,
        sum.tangent + posed.tangent * weight,
        sum.color + posed.color * weight,
        sum.channels + posed.channels * weight,
        sum.card + posed.card * weight,
    );
}

// Twin of `Bake::decode_playback`. It loops rather than branches because software adapters run both
// sides of every branch, but do leave loops early.
fn deform(source: Source, instance: Instance) -> Posed {
    var sum: Posed = Posed();
    var frames: vec2u = instance.frames.xy;
    var blend: f32 = instance.blends.x;
    var remaining: f32 = select(instance.blends.z, step(0.5, instance.blends.z), IS_FLUID);
    var weight: f32 = 1.0 - remaining;
    loop {
        sum = add_weighted(sum, deform_between(source, frames, blend), weight);
        if remaining == 0.0 {
            break;
        }
        frames = instance.frames.zw;
        blend = instance.blends.y;
        weight = remaining;
        remaining = 0.0;
    }
    sum.normal = normalize_or(sum.normal, vec3f(0.0, 1.0, 0.0));
    return sum;
}
