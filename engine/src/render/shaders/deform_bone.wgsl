// Twin of `Bake::joint_matrix`.

fn joint_rows(joint: u32, frames: vec2u, blend: f32) -> mat3x4f {
    let texel: vec2u = vec2u(3u * joint % vat.width, 3u * joint / vat.width);
    return mat3x4f(
        vat.offset[0] + blend_texels(texel, frames, blend) * vat.scale[0],
        vat.offset[1] + blend_texels(texel + vec2u(1u, 0u), frames, blend) * vat.scale[1],
        vat.offset[2] + blend_texels(texel + vec2u(2u, 0u), frames, blend) * vat.scale[2],
    );
}

fn deform_between(source: Source, frames: vec2u, blend: f32) -> Posed {
    return skin(source, frames, blend);
}
