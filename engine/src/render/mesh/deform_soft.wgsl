#import mesh/points.wgsl
#import mesh/posed.wgsl
#import mesh/vat.wgsl

struct Source {
    @builtin(vertex_index) index: u32,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) texel: vec2u,
}

fn deform_between(source: Source, frames: vec2u, blend: f32) -> Posed {
    let rest: Posed = plain(source.position, source.normal);
    if source.texel.x == STILL {
        return rest;
    }
    return point_between(rest, source.texel, frames, blend);
}
