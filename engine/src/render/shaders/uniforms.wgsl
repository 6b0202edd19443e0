// Twins of the structs in `uniforms.rs`.

struct View {
    clip_from_world: mat4x4f,
    side_planes: array<vec4f, 4>,
    // One metre from the eye if `perspective` is 1, and everywhere if it is 0.
    pixels_per_metre: f32,
    perspective: f32,
    lod_pixel_error: f32,
    // Anything smaller is not drawn.
    min_pixels: f32,
    // The picture's axes, for cards to lie along.
    right: vec3f,
    up: vec3f,
    eye: vec3f,
    // 1 for a shadow map, and 0 for the camera.
    @size(68) is_light: f32,
}

struct Frame {
    // To metres across the sun's rays in x and y, and shadow map depth in z.
    light_from_world: mat4x4f,
    // The centre in light space, one over the radius, and the size of a texel in metres.
    cascades: array<vec4f, 3>,
    eye: vec3f,
    now: u32,
    to_sun: vec3f,
    view_count: u32,
    sun: vec3f,
    // Splat sums are kept for squares of so many pixels a side.
    splat_step: u32,
    sky_light: vec3f,
    tint_tiers: u32,
    ground_light: vec3f,
    haze_distance: f32,
    zenith: vec3f,
    shadow_texel: f32,
    horizon: vec3f,
    depth_per_metre: f32,
    ray_middle: vec4f,
    ray_right: vec4f,
    ray_up: vec4f,
    size: vec2u,
    // Characters that stand fewer pixels tall are cards, and splats.
    card_pixels: f32,
    splat_pixels: f32,
    // -1 if the picture is mirrored, and otherwise 1.
    handedness: f32,
    // 0 leaves light linear.
    tone_shoulder: f32,
    // With the game's shadow maps, which come after the camera and the cascades that `view_count` counts.
    all_view_count: u32,
    // 1 if impostors lay shadows of their own on the ground, and otherwise 0.
    ground_shadows: f32,
}

@group(0) @binding(1) var<uniform> frame: Frame;

// From the eye through a point of clip space, to one metre ahead.
fn ray_through(corner: vec2f) -> vec3f {
    return (frame.ray_middle + corner.x * frame.ray_right + corner.y * frame.ray_up).xyz;
}
