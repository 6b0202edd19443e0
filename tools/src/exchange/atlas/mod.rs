//! Gives a mesh one material, for players that move only its first primitive.
//!
//! Vertex colours go into the atlas too where they can, since Godot's player takes them for its settings and Bevy's draws them black.

mod cells;
mod layout;

use glam::{UVec2, Vec2, Vec3, Vec4};
use image::{Rgba, RgbaImage};
use ovation_engine::{Emission, Material, Mesh, MetallicRoughness, NormalMap, Texture, Wrap};
use rayon::prelude::*;

use self::{
    cells::{Cell, Cells},
    layout::{GUTTER, Place},
};
use crate::texture_sampling::{sample, sample_color, sample_emission};

/// Beyond so many materials, each could not have a texel and its gutter.
const MAX_MATERIALS: usize = 1 << 16;
const CUTOFF: f32 = 0.5;

/// Its vertices and triangles stay in their order.
pub fn one_material(mesh: &Mesh, warnings: &mut Vec<String>) -> Mesh {
    let (mut merged, cells) = (mesh.clone(), Cells::of(mesh));
    if !cells.has_tints {
        warnings.push("it keeps its vertex colours, which the OpenVAT players for Godot and Bevy misread".to_owned());
    }
    if let [Cell { material, tint, .. }] = cells.all[..]
        && tint == Vec4::ONE
    {
        merged.materials = vec![mesh.materials[material].clone()];
        merged.vertices.iter_mut().for_each(|vertex| vertex.material = 0);
        return merged;
    }
    if cells.all.len() > MAX_MATERIALS {
        warnings.push(format!("it keeps its materials separate, since an atlas holds only {MAX_MATERIALS}"));
        return merged;
    }
    let used = || cells.all.iter().map(|cell| &mesh.materials[cell.material]);
    let texels = |(cell, material): (&Cell, &Material)| {
        let sizes = material.textures().map(|texture| UVec2::from(texture.image.dimensions()).as_vec2());
        sizes.fold(Vec2::ZERO, Vec2::max) * (cell.max - cell.min)
    };
    let (size, places) = layout::pack(&cells.all.iter().zip(used()).map(texels).collect::<Vec<Vec2>>());
    for ((vertex, uv), &index) in merged.vertices.iter_mut().zip(&cells.uvs).zip(&cells.of_vertices) {
        let (Cell { min, max, .. }, Place { corner, size: own }) = (&cells.all[index], places[index]);
        let across = (uv - min) / (max - min).max(Vec2::splat(f32::MIN_POSITIVE));
        (vertex.uv, vertex.material) = ((corner.as_vec2() + across * own.as_vec2()) / size.as_vec2(), 0);
        vertex.color = if cells.has_tints { [1.0; 4] } else { vertex.color };
    }
    let paint = |texel: &(dyn Fn(&Cell, Vec2, Vec2) -> Vec4 + Sync)| {
        Texture::new(paint(size, cells.all.iter().zip(&places), texel).into(), [Wrap::Clamp; 2])
    };
    let mut material = Material::plain("atlas", Vec4::ONE)
        .textured(paint(&|cell, uv, footprint| color_texel(&mesh.materials[cell.material], cell.tint, uv, footprint)));
    material.normal_map = used().any(|own| own.normal_map.is_some()).then(|| NormalMap {
        texture: paint(&|cell, uv, footprint| normal_texel(&mesh.materials[cell.material], uv, footprint)),
        strength: 1.0,
    });
    material.metallic_roughness = used().any(|own| own.metallic_roughness.is_some()).then(|| MetallicRoughness {
        texture: Some(paint(&|cell, uv, footprint| reflection_texel(&mesh.materials[cell.material], uv, footprint))),
        ..MetallicRoughness::new(1.0, 1.0)
    });
    let brightest = used().flat_map(|own| &own.emission).map(|own| own.color.max_element()).fold(0.0, f32::max);
    material.emission = (brightest > 0.0).then(|| Emission {
        color: Vec3::splat(brightest),
        texture: Some(paint(&|cell, uv, footprint| {
            (sample_emission(&mesh.materials[cell.material], uv, footprint) / brightest).map(to_srgb).extend(1.0)
        })),
    });
    material.is_blended = used().any(|own| own.is_blended);
    material.alpha_cutoff = (!material.is_blended && used().any(|own| own.alpha_cutoff.is_some())).then_some(CUTOFF);
    material.double_sided = used().any(|own| own.double_sided);
    merged.materials = vec![material];
    merged
}

/// `texel` gives the stored numbers, from 0 to 1, for a cell, a UV in it and a texel's size in UVs.
fn paint<'a>(
    size: UVec2,
    cells: impl Iterator<Item = (&'a Cell, &'a Place)>,
    texel: &(dyn Fn(&Cell, Vec2, Vec2) -> Vec4 + Sync),
) -> RgbaImage {
    let mut image = RgbaImage::from_pixel(size.x, size.y, Rgba([128, 128, 128, u8::MAX]));
    for (cell, Place { corner, size: own }) in cells {
        let (footprint, first, end) = ((cell.max - cell.min) / own.as_vec2(), corner - GUTTER, corner + own + GUTTER);
        let rows = image.par_chunks_mut(4 * size.x as usize).enumerate().take(end.y as usize).skip(first.y as usize);
        rows.for_each(|(y, row)| {
            for x in first.x..end.x {
                let uv = cell.min + (Vec2::new(x as f32, y as f32) + 0.5 - corner.as_vec2()) * footprint;
                row.as_chunks_mut().0[x as usize] =
                    texel(cell, uv, footprint).to_array().map(|part| (part * 255.0).round() as u8);
            }
        });
    }
    image
}

fn color_texel(material: &Material, tint: Vec4, uv: Vec2, footprint: Vec2) -> Vec4 {
    let color = sample_color(material, uv, footprint) * tint;
    let is_solid = material.alpha_cutoff.is_none_or(|cutoff| color.w >= cutoff);
    color.map(to_srgb).with_w(if material.is_blended { color.w } else { is_solid.into() })
}

fn to_srgb(linear: f32) -> f32 {
    if linear <= 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
}

fn reflection_texel(material: &Material, uv: Vec2, footprint: Vec2) -> Vec4 {
    let Some(own) = &material.metallic_roughness else { return Vec4::new(1.0, 1.0, 0.0, 1.0) };
    let shares = |texture: &Texture| sample(texture, uv, footprint, |bytes| Vec4::from(bytes.map(f32::from)) / 255.0);
    (Vec4::new(1.0, own.roughness, own.metallic, 1.0) * own.texture.as_ref().map_or(Vec4::ONE, shares)).with_w(1.0)
}

fn normal_texel(material: &Material, uv: Vec2, footprint: Vec2) -> Vec4 {
    let normal = material.normal_map.as_ref().map_or(Vec3::Z, |NormalMap { texture, strength }| {
        let stored = sample(texture, uv, footprint, |bytes| Vec4::from(bytes.map(f32::from)) / 127.5 - 1.0);
        (stored.truncate() * Vec3::new(*strength, *strength, 1.0)).normalize_or(Vec3::Z)
    });
    (normal / 2.0 + 0.5).extend(1.0)
}
