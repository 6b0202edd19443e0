#import shaders/uniforms.wgsl

// What the cull pass wrote as `Visible`, as a vertex shader reads it.
struct Instance {
    @location(7) position_scale: vec4f,
    @location(8) rotation: vec4f,
    // The frames before and after, of the running clip and of one fading in. If skinned, x is the joint row.
    @location(9) frames: vec4u,
    // How far between each pair of frames; how far into the crossfade; how far it is inflated, as `lod_inflation.rs` explains.
    @location(10) blends: vec4f,
    // Four palette indices; then 0 for no character, 1 for skinned, or 2 plus the level of detail.
    @location(11) tints_tier: vec2u,
}

@group(0) @binding(0) var<uniform> view: View;
