//! Models that are a mesh and nothing more.

use std::collections::HashMap;

use glam::{Affine3A, DVec3, Vec3, Vec4};
use ovation_engine::{Joint, Material, Mesh, Node, Rig, SkinVertex, Transform, Vertex};

use super::{LoadOptions, Model};
use crate::{
    error::{Result, ensure},
    geometry::{Edge, creased_normals, sides, triangulate},
};

pub const UNPAINTED: Vec4 = Vec4::new(0.55, 0.53, 0.5, 1.0);

impl Model {
    /// Hangs the whole mesh from one node.
    pub(super) fn held_still(self, options: &LoadOptions) -> Result<Self> {
        ensure!(options.hidden.is_empty(), "a file of this format has no nodes to hide");
        let rig = Rig::new(
            vec![Node { name: String::new(), parent: None, rest: Transform::IDENTITY }],
            vec![Joint { node: 0, node_from_bind: Affine3A::IDENTITY }],
            self.mesh.vertices.iter().map(|vertex| SkinVertex::new(vertex.position, vertex.normal, &mut [])).collect(),
            Vec::new(),
        );
        Ok(Self { rig, ..self })
    }
}

/// A polygon's triangles. It may be concave, so a fan will not do.
pub fn triangles_of(face: &[u32], places: &[DVec3]) -> Vec<[u32; 3]> {
    let edges: Vec<Edge> = sides(face).collect();
    let normal = edges.iter().map(|&[from, to]| places[from as usize].cross(places[to as usize])).sum();
    triangulate(places, &edges, normal)
}

/// A mesh that is smooth but for its creases. `colors` is linear, and empty or one for each point.
pub fn shaded(points: &[Vec3], colors: &[Vec4], triangles: &[[u32; 3]]) -> Result<Mesh> {
    ensure!(points.iter().all(|point| point.is_finite()), "a vertex is not a finite number");
    let material = Material::plain("default", if colors.is_empty() { UNPAINTED } else { Vec4::ONE });
    let mut mesh = Mesh { materials: vec![material], ..Mesh::default() };
    let mut numbers: HashMap<(u32, [u32; 3]), u32> = HashMap::new();
    for (triangle, normals) in triangles.iter().zip(creased_normals(points, triangles)) {
        let corners = [0, 1, 2].map(|nth| {
            *numbers.entry((triangle[nth], bytemuck::cast(normals[nth]))).or_insert_with(|| {
                let point = triangle[nth] as usize;
                let color = colors.get(point).copied().unwrap_or(Vec4::ONE).into();
                mesh.vertices.push(Vertex { color, ..Vertex::new(points[point], normals[nth], 0) });
                mesh.vertices.len() as u32 - 1
            })
        });
        mesh.triangles.push(corners);
    }
    Ok(mesh)
}
