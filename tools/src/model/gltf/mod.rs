//! Reads glTF 2.0.
//!
//! The `gltf` crate parses the JSON. We read its plain structs rather than its wrappers, which
//! unwrap on damaged files and cannot read quantised attributes.

mod accessor;
mod animations;
mod draco;
mod extensions;
mod geometry;
mod materials;
mod meshopt;
mod plain_form;
mod resources;
mod skeleton;
mod vrm;

use std::{fs, path::Path};

use gltf::json::{self, Index, Root, root::Get, validation::Checked};

use self::{geometry::Geometry, resources::Resources, skeleton::Skeleton};
use super::{LoadOptions, Model};
use crate::{
    error::{Result, ensure, unsuitable},
    limits::Allowance,
    text,
};

/// A parsed file and its buffers.
struct Document {
    root: Root,
    resources: Resources,
    /// What has been read from accessors, each of which may have any number of users.
    copied: Allowance,
    warnings: Vec<String>,
    human_bones: Vec<(String, u32)>,
    /// Of each mesh's morph targets.
    target_names: Vec<Vec<String>>,
}

impl Document {
    fn get<T>(&self, index: Index<T>) -> Result<&T>
    where
        Root: Get<T>,
    {
        let kind = std::any::type_name::<T>().rsplit("::").next().unwrap_or_default().to_lowercase();
        self.root.get(index).ok_or_else(|| unsuitable!("it refers to {kind} {index}, which does not exist"))
    }
}

fn valid<T: Clone>(value: &Checked<T>, what: &str) -> Result<T> {
    match value {
        Checked::Valid(value) => Ok(value.clone()),
        Checked::Invalid => Err(unsuitable!("it has an unknown {what}")),
    }
}

pub fn read(path: &Path, options: &LoadOptions) -> Result<Model> {
    let document = open(path)?;
    let skeleton = Skeleton::read(&document)?;
    let Geometry { mut model, mut morphs, .. } = Geometry::read(&document, &skeleton, options)?;
    model.rig.animations = animations::read(&document, &skeleton, &mut morphs)?;
    model.stated_joints = vrm::joint_map(&document.human_bones, &skeleton);
    (model.rig.nodes, model.morphs) = (skeleton.nodes, morphs.into_iter().map(|target| target.morph).collect());
    model.warnings.extend(document.warnings);
    Ok(model)
}

fn open(path: &Path) -> Result<Document> {
    let bytes = fs::read(path).map_err(|error| unsuitable!("{error}"))?;
    let (text, blob) = if bytes.starts_with(b"glTF") {
        let stated = bytes.get(8..12).map(|length| u32::from_le_bytes(bytemuck::pod_read_unaligned(length)) as usize);
        ensure!(stated.is_some_and(|stated| (20..=bytes.len()).contains(&stated)), "the file is truncated");
        let glb = gltf::Glb::from_slice(&bytes).map_err(|error| unsuitable!("damaged glTF container: {error}"))?;
        (text::decode(&glb.json)?, glb.bin.map(Vec::from))
    } else {
        (text::decode(&bytes).map_err(|_| unsuitable!("not a glTF file (.glb or .gltf)"))?, None)
    };
    let mut json: json::Value = serde_json::from_str(text.trim_end_matches('\0'))
        .map_err(|error| unsuitable!("not a glTF file (.glb or .gltf): {error}"))?;
    // Before the rest is parsed, since an extension can change what the rest must look like.
    let warnings = extensions::vet(&mut json)?;
    plain_form::rewrite(&mut json);
    let mut resources = Resources::new(&json, blob, path.parent().unwrap_or(Path::new("")))?;
    meshopt::decompress(&mut json, &mut resources)?;
    draco::decompress(&mut json, &mut resources)?;
    let human_bones = vrm::human_bones(&json);
    let target_names = items(&json["meshes"]).iter().map(target_names).collect();
    let root: Root = serde_json::from_value(json).map_err(|error| unsuitable!("not valid glTF 2.0: {error}"))?;
    Ok(Document { root, resources, copied: Allowance::default(), warnings, human_bones, target_names })
}

/// By custom they are among a mesh's extras. VRM 0 has them among its primitives'.
fn target_names(mesh: &json::Value) -> Vec<String> {
    let lists = [mesh, &mesh["primitives"][0]].map(|owner| items(&owner["extras"]["targetNames"]));
    let names = lists.into_iter().find(|list| !list.is_empty()).unwrap_or_default();
    names.iter().map(|name| name.as_str().unwrap_or_default().to_owned()).collect()
}

/// The items of a JSON list; none if it is anything else.
fn items(list: &json::Value) -> &[json::Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// The items of the list at `key`, which is not created if it is absent.
fn items_mut<'a>(object: &'a mut json::Value, key: &str) -> &'a mut [json::Value] {
    object.get_mut(key).and_then(json::Value::as_array_mut).map_or(&mut [], Vec::as_mut_slice)
}
