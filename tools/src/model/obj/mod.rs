//! Wavefront OBJ files.

mod library;
mod read;

use std::path::Path;

use glam::Affine3A;
use ovation_engine::{Joint, Node, Rig, SkinVertex, Transform};

use self::read::load;
use super::{LoadOptions, Model};
use crate::error::{Result, ensure};

pub fn read(path: &Path, options: &LoadOptions) -> Result<Model> {
    ensure!(options.hidden.is_empty(), "an OBJ file has no nodes to hide");
    let model = load(path, options.skips_textures)?;
    let rig = Rig::new(
        vec![Node { name: String::new(), parent: None, rest: Transform::IDENTITY }],
        vec![Joint { node: 0, node_from_bind: Affine3A::IDENTITY }],
        model.mesh.vertices.iter().map(|vertex| SkinVertex::new(vertex.position, vertex.normal, &mut [])).collect(),
        Vec::new(),
    );
    Ok(Model { rig, ..model })
}
