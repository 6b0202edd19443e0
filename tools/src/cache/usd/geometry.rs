//! The points, faces and primvars of a Mesh or Points prim.

use glam::{DVec3, Vec2, Vec3};
use openusd::sdf::Value;

use super::values::{Reader, unreadable, words_of};
use crate::{
    cache::scene::Cloud,
    error::Result,
    model::polygons::{Attribute, Polygons, Scope},
};

pub fn polygons(reader: Reader) -> Result<Polygons> {
    let points = reader.numbers("points")?.as_chunks::<3>().0.iter().map(|point| vector(point)).collect();
    let mut polygons = Polygons {
        points,
        counts: reader.indices("faceVertexCounts")?,
        corners: reader.indices("faceVertexIndices")?,
        ..Polygons::default()
    };
    polygons.normals = primvar(reader, &["primvars:normals", "normals"], &polygons, 3, vector)?;
    let sets = uv_sets(reader)?;
    let sets: Vec<&str> = ["primvars:st"].into_iter().chain(sets.iter().map(String::as_str)).collect();
    polygons.uvs = primvar(reader, &sets, &polygons, 2, |uv| Vec2::new(uv[0] as f32, 1.0 - uv[1] as f32))?;
    polygons.colors =
        primvar(reader, &["primvars:displayColor", "primvars:Cd"], &polygons, 3, |color| vector(color).extend(1.0))?;
    Ok(polygons)
}

pub fn cloud(reader: Reader, polygons: &Polygons) -> Result<Cloud> {
    let widths = primvar(reader, &["primvars:widths", "widths"], polygons, 1, |width| width[0] as f32)?;
    Ok(Cloud { ids: reader.numbers("ids")?.into_iter().map(|id| id as i64 as u64).collect(), widths })
}

fn vector(numbers: &[f64]) -> Vec3 {
    DVec3::from_slice(numbers).as_vec3()
}

fn uv_sets(reader: Reader) -> Result<Vec<String>> {
    let mut sets = Vec::new();
    for name in reader.prim.property_names().map_err(unreadable)?.iter().map(ToString::to_string) {
        let kind = reader.prim.attribute(name.as_str()).type_name().map_err(unreadable)?.map(|kind| kind.to_string());
        if name.starts_with("primvars:") && kind.is_some_and(|kind| kind.starts_with("texCoord2") || kind == "float2[]")
        {
            sets.push(name);
        }
    }
    Ok(sets)
}

/// The first of `names` that there is. Each value has `extent` numbers.
fn primvar<T: Copy>(
    reader: Reader,
    names: &[&str],
    polygons: &Polygons,
    extent: usize,
    convert: fn(&[f64]) -> T,
) -> Result<Option<Attribute<T>>> {
    for &name in names {
        let mut values: Vec<T> = reader.numbers(name)?.chunks_exact(extent).map(convert).collect();
        if values.is_empty() {
            continue;
        }
        let indices = reader.indices(&format!("{name}:indices"))?;
        if !indices.is_empty() {
            values = indices.into_iter().map_while(|index| values.get(index as usize).copied()).collect();
        }
        let stated: Option<Value> = reader.prim.attribute(name).get_metadata("interpolation").map_err(unreadable)?;
        let scope = match stated.map(words_of).unwrap_or_default().concat().as_str() {
            "constant" => Some(Scope::Whole),
            "uniform" => Some(Scope::Face),
            "vertex" | "varying" => Some(Scope::Point),
            "faceVarying" => Some(Scope::Corner),
            _ => None,
        };
        return Ok(polygons.attribute(scope, values));
    }
    Ok(None)
}
