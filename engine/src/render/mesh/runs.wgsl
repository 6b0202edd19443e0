// The adaptive encoding. Twin of `Runs::codes`.

// Twin of `RESIDUAL_SHIFT` in `vat_textures.rs`: the texture is so many bits wide, and as many high.
const RESIDUAL_SHIFT: u32 = 10u;

fn load_residuals(residuals: texture_2d_array<u32>, index: u32) -> vec2u {
    let place: vec2u = vec2u(index, index >> RESIDUAL_SHIFT) & vec2u((1u << RESIDUAL_SHIFT) - 1u);
    return textureLoad(residuals, place, index >> (2u * RESIDUAL_SHIFT), 0).xy;
}

// The 32 bits from `shift` on, which is below 32, of each pair of words.
fn funnel(low: vec2u, high: vec2u, shift: u32) -> vec2u {
    return (low >> vec2u(shift)) | ((high << vec2u(1u)) << vec2u(31u - shift));
}

// `within` counts frames from the start of the run that has this header.
fn load_from_run(residuals: texture_2d_array<u32>, header: vec4u, within: u32) -> vec4u {
    let fields: vec4u = (header.wwww >> vec4u(0u, 4u, 8u, 12u)) & vec4u(15u);
    let widths: vec4u = fields + vec4u(fields == vec4u(15u));
    let bit: u32 = 32u * (header.z & 0xffffffu) + within * (widths.x + widths.y + widths.z + widths.w);
    let words: vec4u = vec4u(load_residuals(residuals, bit / 64u), load_residuals(residuals, bit / 64u + 1u));
    let three: vec3u = select(words.xyz, words.yzw, (bit & 32u) != 0u);
    let bits: vec2u = funnel(three.xy, three.yz, bit & 31u);
    let from_y: vec2u = funnel(bits, vec2u(bits.y, 0u), widths.x);
    let from_z: u32 = funnel(from_y.xx, from_y.yy, widths.y).x;
    let residual: vec4u = vec4u(bits.x, from_y.x, from_z, from_z >> widths.z) & ((vec4u(1u) << widths) - 1u);

    let slope: vec3i = bitcast<vec3i>(vec3u(header.w << 8u, header.w, header.z)) >> vec3u(24u);
    let line: vec4u = (header.xxyy >> vec4u(0u, 16u, 0u, 16u)) + vec4u(bitcast<vec3u>(slope) * within, 0u);
    return (line + residual) & vec4u(0xffffu);
}
