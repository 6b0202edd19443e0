//! Reads glTF 2.0.
//!
//! The `gltf` crate parses the JSON. We read its plain structs rather than its wrappers, which
//! unwrap on damaged files and cannot read quantised attributes.

mod accessor;
mod animations;
mod geometry;
mod materials;
mod resources;
mod skeleton;

use std::{fs, path::Path};

use gltf::json::{self, Index, Root, root::Get, validation::Checked};
use ovation_engine::{Pose, Rig};

use self::{geometry::Geometry, resources::Resources, skeleton::Skeleton};
use super::Model;
use crate::{
    Result,
    error::{ensure, unsuitable},
    text,
};

/// Extensions that a file may require. Those about materials and lights do not change a pose.
const UNDERSTOOD: [&str; 4] = ["KHR_mesh_quantization", "KHR_texture_transform", "KHR_materials_", "KHR_lights_"];

/// A parsed file and its buffers.
struct Document {
    root: Root,
    resources: Resources,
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

pub fn load(path: &Path, hidden: &[String]) -> Result<Model> {
    let document = open(path)?;
    let skeleton = Skeleton::read(&document)?;
    let mut geometry = Geometry::read(&document, &skeleton, hidden)?;
    let animations = animations::read(&document, &skeleton, &mut geometry.morphs)?;
    let mut rig = Rig { nodes: skeleton.nodes, joints: geometry.joints, skin: geometry.skin, animations };
    rig.validate()?;
    let at_rest = Pose::default().sample(&rig, None, 0.0).skinning_matrices(&rig).to_vec();
    rig.skin.iter_mut().for_each(|vertex| vertex.allow_for_stretch(&at_rest));
    let morphs = geometry.morphs.into_iter().map(|target| target.morph).collect();
    Ok(Model { morphs, warnings: geometry.warnings.into_iter().collect(), ..Model::new(geometry.mesh, rig)? })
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
    let json: json::Value = serde_json::from_str(text.trim_end_matches('\0'))
        .map_err(|error| unsuitable!("not a glTF file (.glb or .gltf): {error}"))?;
    // Before the rest is parsed, since an extension can change what the rest must look like.
    for name in json["extensionsRequired"].as_array().into_iter().flatten().filter_map(json::Value::as_str) {
        ensure!(
            UNDERSTOOD.iter().any(|known| name.starts_with(known)),
            "it needs the extension {name}, which Ovation does not read; export it without"
        );
    }
    let root: Root = serde_json::from_value(json).map_err(|error| unsuitable!("not valid glTF 2.0: {error}"))?;
    let resources = Resources::new(&root, blob, path.parent().unwrap_or(Path::new("")))?;
    Ok(Document { root, resources })
}
