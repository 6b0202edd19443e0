// Vulkan lets `sin` and `cos` be out by a two-thousandth, and a walker's arc divides that by its angle.

// The sine and the cosine, to within a millionth for a few turns either way.
fn sin_cos(angle: f32) -> vec2f {
    const PI: f32 = 3.14159265;
    let half_turns: f32 = round(angle / PI);
    let x: f32 = angle - half_turns * PI;
    let square: f32 = x * x;
    var series: vec2f = 1.0 - square * vec2f(1.0 / 110.0, 1.0 / 90.0);
    series = 1.0 - square * vec2f(1.0 / 72.0, 1.0 / 56.0) * series;
    series = 1.0 - square * vec2f(1.0 / 42.0, 1.0 / 30.0) * series;
    series = 1.0 - square * vec2f(1.0 / 20.0, 1.0 / 12.0) * series;
    series = 1.0 - square * vec2f(1.0 / 6.0, 1.0 / 2.0) * series;
    return series * vec2f(x, 1.0) * (1.0 - 4.0 * fract(0.5 * half_turns));
}

// The quaternion of a turn about the vertical.
fn yawed(angle: f32) -> vec4f {
    let half: vec2f = sin_cos(0.5 * angle);
    return vec4f(0.0, half.x, 0.0, half.y);
}
