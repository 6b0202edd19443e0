// The sun's highlight and the sky's reflection, for materials with a metallic and a roughness.

#import shaders/lighting.wgsl
#import shaders/uniforms.wgsl

// What paint, stone, glass and water reflect when seen square on.
const DIELECTRIC: f32 = 0.04;
// A sharper highlight would fall between pixels, and flicker.
const LEAST_ROUGHNESS: f32 = 0.14;

struct Reflection {
    light: vec3f,
    // How much of the light is reflected, and so neither diffused nor let through.
    share: f32,
}

// The sky, a dark band where things stand on the ground, and the ground, as blurred as `roughness` makes them.
fn surroundings(way: vec3f, roughness: f32) -> vec3f {
    let lowness: f32 = 1.0 - saturate(way.y);
    let blue: vec3f = mix(frame.zenith, frame.horizon, lowness * lowness * lowness * lowness);
    // Paler than it is drawn, or gold would mirror it as grey.
    let sky: vec3f = mix(blue, vec3f(0.5 * (blue.g + blue.b)), 0.6);
    let ground: vec3f = frame.ground_light * (0.5 - 1.8 * min(way.y, 0.0));
    let blur: f32 = 0.03 + 0.6 * roughness * roughness;
    let sharp: vec3f = mix(ground, sky, smoothstep(-blur, blur, way.y - 0.08));
    let diffuse: vec3f = mix(frame.ground_light, frame.sky_light, 0.5 + 0.5 * way.y) + 0.3 * frame.sun * saturate(0.5 + 0.5 * dot(way, frame.to_sun));
    return mix(sharp, diffuse, saturate(1.3 * roughness));
}

// GGX for the sun, of which `sun` is the share that falls on the surface, and Schlick's Fresnel for the rest.
fn reflection(color: vec3f, metallic: f32, roughness: f32, position: vec3f, normal: vec3f, sun: f32) -> Reflection {
    let to_eye: vec3f = normalize(frame.eye - position);
    let square_on: vec3f = mix(vec3f(DIELECTRIC), color, metallic);
    let away: f32 = 1.0 - saturate(dot(normal, to_eye));
    let fresnel: vec3f = mix(square_on, max(square_on, vec3f(1.0 - roughness)), away * away * away * away * away);

    let halfway: vec3f = normalize(to_eye + frame.to_sun + vec3f(0.0, 1e-5, 0.0));
    let spread: f32 = pow(max(roughness, LEAST_ROUGHNESS), 4.0);
    let aligned: f32 = saturate(dot(normal, halfway));
    let width: f32 = aligned * aligned * (spread - 1.0) + 1.0;
    let across: f32 = dot(to_eye, halfway);
    let highlight: f32 = spread / (4.0 * width * width * max(across * across, 0.1));
    let light: vec3f = fresnel * surroundings(reflect(-to_eye, normal), roughness) + square_on * frame.sun * sun * highlight;
    return Reflection(light, max(fresnel.r, max(fresnel.g, fresnel.b)));
}
