// Sun, shadow, ambient light, haze and tone mapping.

#import shaders/uniforms.wgsl

override HAS_SHADOWS: bool = true;
override SOFT_SHADOWS: bool = false;

@group(0) @binding(2) var shadow_maps: texture_depth_2d_array;
@group(0) @binding(3) var shadow_sampler: sampler_comparison;

// How far out a point is in a cascade: 0 at its middle and 1 at its edge.
fn cascade_extent(cascade: vec4f, light_position: vec2f) -> f32 {
    let offset: vec2f = abs(light_position - cascade.xy) * cascade.z;
    return max(offset.x, offset.y);
}

// 1 in the sun and 0 in shadow.
fn sunlit_share(position: vec3f, normal: vec3f) -> f32 {
    if !HAS_SHADOWS {
        return 1.0;
    }
    let in_light: vec3f = (frame.light_from_world * vec4f(position, 1.0)).xyz;
    var cascade: vec4f = frame.cascades[0];
    var layer: u32 = 0u;
    if frame.view_count > 2u && cascade_extent(cascade, in_light.xy) > 0.99 {
        cascade = frame.cascades[1];
        layer = 1u;
    }
    if frame.view_count > 3u && cascade_extent(cascade, in_light.xy) > 0.99 {
        cascade = frame.cascades[2];
        layer = 2u;
    }
    // Looking up a point just off the surface keeps the surface from shadowing itself.
    let lift: vec3f = (frame.light_from_world * vec4f(normal, 0.0)).xyz * cascade.w * select(1.0, 1.5, SOFT_SHADOWS);
    let uv: vec2f = (in_light.xy + lift.xy - cascade.xy) * cascade.z * vec2f(0.5, -0.5) + 0.5;
    let depth: f32 = in_light.z + lift.z - 0.5 * cascade.w * frame.depth_per_metre;

    var lit: f32;
    if SOFT_SHADOWS {
        let step: vec2f = vec2f(0.6, -0.6) * frame.shadow_texel;
        lit = 0.25 * (
            textureSampleCompareLevel(shadow_maps, shadow_sampler, uv + step.xx, layer, depth)
            + textureSampleCompareLevel(shadow_maps, shadow_sampler, uv + step.xy, layer, depth)
            + textureSampleCompareLevel(shadow_maps, shadow_sampler, uv + step.yx, layer, depth)
            + textureSampleCompareLevel(shadow_maps, shadow_sampler, uv + step.yy, layer, depth)
        );
    } else {
        lit = textureSampleCompareLevel(shadow_maps, shadow_sampler, uv, layer, depth);
    }
    let fade_out: f32 = saturate(cascade_extent(cascade, in_light.xy) * 10.0 - 9.0);
    return max(lit, select(0.0, fade_out, layer + 2u == frame.view_count || depth > 1.0));
}

// Leaves dark colours as they are, and eases bright ones towards white.
fn tone_map(color: vec3f) -> vec3f {
    return color * inverseSqrt(1.0 + frame.tone_shoulder * color * color);
}

// How much of a thing at `position` the air hides.
fn haze_at(position: vec3f) -> f32 {
    let depth: f32 = distance(position, frame.eye) / frame.haze_distance;
    let thickness: f32 = depth * (0.5 + 0.5 * depth);
    return thickness / (1.0 + thickness);
}

// `sun` is the share of full sunlight that falls on a surface, and `upwards` its normal's y.
fn irradiance(sun: f32, upwards: f32) -> vec3f {
    return frame.sun * sun + mix(frame.ground_light, frame.sky_light, 0.5 + 0.5 * upwards);
}

fn light(albedo: vec3f, glow: vec3f, sun: f32, upwards: f32, haze: f32) -> vec3f {
    return tone_map(mix(albedo * irradiance(sun, upwards) + glow, frame.horizon, haze));
}

// What a shadow multiplies the picture of ordinary ground by.
fn shadow_factor(haze: f32) -> vec3f {
    const GROUND: vec3f = vec3f(0.45);
    return light(GROUND, vec3f(0.0), 0.0, 1.0, haze) / light(GROUND, vec3f(0.0), frame.to_sun.y, 1.0, haze);
}
