//! An export's mesh as its file has it, before any node's transform, and the texels that its UVs point to.

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
};

use glam::{Affine3A, UVec2, Vec2, Vec3};
use ovation_engine::{Mesh, Pose, PosedVertex};

use super::{notes::Notes, options::ImportOptions};
use crate::{
    error::{Error, Result, unsuitable},
    geometry::smooth_normals,
    linked_files::has_extension,
    model::{LoadOptions, Model},
};

/// For a mesh with no material, which glTF would make a glaring white.
const UNPAINTED: glam::Vec4 = glam::Vec4::new(0.7, 0.7, 0.7, 1.0);

pub struct VatMesh {
    pub path: PathBuf,
    pub mesh: Mesh,
    /// With V running down the picture.
    pub uv_sets: Vec<Vec<Vec2>>,
    pub is_fbx: bool,
    /// What its node does to it, in metres with Y up.
    pub world_from_mesh: Affine3A,
}

impl VatMesh {
    pub fn load(path: &Path, options: &ImportOptions, notes: &mut Notes) -> Result<Self> {
        let is_fbx = has_extension(path, &["fbx"]);
        // Houdini's FBX files name the pictures that its own viewport used, which no one ships.
        let loading = LoadOptions {
            skips_textures: options.skips_textures,
            tolerates_textures: is_fbx,
            ..LoadOptions::default()
        };
        let model = Model::read(path, &loading);
        let Model { mut mesh, rig, mut uv_sets, warnings, .. } = model.map_err(|cause| Error::file(path, cause))?;
        notes.warnings.extend(warnings);
        for (vertex, raw) in mesh.vertices.iter_mut().zip(&rig.skin) {
            (vertex.position, vertex.normal) = (raw.position, raw.normal);
        }
        mesh.validate().map_err(|cause| Error::file(path, cause))?;
        uv_sets.iter_mut().for_each(|uvs| uvs.resize(mesh.vertices.len(), Vec2::ZERO));
        let world_from_mesh =
            Pose::default().sample(&rig, None, 0.0).skinning_matrices(&rig)[usize::from(rig.skin[0].joints[0])];
        if world_from_mesh.matrix3.determinant() < 0.0 {
            mesh.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
        for material in &mut mesh.materials {
            // Cloth is a single sheet, and only a glTF material can say whether to show its back.
            material.double_sided |= is_fbx || material.name.is_empty();
            if material.name.is_empty() && material.texture.is_none() {
                material.color = material.color.min(UNPAINTED);
            }
        }
        Ok(Self { path: path.into(), mesh, uv_sets, is_fbx, world_from_mesh })
    }

    pub fn uvs(&self, set: usize) -> Result<&[Vec2]> {
        let missing = || {
            Error::file(
                &self.path,
                format_args!("it has no UV set {set}, so it is not the mesh of a vertex animation texture"),
            )
        };
        self.uv_sets.get(set).map(Vec::as_slice).ok_or_else(missing)
    }

    /// Drops the other triangles, and the vertices that only they used.
    pub fn keep_triangles(&mut self, is_kept: impl Fn(&[u32; 3]) -> bool) {
        self.mesh.triangles.retain(is_kept);
        let mut used: Vec<u32> = self.mesh.triangles.as_flattened().to_vec();
        used.sort_unstable();
        used.dedup();
        self.mesh
            .triangles
            .as_flattened_mut()
            .iter_mut()
            .for_each(|corner| *corner = used.partition_point(|other| other < corner) as u32);
        self.mesh.vertices = used.iter().map(|&old| self.mesh.vertices[old as usize]).collect();
        self.uv_sets.iter_mut().for_each(|uvs| *uvs = used.iter().map(|&old| uvs[old as usize]).collect());
    }

    /// Each vertex's texel in a texture of `size`. It is an error unless the UVs were made for that size.
    pub fn texels(&self, set: usize, size: UVec2) -> Result<Vec<UVec2>> {
        let uvs = self.uvs(set)?;
        let is_centered = |uv: &Vec2| {
            let at = uv * size.as_vec2();
            at.cmpge(Vec2::ZERO).all() && at.cmplt(size.as_vec2()).all() && (at.fract() - 0.5).abs().max_element() < 0.2
        };
        // The first row's centre gives the height away, as closely as six decimals of V can.
        let implied = 0.5 / uvs.iter().map(|uv| uv.y).fold(1.0, f32::min);
        let fits_height = (implied - size.y as f32).abs() < 0.6 + 2e-6 * (size.y as f32).powi(2);
        if !(fits_height && uvs.iter().all(is_centered)) {
            let (width, height) = size.into();
            let mesh = self.path.display();
            return Err(unsuitable!(
                "its size, {width} x {height}, is not the one that UV set {set} of {mesh} was made for"
            ));
        }
        Ok(uvs.iter().map(|uv| (uv * size.as_vec2()).as_uvec2()).collect())
    }
}

/// Works out normals where an export has none. Vertices that were split only for their UVs stay smooth.
pub struct Smoother {
    /// For each vertex, the first that has its texel and its normal at rest.
    twins: Vec<u32>,
    triangles: Vec<[u32; 3]>,
}

impl Smoother {
    pub fn new(mesh: &Mesh, texels: &[UVec2]) -> Self {
        let mut firsts = HashMap::new();
        let keys = mesh
            .vertices
            .iter()
            .zip(texels)
            .map(|(vertex, texel)| (*texel, (vertex.normal * 100.0).round().as_ivec3()));
        let twins: Vec<u32> = keys.zip(0..).map(|(key, index)| *firsts.entry(key).or_insert(index)).collect();
        Self {
            triangles: mesh.triangles.iter().map(|triangle| triangle.map(|corner| twins[corner as usize])).collect(),
            twins,
        }
    }

    pub fn smooth(&self, frame: &mut [PosedVertex]) {
        let normals =
            smooth_normals(&frame.iter().map(|vertex| vertex.position).collect::<Vec<Vec3>>(), &self.triangles);
        frame.iter_mut().zip(&self.twins).for_each(|(vertex, &twin)| vertex.normal = normals[twin as usize]);
    }
}
