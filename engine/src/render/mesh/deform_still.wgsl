#import mesh/posed.wgsl
#import shaders/instance.wgsl

struct Source {
    @builtin(vertex_index) index: u32,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
}

fn deform(source: Source, instance: Instance) -> Posed {
    return plain(source.position, source.normal);
}
