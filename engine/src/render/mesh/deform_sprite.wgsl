// Twin of `Sprite::lerp`. `place_vertex` turns the card to the view.

#import mesh/posed.wgsl
#import mesh/vat.wgsl

const PLANES: u32 = 1u;

struct Source {
    @builtin(vertex_index) index: u32,
    // A corner of a card of size 1.
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) texel: vec2u,
}

fn deform_between(source: Source, frames: vec2u, blend: f32) -> Posed {
    let before: vec4f = expand(vat.planes[0], numbers_of(load_codes(source.texel, frames.x)));
    let after: vec4f = expand(vat.planes[0], numbers_of(load_codes(source.texel, frames.y)));
    let among_living: f32 = select(f32(after.w > 0.0), blend, (before.w > 0.0) == (after.w > 0.0));
    var posed: Posed = plain(mix(before.xyz, after.xyz, among_living), source.normal);
    posed.card = source.position.xy * mix(before.w, after.w, blend);
    return with_look(posed, source.texel, frames, among_living);
}
