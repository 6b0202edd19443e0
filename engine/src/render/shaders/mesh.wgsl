// The shadow and colour passes. Both get their vertices from `place_vertex`, so they cannot disagree.
// A `deform_*.wgsl` supplies `Source` and `deform`.

override TEXTURED: bool = false;
override CUTOUT: bool = false;
override DOUBLE_SIDED: bool = false;
// `vat.wgsl` names their values. With `NORMALS` at 0 there are none, and triangles are lit flat.
override ENCODING: u32 = 2u;
override NORMALS: u32 = 1u;

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(4) var palette: texture_2d<f32>;
@group(2) @binding(0) var base_color: texture_2d<f32>;
@group(2) @binding(1) var base_color_sampler: sampler;
@group(2) @binding(2) var<uniform> alpha_cutoff: vec4f;

struct Surface {
    @location(4) color: vec4f,
    @location(5) uv: vec2f,
    // 0 to 3, or 4 for none.
    @location(6) tint_slot: u32,
}

struct Instance {
    @location(7) position_scale: vec4f,
    @location(8) rotation: vec4f,
    // The frames before and after, of the running clip and of one fading in. If skinned, x is the seat.
    @location(9) frames: vec4u,
    // How far between each pair of frames, then how far into the crossfade.
    @location(10) blends: vec4f,
    // Four palette indices; then 0 for no character, 1 for skinned, or 2 plus the level of detail.
    @location(11) tints_tier: vec2u,
}

struct Posed {
    position: vec3f,
    normal: vec3f,
}

fn place_vertex(source: Source, instance: Instance) -> Posed {
    let posed: Posed = deform(source, instance);
    let rotation: vec4f = normalize(instance.rotation);
    let position: vec3f = instance.position_scale.xyz + rotate(rotation, posed.position * instance.position_scale.w);
    return Posed(position, rotate(rotation, posed.normal));
}

fn tier_color(tier: u32) -> vec3f {
    let coarseness: f32 = (f32(tier) - 2.0) / 4.0;
    let vat: vec3f = saturate(vec3f(coarseness - 0.5, 0.7 - coarseness, 0.05 + 1.5 * coarseness));
    return select(vat, vec3f(0.9, 0.05, 0.03), tier == 1u);
}

fn surface_color(surface: Surface, instance: Instance) -> vec4f {
    let entry: u32 = (instance.tints_tier.x >> (8u * (surface.tint_slot & 3u))) & 0xffu;
    let tint: vec3f = select(vec3f(1.0), textureLoad(palette, vec2u(entry, 0u), 0).rgb, surface.tint_slot < 4u);
    let show_tier: bool = frame.tint_tiers != 0u && instance.tints_tier.y != 0u;
    return vec4f(select(surface.color.rgb * tint, tier_color(instance.tints_tier.y), show_tier), surface.color.a);
}

fn albedo(color: vec4f, uv: vec2f) -> vec4f {
    if TEXTURED {
        return color * textureSample(base_color, base_color_sampler, uv);
    }
    return color;
}

struct ShadowVaryings {
    @builtin(position) clip_position: vec4f,
    @location(0) uv_alpha: vec3f,
}

@vertex
fn shadow_vertex(source: Source, surface: Surface, instance: Instance) -> ShadowVaryings {
    let position: vec3f = place_vertex(source, instance).position;
    return ShadowVaryings(view.clip_from_world * vec4f(position, 1.0), vec3f(surface.uv, surface.color.a));
}

@fragment
fn shadow_fragment(in: ShadowVaryings) {
    if albedo(vec4f(in.uv_alpha.z), in.uv_alpha.xy).a < alpha_cutoff.x {
        discard;
    }
}

struct Varyings {
    @builtin(position) clip_position: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) color: vec4f,
    @location(3) uv: vec2f,
}

@vertex
fn color_vertex(source: Source, surface: Surface, instance: Instance) -> Varyings {
    let placed: Posed = place_vertex(source, instance);
    let clip_position: vec4f = view.clip_from_world * vec4f(placed.position, 1.0);
    return Varyings(clip_position, placed.position, placed.normal, surface_color(surface, instance), surface.uv);
}

@fragment
fn color_fragment(in: Varyings, @builtin(front_facing) front: bool) -> @location(0) vec4f {
    let color: vec4f = albedo(in.color, in.uv);
    let facet: vec3f = cross(dpdy(in.position), dpdx(in.position));
    if CUTOUT {
        if color.a < alpha_cutoff.x {
            discard;
        }
    }
    let normal: vec3f = normalize(select(select(in.normal, -in.normal, DOUBLE_SIDED && !front), facet, NORMALS == 0u));
    return vec4f(shade(color.rgb, in.position, normal), 1.0);
}

// The direction of `vector`, or `fallback` if it has none.
fn normalize_or(vector: vec3f, fallback: vec3f) -> vec3f {
    let length_squared: f32 = dot(vector, vector);
    return select(fallback, vector * inverseSqrt(length_squared), length_squared > 1e-36);
}
