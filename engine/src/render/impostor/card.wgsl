// A character as one picture that faces the eye, and its shadow as the picture that faces the sun.

#import impostor/stand_off.wgsl
#import mesh/reflection.wgsl
#import shaders/instance.wgsl
#import shaders/lighting.wgsl
#import shaders/quaternion.wgsl
#import shaders/tints.wgsl
#import shaders/uniforms.wgsl

// Twins of the constants in `impostor/mod.rs` and `render/impostor/mod.rs`. Angles are in radians.
const LEVELS: u32 = 3u;
const ROW: u32 = 2048u;
const AZIMUTHS: f32 = 12.0;
const ELEVATIONS: vec3f = radians(vec3f(5.0, 35.0, 65.0));
const SHADOW_LIFT: f32 = 0.015;

// Twins of the constants in `texel.rs`.
const EMISSIVE: u32 = 5u;
const METAL: u32 = 6u;
const BRIGHTEST: f32 = 4.0;

override MULTISAMPLED: bool = false;
// Whether any of its materials reflects, emits or blends.
override HAS_FINISHES: bool = false;

struct Cards {
    // For each elevation, its least x and y, then its greatest.
    spans: array<vec4f, 3>,
    cell: vec2f,
    // From `Impostor::proportions`.
    middle: f32,
    girth: f32,
    // Of its metal.
    roughness: f32,
    // 1 if some of it is see-through, and otherwise 0.
    @size(12) is_blended: f32,
}

@group(1) @binding(0) var<uniform> cards: Cards;
@group(1) @binding(1) var poses: texture_2d<u32>;
@group(1) @binding(2) var crops: texture_2d<u32>;
@group(1) @binding(3) var texels: texture_2d<u32>;

// Twin of `Crop` in `crop.rs`. A card is only as large as this, since its empty pixels would cost as much as the rest.
struct Crop {
    first: u32,
    corner: vec2u,
    size: vec2u,
}

fn entry(table: texture_2d<u32>, index: u32) -> vec4u {
    return textureLoad(table, vec2u(index % ROW, index / ROW), 0);
}

fn crop_of(picture: u32, level: u32) -> Crop {
    let words: vec4u = entry(crops, picture * LEVELS + level);
    let bytes: vec4u = unpack4xU8(words.y);
    return Crop(words.x, bytes.xy, bytes.zw);
}

// A corner of the picture that best shows an instance from one direction.
struct Corner {
    // From the instance's origin.
    offset: vec3f,
    right: vec3f,
    up: vec3f,
    // Where it is in its crop; then that crop's first texel, and its size.
    texel: vec2f,
    crop: vec3u,
}

// The square of how tall the figure looks from an elevation with this sine, for its height.
fn foreshortening(sine: f32) -> f32 {
    return mix(1.0, cards.girth, sine * sine);
}

// Warps a point of a row's picture to suit an eye whose elevation has this sine, and which is `turn` further round.
fn warp(point: vec2f, row: u32, sine: f32, turn: f32) -> vec2f {
    let stretch: f32 = sqrt(foreshortening(sine) / foreshortening(sin(ELEVATIONS)[row]));
    let y: f32 = (point.y - cards.middle * cos(ELEVATIONS)[row]) * stretch;
    // From above it rolls, but only as far as its picture shows depth rather than height.
    let depth_share: f32 = cards.girth * sine * sine / foreshortening(sine);
    let rolled: vec2f = vec2f(point.x, y) + turn * sine * vec2f(depth_share * y, -point.x);
    return rolled + vec2f(0.0, cards.middle * sqrt(saturate(1.0 - sine * sine)));
}

fn corner_from(direction: vec3f, level: u32, index: u32, instance: Instance) -> Corner {
    let rotation: vec4f = normalize(instance.rotation);
    let own: vec3f = rotate(vec4f(-rotation.xyz, rotation.w), direction) + vec3f(0.0, 0.0, 1e-6);
    let parting: vec2f = sin(0.5 * (ELEVATIONS.xy + ELEVATIONS.yz));
    let row: u32 = u32(own.y > parting.x) + u32(own.y > parting.y);
    let bearing: f32 = atan2(own.x, own.z) / radians(360.0) * AZIMUTHS;
    // In whole numbers, since Vulkan lets a float's remainder be the divisor.
    let column: u32 = u32(round(bearing) + AZIMUTHS) % u32(AZIMUTHS);
    let turn: f32 = (bearing - round(bearing)) * radians(360.0) / AZIMUTHS;

    let fades_in: bool = instance.blends.z > 0.5;
    let pair: vec2u = select(instance.frames.xy, instance.frames.zw, fades_in);
    let shown: u32 = select(pair.x, pair.y, select(instance.blends.x, instance.blends.y, fades_in) > 0.5);
    let crop: Crop = crop_of((entry(poses, shown).x * 3u + row) * u32(AZIMUTHS) + column, level);

    let texel: vec2u = vec2u(index & 1u, 1u - (index >> 1u)) * crop.size;
    let share: vec2f = vec2f((crop.corner + texel) << vec2u(level)) / cards.cell;
    let point: vec2f = mix(cards.spans[row].xw, cards.spans[row].zy, share);
    let span: vec2f = warp(point, row, own.y, turn) * instance.position_scale.w;
    let right: vec3f = rotate(rotation, normalize(vec3f(own.z, 0.0, -own.x)));
    let up: vec3f = cross(direction, right);
    return Corner(right * span.x + up * span.y, right, up, vec2f(texel), vec3u(crop.first, crop.size));
}

fn stature(instance: Instance) -> f32 {
    return cards.spans[0].w * instance.position_scale.w;
}

// Without multisampling a mesh shows whatever is at a pixel's centre, and so does the finest level.
fn level_for(instance: Instance, away: f32) -> u32 {
    let texels_per_pixel: f32 = cards.cell.y * away / (stature(instance) * view.pixels_per_metre);
    return select(0u, u32(clamp(log2(texels_per_pixel) + 0.5, 0.0, f32(LEVELS - 1u))), MULTISAMPLED);
}

// With multisampling, a pixel on the edge has its centre outside the card.
fn load_texel(texel: vec2f, crop: vec3u) -> u32 {
    let at: vec2u = min(vec2u(texel), crop.yz - 1u);
    return entry(texels, crop.x + at.y * crop.y + at.x).x;
}

fn coverage_of(bits: u32) -> f32 {
    return f32(bits >> 29u) / 7.0;
}

struct CardVaryings {
    @builtin(position) clip_position: vec4f,
    // Its texel; then straight up, along the card's y and z.
    @location(0) @interpolate(linear) texel_upwards: vec4f,
    // The way to the sun along the card's axes, for as much of the sun as reaches it; then the haze.
    @location(1) @interpolate(flat) sun_haze: vec4f,
    @location(2) @interpolate(flat) crop_tints: vec4u,
}

@vertex
fn card_vertex(@builtin(vertex_index) index: u32, instance: Instance) -> CardVaryings {
    let chest: vec3f = instance.position_scale.xyz + vec3f(0.0, 0.5 * stature(instance), 0.0);
    let to_eye: vec3f = normalize(frame.eye - chest);
    let away: f32 = distance(frame.eye, chest);
    let corner: Corner = corner_from(to_eye, level_for(instance, away), index, instance);
    let nearer: f32 = STAND_OFF * stature(instance) / away;
    let position: vec3f = mix(instance.position_scale.xyz + corner.offset, frame.eye, nearer);
    let sun: vec3f = frame.to_sun * mat3x3f(corner.right, corner.up, to_eye) * sunlit_share(chest, frame.to_sun);
    return CardVaryings(
        view.clip_from_world * vec4f(position, 1.0),
        vec4f(corner.texel, corner.up.y, to_eye.y),
        vec4f(sun, haze_at(chest)),
        vec4u(corner.crop, instance.tints_tier.x),
    );
}

// With one sample a pixel, what is see-through is drawn in that share of the pixels.
fn least_coverage(pixel: vec2f) -> f32 {
    let noise: f32 = fract(dot(floor(pixel), vec2f(0.7548777, 0.5698403)));
    return select(0.5, mix(0.5, 0.01 + 0.98 * noise, cards.is_blended), HAS_FINISHES);
}

// `normal` is along the card's axes, and `sun` the share of sunlight that falls on it.
fn metal_light(color: vec3f, pixel: vec2f, normal: vec3f, sun: f32) -> vec3f {
    let across: vec2f = (pixel / vec2f(frame.size) - 0.5) * vec2f(2.0, -2.0);
    let to_eye: vec3f = -normalize((frame.ray_middle + across.x * frame.ray_right + across.y * frame.ray_up).xyz);
    let right: vec3f = normalize(vec3f(to_eye.z + 1e-6, 0.0, -to_eye.x));
    let facing: vec3f = mat3x3f(right, cross(to_eye, right), to_eye) * normal;
    return reflection(color, 1.0, cards.roughness, frame.eye - to_eye, facing, sun).light;
}

@fragment
fn card_fragment(in: CardVaryings) -> @location(0) vec4f {
    let bits: u32 = load_texel(in.texel_upwards.xy, in.crop_tints.xyz);
    if !MULTISAMPLED && coverage_of(bits) < least_coverage(in.clip_position.xy) {
        discard;
    }
    let root: vec3f = vec3f((vec3u(bits) >> vec3u(0u, 5u, 11u)) & vec3u(31u, 63u, 31u)) / vec3f(31.0, 63.0, 31.0);
    let slot: u32 = (bits >> 16u) & 7u;
    var albedo: vec3f = select(root * root * tint_of(in.crop_tints.w, slot), CARD_TIER_COLOR, frame.tint_tiers != 0u);
    let slope: vec2f = vec2f((vec2u(bits) >> vec2u(19u, 24u)) & vec2u(31u)) / 15.5 - 1.0;
    let normal: vec3f = vec3f(slope, sqrt(saturate(1.0 - dot(slope, slope))));
    let sun: f32 = saturate(dot(normal, in.sun_haze.xyz));
    var glow: vec3f = vec3f(0.0);
    if HAS_FINISHES && slot >= EMISSIVE {
        glow = select(albedo * BRIGHTEST, metal_light(albedo, in.clip_position.xy, normal, sun), slot == METAL);
        albedo = vec3f(0.0);
    }
    let color: vec3f = light(albedo, glow, sun, dot(normal.yz, in.texel_upwards.zw), in.sun_haze.w);
    return vec4f(color, select(1.0, coverage_of(bits), MULTISAMPLED));
}

struct ShadowVaryings {
    @builtin(position) clip_position: vec4f,
    @location(0) texel: vec2f,
    @location(1) @interpolate(flat) darkening: vec3f,
    @location(2) @interpolate(flat) crop: vec3u,
}

// The ground is taken to be level with its feet. The middle level is soft enough not to sparkle.
@vertex
fn card_shadow_vertex(@builtin(vertex_index) index: u32, instance: Instance) -> ShadowVaryings {
    let feet: vec3f = instance.position_scale.xyz;
    let corner: Corner = corner_from(frame.to_sun, 1u, index, instance);
    let on_ground: vec3f = corner.offset - frame.to_sun * (corner.offset.y - SHADOW_LIFT) / max(frame.to_sun.y, 0.2);
    let strength: f32 = sunlit_share(feet + vec3f(0.0, 0.25 * stature(instance), 0.0), frame.to_sun) * saturate(5.0 * frame.to_sun.y) * frame.ground_shadows;
    return ShadowVaryings(
        // In the shade there is nothing to draw, and the corners meet.
        view.clip_from_world * vec4f(feet + on_ground * sign(strength), 1.0),
        corner.texel,
        (1.0 - shadow_factor(haze_at(feet))) * strength,
        corner.crop,
    );
}

// It multiplies the picture.
@fragment
fn card_shadow_fragment(in: ShadowVaryings) -> @location(0) vec4f {
    return vec4f(1.0 - in.darkening * coverage_of(load_texel(in.texel, in.crop)), 1.0);
}
