//! Reads glTF materials.

use std::{borrow::Cow, sync::Arc};

use glam::{Affine2, Vec2, Vec3, Vec4};
use gltf::json::{
    self, Index,
    material::AlphaMode,
    texture::{MagFilter, WrappingMode},
    validation::Checked,
};
use image::RgbaImage;
use ovation_engine::{Emission, ImageDecoder, Material, MetallicRoughness, NormalMap, Texture, Wrap};

use super::{Document, plain_form::NO_IMAGE, valid};
use crate::{
    error::{Result, ensure, unsuitable},
    linked_files,
    model::Model,
};

/// The opacity of a material that lets all light through, so that clear glass can still be seen.
const CLEAREST: f32 = 0.15;

/// A material, and how its texture wants its coordinates.
pub struct Surface {
    pub material: Material,
    pub uv_set: u32,
    pub uv_transform: Affine2,
}

/// The file's images, each decoded when it is first wanted.
struct Images {
    decoded: Vec<Option<Arc<RgbaImage>>>,
    decoder: ImageDecoder,
}

/// The file's materials in order, then the one for primitives that name none.
pub fn read(document: &Document, skips_textures: bool, model: &mut Model) -> Result<Vec<Surface>> {
    let mut images = Images { decoded: vec![None; document.root.images.len()], decoder: ImageDecoder::default() };
    let default = json::Material::default();
    document
        .root
        .materials
        .iter()
        .chain([&default])
        .map(|source| surface(document, source, (!skips_textures).then_some(&mut images), model))
        .collect()
}

/// One of a material's textures, with the coordinates that it wants.
struct Slot {
    index: Index<json::Texture>,
    uv_set: u32,
    transform: Option<json::extensions::texture::TextureTransform>,
}

impl Slot {
    fn of(info: &json::texture::Info) -> Self {
        let transform = info.extensions.as_ref().and_then(|found| found.texture_transform.clone());
        Self { index: info.index, uv_set: info.tex_coord, transform }
    }

    fn of_normals(info: &json::material::NormalTexture) -> serde_json::Result<Self> {
        let transform = info.extensions.as_ref().and_then(|found| found.others.get("KHR_texture_transform"));
        let transform = transform.cloned().map(serde_json::from_value).transpose()?;
        Ok(Self { index: info.index, uv_set: info.tex_coord, transform })
    }

    fn coordinates(&self) -> (u32, Affine2) {
        let Some(transform) = &self.transform else { return (self.uv_set, Affine2::IDENTITY) };
        let (scale, offset) = (Vec2::from(transform.scale.0), Vec2::from(transform.offset.0));
        // V points down the picture, so glTF's anticlockwise is a negative angle.
        let matrix = Affine2::from_scale_angle_translation(scale, -transform.rotation.0, offset);
        (transform.tex_coord.unwrap_or(self.uv_set), matrix)
    }
}

fn surface(
    document: &Document,
    source: &json::Material,
    mut images: Option<&mut Images>,
    Model { warnings, unread_textures, .. }: &mut Model,
) -> Result<Surface> {
    let (name, pbr) = (source.name.as_deref().unwrap_or_default(), &source.pbr_metallic_roughness);
    let mut coordinates: Option<(u32, Affine2)> = None;
    let mut read = |what: &str, slot: Option<Slot>| -> Result<Option<Texture>> {
        let Some((slot, images)) = slot.zip(images.as_deref_mut()) else { return Ok(None) };
        let found = linked_files::or_note(texture(document, document.get(slot.index)?, images), unread_textures);
        if found.is_some() && *coordinates.get_or_insert(slot.coordinates()) != slot.coordinates() {
            warnings.push(format!(
                "the {what} of material {name:?} is left out, because it does not share its colour's UVs"
            ));
            return Ok(None);
        }
        Ok(found)
    };
    let mut material = Material::plain(name, Vec4::from(pbr.base_color_factor.0).clamp(Vec4::ZERO, Vec4::ONE));
    material.texture = read("colour", pbr.base_color_texture.as_ref().map(Slot::of))?;
    let normals = source.normal_texture.as_ref().map(Slot::of_normals).transpose();
    let normals = read("normal map", normals.map_err(|error| unsuitable!("material {name:?}: {error}"))?)?;
    material.normal_map =
        normals.zip(source.normal_texture.as_ref()).map(|(texture, info)| NormalMap { texture, strength: info.scale });

    let texture = read("roughness map", pbr.metallic_roughness_texture.as_ref().map(Slot::of))?;
    let [metallic, roughness] = [pbr.metallic_factor.0, pbr.roughness_factor.0].map(|factor| factor.clamp(0.0, 1.0));
    // Factors mean nothing without the texture that they multiply. Fully rough, which is the default, is matte.
    let reflects = texture.is_some() || pbr.metallic_roughness_texture.is_none() && roughness < 1.0;
    material.metallic_roughness = reflects.then_some(MetallicRoughness { metallic, roughness, texture });

    let strength = extension_number(source, "KHR_materials_emissive_strength", "emissiveStrength").unwrap_or(1.0);
    let color = (Vec3::from(source.emissive_factor.0) * strength).max(Vec3::ZERO);
    if color != Vec3::ZERO {
        let texture = read("emission map", source.emissive_texture.as_ref().map(Slot::of))?;
        material.emission =
            (texture.is_some() == source.emissive_texture.is_some()).then_some(Emission { color, texture });
    }
    material.double_sided = source.double_sided;
    set_opacity(&mut material, source)?;
    let (uv_set, uv_transform) = coordinates.unwrap_or((0, Affine2::IDENTITY));
    Ok(Surface { material, uv_set, uv_transform })
}

fn set_opacity(material: &mut Material, source: &json::Material) -> Result<()> {
    let transmission = extension_number(source, "KHR_materials_transmission", "transmissionFactor").unwrap_or(0.0);
    match valid(&source.alpha_mode, "alpha mode")? {
        AlphaMode::Mask => material.alpha_cutoff = Some(source.alpha_cutoff.unwrap_or_default().0),
        mode => material.is_blended = mode == AlphaMode::Blend || transmission > 0.0,
    }
    if material.is_blended {
        material.color.w *= 1.0 - (1.0 - CLEAREST) * transmission.clamp(0.0, 1.0);
    }
    Ok(())
}

fn extension_number(source: &json::Material, extension: &str, key: &str) -> Option<f32> {
    Some(source.extensions.as_ref()?.others.get(extension)?.get(key)?.as_f64()? as f32)
}

fn texture(document: &Document, source: &json::Texture, images: &mut Images) -> Result<Texture> {
    let default = json::texture::Sampler::default();
    let sampler = source.sampler.map_or(Ok(&default), |sampler| document.get(sampler))?;
    let wrap = [sampler.wrap_s, sampler.wrap_t].map(|mode| match mode {
        Checked::Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
        Checked::Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
        _ => Wrap::Repeat,
    });
    let forms: Vec<&String> = source.extensions.iter().flat_map(|found| found.others.keys()).collect();
    ensure!(
        source.source.value() != NO_IMAGE as usize,
        "a texture's picture needs {forms:?}, which Ovation does not read"
    );
    document.get(source.source)?;
    let image = match &mut images.decoded[source.source.value()] {
        Some(image) => image,
        empty => empty.insert(Arc::new(decode_image(document, source.source, &mut images.decoder)?)),
    };
    let mut texture = Texture::new(Arc::clone(image), wrap);
    texture.pixelated = sampler.mag_filter == Some(Checked::Valid(MagFilter::Nearest));
    Ok(texture)
}

fn decode_image(document: &Document, index: Index<json::Image>, decoder: &mut ImageDecoder) -> Result<RgbaImage> {
    let source = document.get(index)?;
    let bytes = match (source.buffer_view, &source.uri) {
        (Some(view), _) => Cow::from(document.resources.view(document.get(view)?)?),
        (None, Some(uri)) => Cow::from(document.resources.fetch(uri)?),
        (None, None) => return Err(unsuitable!("image {index} has no data")),
    };
    let name = source.uri.clone().filter(|uri| !uri.starts_with("data:")).unwrap_or_else(|| index.to_string());
    linked_files::decode_image(&bytes, &name, decoder)
}
