// Twin of `Bake::piece_pose` and `PiecePose::apply`.

#import mesh/posed.wgsl
#import mesh/vat.wgsl
#import shaders/quaternion.wgsl
#import shaders/trigonometry.wgsl

const PLANES: u32 = 2u;

struct Source {
    @builtin(vertex_index) index: u32,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) texel: vec2u,
    @location(3) pivot: vec3f,
}

fn load_rotation(texel: vec2u, frame_number: u32) -> vec4f {
    return normalize(expand(vat.planes[1], numbers_of(load_codes(texel + vec2u(1u, 0u), frame_number))));
}

fn turn_between(before: vec4f, after: vec4f, blend: f32) -> vec4f {
    let cosine: f32 = dot(before, after);
    if abs(cosine) > 0.995 {
        return normalize(mix(before, after * sign(cosine), blend));
    }
    let angle: f32 = acos(cosine);
    return normalize(before * sin_cos((1.0 - blend) * angle).x + after * sin_cos(blend * angle).x);
}

fn deform_between(source: Source, frames: vec2u, blend: f32) -> Posed {
    if source.texel.x == STILL {
        return plain(source.position, source.normal);
    }
    let before: vec4f = load_rotation(source.texel, frames.x);
    let after: vec4f = load_rotation(source.texel, frames.y);
    let flip: bool = frames.y < frames.x && dot(before, after) < 0.0;
    let rotation: vec4f = turn_between(before, select(after, -after, flip), blend);
    let place: vec4f = expand(vat.planes[0], blend_texels(source.texel, frames, blend));
    let arm: vec3f = source.position - source.pivot;
    let position: vec3f = source.position + (place.xyz + (rotate(rotation, arm) * place.w - arm));
    return with_look(plain(position, rotate(rotation, source.normal)), source.texel, frames, blend);
}
