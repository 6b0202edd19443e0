// Twin of `Bake::joint_matrix`.

#import mesh/posed.wgsl
#import mesh/skinning.wgsl
#import mesh/vat.wgsl

const PLANES: u32 = 3u;

fn joint_texel(joint: u32) -> vec2u {
    return vec2u(PLANES * joint % vat.paging.width, PLANES * joint / vat.paging.width);
}

fn joint_rows(joint: u32, frames: vec2u, blend: f32) -> mat3x4f {
    let texel: vec2u = joint_texel(joint);
    return mat3x4f(
        expand(vat.planes[0], blend_texels(texel, frames, blend)),
        expand(vat.planes[1], blend_texels(texel + vec2u(1u, 0u), frames, blend)),
        expand(vat.planes[2], blend_texels(texel + vec2u(2u, 0u), frames, blend)),
    );
}

fn deform_between(source: Source, frames: vec2u, blend: f32) -> Posed {
    return with_look(skin(source, frames, blend), joint_texel(source.joints.x), frames, blend);
}
