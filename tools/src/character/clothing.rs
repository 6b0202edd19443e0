//! Lets each instance of a model colour its own clothes.

use std::sync::Arc;

use glam::{Vec2, Vec3};
use image::{Pixel, RgbaImage};
use ovation_engine::Mesh;

use crate::{
    error::{Result, ensure},
    text::words,
};

const TOP_SLOT: u8 = 2;
/// Each tint slot with the words that mean it, in the order that they are tried. The slots are the generated people's.
const GARMENTS: [(Option<u8>, &[&str]); 3] = [
    (None, &["shoe", "boot", "foot", "skin", "hair", "head", "eye", "face"]),
    (Some(3), &["pants", "trouser", "jeans", "shorts", "skirt", "bottom", "leggings"]),
    (
        Some(TOP_SLOT),
        &[
            "shirt", "tshirt", "top", "jacket", "coat", "sweater", "hoodie", "dress", "tunic", "blouse", "vest",
            "cloth", "outfit", "robe",
        ],
    ),
];
/// How light a garment's texture is made, on average, so that its folds still show.
const TEXTURE_LIGHTNESS: f32 = 225.0;

/// Which materials each instance colours for itself, by its [`Tints`](ovation_engine::Tints). They are made white to take the colour.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tinting {
    /// Those that have a tint slot already.
    #[default]
    AsModelled,
    /// Those that are plainly named as clothing, too.
    Clothing,
    /// Those of these names, too.
    Materials(Vec<String>),
}

/// Returns the names of the materials that have a tint slot.
pub fn tint(mesh: &mut Mesh, tinting: &Tinting) -> Result<Vec<String>> {
    let names: Vec<String> = mesh.materials.iter().map(|material| material.name.clone()).collect();
    if let Tinting::Materials(wanted) = tinting {
        let unknown = wanted.iter().find(|name| !names.contains(name));
        ensure!(
            unknown.is_none(),
            "there is no material {:?} to tint; the materials are {names:?}",
            unknown.map_or("", String::as_str)
        );
    }
    for (index, material) in mesh.materials.iter_mut().enumerate().filter(|(_, material)| material.tint_slot.is_none())
    {
        let own = || mesh.vertices.iter().filter(|vertex| vertex.material as usize == index);
        material.tint_slot = match tinting {
            // A material that covers everything has the face on it too.
            Tinting::Clothing if own().count() < mesh.vertices.len() => garment_slot(&material.name),
            Tinting::Materials(wanted) if wanted.contains(&material.name) => {
                garment_slot(&material.name).or(Some(TOP_SLOT))
            }
            _ => None,
        };
        if material.tint_slot.is_some() {
            material.color = Vec3::ONE.extend(material.color.w);
            if let Some(texture) = &mut material.texture {
                texture.image = Arc::new(bleached(&texture.image, own().map(|vertex| vertex.uv)));
            }
        }
    }
    Ok(mesh
        .materials
        .iter()
        .filter(|material| material.tint_slot.is_some())
        .map(|material| material.name.clone())
        .collect())
}

fn garment_slot(name: &str) -> Option<u8> {
    let words = words(name);
    GARMENTS
        .iter()
        .find(|(_, garments)| garments.iter().any(|garment| words.iter().any(|word| word.starts_with(garment))))?
        .0
}

/// Grey, and light where `uvs` read it.
fn bleached(image: &RgbaImage, uvs: impl Iterator<Item = Vec2>) -> RgbaImage {
    let samples =
        uvs.filter_map(|uv| image::imageops::sample_nearest(image, uv.x.rem_euclid(1.0), uv.y.rem_euclid(1.0)));
    let samples: Vec<f32> = samples.map(|texel| texel.to_luma()[0].into()).collect();
    let lift = TEXTURE_LIGHTNESS - samples.iter().sum::<f32>() / samples.len().max(1) as f32;
    let mut bleached = image.clone();
    for texel in bleached.pixels_mut() {
        let grey = (f32::from(texel.to_luma()[0]) + lift) as u8;
        texel.0 = [grey, grey, grey, texel[3]];
    }
    bleached
}
