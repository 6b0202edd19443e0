//! Reads FBX materials.

use std::{collections::HashMap, path::Path};

use glam::{Affine3A, DVec3, DVec4, UVec2, Vec2, Vec3, Vec4};
use image::{Rgba, RgbaImage};
use ovation_engine::{Emission, ImageDecoder, Material, MetallicRoughness, NormalMap, Texture, Wrap};

use super::{matrix, uv::flipped};
use crate::{error::Result, linked_files, texture_sampling::sample};

const UNPAINTED: Vec4 = Vec4::new(0.6, 0.6, 0.6, 1.0);

pub struct Materials<'a> {
    path: &'a Path,
    skips_textures: bool,
    /// For each of the model's materials, the file's element and how its textures want their coordinates.
    known: Vec<(Option<u32>, Mapping)>,
    textures: HashMap<u32, Texture>,
    decoder: ImageDecoder,
    pub unread_textures: Vec<String>,
}

#[derive(Default)]
struct Mapping {
    uv_set: String,
    texture_from_uv: Option<Affine3A>,
}

impl<'a> Materials<'a> {
    pub fn new(path: &'a Path, skips_textures: bool) -> Self {
        Self {
            path,
            skips_textures,
            known: Vec::new(),
            textures: HashMap::new(),
            decoder: ImageDecoder::default(),
            unread_textures: Vec::new(),
        }
    }

    /// The index of `source` in `list`, to which it is added the first time.
    pub fn number(&mut self, source: Option<&ufbx::Material>, list: &mut Vec<Material>) -> usize {
        let id = source.map(|source| source.element.element_id);
        if let Some(number) = self.known.iter().position(|(known, _)| *known == id) {
            return number;
        }
        let (material, mapping) = match source {
            Some(source) => self.read(source),
            None => (Material::plain("", UNPAINTED), Mapping::default()),
        };
        self.known.push((id, mapping));
        list.push(material);
        list.len() - 1
    }

    pub fn uv(&self, material: usize, mesh: &ufbx::Mesh, corner: usize) -> Vec2 {
        let Mapping { uv_set, texture_from_uv } = &self.known[material].1;
        let named = mesh.uv_sets.iter().find(|set| set.name == &uv_set[..]);
        let Some(uvs) = Some(named.map_or(&mesh.vertex_uv, |set| &set.vertex_uv)).filter(|uvs| uvs.exists) else {
            return Vec2::ZERO;
        };
        let upside_down = |uv: Vec2| uv.with_y(1.0 - uv.y);
        let uv = flipped(uvs[corner]);
        texture_from_uv
            .map_or(uv, |matrix| upside_down(matrix.transform_point3(upside_down(uv).extend(0.0)).truncate()))
    }

    fn read(&mut self, source: &ufbx::Material) -> (Material, Mapping) {
        let [color, normals] = [&source.pbr.base_color, &source.pbr.normal_map].map(|map| {
            // A layered or shader texture stands for the files that it is made of.
            map.texture.as_ref().and_then(|texture| texture.file_textures.first()).filter(|_| !self.skips_textures)
        });
        let [texture, normal_texture] =
            [color, normals].map(|source| linked_files::or_note(self.texture(source?), &mut self.unread_textures));
        let (color, normals) = (color.filter(|_| texture.is_some()), normals.filter(|_| normal_texture.is_some()));
        let ufbx::Vec4 { x, y, z, .. } = source.pbr.base_color.value_vec4;
        // A texture replaces the colour, rather than multiplying it.
        let tint = match (color, source.pbr.base_color.has_value) {
            (Some(_), _) => Vec4::ONE,
            (None, true) if source.pbr.base_color.texture.is_none() => {
                DVec4::new(x, y, z, 1.0).as_vec4().clamp(Vec4::ZERO, Vec4::ONE)
            }
            (None, _) => UNPAINTED,
        };
        let mut material = Material::plain(&source.element.name, tint).textured(texture);
        material.normal_map = normal_texture.map(|texture| NormalMap { texture, strength: 1.0 });
        let has_opacity = source.fbx.transparency_color.texture.is_some() || source.pbr.opacity.texture.is_some();
        material.alpha_cutoff = (color.is_some() && has_opacity).then_some(0.5);
        material.metallic_roughness = self.reflection(source);
        material.emission = self.emission(source);
        let opacity = opacity(source);
        if !has_opacity && opacity < 1.0 {
            material = material.blended(opacity);
        }
        let others = [&source.pbr.roughness, &source.pbr.metalness, &source.pbr.emission_color].into_iter();
        let other = others.flat_map(|map| map.texture.as_ref()?.file_textures.first()).next();
        let mapping = color.or(normals).or(other).map(|texture| Mapping {
            uv_set: texture.uv_set.to_string(),
            texture_from_uv: texture.has_uv_transform.then(|| matrix(&texture.uv_to_texture)),
        });
        (material, mapping.unwrap_or_default())
    }

    fn texture_of(&mut self, map: &ufbx::MaterialMap) -> Option<Texture> {
        let source = map.texture.as_ref()?.file_textures.first().filter(|_| !self.skips_textures)?;
        linked_files::or_note(self.texture(source), &mut self.unread_textures)
    }

    /// Phong's shininess is on no agreed scale, so only a physically based material reflects.
    fn reflection(&mut self, source: &ufbx::Material) -> Option<MetallicRoughness> {
        if !source.features.pbr.enabled {
            return None;
        }
        let maps = [&source.pbr.metalness, &source.pbr.roughness];
        let textures = maps.map(|map| self.texture_of(map));
        let [metallic, roughness] = [(0, 0.0), (1, 1.0)].map(|(nth, usual)| match (&textures[nth], maps[nth]) {
            (Some(_), _) => 1.0,
            (None, map) if map.has_value && map.value_vec4.x.is_finite() => (map.value_vec4.x as f32).clamp(0.0, 1.0),
            (None, _) => usual,
        });
        let texture = pack(&textures);
        (texture.is_some() || roughness < 1.0).then_some(MetallicRoughness { metallic, roughness, texture })
    }

    fn emission(&mut self, source: &ufbx::Material) -> Option<Emission> {
        let (map, factor) = (&source.pbr.emission_color, &source.pbr.emission_factor);
        let (texture, ufbx::Vec4 { x, y, z, .. }) = (self.texture_of(map), map.value_vec4);
        let color =
            if map.texture.is_some() { Vec3::splat(texture.is_some().into()) } else { DVec3::new(x, y, z).as_vec3() };
        let color = (color * if factor.has_value { factor.value_vec4.x as f32 } else { 1.0 }).max(Vec3::ZERO);
        (color != Vec3::ZERO && color.is_finite()).then_some(Emission { color, texture })
    }

    fn texture(&mut self, source: &ufbx::Texture) -> Result<Texture> {
        if let Some(known) = self.textures.get(&source.element.element_id) {
            return Ok(known.clone());
        }
        let name =
            if source.relative_filename.is_empty() { &source.filename[..] } else { &source.relative_filename[..] };
        let bytes = if source.content.is_empty() { self.fetch(name)? } else { source.content.to_vec() };
        let wrap = [source.wrap_u, source.wrap_v]
            .map(|mode| if mode == ufbx::WrapMode::Clamp { Wrap::Clamp } else { Wrap::Repeat });
        let texture = Texture::new(linked_files::decode_image(&bytes, name, &mut self.decoder)?.into(), wrap);
        self.textures.insert(source.element.element_id, texture.clone());
        Ok(texture)
    }

    /// FBX paths are usually those of the artist's own machine, so the usual places beside the file are tried too.
    fn fetch(&self, name: &str) -> Result<Vec<u8>> {
        let (folder, bare) =
            (self.path.parent().unwrap_or(Path::new("")), name.rsplit(['/', '\\']).next().unwrap_or(name));
        let others = [self.path.with_extension("fbm"), folder.join("textures"), folder.join("Textures")];
        let found = linked_files::read(folder, name)
            .ok()
            .or_else(|| others.iter().find_map(|other| linked_files::read(other, bare).ok()));
        found.map_or_else(|| linked_files::read(folder, bare), Ok)
    }
}

/// Exporters disagree on the sense of FBX's transparency keys. Nearly all also write `Opacity`, which has only one.
fn opacity(source: &ufbx::Material) -> f32 {
    let stated = source.element.props.find_prop("Opacity").map(|prop| prop.value_vec4.x);
    let map = &source.pbr.opacity;
    let clear =
        Some(source.pbr.transmission_factor.value_vec4.x).filter(|_| source.features.pbr.enabled).unwrap_or(0.0);
    let opacity =
        stated.or(map.has_value.then_some(map.value_vec4.x)).unwrap_or(1.0) * (1.0 - 0.85 * clear.clamp(0.0, 1.0));
    // No one exports a surface to be invisible, so that is a mistake.
    if opacity > 0.0 && opacity < 1.0 { opacity as f32 } else { 1.0 }
}

/// Grey maps of metalness and roughness as one picture, in blue and green as glTF has them.
fn pack(maps: &[Option<Texture>; 2]) -> Option<Texture> {
    let largest = maps.iter().flatten().max_by_key(|texture| texture.image.len())?;
    let size = UVec2::from(largest.image.dimensions());
    let image = RgbaImage::from_fn(size.x, size.y, |x, y| {
        let uv = (UVec2::new(x, y).as_vec2() + 0.5) / size.as_vec2();
        let grey = |texture: &Texture| sample(texture, uv, Vec2::ZERO, |[red, ..]| Vec4::splat(red.into())).x as u8;
        let [metallic, roughness] = maps.each_ref().map(|map| map.as_ref().map_or(u8::MAX, grey));
        Rgba([u8::MAX, roughness, metallic, u8::MAX])
    });
    Some(Texture::new(image.into(), largest.wrap))
}
