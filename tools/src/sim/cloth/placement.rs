//! Reads a mesh file into the bake's space.

use std::path::Path;

use glam::{Affine3A, Quat, Vec3};
use ovation_engine::Mesh;
use serde::{Deserialize, Deserializer, de::Error as _};

use crate::{
    error::Result,
    lenient::Lenient,
    model::{LoadOptions, Model},
};

/// Scales the file's mesh, turns it by `turn` degrees about the vertical and moves it. Its normals are left as they were.
pub fn load(file: &Path, options: &LoadOptions, scale: f32, turn: f32, offset: Vec3) -> Result<(Mesh, Vec<String>)> {
    let Model { mut mesh, warnings, .. } = Model::load_with(file, options)?;
    let bake_from_file =
        Affine3A::from_scale_rotation_translation(Vec3::splat(scale), Quat::from_rotation_y(turn.to_radians()), offset);
    mesh.vertices.iter_mut().for_each(|vertex| vertex.position = bake_from_file.transform_point3(vertex.position));
    Ok((mesh, warnings))
}

/// Wider than `settings::positive`, which could not turn millimetres into metres.
pub fn scale<'de, D: Deserializer<'de>>(input: D) -> std::result::Result<f32, D::Error> {
    let Lenient::<f32>(value) = Lenient::deserialize(input)?;
    Some(value).filter(|value| (1e-6..=1e6).contains(value)).ok_or_else(|| {
        D::Error::custom(format_args!("{value} is out of range, expected a number from 0.000001 to 1000000"))
    })
}

pub fn is_one(scale: &f32) -> bool {
    *scale == 1.0
}
