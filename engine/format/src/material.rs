//! How a surface looks.

use std::sync::Arc;

use glam::{Vec3, Vec4};
use image::RgbaImage;
use serde::{Deserialize, Serialize};

use crate::invalid::{InvalidData, require};

/// How many colours an instance can choose for itself; see [`Material::tint_slot`].
pub const TINT_SLOTS: usize = 4;

/// A surface: matte and opaque, unless it says otherwise.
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
    /// How it reflects the sun and the sky. Without this it is matte.
    pub metallic_roughness: Option<MetallicRoughness>,
    /// Light that it always gives off.
    pub emission: Option<Emission>,
    /// Whether what is behind it shows through, as far as its alpha is below 1.
    #[doc(alias("transparent", "translucent"))]
    pub is_blended: bool,
}

/// How a surface reflects, as in glTF.
#[derive(Clone, Debug, PartialEq)]
pub struct MetallicRoughness {
    /// 0 for paint, stone or glass, and 1 for bare metal.
    pub metallic: f32,
    /// From 0, a mirror, to 1.
    pub roughness: f32,
    /// Its blue multiplies `metallic`, and its green `roughness`. The values are linear.
    pub texture: Option<Texture>,
}

impl MetallicRoughness {
    /// With no texture.
    pub fn new(metallic: f32, roughness: f32) -> Self {
        Self { metallic, roughness, texture: None }
    }
}

/// Light that a surface gives off. It lights nothing else.
#[derive(Clone, Debug, PartialEq)]
pub struct Emission {
    /// Linear, where 1 is about as bright as white in daylight.
    pub color: Vec3,
    /// It multiplies the colour.
    pub texture: Option<Texture>,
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
            metallic_roughness: None,
            emission: None,
            is_blended: false,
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

    /// The same, reflecting as a surface that is so `metallic` and has that `roughness`.
    pub fn reflective(self, metallic: f32, roughness: f32) -> Self {
        Self { metallic_roughness: Some(MetallicRoughness::new(metallic, roughness)), ..self }
    }

    /// The same, see-through: it hides the share `opacity` of what is behind it.
    pub fn blended(self, opacity: f32) -> Self {
        Self { color: self.color.with_w(opacity), is_blended: true, ..self }
    }

    /// Every texture that it has. They all use the same coordinates.
    pub fn textures(&self) -> impl Iterator<Item = &Texture> {
        let others = [
            self.normal_map.as_ref().map(|map| &map.texture),
            self.metallic_roughness.as_ref().and_then(|own| own.texture.as_ref()),
            self.emission.as_ref().and_then(|own| own.texture.as_ref()),
        ];
        self.texture.iter().chain(others.into_iter().flatten())
    }

    /// Whether it is matte, unlit from within and opaque, as every material of format version 1 is.
    pub fn is_diffuse(&self) -> bool {
        self.metallic_roughness.is_none() && self.emission.is_none() && !self.is_blended
    }

    pub(crate) fn validate(&self) -> Result<(), InvalidData> {
        let Self { name, color, normal_map, alpha_cutoff, tint_slot, glow, dissolve, .. } = self;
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
        let mut shares = self.metallic_roughness.iter().flat_map(|own| [own.metallic, own.roughness]);
        require!(
            shares.all(|share| (0.0..=1.0).contains(&share)),
            "material {name:?} is metallic or rough beyond 0 to 1"
        );
        require!(
            self.emission.iter().all(|own| own.color.is_finite() && own.color.min_element() >= 0.0),
            "the emission of material {name:?} is negative or not finite"
        );
        require!(!self.is_blended || alpha_cutoff.is_none(), "material {name:?} is both blended and cut out");
        require!(self.textures().all(|texture| !texture.image.is_empty()), "a texture of material {name:?} is empty");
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
