// What a material does to each pixel.

#import shaders/vector.wgsl

override TEXTURED: bool = false;
override CUTOUT: bool = false;
override DOUBLE_SIDED: bool = false;
override NORMAL_MAPPED: bool = false;
override DISSOLVES: bool = false;
override REFLECTS: bool = false;
override REFLECTION_MAPPED: bool = false;
override EMISSION_MAPPED: bool = false;
// A blended material is drawn twice: first where it is solid, with depth, and then where it is not.
override IS_SOLID_SHARE: bool = false;
override IS_BLENDED: bool = false;

// Twins of the constants in `shading.rs`.
const SOLID_ALPHA: f32 = 0.98;
const SHADOW_ALPHA: f32 = 0.5;

// Twin of `MaterialUniform` in `material.rs`.
struct Material {
    // Each picks one custom channel, or none.
    glow_channel: vec4f,
    dissolve_channel: vec4f,
    glow: vec3f,
    alpha_cutoff: f32,
    normal_strength: f32,
    grains_per_unit: f32,
    metallic_roughness: vec2f,
    @size(16) emission: vec3f,
}

@group(2) @binding(0) var<uniform> material: Material;
@group(2) @binding(1) var base_color: texture_2d<f32>;
@group(2) @binding(2) var base_color_sampler: sampler;
@group(2) @binding(3) var normal_map: texture_2d<f32>;
@group(2) @binding(4) var normal_map_sampler: sampler;
@group(2) @binding(5) var reflection_map: texture_2d<f32>;
@group(2) @binding(6) var reflection_map_sampler: sampler;
@group(2) @binding(7) var emission_map: texture_2d<f32>;
@group(2) @binding(8) var emission_map_sampler: sampler;

// sRGB is decoded here, by a cubic, because a software adapter filters plain bytes several times faster.
fn decode_color(texel: vec4f) -> vec4f {
    return vec4f(texel.rgb * (0.0125 + texel.rgb * (0.6822 + texel.rgb * 0.3053)), texel.a);
}

fn albedo(color: vec4f, uv: vec2f) -> vec4f {
    if TEXTURED {
        return color * decode_color(textureSample(base_color, base_color_sampler, uv));
    }
    return color;
}

fn metallic_roughness_at(uv: vec2f) -> vec2f {
    if REFLECTION_MAPPED {
        return material.metallic_roughness * textureSample(reflection_map, reflection_map_sampler, uv).bg;
    }
    return material.metallic_roughness;
}

fn emission_at(uv: vec2f) -> vec3f {
    if EMISSION_MAPPED {
        return material.emission * decode_color(textureSample(emission_map, emission_map_sampler, uv)).rgb;
    }
    return material.emission;
}

// A fixed number from 0 to 1 for each grain.
fn toughness(position: vec3f) -> f32 {
    let grain: vec3u = bitcast<vec3u>(vec3i(floor(position * material.grains_per_unit + 0.37)));
    var hash: u32 = dot(grain, vec3u(0x9e3779b1u, 0x85ebca77u, 0xc2b2ae3du));
    hash = (hash ^ (hash >> 15u)) * 0x2c1b3c6du;
    hash = (hash ^ (hash >> 12u)) * 0x297a2d39u;
    // Short of both ends, so that a channel's rounding neither opens a hole nor leaves a crumb.
    return 0.01 + 0.98 * f32(hash >> 8u) / 16777216.0;
}

// `decay` is a point that stays fixed to the surface, and how far that has dissolved.
fn is_hole(alpha: f32, decay: vec4f) -> bool {
    return (CUTOUT && alpha < material.alpha_cutoff) || (DISSOLVES && toughness(decay.xyz) < decay.w);
}

// Tilts `normal` by the normal map. The triangle's own change in UV gives the frame's handedness, and
// stands in for a `tangent` of zero.
fn apply_normal_map(normal: vec3f, tangent: vec3f, position: vec3f, uv: vec2f) -> vec3f {
    let texel: vec3f = textureSample(normal_map, normal_map_sampler, uv).xyz * 2.0 - 1.0;
    let across: vec2f = dpdx(uv);
    let down: vec2f = dpdy(uv);
    let flip: f32 = sign(across.x * down.y - across.y * down.x);
    let along_u: vec3f = (dpdx(position) * down.y - dpdy(position) * across.y) * flip;
    let along_v: vec3f = (dpdy(position) * across.x - dpdx(position) * down.x) * flip;
    let wanted: vec3f = select(along_u, tangent, dot(tangent, tangent) > 1e-6);
    let right: vec3f = normalize_or(wanted - normal * dot(wanted, normal), vec3f(0.0));
    // V runs down the picture, and green points up it.
    let up: vec3f = cross(normal, right) * -sign(dot(cross(normal, right), along_v));
    return normalize_or((right * texel.x + up * texel.y) * material.normal_strength + normal * texel.z, normal);
}
