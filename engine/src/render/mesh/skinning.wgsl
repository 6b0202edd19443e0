// Twin of `SkinVertex::pose`.

#import mesh/posed.wgsl
#import shaders/vector.wgsl
#expects joint_rows

struct Source {
    @builtin(vertex_index) index: u32,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) joints: vec4u,
    @location(3) weights: vec4f,
    @location(12) more_joints: vec4u,
    @location(13) more_weights: vec4f,
}

// `frames` and `blend` are passed on to `joint_rows`.
fn skin(source: Source, frames: vec2u, blend: f32) -> Posed {
    var rows: mat3x4f = mat3x4f();
    var joints: vec4u = source.joints;
    var weights: vec4f = source.weights;
    var more_joints: vec4u = source.more_joints;
    var more_weights: vec4f = source.more_weights;
    // The strongest come first, so most vertices stop early.
    loop {
        rows += joint_rows(joints.x, frames, blend) * weights.x;
        joints = vec4u(joints.yzw, more_joints.x);
        weights = vec4f(weights.yzw, more_weights.x);
        more_joints = more_joints.yzwx;
        more_weights = vec4f(more_weights.yzw, 0.0);
        if weights.x <= 0.0 {
            break;
        }
    }
    let normal: vec3f = normalize_or(vec4f(source.normal, 0.0) * rows, source.normal);
    return plain(vec4f(source.position, 1.0) * rows, normal);
}
