//! Reads textures on the CPU, as a sampler would.

use glam::{Vec2, Vec3, Vec4};
use ovation_engine::{Emission, Material, Texture, Wrap};

use crate::settings::Color;

/// A footprint is averaged from up to so many texels each way.
const MOST_TAPS: f32 = 4.0;

/// The linear colour of `material`, averaged over a `footprint` around `uv`.
pub fn sample_color(material: &Material, uv: Vec2, footprint: Vec2) -> Vec4 {
    material.color * material.texture.as_ref().map_or(Vec4::ONE, |texture| sample(texture, uv, footprint, linear))
}

/// The linear light that `material` gives off, averaged likewise.
pub fn sample_emission(material: &Material, uv: Vec2, footprint: Vec2) -> Vec3 {
    let Some(Emission { color, texture }) = &material.emission else { return Vec3::ZERO };
    color * texture.as_ref().map_or(Vec3::ONE, |texture| sample(texture, uv, footprint, linear).truncate())
}

fn linear([red, green, blue, alpha]: [u8; 4]) -> Vec4 {
    Color([red, green, blue]).linear().with_w(f32::from(alpha) / 255.0)
}

/// The mean of the texels in a `footprint` around `uv`, each as `decode` has it.
pub fn sample(texture: &Texture, uv: Vec2, footprint: Vec2, decode: impl Fn([u8; 4]) -> Vec4) -> Vec4 {
    let size = Vec2::new(texture.image.width() as f32, texture.image.height() as f32);
    let taps = (footprint * size).round().clamp(Vec2::ONE, Vec2::splat(MOST_TAPS));
    let steps = (0..taps.y as u8).flat_map(|y| (0..taps.x as u8).map(move |x| Vec2::new(x.into(), y.into())));
    let texels = steps.map(|step| {
        let at = ((uv + footprint * ((step + 0.5) / taps - 0.5)) * size).floor();
        let [x, y] = [0, 1].map(|axis| wrapped(at[axis] as i64, size[axis] as i64, texture.wrap[axis]));
        decode(texture.image.get_pixel(x, y).0)
    });
    texels.sum::<Vec4>() / taps.element_product()
}

fn wrapped(texel: i64, size: i64, wrap: Wrap) -> u32 {
    let folded = texel.rem_euclid(2 * size);
    (match wrap {
        Wrap::Repeat => texel.rem_euclid(size),
        Wrap::Mirror => folded.min(2 * size - 1 - folded),
        Wrap::Clamp => texel.clamp(0, size - 1),
    }) as u32
}
