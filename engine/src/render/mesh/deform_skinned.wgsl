// Skins with the matrices that the CPU posed this frame: one row of the texture for each character.

#import mesh/posed.wgsl
#import mesh/skinning.wgsl
#import shaders/instance.wgsl

@group(1) @binding(0) var joint_texture: texture_2d<f32>;

fn joint_rows(joint: u32, joint_row: vec2u, blend: f32) -> mat3x4f {
    return mat3x4f(
        textureLoad(joint_texture, vec2u(3u * joint, joint_row.x), 0),
        textureLoad(joint_texture, vec2u(3u * joint + 1u, joint_row.x), 0),
        textureLoad(joint_texture, vec2u(3u * joint + 2u, joint_row.x), 0),
    );
}

fn deform(source: Source, instance: Instance) -> Posed {
    return skin(source, instance.frames.xy, 0.0);
}
