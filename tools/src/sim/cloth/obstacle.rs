//! Scenery from a mesh file.

use std::path::PathBuf;

use glam::Vec3;
use meshopt::{SimplifyOptions, VertexDataAdapter};
use ovation_engine::Bounds;
use rapier3d::prelude::ColliderBuilder;
use serde::{Deserialize, Serialize};

use super::{
    placement,
    weld::{Welded, weld},
};
use crate::{
    error::{Error, Result, unsuitable},
    model::LoadOptions,
    settings,
    sim::scenery::FRICTION,
};

/// More takes seconds to weld and simplify.
const MAX_POINTS: usize = 250_000;

/// One of a recipe's `[[cloth.mesh_obstacles]]`: a fixed collider with the file's own triangles, so that its hollows
/// are hollow. It is not drawn.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct MeshObstacle {
    /// The mesh, which need not be closed.
    pub file: PathBuf,
    /// Multiplies the file's units into metres.
    #[serde(default = "unscaled", deserialize_with = "placement::scale")]
    pub scale: f32,
    /// Degrees that it is turned about the vertical through the file's origin.
    #[serde(default, deserialize_with = "settings::number::<-360, 360, _>")]
    pub turn: f32,
    /// Where the file's origin goes, in the bake's space.
    #[serde(default, deserialize_with = "settings::point")]
    pub offset: Vec3,
}

fn unscaled() -> f32 {
    1.0
}

impl MeshObstacle {
    /// The file's mesh, where the file has it.
    pub fn new(file: impl Into<PathBuf>) -> Self {
        Self { file: file.into(), scale: unscaled(), turn: 0.0, offset: Vec3::ZERO }
    }

    /// Detail smaller than `tolerance` metres is left out, since every triangle near the cloth costs contacts.
    pub(super) fn collider(&self, tolerance: f32) -> Result<(ColliderBuilder, Bounds)> {
        let options = LoadOptions { skips_textures: true, tolerates_textures: true, ..Default::default() };
        let (mesh, _) = placement::load(&self.file, &options, self.scale, self.turn, self.offset)?;
        let collider = weld(&mesh, MAX_POINTS).and_then(|welded| {
            let faces = simplify(&welded, tolerance);
            ColliderBuilder::trimesh(welded.points, faces).map_err(|error| unsuitable!("{error}"))
        });
        let collider = collider.map_err(|cause| Error::file(&self.file, format_args!("as an obstacle, {cause}")))?;
        Ok((collider.friction(FRICTION), mesh.bounds()))
    }
}

fn simplify(welded: &Welded, tolerance: f32) -> Vec<[u32; 3]> {
    let points =
        VertexDataAdapter::new(bytemuck::cast_slice(&welded.points), size_of::<Vec3>(), 0).expect("tightly packed");
    let corners =
        meshopt::simplify(welded.faces.as_flattened(), &points, 0, tolerance, SimplifyOptions::ErrorAbsolute, None);
    // Something smaller than the tolerance vanishes altogether.
    if corners.is_empty() { welded.faces.clone() } else { bytemuck::cast_slice(&corners).to_vec() }
}
