//! How a surface looks.

use std::sync::Arc;

use glam::Vec4;
use image::RgbaImage;

/// How many colours an instance can choose for itself; see [`Material::tint_slot`].
pub const TINT_SLOTS: usize = 4;

/// A diffuse surface.
#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    /// A label for people to read.
    pub name: String,
    /// Linear RGBA, multiplied with the vertex colour and the texture.
    pub color: Vec4,
    /// The base colour texture.
    pub texture: Option<Texture>,
    /// Pixels with less alpha than this are not drawn.
    pub alpha_cutoff: Option<f32>,
    /// Whether the back is drawn and lit too.
    pub double_sided: bool,
    /// Whether the surface is drawn into the shadow maps. Ground need not be.
    pub casts_shadow: bool,
    /// Which of the instance's [`Tints`](crate::Tints) multiplies the colour.
    pub tint_slot: Option<u8>,
}

impl Material {
    /// An opaque, single-sided material of one linear colour.
    pub fn plain(name: &str, color: Vec4) -> Self {
        Self {
            name: name.to_owned(),
            color,
            texture: None,
            alpha_cutoff: None,
            double_sided: false,
            casts_shadow: true,
            tint_slot: None,
        }
    }
}

/// An sRGB picture and how to sample it.
#[derive(Clone, Debug, PartialEq)]
pub struct Texture {
    /// The pixels, top row first.
    pub image: Arc<RgbaImage>,
    /// What lies beyond the edges, along U and V.
    pub wrap: [Wrap; 2],
    /// Whether enlarged texels stay square instead of blending.
    pub pixelated: bool,
}

impl Texture {
    /// A smoothly filtered texture that repeats both ways.
    pub fn tiling(image: RgbaImage) -> Self {
        Self { image: Arc::new(image), wrap: [Wrap::Repeat; 2], pixelated: false }
    }
}

/// What a texture shows outside 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrap {
    /// The picture again.
    Repeat,
    /// The picture, mirrored each time.
    Mirror,
    /// The nearest edge.
    Clamp,
}
