// The direction of `vector`, or `fallback` if it has none.
fn normalize_or(vector: vec3f, fallback: vec3f) -> vec3f {
    let length_squared: f32 = dot(vector, vector);
    return select(fallback, vector * inverseSqrt(length_squared), length_squared > 1e-36);
}
