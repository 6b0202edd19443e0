//! The city's materials. Fine detail is painted rather than modelled, so that mipmaps keep it from shimmering.

use glam::Vec4;
use image::{Rgba, RgbaImage};
use ovation_engine::{Material, Texture};
use ovation_tools::settings::Color;

/// Indices into [`materials`].
pub const PLAIN: u32 = 0;
pub const FACADE: u32 = 1;
pub const SHOPFRONT: u32 = 2;
pub const PAVING: u32 = 3;
pub const GROUND: u32 = 4;

/// The side of the paving texture, in metres.
pub const PAVING_TILE: f32 = 4.0;

pub fn materials() -> Vec<Material> {
    let plain = |name: &str| Material::plain(name, Vec4::ONE);
    let painted = |name: &str, side: u32, paint: fn(u32, u32) -> u32| {
        let image = RgbaImage::from_fn(side, side, |x, y| Rgba((paint(x, y) << 8 | 0xff).to_be_bytes()));
        Material { texture: Some(Texture::tiling(image)), ..plain(name) }
    };
    vec![
        plain("plain"),
        painted("facade", 64, facade),
        painted("shopfront", 64, shopfront),
        Material { casts_shadow: false, ..painted("paving", 256, paving) },
        Material { casts_shadow: false, ..plain("ground") },
    ]
}

pub fn rgb(hex: u32) -> Vec4 {
    Color::hex(hex).linear()
}

/// One bay of one storey.
fn facade(x: u32, y: u32) -> u32 {
    match (x, y) {
        (31..=32, 14..=47) | (20..=43, 25) => 0xe8e8e8,
        (20..=43, 14..=17) => 0x2c3a50,
        (20..=43, 18..=47) => 0x44608c + 0x010101 * (47 - y),
        (18..=45, 12..=49) | (16..=47, 50..=51) => 0xffffff,
        (16..=47, 52..=53) | (_, 63) => 0xb4b4b4,
        _ => 0xe4e4e4,
    }
}

/// One bay of a ground floor.
fn shopfront(x: u32, y: u32) -> u32 {
    match (x, y) {
        (6..=57, 6..=14) => 0x6c6c6c,
        (40..=41, 20..=63) | (8..=55, 27) => 0x909090,
        (8..=39, 20..=53) | (42..=55, 20..=62) => 0x30425c + 0x010101 * ((62 - y) / 2),
        (6..=57, 18..=63) => 0x909090,
        _ => 0xc8c8c8,
    }
}

/// Four slabs each way, in slightly different greys.
fn paving(x: u32, y: u32) -> u32 {
    let is_joint = x.is_multiple_of(64) || y.is_multiple_of(64);
    0x010101 * if is_joint { 196 } else { 255 - 4 * ((x / 64 * 7 + y / 64 * 3 + x / 64 * (y / 64)) % 5) }
}
