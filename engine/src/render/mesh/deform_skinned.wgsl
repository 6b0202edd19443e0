// Skins with the matrices that the CPU posed this frame: one row of the texture for each character.

#import mesh/posed.wgsl
#import mesh/skinning.wgsl
#import shaders/instance.wgsl

@group(1) @binding(0) var joint_texture: texture_2d<f32>;
// `morphs.rs` gives its layout.
@group(3) @binding(0) var morphs: texture_2d<f32>;

const MORPH_ROW: u32 = 2048u;

fn joint_rows(joint: u32, joint_row: vec2u, blend: f32) -> mat3x4f {
    return mat3x4f(
        textureLoad(joint_texture, vec2u(3u * joint, joint_row.x), 0),
        textureLoad(joint_texture, vec2u(3u * joint + 1u, joint_row.x), 0),
        textureLoad(joint_texture, vec2u(3u * joint + 2u, joint_row.x), 0),
    );
}

fn morph_texel(index: u32) -> vec4f {
    return textureLoad(morphs, vec2u(index % MORPH_ROW, index / MORPH_ROW), 0);
}

fn morph(source: Source, joint_row: u32) -> Source {
    var morphed: Source = source;
    let range: vec2u = vec2u(morph_texel(source.index).xy);
    for (var at: u32 = range.x; at < range.y; at += 2u) {
        let delta: vec4f = morph_texel(at);
        let weight: f32 = textureLoad(joint_texture, vec2u(u32(delta.w) / 4u, joint_row), 0)[u32(delta.w) % 4u];
        morphed.position += delta.xyz * weight;
        morphed.normal += morph_texel(at + 1u).xyz * weight;
    }
    return morphed;
}

fn deform(source: Source, instance: Instance) -> Posed {
    if HAS_MORPHS {
        return skin(morph(source, instance.frames.x), instance.frames.xy, 0.0);
    }
    return skin(source, instance.frames.xy, 0.0);
}
