// Writes each vertex to a pixel of its own; see `probe.rs`.

#import mesh/mesh.wgsl
#import mesh/posed.wgsl
#import shaders/instance.wgsl
#expects Source deform

const PROBE_SIDE: u32 = 256u;

// Two targets hold two of a vertex's five vectors, so this chooses which.
override PROBED_PAIR: u32 = 0u;

struct ProbeVaryings {
    @builtin(position) clip_position: vec4f,
    @location(0) @interpolate(flat) first: vec4f,
    @location(1) @interpolate(flat) second: vec4f,
}

struct ProbeTargets {
    @location(0) first: vec4f,
    @location(1) second: vec4f,
}

@vertex
fn probe_vertex(source: Source, instance: Instance) -> ProbeVaryings {
    let pixel: vec2f = vec2f(vec2u(source.index, source.index / PROBE_SIDE) % PROBE_SIDE) + 0.5;
    let corner: vec4f = vec4f((pixel / f32(PROBE_SIDE) * 2.0 - 1.0) * vec2f(1.0, -1.0), 0.5, 1.0);
    let placed: Posed = place_vertex(deform(source, instance), Surface(), instance);
    if PROBED_PAIR == 0u {
        return ProbeVaryings(corner, vec4f(placed.position, 1.0), vec4f(placed.normal, 0.0));
    }
    if PROBED_PAIR == 1u {
        return ProbeVaryings(corner, placed.color, placed.channels);
    }
    return ProbeVaryings(corner, vec4f(placed.tangent, 0.0), vec4f(0.0));
}

@fragment
fn probe_fragment(in: ProbeVaryings) -> ProbeTargets {
    return ProbeTargets(in.first, in.second);
}
