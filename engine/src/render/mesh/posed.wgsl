// What a `deform` gives, and what is compiled into it.

// `vat.wgsl` and `points.wgsl` name their values. With `NORMALS` at 0 there are none, and triangles are lit flat.
override ENCODING: u32 = 2u;
override NORMALS: u32 = 1u;
override HAS_COLORS: bool = false;
override HAS_CHANNELS: bool = false;
override HAS_MORPHS: bool = false;
override IS_FLUID: bool = false;
override IS_SPRITE: bool = false;

// A `PosedVertex` and its `Look`.
struct Posed {
    position: vec3f,
    normal: vec3f,
    tangent: vec3f,
    color: vec4f,
    channels: vec4f,
    // How far a sprite's corner is from `position`, across the picture and up it.
    card: vec2f,
}

fn plain(position: vec3f, normal: vec3f) -> Posed {
    return Posed(position, normal, vec3f(0.0), vec4f(1.0), vec4f(0.0), vec2f(0.0));
}
