//! Animated models: a mesh, a rig and morph targets, whether loaded or generated.

mod attachment;
mod bvh;
mod clips;
mod fbx;
mod gltf;
mod merging;
pub(crate) mod obj;
pub(crate) mod ply;
pub(crate) mod polygons;
mod record;
mod root_motion;
pub(crate) mod still;
mod stl;

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use glam::{Affine3A, Vec2, Vec3};
use ovation_engine::{Curve, MAX_WEIGHTS, Mesh, MorphDelta, MorphTarget, Pose, PosedVertex, Rig, SkinVertex};

pub use self::{attachment::Attachment, record::ModelRecordOptions};
use crate::{
    error::{Error, Result, ensure, unsuitable},
    linked_files::has_extension,
    retarget::JointMap,
};

type Reader = fn(&Path, &LoadOptions) -> Result<Model>;

/// Each format's extensions, and its reader.
const FORMATS: &[(&[&str], Reader)] = &[
    (&["glb", "gltf", "vrm", "vrma"], gltf::read),
    (&["fbx"], fbx::read),
    (&["obj"], obj::read),
    (&["ply"], ply::read),
    (&["stl"], stl::read),
    (&["bvh"], bvh::read),
];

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
    /// Every joint and weight of the vertices that have more than the skin can hold.
    pub(crate) wide_skin: Vec<(usize, Vec<(u16, f32)>)>,
    /// The file's own texture coordinates, untransformed and with V running down.
    pub(crate) uv_sets: Vec<Vec<Vec2>>,
    /// Why each texture that a reader left out could not be read.
    pub(crate) unread_textures: Vec<String>,
    /// The humanoid bones that the file or the user has named.
    pub(crate) stated_joints: JointMap,
    /// Whether its clips are motion capture, which may head in any direction.
    pub(crate) is_capture: bool,
}

/// How to read a model.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Nodes whose meshes are left out.
    pub hidden: Vec<String>,
    /// Further files, whose clips are fitted to its skeleton and added after its own.
    pub clip_files: Vec<PathBuf>,
    /// Leaves its materials plain, for when its textures are missing.
    pub skips_textures: bool,
    /// Leaves out a texture that is missing or unreadable, with a warning in place of an error.
    pub tolerates_textures: bool,
    /// The name of its node for each humanoid bone, such as `left_hand`, that would not be found or would be found wrongly.
    pub joints: BTreeMap<String, String>,
    /// The same, for each of the clip files that has all of the nodes.
    pub clip_joints: BTreeMap<String, String>,
}

/// One morph target of one run of vertices. The skin already includes it at its rest weight.
#[derive(Clone, Debug)]
pub(crate) struct Morph {
    name: String,
    first_vertex: usize,
    /// The change in position and in normal, at weight 1.
    deltas: Vec<[Vec3; 2]>,
    rest_weight: f32,
    /// Its weight in each animation that drives it.
    curves: Vec<(usize, Curve<f32>)>,
}

impl Morph {
    /// One that nothing drives, of the vertices from the first on.
    pub(crate) fn new(name: &str, deltas: Vec<[Vec3; 2]>) -> Self {
        Self { name: name.to_owned(), first_vertex: 0, deltas, rest_weight: 0.0, curves: Vec::new() }
    }

    /// As the skinned tier has it, with the animations that `sources` lists in place of the model's.
    pub(crate) fn to_target(&self, sources: &[Option<usize>]) -> MorphTarget {
        let moved = (self.first_vertex as u32..).zip(&self.deltas).filter(|(_, [position, _])| *position != Vec3::ZERO);
        let deltas = moved.map(|(vertex, &[position, normal])| MorphDelta { vertex, position, normal });
        let mut target = MorphTarget::new(&self.name, deltas.collect());
        let moving = || self.curves.iter().filter(|(_, curve)| !curve.is_always(self.rest_weight));
        let curve_of = |source: Option<usize>| Some(moving().find(|(driver, _)| Some(*driver) == source)?.1.clone());
        target.curves =
            sources.iter().enumerate().filter_map(|(clip, &source)| Some((clip, curve_of(source)?))).collect();
        target.rest_weight = self.rest_weight;
        target
    }

    fn apply(&self, weight: f32, skin: &mut [SkinVertex]) {
        for (vertex, [position, normal]) in skin[self.first_vertex..].iter_mut().zip(&self.deltas) {
            vertex.position += *position * weight;
            vertex.normal += *normal * weight;
        }
    }
}

impl Model {
    /// Reads an FBX, OBJ, PLY or STL file, or the default scene of a glTF or VRM file.
    pub fn load(path: &Path) -> Result<Self> {
        Self::load_with(path, &LoadOptions::default())
    }

    /// The same, with options.
    pub fn load_with(path: &Path, options: &LoadOptions) -> Result<Self> {
        let mut model = Self::read(path, options).and_then(Self::finish).map_err(|cause| Error::file(path, cause))?;
        model.state_joints(&options.joints).map_err(|cause| Error::file(path, cause))?;
        let mut are_joints_used = false;
        for (nth, file) in options.clip_files.iter().enumerate() {
            let donor = Self::read(file, &LoadOptions { skips_textures: true, ..LoadOptions::default() });
            let adopted = donor.and_then(|mut donor| {
                let fits =
                    options.clip_joints.values().all(|name| donor.rig.nodes.iter().any(|node| node.name == *name));
                // If they fit no file, the last one says why.
                if fits || (!are_joints_used && nth + 1 == options.clip_files.len()) {
                    are_joints_used = true;
                    donor.state_joints(&options.clip_joints)?;
                }
                model.adopt_clips(donor, file)
            });
            adopted.map_err(|cause| Error::file(file, cause))?;
        }
        Ok(model)
    }

    /// The file as it is: perhaps with no mesh, and with the mesh's positions still only in the skin.
    pub(crate) fn read(path: &Path, options: &LoadOptions) -> Result<Self> {
        ovation_engine::zone!("read model");
        let format = FORMATS.iter().find(|(extensions, _)| has_extension(path, extensions));
        let mut model = format.map_or(read_unnamed as Reader, |&(_, read)| read)(path, options)?;
        for cause in std::mem::take(&mut model.unread_textures) {
            ensure!(options.tolerates_textures, "{cause}");
            model.warn(format!("a material is left plain: {cause}"));
        }
        let joints = model.rig.joints.len();
        ensure!(joints <= 1 << 16, "it has {joints} joints and moving parts; the limit is 65536");
        model.rig.validate()?;
        clips::name_after_file(&mut model.rig.animations, path, |_| false);
        Ok(model)
    }

    fn finish(mut self) -> Result<Self> {
        ensure!(!self.mesh.triangles.is_empty(), "it has no triangles to draw");
        let at_rest = Pose::default().sample(&self.rig, None, 0.0).skinning_matrices(&self.rig).to_vec();
        self.rig.skin.iter_mut().for_each(|vertex| vertex.allow_for_stretch(&at_rest));
        self.settle()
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
        Self { mesh, rig, ..Self::default() }.settle()
    }

    /// Puts the mesh where the rig has it at rest.
    fn settle(mut self) -> Result<Self> {
        for (posed, vertex) in self.pose(None, 0.0).into_iter().zip(&mut self.mesh.vertices) {
            (vertex.position, vertex.normal) = (posed.position, posed.normal);
        }
        self.mesh.validate()?;
        Ok(self)
    }

    /// Adds a vertex to the skin. `influences` are joints and their weights.
    fn add_skin_vertex(&mut self, position: Vec3, normal: Vec3, mut influences: Vec<(u16, f32)>) {
        self.rig.skin.push(SkinVertex::new(position, normal.normalize_or(Vec3::Y), &mut influences));
        if influences.len() > MAX_WEIGHTS {
            self.wide_skin.push((self.rig.skin.len() - 1, influences));
        }
    }

    /// Gives the vertices from `first` on their coordinates in one of the file's UV sets.
    fn set_uvs(&mut self, set: usize, first: usize, uvs: impl IntoIterator<Item = Vec2>) {
        self.uv_sets.resize(self.uv_sets.len().max(set + 1), Vec::new());
        self.uv_sets[set].resize(first, Vec2::ZERO);
        self.uv_sets[set].extend(uvs);
    }

    fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Every vertex, exactly as `rig.animations[animation]` has it at `time`, or at rest for `None`.
    pub fn pose(&self, animation: Option<usize>, time: f32) -> Vec<PosedVertex> {
        let mut skin = std::borrow::Cow::from(&self.rig.skin);
        for morph in &self.morphs {
            let Some((_, curve)) = morph.curves.iter().find(|(driver, _)| Some(*driver) == animation) else { continue };
            morph.apply(curve.sample(time) - morph.rest_weight, skin.to_mut());
        }
        let mut pose = Pose::default();
        let matrices = pose.sample(&self.rig, animation, time).skinning_matrices(&self.rig);
        let mut posed: Vec<PosedVertex> = skin.iter().map(|vertex| vertex.pose(matrices)).collect();
        for (index, influences) in &self.wide_skin {
            let total: f32 = influences.iter().map(|(_, weight)| weight).sum();
            let blend = |transform: fn(&Affine3A, Vec3) -> Vec3, vector: Vec3| -> Vec3 {
                influences
                    .iter()
                    .map(|&(joint, weight)| transform(&matrices[usize::from(joint)], vector) * weight / total)
                    .sum()
            };
            let SkinVertex { position, normal, .. } = skin[*index];
            posed[*index] = PosedVertex {
                position: blend(Affine3A::transform_point3, position),
                normal: blend(Affine3A::transform_vector3, normal).normalize_or(normal),
            };
        }
        posed
    }

    /// Whether any of `animations` moves a morph target from its rest weight.
    pub(crate) fn morphs_in(&self, animations: &[usize]) -> bool {
        self.morphs.iter().any(|morph| {
            let mut curves = morph.curves.iter().filter(|(driver, _)| animations.contains(driver));
            curves.any(|(_, curve)| !curve.is_always(morph.rest_weight))
        })
    }
}

/// glTF says by its contents what it is, so it need not be named for it.
fn read_unnamed(path: &Path, options: &LoadOptions) -> Result<Model> {
    let bytes = std::fs::read(path).map_err(|error| unsuitable!("{error}"))?;
    let is_json = crate::text::decode(&bytes).is_ok_and(|text| text.trim_start().starts_with('{'));
    let known: Vec<&str> = FORMATS.iter().flat_map(|(extensions, _)| extensions.iter().copied()).collect();
    ensure!(
        bytes.starts_with(b"glTF") || is_json,
        "Ovation does not read {} as models; it reads .{}",
        path.extension().map_or("files with no ending".to_owned(), |own| format!(".{} files", own.display())),
        known.join(", .")
    );
    gltf::read(path, options)
}

/// Checks that each of `hidden` is one of the `names` of the nodes that have meshes.
fn check_hidden(hidden: &[String], names: &[&str]) -> Result<()> {
    let unknown = hidden.iter().find(|name| !names.contains(&name.as_str()));
    unknown.map_or(Ok(()), |unknown| Err(unsuitable!("there is no mesh {unknown:?} to hide; the meshes are {names:?}")))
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
