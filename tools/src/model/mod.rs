//! Animated models: a mesh, a rig and morph targets, whether loaded or generated.

mod attachment;
mod gltf;
mod record;

use std::path::Path;

use glam::{Affine3A, Vec3};
use ovation_engine::{Curve, Joint, Mesh, Node, Pose, PosedVertex, Rig, SkinVertex, Transform};

pub use self::{attachment::Attachment, record::ModelRecordOptions};
use crate::{
    Error, Result,
    error::{ensure, unsuitable},
    obj,
};

/// A mesh and what animates it. A part that only follows a node is skinned to that node alone.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The mesh at rest, in the model's world space.
    pub mesh: Mesh,
    /// The skeleton, skin and animations.
    pub rig: Rig,
    /// What the file holds that was left out or approximated.
    pub warnings: Vec<String>,
    pub(crate) morphs: Vec<Morph>,
}

/// One morph target of one run of vertices. The skin already includes it at its rest weight.
#[derive(Clone, Debug)]
pub(crate) struct Morph {
    first_vertex: usize,
    /// The change in position and in normal, at weight 1.
    deltas: Vec<[Vec3; 2]>,
    rest_weight: f32,
    /// Its weight in each animation that drives it.
    curves: Vec<(usize, Curve<f32>)>,
}

impl Model {
    /// Reads an `.obj` file, or the default scene of a `.glb` or `.gltf` file.
    pub fn load(path: &Path) -> Result<Self> {
        Self::load_without(path, &[])
    }

    /// The same, but without the meshes of the nodes named in `hidden`.
    pub fn load_without(path: &Path, hidden: &[String]) -> Result<Self> {
        let is_obj = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("obj"));
        if is_obj { Self::load_obj(path, hidden) } else { gltf::load(path, hidden) }
            .map_err(|cause| Error::file(path, cause))
    }

    fn load_obj(path: &Path, hidden: &[String]) -> Result<Self> {
        ensure!(hidden.is_empty(), "an OBJ file has no nodes to hide");
        let (mesh, warnings) = obj::load(path)?;
        let rig = Rig {
            nodes: vec![Node { name: String::new(), parent: None, rest: Transform::IDENTITY }],
            joints: vec![Joint { node: 0, node_from_bind: Affine3A::IDENTITY }],
            skin: mesh.vertices.iter().map(|vertex| SkinVertex::new(vertex.position, vertex.normal, &mut [])).collect(),
            animations: Vec::new(),
        };
        Ok(Self { warnings, ..Self::new(mesh, rig)? })
    }

    /// A model with no morph targets. The positions and normals of `mesh` are replaced by the rig's.
    pub fn new(mesh: Mesh, rig: Rig) -> Result<Self> {
        rig.validate()?;
        if rig.skin.len() != mesh.vertices.len() {
            return Err(unsuitable!(
                "the mesh has {} vertices, but the skin has {}",
                mesh.vertices.len(),
                rig.skin.len()
            ));
        }
        let mut model = Self { mesh, rig, ..Self::default() };
        for (posed, vertex) in model.pose(None, 0.0).into_iter().zip(&mut model.mesh.vertices) {
            (vertex.position, vertex.normal) = (posed.position, posed.normal);
        }
        model.mesh.validate()?;
        Ok(model)
    }

    /// Every vertex, exactly as `rig.animations[animation]` has it at `time`, or at rest for `None`.
    pub fn pose(&self, animation: Option<usize>, time: f32) -> Vec<PosedVertex> {
        let mut skin = std::borrow::Cow::from(&self.rig.skin);
        for morph in &self.morphs {
            let Some((_, curve)) = morph.curves.iter().find(|(driver, _)| Some(*driver) == animation) else { continue };
            let weight = curve.sample(time) - morph.rest_weight;
            for (vertex, [position, normal]) in skin.to_mut()[morph.first_vertex..].iter_mut().zip(&morph.deltas) {
                vertex.position += *position * weight;
                vertex.normal += *normal * weight;
            }
        }
        let mut pose = Pose::default();
        let matrices = pose.sample(&self.rig, animation, time).skinning_matrices(&self.rig);
        skin.iter().map(|vertex| vertex.pose(matrices)).collect()
    }

    /// Whether any of `animations` moves a morph target from its rest weight.
    pub(crate) fn morphs_in(&self, animations: &[usize]) -> bool {
        self.morphs.iter().any(|morph| {
            let mut curves = morph.curves.iter().filter(|(driver, _)| animations.contains(driver));
            curves.any(|(_, curve)| !curve.is_always(morph.rest_weight))
        })
    }
}

/// The index of the clip that `selection` names: by exact name, else by index.
pub fn find_clip<'a>(names: impl IntoIterator<Item = &'a str>, selection: &str) -> Result<usize> {
    let names: Vec<&str> = names.into_iter().collect();
    let by_index = || selection.parse().ok().filter(|&index: &usize| index < names.len());
    names.iter().position(|name| *name == selection).or_else(by_index).ok_or_else(|| {
        let choices: Vec<String> = names.iter().enumerate().map(|(index, name)| format!("{index} {name:?}")).collect();
        let choices =
            if choices.is_empty() { "it has none".to_owned() } else { format!("the clips are {}", choices.join(", ")) };
        unsuitable!("there is no clip {selection:?}; {choices}")
    })
}
