//! Triangle meshes, with levels of detail that share their vertices.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};

use crate::{
    bounds::Bounds,
    invalid::{InvalidData, require},
    material::Material,
};

/// The most levels of detail that a mesh may have, the full one included.
pub const MAX_LODS: usize = 8;

/// One corner of the rest mesh.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Vertex {
    /// Where it rests.
    pub position: Vec3,
    /// Its unit normal at rest.
    pub normal: Vec3,
    /// Its texture coordinates.
    pub uv: Vec2,
    /// Linear RGBA.
    pub color: [f32; 4],
    /// An index into [`Mesh::materials`]. A triangle has the material of its first corner.
    pub material: u32,
}

impl Vertex {
    /// A white vertex with no texture coordinates.
    pub fn new(position: Vec3, normal: Vec3, material: u32) -> Self {
        Self { position, normal, uv: Vec2::ZERO, color: [1.0; 4], material }
    }
}

/// A vertex where the animation has put it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PosedVertex {
    /// Its position.
    pub position: Vec3,
    /// Its unit normal.
    pub normal: Vec3,
}

impl From<&Vertex> for PosedVertex {
    fn from(vertex: &Vertex) -> Self {
        Self { position: vertex.position, normal: vertex.normal }
    }
}

impl PosedVertex {
    /// Part of the way to `other`.
    pub fn lerp(self, other: Self, blend: f32) -> Self {
        Self {
            position: self.position.lerp(other.position, blend),
            normal: self.normal.lerp(other.normal, blend).normalize_or(self.normal),
        }
    }
}

/// A simpler set of triangles over a mesh's own vertices, and so over its own animation texels.
#[derive(Clone, Debug, PartialEq)]
pub struct Lod {
    /// Corners, anticlockwise from the front.
    pub triangles: Vec<[u32; 3]>,
    /// How far it strays from the full mesh in any frame, in the mesh's units.
    pub error: f32,
}

/// A mesh at rest. Right-handed, Y up.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    /// The corners.
    pub vertices: Vec<Vertex>,
    /// The full-detail triangles, anticlockwise from the front.
    pub triangles: Vec<[u32; 3]>,
    /// Ever coarser stand-ins for `triangles`.
    pub lods: Vec<Lod>,
    /// The materials that the vertices name.
    pub materials: Vec<Material>,
}

impl Mesh {
    /// The box around the vertices.
    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.vertices.iter().map(|vertex| vertex.position))
    }

    /// The triangles and error of every level, the full one first.
    pub fn levels(&self) -> impl Iterator<Item = (&[[u32; 3]], f32)> {
        let coarser = self.lods.iter().map(|lod| (&lod.triangles[..], lod.error));
        std::iter::once((&self.triangles[..], 0.0)).chain(coarser)
    }

    /// The index of a triangle's material.
    pub fn material_of(&self, triangle: &[u32; 3]) -> usize {
        self.vertices[triangle[0] as usize].material as usize
    }

    /// Checks that every index is in range and every number finite.
    pub fn validate(&self) -> Result<(), InvalidData> {
        require!(self.lods.len() < MAX_LODS, "the mesh has more than {MAX_LODS} levels of detail");
        let count = self.vertices.len();
        for (level, (triangles, error)) in self.levels().enumerate() {
            require!(!triangles.is_empty(), "level {level} of the mesh has no triangles");
            require!(error.is_finite() && error >= 0.0, "level {level} has an error of {error}");
            let highest = triangles.as_flattened().iter().max().map_or(0, |&index| index as usize);
            require!(highest < count, "a triangle uses vertex {highest} of only {count}");
        }
        for (index, vertex) in self.vertices.iter().enumerate() {
            let finite = vertex.position.is_finite()
                && vertex.normal.is_finite()
                && vertex.uv.is_finite()
                && vertex.color.iter().all(|channel| channel.is_finite());
            require!(finite, "vertex {index} holds a value that is not a finite number");
            require!((vertex.material as usize) < self.materials.len(), "vertex {index} names a missing material");
        }
        self.materials.iter().try_for_each(Material::validate)
    }
}
