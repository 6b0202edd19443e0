//! Reads the parts of a glTF material that a diffuse renderer can show.

use std::{borrow::Cow, sync::Arc};

use glam::{Affine2, Vec2, Vec4};
use gltf::json::{
    self, Index,
    material::AlphaMode,
    texture::{MagFilter, WrappingMode},
    validation::Checked,
};
use image::RgbaImage;
use ovation_engine::{ImageDecoder, Material, NormalMap, Texture, Wrap};

use super::{Document, plain_form::NO_IMAGE, valid};
use crate::{
    error::{Result, ensure, unsuitable},
    linked_files,
    model::Model,
};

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

impl Surface {
    fn follow(&mut self, transform: &json::extensions::texture::TextureTransform) {
        let (scale, offset) = (Vec2::from(transform.scale.0), Vec2::from(transform.offset.0));
        // V points down the picture, so glTF's anticlockwise is a negative angle.
        self.uv_transform = Affine2::from_scale_angle_translation(scale, -transform.rotation.0, offset);
        self.uv_set = transform.tex_coord.unwrap_or(self.uv_set);
    }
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

fn surface(
    document: &Document,
    source: &json::Material,
    images: Option<&mut Images>,
    Model { warnings, unread_textures, .. }: &mut Model,
) -> Result<Surface> {
    let (name, pbr) = (source.name.as_deref().unwrap_or_default(), &source.pbr_metallic_roughness);
    let mut material = Material::plain(name, Vec4::from(pbr.base_color_factor.0).clamp(Vec4::ZERO, Vec4::ONE));
    material.double_sided = source.double_sided;
    material.alpha_cutoff = match valid(&source.alpha_mode, "alpha mode")? {
        AlphaMode::Opaque => None,
        AlphaMode::Mask => Some(source.alpha_cutoff.unwrap_or_default().0),
        AlphaMode::Blend => {
            warnings.push(format!(
                "material {name:?} is translucent; it is drawn solid, with holes where it is nearly clear"
            ));
            Some(0.1)
        }
    };
    let mut surface = Surface { material, uv_set: 0, uv_transform: Affine2::IDENTITY };
    let Some(images) = images else { return Ok(surface) };
    if let Some(info) = &source.normal_texture
        && let Some(texture) =
            linked_files::or_note(texture(document, document.get(info.index)?, images), unread_textures)
    {
        (surface.material.normal_map, surface.uv_set) =
            (Some(NormalMap { texture, strength: info.scale }), info.tex_coord);
        let transform = info.extensions.as_ref().and_then(|found| found.others.get("KHR_texture_transform"));
        if let Some(transform) = transform {
            surface.follow(
                &serde_json::from_value(transform.clone())
                    .map_err(|error| unsuitable!("material {name:?}: {error}"))?,
            );
        }
    }
    if let Some(info) = &pbr.base_color_texture
        && let Some(texture) =
            linked_files::or_note(texture(document, document.get(info.index)?, images), unread_textures)
    {
        let normal_uvs = (surface.uv_set, std::mem::replace(&mut surface.uv_transform, Affine2::IDENTITY));
        surface.material.texture = Some(texture);
        surface.uv_set = info.tex_coord;
        if let Some(transform) = info.extensions.as_ref().and_then(|found| found.texture_transform.as_ref()) {
            surface.follow(transform);
        }
        if (surface.uv_set, surface.uv_transform) != normal_uvs && surface.material.normal_map.take().is_some() {
            warnings.push(format!(
                "the normal map of material {name:?} is left out, because it does not share its colour's UVs"
            ));
        }
    }
    Ok(surface)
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
