// The shadow and colour passes. Both get their vertices from `place_vertex`, so they cannot disagree.

#import mesh/material.wgsl
#import mesh/posed.wgsl
#import mesh/reflection.wgsl
#import shaders/instance.wgsl
#import shaders/lighting.wgsl
#import shaders/quaternion.wgsl
#import shaders/tints.wgsl
#import shaders/uniforms.wgsl
#expects Source deform

struct Surface {
    @location(4) color: vec4f,
    @location(5) uv: vec2f,
    // The tint slot: 0 to 3, or 4 for none. Then 1 if it may be inflated.
    @location(6) tint_smooth: vec2u,
}

fn place_vertex(posed: Posed, surface: Surface, instance: Instance) -> Posed {
    let rotation: vec4f = normalize(instance.rotation);
    var placed: Posed = posed;
    let inflated: vec3f = posed.position + posed.normal * instance.blends.w * f32(surface.tint_smooth.y);
    placed.position = instance.position_scale.xyz + rotate(rotation, inflated * instance.position_scale.w);
    placed.normal = rotate(rotation, posed.normal);
    placed.tangent = rotate(rotation, posed.tangent);
    if IS_SPRITE {
        let card: vec2f = posed.card * instance.position_scale.w;
        let facing: vec3f = cross(view.right, view.up);
        // For a light it stands behind its own centre, or it would shadow half of the camera's card.
        placed.position += view.right * card.x + view.up * card.y - facing * length(card) * view.is_light;
        // Leaning to the sky, so that it is not dark whenever the sun is ahead.
        placed.normal = normalize(facing + vec3f(0.0, 1.5, 0.0));
    }
    if IS_SPRITE && IS_BLENDED {
        // It thins as the eye comes into it, rather than filling the picture and then vanishing.
        let center: vec3f = instance.position_scale.xyz + rotate(rotation, posed.position * instance.position_scale.w);
        placed.color.a *= saturate(distance(center, view.eye) / max(distance(center, placed.position), 1e-6) - 0.5);
    }
    return placed;
}

// For `is_hole`. A fluid's vertices have no place of their own, so its grain stays fixed in space.
fn decay_of(source: Source, posed: Posed) -> vec4f {
    return vec4f(select(source.position, posed.position, IS_FLUID), dot(posed.channels, material.dissolve_channel));
}

fn surface_color(surface: Surface, instance: Instance) -> vec4f {
    let tint: vec3f = tint_of(instance.tints_tier.x, surface.tint_smooth.x);
    let show_tier: bool = frame.tint_tiers != 0u && instance.tints_tier.y != 0u;
    return vec4f(select(surface.color.rgb * tint, tier_color(instance.tints_tier.y), show_tier), surface.color.a);
}

struct ShadowVaryings {
    @builtin(position) clip_position: vec4f,
    @location(0) uv_alpha: vec3f,
    @location(1) decay: vec4f,
}

@vertex
fn shadow_vertex(source: Source, surface: Surface, instance: Instance) -> ShadowVaryings {
    let posed: Posed = deform(source, instance);
    let clip_position: vec4f = view.clip_from_world * vec4f(place_vertex(posed, surface, instance).position, 1.0);
    return ShadowVaryings(clip_position, vec3f(surface.uv, surface.color.a * posed.color.a), decay_of(source, posed));
}

@fragment
fn shadow_fragment(in: ShadowVaryings) {
    let alpha: f32 = albedo(vec4f(in.uv_alpha.z), in.uv_alpha.xy).a;
    if is_hole(alpha, in.decay) || (IS_SOLID_SHARE && alpha < SHADOW_ALPHA) {
        discard;
    }
}

// A software adapter pays for each location at each triangle, so a material with no textures has only two.
struct PlainVaryings {
    @builtin(position) clip_position: vec4f,
    // With the metres ahead of the eye. That is one over the built-in's w too, but not on every backend.
    @location(0) normal_depth: vec4f,
    @location(1) color: vec4f,
}

struct TexturedVaryings {
    @builtin(position) clip_position: vec4f,
    @location(0) position_u: vec4f,
    @location(1) normal_v: vec4f,
    @location(2) color: vec4f,
}

// For materials with a normal map, a glow or a dissolve.
struct RichVaryings {
    @builtin(position) clip_position: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) color: vec4f,
    @location(3) uv: vec2f,
    @location(4) tangent_glow: vec4f,
    @location(5) decay: vec4f,
}

fn make_varyings(source: Source, surface: Surface, instance: Instance) -> RichVaryings {
    let posed: Posed = deform(source, instance);
    let placed: Posed = place_vertex(posed, surface, instance);
    return RichVaryings(
        view.clip_from_world * vec4f(placed.position, 1.0),
        placed.position,
        placed.normal,
        surface_color(surface, instance) * placed.color,
        surface.uv,
        vec4f(placed.tangent, dot(posed.channels, material.glow_channel)),
        decay_of(source, posed),
    );
}

fn paint(in: RichVaryings, front: bool) -> vec4f {
    let color: vec4f = albedo(in.color, in.uv);
    let facet: vec3f = cross(dpdy(in.position), dpdx(in.position)) * frame.handedness;
    let side: f32 = select(1.0, -1.0, DOUBLE_SIDED && !front);
    var normal: vec3f = normalize(select(in.normal, facet * side, NORMALS == 0u && !IS_SPRITE));
    if NORMAL_MAPPED {
        normal = apply_normal_map(normal, in.tangent_glow.xyz, in.position, in.uv);
    }
    let finish: vec2f = metallic_roughness_at(in.uv);
    let glow: vec3f = emission_at(in.uv) + material.glow * max(in.tangent_glow.w, 0.0);
    if CUTOUT || DISSOLVES || IS_SOLID_SHARE {
        if is_hole(color.a, in.decay) || (IS_SOLID_SHARE && color.a < SOLID_ALPHA) {
            discard;
        }
    }
    return shade(color, finish, glow, in.position, normal * side);
}

// The colour is premultiplied by its alpha. `finish` is the metallic and the roughness.
fn shade(color: vec4f, finish: vec2f, glow: vec3f, position: vec3f, normal: vec3f) -> vec4f {
    var sun: f32 = saturate(dot(normal, frame.to_sun));
    // A shadow's edge would show a puff of dust to be a card.
    if !(IS_SPRITE && IS_BLENDED) {
        sun *= sunlit_share(position, normal);
    }
    let alpha: f32 = select(1.0, saturate(color.a), IS_BLENDED);
    if !REFLECTS {
        return vec4f(light(color.rgb, glow, sun, normal.y, haze_at(position)), 1.0) * alpha;
    }
    let mirrored: Reflection = reflection(color.rgb, finish.x, finish.y, position, normal, sun);
    // Clear glass still reflects in full, but where the alpha is nothing there is no surface.
    let presence: f32 = saturate(8.0 * alpha);
    let diffused: vec3f = color.rgb * (1.0 - finish.x) * (1.0 - mirrored.share) * alpha;
    let added: vec3f = glow * alpha + mirrored.light * mix(presence, alpha, finish.x);
    // A glint hides what is behind it, as a reflection does.
    let cover: f32 = max(mix(alpha, 1.0, max(mirrored.share, saturate(mirrored.light.g)) * presence * (1.0 - finish.x)), 1e-4);
    return vec4f(light(diffused / cover, added / cover, sun, normal.y, haze_at(position)), 1.0) * cover;
}

@vertex
fn plain_vertex(source: Source, surface: Surface, instance: Instance) -> PlainVaryings {
    let all: RichVaryings = make_varyings(source, surface, instance);
    return PlainVaryings(all.clip_position, vec4f(all.normal, all.clip_position.w), all.color);
}

@fragment
fn plain_fragment(in: PlainVaryings, @builtin(front_facing) front: bool) -> @location(0) vec4f {
    let corner: vec2f = in.clip_position.xy / vec2f(frame.size) * vec2f(2.0, -2.0) + vec2f(-1.0, 1.0);
    let position: vec3f = frame.eye + ray_through(corner) * in.normal_depth.w;
    return paint(RichVaryings(in.clip_position, position, in.normal_depth.xyz, in.color, vec2f(0.0), vec4f(0.0), vec4f(0.0)), front);
}

@vertex
fn textured_vertex(source: Source, surface: Surface, instance: Instance) -> TexturedVaryings {
    let all: RichVaryings = make_varyings(source, surface, instance);
    return TexturedVaryings(all.clip_position, vec4f(all.position, all.uv.x), vec4f(all.normal, all.uv.y), all.color);
}

@fragment
fn textured_fragment(in: TexturedVaryings, @builtin(front_facing) front: bool) -> @location(0) vec4f {
    let uv: vec2f = vec2f(in.position_u.w, in.normal_v.w);
    return paint(RichVaryings(in.clip_position, in.position_u.xyz, in.normal_v.xyz, in.color, uv, vec4f(0.0), vec4f(0.0)), front);
}

@vertex
fn rich_vertex(source: Source, surface: Surface, instance: Instance) -> RichVaryings {
    return make_varyings(source, surface, instance);
}

@fragment
fn rich_fragment(in: RichVaryings, @builtin(front_facing) front: bool) -> @location(0) vec4f {
    return paint(in, front);
}
