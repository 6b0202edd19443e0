//! The city's materials. Fine detail is painted rather than modelled, so that mipmaps keep it from shimmering.

use std::sync::LazyLock;

use glam::{Vec2, Vec4};
use image::{Rgba, RgbaImage};
use ovation_engine::{Material, Texture};
use ovation_tools::settings::Color;

/// Indices into [`materials`].
pub const PLAIN: u32 = 0;
pub const FACADES: [u32; 3] = [1, 2, 3];
pub const PAVING: u32 = 4;
pub const GROUND: u32 = 5;

/// For each of the facades, the part of a bay that is window: its least and its greatest corner, from the bottom left.
pub const WINDOWS: [[Vec2; 2]; 3] =
    [window([40, 88], [28, 96]), window([46, 82], [24, 108]), window([9, 122], [14, 98])];

const fn window([left, right]: [u8; 2], [top, bottom]: [u8; 2]) -> [Vec2; 2] {
    [
        Vec2::new(left as f32 / 128.0, 1.0 - bottom as f32 / 128.0),
        Vec2::new(right as f32 / 128.0, 1.0 - top as f32 / 128.0),
    ]
}

/// The side of the paving texture, in metres.
pub const PAVING_TILE: f32 = 4.0;

/// Every mesh shares their pictures.
pub fn materials() -> Vec<Material> {
    static PAINTED: LazyLock<Vec<Material>> = LazyLock::new(paint_materials);
    PAINTED.clone()
}

fn paint_materials() -> Vec<Material> {
    let plain = |name: &str| Material::plain(name, Vec4::ONE);
    let painted = |name: &str, side: u32, paint: fn(u32, u32) -> u32| {
        let image = RgbaImage::from_fn(side, side, |x, y| Rgba((paint(x, y) << 8 | 0xff).to_be_bytes()));
        plain(name).textured(Texture::tiling(image))
    };
    vec![
        plain("plain"),
        painted("sashes", 128, sashes),
        painted("shutters", 128, shutters),
        painted("ribbons", 128, ribbons),
        painted("paving", 256, paving).shadowless(),
        plain("ground").shadowless(),
    ]
}

pub fn rgb(hex: u32) -> Vec4 {
    Color::hex(hex).linear()
}

/// Glass, which is lighter towards the top, where it mirrors more sky.
fn glass(y: u32) -> u32 {
    0x3c5878 + 0x010101 * ((112 - y.min(112)) * 2 / 3)
}

/// One bay of one storey: a sash window under a lintel, in brick.
fn sashes(x: u32, y: u32) -> u32 {
    match (x, y) {
        (63..=64, 28..=95) | (40..=87, 58..=60) => 0xffffff,
        (40..=87, 28..=33) => 0x2c3a50,
        (40..=87, 34..=95) => glass(y),
        (37..=90, 25..=98) | (32..=95, 99..=103 | 16..=24) => 0xffffff,
        (32..=95, 104..=106) => 0x989898,
        _ if y.is_multiple_of(8) => 0xc4c4c4,
        _ => 0xd2d2d2,
    }
}

/// A tall window between shutters, behind a railing, in stucco.
fn shutters(x: u32, y: u32) -> u32 {
    match (x, y) {
        (38..=89, 82..=83 | 106..=108) => 0x38383c,
        (38..=89, 84..=105) if x % 6 == 2 => 0x38383c,
        (63..=64, 24..=107) | (46..=81, 42..=43) => 0xffffff,
        (46..=81, 24..=29) => 0x2c3a50,
        (46..=81, 30..=107) => glass(y),
        (43..=84, 21..=108) | (36..=91, 109..=113) | (_, 122..=125) => 0xffffff,
        (26..=41 | 86..=101, 23..=107) => {
            if y.is_multiple_of(4) {
                0x4c6c68
            } else {
                0x64887c
            }
        }
        (36..=91, 114..=116) | (_, 126..) => 0xb8b8b8,
        _ => 0xe8e8e8,
    }
}

/// An office's unbroken band of glass.
fn ribbons(x: u32, y: u32) -> u32 {
    match (x % 64, y) {
        (0..=2, 14..=97) => 0x98a0a8,
        (_, 14..=19) => 0x40587c,
        (_, 20..=97) => glass(y) + 0x142428,
        _ => 0xf0f0f0,
    }
}

/// Four slabs each way, in slightly different greys.
fn paving(x: u32, y: u32) -> u32 {
    let is_joint = x.is_multiple_of(64) || y.is_multiple_of(64);
    0x010101 * if is_joint { 208 } else { 255 - 4 * ((x / 64 * 7 + y / 64 * 3 + x / 64 * (y / 64)) % 5) }
}
