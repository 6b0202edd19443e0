//! The diffuse colour and texture of a UsdPreviewSurface.

use glam::{DVec3, Vec3, Vec4};
use openusd::{
    ar::{DefaultResolver, ResolvedPath, Resolver},
    sdf::Value,
    usd::Prim,
};
use ovation_engine::{ImageDecoder, Material, Texture};

use super::values::{Reader, numbers_of, unreadable};
use crate::{
    error::{Result, unsuitable},
    linked_files,
    model::still::UNPAINTED,
};

/// Connections are followed no further than this, since they may go round in a ring.
const MAX_HOPS: usize = 16;

/// With no `decoder` its texture is left out.
pub fn read(material: &Prim, time: f64, decoder: Option<&mut ImageDecoder>, warnings: &mut Vec<String>) -> Material {
    let name = material.path().as_str().rsplit('/').next().unwrap_or_default();
    let (color, texture) = diffuse(material, time, decoder).unwrap_or_else(|cause| {
        warnings.push(format!("material {name:?} is left plain: {cause}"));
        (UNPAINTED, None)
    });
    Material::plain(name, color).textured(texture)
}

fn diffuse(material: &Prim, time: f64, decoder: Option<&mut ImageDecoder>) -> Result<(Vec4, Option<Texture>)> {
    let (shader, _) = follow(material, "outputs:surface", time)?;
    let (origin, value) = follow(&shader, "inputs:diffuseColor", time)?;
    if let (_, Some(Value::AssetPath(asset))) = follow(&origin, "inputs:file", time)? {
        let Some(decoder) = decoder else { return Ok((UNPAINTED, None)) };
        let missing = || unsuitable!("it needs {}", asset.as_str());
        let resolved = ResolvedPath::new(asset.resolved_path().ok_or_else(missing)?);
        let bytes =
            DefaultResolver::new().open_asset(&resolved).and_then(|mut file| file.read_all()).map_err(|_| missing())?;
        return Ok((Vec4::ONE, Some(Texture::tiling(linked_files::decode_image(&bytes, asset.as_str(), decoder)?))));
    }
    let color = match value.map(numbers_of).unwrap_or_default()[..] {
        [red, green, blue, ..] => DVec3::new(red, green, blue).as_vec3().clamp(Vec3::ZERO, Vec3::ONE).extend(1.0),
        // It reads a primvar, which is most often the mesh's own colours.
        _ if origin.path() != shader.path() => Vec4::ONE,
        _ => UNPAINTED,
    };
    Ok((color, None))
}

/// The prim at the far end of an attribute's connections, and the value there.
fn follow(prim: &Prim, name: &str, time: f64) -> Result<(Prim, Option<Value>)> {
    let mut attribute = prim.attribute(name);
    for _ in 0..MAX_HOPS {
        let Some(next) = attribute.connections().map_err(unreadable)?.into_iter().next() else { break };
        attribute = prim.stage().attribute(next);
    }
    let (owner, name) = (attribute.prim(), attribute.path().as_str().rsplit('.').next().unwrap_or_default());
    let value = Reader { prim: &owner, time }.value(name)?;
    Ok((owner, value))
}
