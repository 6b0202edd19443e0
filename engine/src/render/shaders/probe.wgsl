// Writes each vertex to a pixel of its own; see `probe.rs`.

const PROBE_SIDE: u32 = 256u;

struct ProbeVaryings {
    @builtin(position) clip_position: vec4f,
    @location(0) @interpolate(flat) position: vec3f,
    @location(1) @interpolate(flat) normal: vec3f,
}

struct ProbeTargets {
    @location(0) position: vec4f,
    @location(1) normal: vec4f,
}

@vertex
fn probe_vertex(@builtin(vertex_index) index: u32, source: Source, instance: Instance) -> ProbeVaryings {
    let pixel: vec2f = vec2f(vec2u(index, index / PROBE_SIDE) % PROBE_SIDE) + 0.5;
    let corner: vec2f = (pixel / f32(PROBE_SIDE) * 2.0 - 1.0) * vec2f(1.0, -1.0);
    let placed: Posed = place_vertex(source, instance);
    return ProbeVaryings(vec4f(corner, 0.5, 1.0), placed.position, placed.normal);
}

@fragment
fn probe_fragment(in: ProbeVaryings) -> ProbeTargets {
    return ProbeTargets(vec4f(in.position, 1.0), vec4f(in.normal, 0.0));
}
