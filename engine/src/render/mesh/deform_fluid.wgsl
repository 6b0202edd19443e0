// The cull pass has already stepped a fluid's frames, so the two are the same.

#import mesh/points.wgsl
#import mesh/posed.wgsl
#import mesh/vat.wgsl

struct Source {
    @builtin(vertex_index) index: u32,
    @location(0) position: vec3f,
    // Of its triangle, in the lookup table.
    @location(2) texel: vec2u,
    // Which of the triangle's corners it is, in x.
    @location(3) corner: vec3f,
}

// Twin of `Lookup::triangles`.
fn look_up(source: Source, frame_number: u32) -> u32 {
    let codes: vec4u = load(lookup_texels, vat.lookup, source.texel, frame_number);
    let corner: u32 = u32(source.corner.x);
    return codes[corner] | (((codes.w >> (5u * corner)) & 31u) << 16u);
}

fn deform_between(source: Source, frames: vec2u, blend: f32) -> Posed {
    let point: u32 = look_up(source, frames.x);
    let texel: vec2u = vec2u(point % vat.paging.width, point / vat.paging.width);
    return point_between(plain(vec3f(0.0), vec3f(0.0, 1.0, 0.0)), texel, frames.xx, 0.0);
}
