//! How a surface looks.

use std::sync::Arc;

use glam::{Vec3, Vec4};
use image::RgbaImage;
use serde::{Deserialize, Serialize};

use crate::invalid::{InvalidData, require};

/// How many colours an instance can choose for itself; see [`Material::tint_slot`].
pub const TINT_SLOTS: usize = 4;

/// A diffuse surface.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// A label for people to read.
    pub name: String,
    /// Linear RGBA from 0 to 1, multiplied with the vertex colour and the texture.
    pub color: Vec4,
    /// The base colour texture.
    pub texture: Option<Texture>,
    /// Detail in the way that it faces.
    pub normal_map: Option<NormalMap>,
    /// Pixels with less alpha than this are not drawn.
    pub alpha_cutoff: Option<f32>,
    /// Whether the back is drawn and lit too.
    pub double_sided: bool,
    /// Whether the surface is drawn into the shadow maps. Ground need not be.
    pub casts_shadow: bool,
    /// Which of the instance's tints multiplies the colour.
    pub tint_slot: Option<u8>,
    /// Light that it gives off.
    pub glow: Option<Glow>,
    /// How it crumbles away.
    pub dissolve: Option<Dissolve>,
}

/// A tangent-space normal map, with green pointing up the picture as in glTF.
#[derive(Clone, Debug, PartialEq)]
pub struct NormalMap {
    /// The picture, whose values are linear.
    pub texture: Texture,
    /// Scales its slopes.
    pub strength: f32,
}

/// Light in proportion to a custom channel. There is none in a bake that lacks the channel.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Glow {
    /// The channel's name.
    pub channel: String,
    /// The linear light where the channel is 1.
    pub color: Vec3,
}

/// Holes that open, in the shadow too, as a custom channel goes from 0 to 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Dissolve {
    /// The channel's name.
    pub channel: String,
    /// The size of the holes, in the mesh's units.
    pub grain: f32,
}

impl Material {
    /// An opaque, single-sided material of one linear colour.
    pub fn plain(name: &str, color: Vec4) -> Self {
        Self {
            name: name.to_owned(),
            color,
            texture: None,
            normal_map: None,
            alpha_cutoff: None,
            double_sided: false,
            casts_shadow: true,
            tint_slot: None,
            glow: None,
            dissolve: None,
        }
    }

    /// The same, with a base colour texture, or with none.
    pub fn textured(self, texture: impl Into<Option<Texture>>) -> Self {
        Self { texture: texture.into(), ..self }
    }

    /// The same, coloured by one of each instance's tints, or by none.
    pub fn tinted(self, slot: impl Into<Option<u8>>) -> Self {
        Self { tint_slot: slot.into(), ..self }
    }

    /// The same, drawn from the back too.
    pub fn double_sided(self) -> Self {
        Self { double_sided: true, ..self }
    }

    /// The same, casting no shadow.
    pub fn shadowless(self) -> Self {
        Self { casts_shadow: false, ..self }
    }

    pub(crate) fn validate(&self) -> Result<(), InvalidData> {
        let Self { name, color, texture, normal_map, alpha_cutoff, tint_slot, glow, dissolve, .. } = self;
        let is_finite = color.is_finite()
            && alpha_cutoff.is_none_or(f32::is_finite)
            && normal_map.iter().all(|map| map.strength.is_finite())
            && glow.iter().all(|glow| glow.color.is_finite());
        require!(is_finite, "material {name:?} holds a value that is not a finite number");
        require!(
            color.clamp(Vec4::ZERO, Vec4::ONE) == *color && alpha_cutoff.is_none_or(|cutoff| cutoff >= 0.0),
            "the colour or alpha cutoff of material {name:?} is out of range"
        );
        require!(
            dissolve.iter().all(|dissolve| dissolve.grain.is_normal()),
            "material {name:?} dissolves with a grain that has no size"
        );
        require!(
            tint_slot.is_none_or(|slot| usize::from(slot) < TINT_SLOTS),
            "material {name:?} names a missing tint slot"
        );
        let mut textures = texture.iter().chain(normal_map.iter().map(|map| &map.texture));
        require!(textures.all(|texture| !texture.image.is_empty()), "a texture of material {name:?} is empty");
        Ok(())
    }
}

/// A picture, in sRGB if it holds colours, and how to sample it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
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
        Self::new(Arc::new(image), [Wrap::Repeat; 2])
    }

    /// A smoothly filtered texture.
    pub fn new(image: Arc<RgbaImage>, wrap: [Wrap; 2]) -> Self {
        Self { image, wrap, pixelated: false }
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
