// The colours that an instance chooses for itself, and those that show its tier.

@group(0) @binding(4) var palette: texture_2d<f32>;

const CARD_TIER_COLOR: vec3f = vec3f(0.9, 0.7, 0.02);
const SPLAT_TIER_COLOR: vec3f = vec3f(0.9, 0.9, 0.9);

// `slot` is 0 to 3, or 4 for none.
fn tint_of(tints: u32, slot: u32) -> vec3f {
    let entry: u32 = (tints >> (8u * (slot & 3u))) & 0xffu;
    return select(vec3f(1.0), textureLoad(palette, vec2u(entry, 0u), 0).rgb, slot < 4u);
}

// `tier` is 1 for skinned, or 2 plus the level of detail.
fn tier_color(tier: u32) -> vec3f {
    let coarseness: f32 = (f32(tier) - 2.0) / 4.0;
    let vat: vec3f = saturate(vec3f(coarseness - 0.5, 0.7 - coarseness, 0.05 + 1.5 * coarseness));
    return select(vat, vec3f(0.9, 0.05, 0.03), tier == 1u);
}
